"""Inputs to texts of one format each, and back: packings, mates, tars, UTF-16."""
