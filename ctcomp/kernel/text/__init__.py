"""Scanners that take text apart and put it together again."""
