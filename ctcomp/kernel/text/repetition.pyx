"""A quick look at how much of a text's DNA repeats itself, whatever its layout and case."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

cdef enum:
    K = 24
    SAMPLING_BITS = 10  # a k-mer's hash decides, so it is taken wherever it stands or nowhere


cdef tuple sample_of(const uint8_t[::1] text, bytes letters):
    """Rows of a k-mer's place and its hash, which is the same on either strand; and the number of bases."""
    cdef uint8_t[::1] base_of = np.full(256, 4, np.uint8)
    cdef Numbers sample = Numbers()
    cdef uint64_t base, hashed, ahead = 0, opposite = 0
    cdef Py_ssize_t i, bases = 0
    base_of.base[list(letters)] = np.arange(len(letters)) % 4
    with nogil:
        for i in range(text.shape[0]):
            base = base_of[text[i]]
            if base < 4:
                ahead = (ahead << 2 | base) & (<uint64_t>1 << 2 * K) - 1
                opposite = opposite >> 2 | 3 - base << 2 * (K - 1)
                hashed = (min(ahead, opposite) + 1) * GOLDEN_RATIO
                bases += 1
                if hashed >> (64 - SAMPLING_BITS) == 0:
                    sample.add(i)
                    sample.add(<uint32_t>(hashed >> 16))
    return sample.array().reshape(-1, 2), bases


def sample_kmers(bases):
    """Of bases as 0 to 3."""
    return sample_of(bases, bytes(range(4)))[0]


def distinct_share(text):
    """Of a sample of its k-mers. 1 unless most of the text is bases."""
    sample, bases = sample_of(text, b"ACGTacgt")
    if 4 * bases < 3 * len(text) or not len(sample):
        return 1.0
    return len(np.unique(sample[:, 1])) / <double>len(sample)
