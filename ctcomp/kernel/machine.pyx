"""The forms of the vector primitives that this CPU can run, and its rounding state."""

from libc.stdint cimport uint64_t

cdef extern from "machine.h":
    bint has_avx2()
    bint has_avx512()
    uint64_t IEEE_FLOAT_STATE
    uint64_t swap_float_state(uint64_t state)


def runnable_forms():
    """Fastest first."""
    return ["avx512"] * has_avx512() + ["avx2"] * has_avx2() + ["portable"]


cdef class IeeeFloats:
    """Within it this thread rounds to nearest and keeps denormals, whatever another library has set."""

    cdef uint64_t previous

    def __enter__(self):
        self.previous = swap_float_state(IEEE_FLOAT_STATE)

    def __exit__(self, *_error):
        swap_float_state(self.previous)
