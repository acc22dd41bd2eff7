"""A quick look at how much of a text's DNA repeats itself, whatever its layout and case."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

cdef enum:
    K = 32
    SAMPLING_BITS = 10  # a k-mer's hash decides, so it is taken wherever it stands or nowhere


def distinct_share(const uint8_t[::1] text):
    """Of a sample of its k-mers, on either strand. 1 unless most of the text is bases."""
    cdef uint8_t[::1] base_of = np.full(256, 4, np.uint8)
    cdef Numbers sample = Numbers()
    cdef uint64_t base, hashed, ahead = 0, opposite = 0
    cdef Py_ssize_t i, bases = 0
    base_of.base[list(b"ACGTacgt")] = [0, 1, 2, 3] * 2
    with nogil:
        for i in range(text.shape[0]):
            base = base_of[text[i]]
            if base < 4:
                ahead, opposite = ahead << 2 | base, opposite >> 2 | 3 - base << 2 * (K - 1)
                hashed = (min(ahead, opposite) + 1) * GOLDEN_RATIO
                bases += 1
                if hashed >> (64 - SAMPLING_BITS) == 0:
                    sample.add(<uint32_t>(hashed >> 16))
    if 4 * bases < 3 * text.shape[0] or not sample.count:
        return 1.0
    return len(np.unique(sample.array())) / <double>sample.count
