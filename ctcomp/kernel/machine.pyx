"""The forms of the vector primitives that this CPU can run."""

cdef extern from "machine.h":
    bint has_avx2()
    bint has_avx512()


def runnable_forms():
    """Fastest first."""
    return ["avx512"] * has_avx512() + ["avx2"] * has_avx2() + ["portable"]
