"""A block's reads while they wait for the assembly: packed, at about a third of a byte for a NovaSeq base."""

from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.dedup.reads.planes import Places, Plane
from ctcomp.kernel.reads.packing import (
    bases_of,
    blank_plane,
    drop_zeros,
    grade_plane,
    plane_of,
    restore_zeros,
)
from ctcomp.kernel.text.bare_bases import count_bytes, from_bases, to_bases
from ctcomp.kernel.written.scores import LARGEST_GROUP, group_scores, ungroup_scores
from ctcomp.streams import Numbers, Symbols

PHRED_OFFSETS = 33, 64
LOWEST_SOLEXA = 59
GRADE_FLOORS = 8, 18, 28  # in Phred: the lowest score of each grade but the first, for the encoder's searches
UNSCORED = 0xAAAA_AAAA_AAAA_AAAA  # grade 2 in every place


class PackedScores(NamedTuple):
    """A symbol is up to four ranks, the first highest. Most are 0, and only the others are kept."""

    letters: Symbols  # by rank; the commonest is first
    length: int
    present: Symbols
    kept: Symbols

    @staticmethod
    def of(scores: Symbols) -> "PackedScores":
        counts = count_bytes(scores)
        letters = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].astype(np.uint8)
        rank_of, group = np.zeros(256, np.uint8), _group_for(letters)
        rank_of[letters] = np.arange(len(letters))
        symbols = np.empty(-(-len(scores) // group), np.uint8)
        group_scores(scores, np.array([0, len(scores)], np.int64), rank_of, 1 << 8 // group, group, symbols)
        return PackedScores(letters, len(scores), *drop_zeros(symbols))

    @property
    def offset(self) -> int:
        return PHRED_OFFSETS[int(self.letters.min()) >= LOWEST_SOLEXA and int(self.letters.max()) > ord("K")]

    def scores(self) -> Symbols:
        of_symbol = self._of_symbols()
        letters = np.zeros((256, LARGEST_GROUP), np.uint8)
        letters[:, : of_symbol.shape[1]] = of_symbol
        edges = np.array([0, self.length], np.int64)
        return ungroup_scores(self._symbols(), edges, letters.view("<u4").ravel(), of_symbol.shape[1])

    def grades(self) -> Plane:
        floors = np.add(GRADE_FLOORS, self.offset)
        if self.letters.max() < floors[1]:  # they are placeholders
            return _unscored(self.length)
        grades = np.searchsorted(floors, self._of_symbols(), side="right")
        of_symbol = (grades << 2 * np.arange(grades.shape[1])).sum(axis=1).astype(np.uint8)
        return grade_plane(self._symbols(), of_symbol, grades.shape[1])

    def _symbols(self) -> Symbols:
        return restore_zeros(self.present, self.kept, -(-self.length // _group_for(self.letters)))

    def _of_symbols(self) -> Symbols:
        """A row of scores for each symbol."""
        group = _group_for(self.letters)
        ranks = np.column_stack(np.unravel_index(np.arange(256), [1 << 8 // group] * group))
        return self.letters.take(ranks, mode="clip")


def _group_for(letters: Symbols) -> int:
    return 4 if len(letters) <= 4 else 2 if len(letters) <= 16 else 1


def _unscored(count: int) -> Plane:
    return blank_plane(count) + np.uint64(UNSCORED)


class HeldReads(NamedTuple):
    layout: DnaLayout
    plane: Plane
    others: Numbers  # the table of other letters, which have a 0 in the plane
    packed_scores: PackedScores | None

    @staticmethod
    def of(dna: Dna, scores: Symbols | None) -> "HeldReads":
        others = to_bases(dna.letters, True)[1]
        packed = None if scores is None else PackedScores.of(scores)
        return HeldReads(dna.layout, plane_of(dna.letters), others, packed)

    @property
    def memory(self) -> int:
        scores = len(self.packed_scores.present) + len(self.packed_scores.kept) if self.packed_scores else 0
        return self.layout.starts.nbytes + self.plane.nbytes + self.others.nbytes + scores

    @property
    def edges(self) -> Places:
        return self.layout.edges

    def bases(self) -> Symbols:
        return bases_of(self.plane, 0, self.layout.count)

    def dna(self) -> Dna:
        return Dna(self.layout, from_bases(self.bases(), self.others, True, self.layout.count))

    def grades(self) -> Plane:
        return self.packed_scores.grades() if self.packed_scores else _unscored(self.layout.count)
