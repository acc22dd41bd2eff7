"""A stream to words, and back: a module for each codec, and a table of them by id."""
