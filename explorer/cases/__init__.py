"""A case, its stored forms, and the examples."""
