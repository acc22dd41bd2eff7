"""Takes out of a run of residues all that is not plain A, C, G and T, and puts it back."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    NEITHER = 2
    NOT_A_BASE = 4

cdef const char* BASE_LETTERS = "ACGT"


def count_bytes(const uint8_t[::1] text):
    """How often each of the 256 values occurs. (np.bincount would copy the text at eight times its size.)"""
    counts = np.zeros((4, 256), np.int64)
    cdef uint64_t[:, ::1] tallies = counts.view(np.uint64)  # four, so that a run does not wait on itself
    cdef Py_ssize_t i
    with nogil:
        for i in range(text.shape[0]):
            tallies[i & 3, text[i]] += 1
    return counts.sum(0)


def remove_variant(uint8_t[::1] residues, bytes usual, bytes variant):
    """Respell the variant letters as the usual ones, in place.

    Returns the lengths of the runs, usual and variant by turns, all but the last.
    """
    cdef uint8_t spelling[256]
    cdef uint8_t respelled[256]
    cdef Numbers runs = Numbers()
    cdef Py_ssize_t i, run_start = 0
    cdef int current = 0
    for i in range(256):
        spelling[i] = NEITHER
        respelled[i] = i
    for plain, other in zip(usual, variant):
        spelling[plain], spelling[other], respelled[other] = 0, 1, plain
    with nogil:
        for i in range(residues.shape[0]):
            if spelling[residues[i]] == 1 - current:
                runs.add(i - run_start)
                run_start = i
                current = 1 - current
            residues[i] = respelled[residues[i]]
    return runs.array()


def restore_variant(uint8_t[::1] residues, bytes usual, bytes variant, const uint32_t[::1] runs):
    cdef const uint8_t[::1] respelled = bytes.maketrans(usual, variant)
    cdef Py_ssize_t run, i, start, stop = 0
    if np.sum(runs, dtype=np.int64) > residues.shape[0]:
        raise DamagedError("runs of letters reach past the sequence")
    with nogil:
        for run in range(runs.shape[0] + 1):
            start = stop
            stop = start + runs[run] if run < runs.shape[0] else residues.shape[0]
            if run & 1:
                for i in range(start, stop):
                    residues[i] = respelled[residues[i]]


def to_bases(uint8_t[::1] residues, bint keep_places):
    """Turn A, C, G and T into 0 to 3, in place. Other letters are dropped, or become 0 if places are kept.

    Returns the number of bases, and for each run of one other letter: the bases before it, the letter
    and its length.
    """
    cdef uint8_t base_of[256]
    cdef Numbers others = Numbers()
    cdef Py_ssize_t run_start, i = 0, count = 0, last_run_end = 0
    cdef uint8_t letter
    memset(base_of, NOT_A_BASE, 256)
    for letter in range(4):
        base_of[<uint8_t>BASE_LETTERS[letter]] = letter
    with nogil:
        while i < residues.shape[0]:
            letter = residues[i]
            if base_of[letter] != NOT_A_BASE:
                residues[count] = base_of[letter]
                count += 1
                i += 1
                continue
            run_start = i
            while i < residues.shape[0] and residues[i] == letter:
                i += 1
            others.add(run_start - last_run_end)
            others.add(letter)
            others.add(i - run_start)
            last_run_end = i
            if keep_places:
                memset(&residues[count], 0, i - run_start)
                count = i
    return count, others.array().reshape(-1, 3)


def from_bases(const uint8_t[::1] bases, const uint32_t[:, ::1] others, bint keep_places, Py_ssize_t count):
    """The `count` residues that `to_bases` was given."""
    before, _, lengths = np.sum(others, axis=0, dtype=np.int64)
    if before + lengths > count or bases.shape[0] != count - (0 if keep_places else lengths):
        raise DamagedError("the bases do not fit the layout")
    residues = np.empty(count, np.uint8)
    cdef uint8_t[::1] out = residues
    cdef Py_ssize_t run, i, stretch, read = 0, written = 0
    with nogil:
        for run in range(others.shape[0] + 1):
            stretch = others[run, 0] if run < others.shape[0] else count - written
            for i in range(stretch):
                out[written + i] = BASE_LETTERS[bases[read + i] & 3]
            read += stretch
            written += stretch
            if run < others.shape[0]:
                memset(&out[written], <uint8_t>others[run, 1], others[run, 2])
                written += others[run, 2]
                read += others[run, 2] if keep_places else 0
    return residues
