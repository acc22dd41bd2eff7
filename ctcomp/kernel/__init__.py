"""The per-symbol loops, in Cython. They run without the GIL and give the same bits on every CPU."""
