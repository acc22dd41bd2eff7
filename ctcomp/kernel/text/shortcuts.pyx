"""Finds what a model need not spend time on: long repeats, and noise."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ctcomp.kernel.hashing cimport GOLDEN_RATIO
from ctcomp.kernel.text.numbers cimport Numbers

import numpy as np

from ctcomp.errors import DamagedError

cdef enum:
    SHORTEST_REPEAT = 2048  # the model's own copy intervals do better on shorter ones
    ANCHOR_BITS = 6  # one place in 2^this is looked up, chosen by the 64 bytes before it
    CLOSEST_ANCHORS = 16
    FARTHEST_ANCHORS = 256  # so that a short period gets anchors too
    NOISE_PERCENT = 112  # noise has no more equal pairs of bytes than this, with random bytes as 100


def remove_repeats(const uint8_t[::1] text):
    """The text without its long repeats, and for each: the bytes kept before it, its length and distance."""
    cdef Py_ssize_t size = text.shape[0]
    cdef uint64_t slots = (size >> ANCHOR_BITS) + 1
    cdef uint32_t[::1] places = np.zeros(slots, np.uint32)
    cdef Numbers repeats = Numbers()
    cdef Py_ssize_t start, stop, distance, at = 0, anchor = 0, settled = 0
    cdef uint64_t rolling = 0
    cdef uint32_t* place
    with nogil:
        while at < size:
            rolling = (rolling << 1) + (text[at] + 1) * GOLDEN_RATIO
            at += 1
            if at - anchor < (FARTHEST_ANCHORS if rolling >> (64 - ANCHOR_BITS) else CLOSEST_ANCHORS):
                continue
            place = &places[(rolling * GOLDEN_RATIO >> 32) * slots >> 32]
            distance = at - place[0]
            start = stop = anchor = place[0] = at
            while start > max(settled, distance) and text[start - 1] == text[start - 1 - distance]:
                start -= 1
            while stop < size and text[stop] == text[stop - distance]:
                stop += 1
            if stop - start >= SHORTEST_REPEAT:
                repeats.add(start - settled)
                repeats.add(stop - start)
                repeats.add(distance)
                at = anchor = settled = stop
    found = repeats.array().reshape(-1, 3)
    whole = np.asarray(text)
    if not len(found):
        return whole, found
    edges = [0, *np.cumsum(found[:, :2]).tolist(), size]
    return np.concatenate([whole[a:b] for a, b in zip(edges[::2], edges[1::2])]), found


def restore_repeats(const uint8_t[::1] kept, const uint32_t[:, ::1] repeats, Py_ssize_t size):
    before, repeated, _ = np.sum(repeats, axis=0, dtype=np.int64)
    if before > kept.shape[0] or kept.shape[0] + repeated != size:
        raise DamagedError("the repeats do not fit the block")
    text = np.empty(size, np.uint8)
    cdef uint8_t[::1] out = text
    cdef Py_ssize_t i, source, stop, step, read = 0, written = 0
    with nogil:
        for i in range(repeats.shape[0]):
            memcpy(&out[written], &kept[read], repeats[i, 0])
            read += repeats[i, 0]
            written += repeats[i, 0]
            source, stop = written - repeats[i, 2], written + repeats[i, 1]
            if not 0 <= source < written:
                raise DamagedError("a repeat starts outside the block")
            while written < stop:  # a repeat may overlap its source, which then doubles with each step
                step = min(stop - written, written - source)
                memcpy(&out[written], &out[source], step)
                written += step
        memcpy(&out[written], &kept[read], size - written)
    return text


def looks_like_noise(const uint8_t[::1] piece):
    """Whether pairs of bytes recur little more than by chance. The piece is shorter than 2¹⁶."""
    cdef uint16_t[::1] seen = np.empty(1 << 16, np.uint16)
    cdef uint64_t equal_pairs = 0, size = piece.shape[0]
    cdef Py_ssize_t i
    with nogil:
        memset(&seen[0], 0, 2 << 16)
        for i in range(1, piece.shape[0]):
            equal_pairs += seen[piece[i - 1] << 8 | piece[i]]
            seen[piece[i - 1] << 8 | piece[i]] += 1
    return equal_pairs * 100 << 17 < size * size * NOISE_PERCENT
