"""Inputs to blocks of text that a format knows, and back: packings, mates, tars, UTF-16."""
