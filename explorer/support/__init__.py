"""Small tools that know nothing of codes: compiling, typed options, random numbers."""
