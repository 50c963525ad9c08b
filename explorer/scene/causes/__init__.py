"""A picture for each kind of diagnosis."""
