"""A block's text to streams and whole sequences, and back: a module for each format, and a table by id."""
