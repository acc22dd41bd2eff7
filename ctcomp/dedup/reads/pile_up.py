"""Finds the sites: the changes that so many reads share that it pays to store them."""

import numpy as np

from ctcomp.dedup.reads.contigs import Sites
from ctcomp.dedup.reads.planes import Places
from ctcomp.kernel.reads.packing import PLACES_PER_WORD
from ctcomp.kernel.reads.sites import RARITIES, SITE_CLASS_BITS, add_depths

SITE_BITS = 6  # beyond those that its place takes
FLIP_BITS = 3  # likewise, for a difference


class PileUp:
    def __init__(self, size: int) -> None:
        self._depths = np.zeros(size // PLACES_PER_WORD, np.uint32)
        self._changes = [np.empty(0, np.int64)]

    def add(self, matches: Places, changes: Places) -> None:
        add_depths(self._depths, matches)
        self._changes.append(changes)

    @property
    def placed(self) -> int:
        return int(self._depths.sum(dtype=np.int64))

    def sites(self, known: Sites, most: int) -> Places:
        """In whole numbers, since logarithms differ between CPUs."""
        seen = np.sort(np.concatenate(self._changes))
        starts = np.flatnonzero(np.diff(seen, prepend=-1))
        changes, counts = seen[starts], np.diff(starts, append=len(seen))
        difference_bits = _bits(self.placed // max(int(np.count_nonzero(counts == 1)), 1)) + FLIP_BITS
        old = np.append(known.all >> SITE_CLASS_BITS, -1)
        is_candidate = (counts > 1) & (old[np.searchsorted(old[:-1], changes)] != changes)
        changes, counts = changes[is_candidate], counts[is_candidate]
        depths = np.maximum(self._depths[changes // (4 * PLACES_PER_WORD)] // PLACES_PER_WORD, counts)
        exceptions = np.minimum(counts, depths - counts)
        rarities = _bits((2 * depths + 2) // (2 * exceptions + 1))
        site_bits = _bits(PLACES_PER_WORD * len(self._depths) // max(len(changes), 1)) + SITE_BITS
        gains = counts * np.minimum(difference_bits, 14) - exceptions * (rarities + 1) - site_bits
        classes = np.clip(rarities - 1, 0, RARITIES - 1) + RARITIES * (2 * counts > depths)
        best = np.argsort(-gains, kind="stable")[: min(most, np.count_nonzero(gains > 0))]
        return np.sort((changes << SITE_CLASS_BITS | classes)[best])


def _bits(numbers: Places | int) -> Places:
    """The logarithm, rounded down."""
    return np.frexp(np.maximum(numbers, 1))[1].astype(np.int64) - 1
