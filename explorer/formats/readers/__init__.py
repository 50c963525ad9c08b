"""One reader for each dialect of file."""
