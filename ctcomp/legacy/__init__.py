"""Reads format version 1, as docs/format-1.md describes it, into today's structures. It encodes nothing."""
