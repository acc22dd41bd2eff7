"""Short reads as places on contigs that are assembled from them. docs/reads.md explains it."""
