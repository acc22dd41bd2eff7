"""Takes out of a run of residues all that is not plain A, C, G and T, and puts it back."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.base_marks cimport OTHER_LETTER
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    NOT_A_BASE = 4
    PIECE = 64  # letters that are looked at together, in a loop that the compiler makes of vectors

cdef const char* BASE_LETTERS = "ACGT"


cdef inline bint has_any(const uint8_t* piece, uint8_t first, uint8_t count) noexcept nogil:
    """Of so many letters in a row."""
    cdef uint8_t found = 0
    cdef int i
    for i in range(PIECE):
        found |= <uint8_t>(piece[i] - first) < count
    return found


cdef inline void shift_letters(
    uint8_t* letters, Py_ssize_t size, uint8_t first, uint8_t count, uint8_t to
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        letters[i] += <uint8_t>(to - first) if <uint8_t>(letters[i] - first) < count else 0


cdef inline int count_in_piece(const uint8_t* piece, const uint8_t* letters, int kinds) noexcept nogil:
    cdef uint8_t hits[PIECE]
    cdef uint8_t total = 0
    cdef int i, kind
    memset(hits, 0, PIECE)
    for kind in range(kinds):
        for i in range(PIECE):
            hits[i] += piece[i] == letters[kind]
    for i in range(PIECE):
        total += hits[i]
    return total


def count_letters(const uint8_t[::1] text, const uint8_t[::1] letters):
    """How many bytes are any of these few, which differ from each other."""
    cdef Py_ssize_t piece, pieces = text.shape[0] // PIECE, total = 0
    with nogil:
        for piece in range(pieces):
            total += count_in_piece(&text[piece * PIECE], &letters[0], letters.shape[0])
    return total + sum(map(bytes(text[pieces * PIECE:]).count, letters))


def count_bytes(const uint8_t[::1] text):
    """How often each of the 256 values occurs. (np.bincount would copy the text at eight times its size.)"""
    counts = np.zeros((8, 264), np.int64)  # eight, so that a run does not wait on itself; and out of step
    cdef uint64_t[:, ::1] view = counts.view(np.uint64)
    cdef uint64_t* tallies = &view[0, 0]
    cdef const uint8_t* at = &text[0]
    cdef Py_ssize_t eight, i
    with nogil:
        for eight in range(text.shape[0] // 8):
            for i in range(8):
                tallies[264 * i + at[8 * eight + i]] += 1
        for i in range(text.shape[0] // 8 * 8, text.shape[0]):
            tallies[at[i]] += 1
    return counts.sum(0)[:256]


def remove_variant(uint8_t[::1] residues, bytes usual, bytes variant):
    """Rewrite the variant letters as the usual ones, in place.

    Each kind is letters in a row. Returns the lengths of the runs, usual and variant by turns, less the last.
    """
    cdef uint8_t[2] firsts = [usual[0], variant[0]]
    cdef uint8_t count = len(usual)
    cdef Numbers runs = Numbers()
    cdef Py_ssize_t i = 0, run_start = 0, size = residues.shape[0]
    cdef int current = 0
    with nogil:
        while run_start < size:
            while i + PIECE <= size and not has_any(&residues[i], firsts[1 - current], count):
                i += PIECE
            while i < size and <uint8_t>(residues[i] - firsts[1 - current]) >= count:
                i += 1
            if current:
                shift_letters(&residues[run_start], i - run_start, firsts[1], count, firsts[0])
            if i < size:
                runs.add(i - run_start)
            run_start, current = i, 1 - current
    return runs.array()


def restore_variant(uint8_t[::1] residues, bytes usual, bytes variant, const uint32_t[::1] runs):
    cdef uint8_t first = usual[0], count = len(usual), to = variant[0]
    cdef Py_ssize_t run, start, stop = 0
    if np.sum(runs, dtype=np.int64) > residues.shape[0]:
        raise DamagedError("runs of letters reach past the sequence")
    with nogil:
        for run in range(runs.shape[0] + 1):
            start = stop
            stop = start + runs[run] if run < runs.shape[0] else residues.shape[0]
            if run & 1:
                shift_letters(&residues[start], stop - start, first, count, to)


cdef inline bint piece_to_bases(const uint8_t* letters, uint8_t* out) noexcept nogil:
    """If all are A, C, G or T. By arithmetic, which unlike a table can be done on vectors."""
    cdef uint8_t bases[PIECE]
    cdef uint8_t letter, all_are = 1
    cdef int i
    for i in range(PIECE):
        letter = letters[i]
        all_are &= (letter == c"A") | (letter == c"C") | (letter == c"G") | (letter == c"T")
        bases[i] = (letter >> 1 ^ letter >> 2) & 3
    if all_are:
        memcpy(out, bases, PIECE)
    return all_are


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
            if (
                i % PIECE == 0 and i + PIECE <= residues.shape[0]
                and piece_to_bases(&residues[i], &residues[count])
            ):
                i, count = i + PIECE, count + PIECE
                continue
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


def mark_others(uint8_t[::1] bases, const uint32_t[:, ::1] others):
    """In place, for the model of qualities. The other letters have kept their places."""
    cdef Py_ssize_t run, at = 0
    if np.sum(others[:, ::2], dtype=np.int64) > bases.shape[0]:
        raise DamagedError("the bases do not fit the layout")
    for run in range(others.shape[0]):
        at += others[run, 0]
        memset(&bases[at], OTHER_LETTER, others[run, 2])
        at += others[run, 2]


cdef inline void write_letters(const uint8_t* bases, uint8_t* letters, Py_ssize_t count) noexcept nogil:
    """By arithmetic, which unlike a table can be done on vectors."""
    cdef Py_ssize_t i
    for i in range(count):
        letters[i] = c"A" + 2 * bases[i] + (2 if bases[i] == 2 else 0) + (13 if bases[i] == 3 else 0)


def from_bases(const uint8_t[::1] bases, const uint32_t[:, ::1] others, bint keep_places, Py_ssize_t count):
    """The `count` residues that `to_bases` was given."""
    before, _, lengths = np.sum(others, axis=0, dtype=np.int64)
    if before + lengths > count or bases.shape[0] != count - (0 if keep_places else lengths):
        raise DamagedError("the bases do not fit the layout")
    residues = np.empty(count, np.uint8)
    cdef uint8_t[::1] out = residues
    cdef Py_ssize_t run, stretch, read = 0, written = 0
    with nogil:
        for run in range(others.shape[0] + 1):
            stretch = others[run, 0] if run < others.shape[0] else count - written
            write_letters(&bases[read], &out[written], stretch)
            read += stretch
            written += stretch
            if run < others.shape[0]:
                memset(&out[written], <uint8_t>others[run, 1], others[run, 2])
                written += others[run, 2]
                read += others[run, 2] if keep_places else 0
    return residues
