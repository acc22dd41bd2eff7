"""Texts of two bits a place, as kernel/reads/planes.pxd describes them, and the index of their seeds."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.jobs.work_sharing import share_each
from ctcomp.kernel.reads.packing import PLACES_PER_WORD, blank_plane
from ctcomp.kernel.reads.seeds import PARTS, SeedIndex
from ctcomp.progress import Progress

Plane = NDArray[np.uint64]
Places = NDArray[np.int64]

TASK_BASES = 1 << 21
SHORT_READ = 90  # bases; shorter reads need shorter and denser seeds
TINY_READ = 45  # shorter ones, as of small RNA or barcodes, would often have no seed at all
SMALL_TEXT = 1 << 26  # up to this, the densest seeds take little memory
LARGE_TEXT = 1 << 29  # with each eightfold beyond this, seeds are half as dense


class Sampling(NamedTuple):
    k: int
    run: int  # one place in 2^this has a seed

    @staticmethod
    def of(read_length: float, text_length: int, for_long_overlaps: bool = False) -> "Sampling":
        sparser = ((text_length // LARGE_TEXT).bit_length() + 2) // 3
        k, run = (24, 3) if read_length >= SHORT_READ else (18 + 2 * sparser, 2)
        if read_length < TINY_READ and text_length < SMALL_TEXT:
            k, run = max(text_length.bit_length() // 2 + 4, 14), 1  # few seeds then match by chance
        return Sampling(k, run + max(sparser, 1 if for_long_overlaps else 0))


def whole_words(places: int) -> int:
    return -(-places // PLACES_PER_WORD) * PLACES_PER_WORD


def words_of(plane: Plane) -> Plane:
    return plane[1:-2]


def joined(words: Sequence[Plane]) -> Plane:
    spare = blank_plane(0)
    return np.concatenate([spare[:1], *words, spare[1:]])


def tasks_of(lengths: Places) -> list[tuple[int, int]]:
    """The first and the stop of runs of them, each a good piece of work for a thread."""
    ends = np.cumsum(lengths)
    cuts = np.searchsorted(ends, np.arange(TASK_BASES, ends[-1] if len(ends) else 0, TASK_BASES)) + 1
    return list(pairwise(sorted({0, *cuts.tolist(), len(lengths)})))


def index_of(plane: Plane, spans: Places, sampling: Sampling, progress: Progress) -> SeedIndex:
    index = SeedIndex(plane, *sampling)
    groups = [spans[first:stop] for first, stop in tasks_of(spans[:, 1] - spans[:, 0])] or [spans]
    counts = share_each(index.count, progress, groups)
    share_each(index.enter, progress, groups, index.allot(np.array(counts)))
    step = max(PARTS // len(groups), 1)
    firsts = range(0, PARTS, step)
    share_each(index.sort, progress, firsts, [min(first + step, PARTS) for first in firsts])
    return index
