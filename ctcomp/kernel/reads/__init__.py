"""Short reads: their assembly, and their places on its contigs."""
