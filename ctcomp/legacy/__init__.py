"""Reads format version 1, and encodes nothing."""
