"""The files that the benchmarks run on."""
