"""The measurements behind docs/benchmarks.md, and the paper's experiments."""
