"""Scanners that take sequence text apart and put it together again."""
