"""A block of input to streams of like symbols, and back, byte for byte."""
