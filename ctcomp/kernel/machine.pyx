"""The forms of the vector primitives that this CPU can run, its rounding state, and the allocator."""

from libc.stdint cimport uint64_t

cdef extern from "machine.h":
    bint has_avx2()
    bint has_avx512()
    uint64_t IEEE_FLOAT_STATE
    uint64_t swap_float_state(uint64_t state)
    void tune_allocator()


def runnable_forms():
    """Fastest first."""
    return ["avx512"] * has_avx512() + ["avx2"] * has_avx2() + ["portable"]


def return_freed_memory():
    """For the whole process, so it is for the command to call and not the library."""
    tune_allocator()


cdef class IeeeFloats:
    """Within it this thread rounds to nearest and keeps denormals, whatever another library has set."""

    cdef uint64_t previous

    def __enter__(self):
        self.previous = swap_float_state(IEEE_FLOAT_STATE)

    def __exit__(self, *_error):
        swap_float_state(self.previous)
