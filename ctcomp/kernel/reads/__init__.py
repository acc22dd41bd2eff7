"""Short reads as copies from a graph of the bases seen so far. docs/reads.md explains it."""
