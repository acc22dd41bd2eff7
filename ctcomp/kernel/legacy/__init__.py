"""The graph of reads, which only version 1 has."""
