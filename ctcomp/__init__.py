"""Lossless compression of genomes, reads and other files with interval-switching context trees."""

__version__ = "1.0.0"
