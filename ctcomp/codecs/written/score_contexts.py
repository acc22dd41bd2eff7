"""How quality scores become symbols, and what the levels of their trees ask for."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.written import scores as kernel
from ctcomp.kernel.written.lookup import MEAN_CLASSES, RESTART, Contexts
from ctcomp.kernel.written.scores import LARGEST_GROUP
from ctcomp.streams import Symbols

Terms = NDArray[np.uint16]
Edges = NDArray[np.int64]

LEAF_BITS = 15
LONGEST_KMER, FARTHEST_PLACE = 8, 1 << 16
MOST_WORTH = 4095


class Feature(IntEnum):
    """A tree's level takes the next bit of one of these, from the highest. The values stand in archives."""

    SOURCE = 0  # the read's
    LAST = 1  # the class of the symbol before
    MEAN = 2  # of the symbols before, the latest counting most
    PLACE = 3  # in the read
    KMER = 4  # the class of the bases around
    RUN = 5  # whether the base equals the one before it; and the one after it
    BASE = 6  # the score's own, and the one after it


FEATURE_BITS = dict(zip(Feature, [4, 5, 4, 4, 4, 2, 4], strict=True))


class Alphabet(NamedTuple):
    letters: Symbols  # the scores that occur, the highest first
    classes: Symbols  # of each as the last symbol, below 32
    group: int  # scores to a symbol

    @property
    def size(self) -> int:
        return int(len(self.letters) ** self.group)

    @property
    def ranks(self) -> NDArray[np.int64]:
        """Those of each symbol's scores."""
        return np.column_stack(np.unravel_index(np.arange(self.size), [len(self.letters)] * self.group))

    @property
    def worth(self) -> NDArray[np.int64]:
        """The root of how far a symbol's scores fall short of the best."""
        drops = (int(self.letters[0]) - self.letters.astype(np.int64))[self.ranks].sum(axis=1)
        return np.array(np.sqrt(MOST_WORTH**2 * drops // max(drops[-1], 1)), np.int64)

    @property
    def last_classes(self) -> NDArray[np.int64]:
        """Within the room up to the next score's class, a group's earlier scores count too."""
        ranks, classes = self.ranks, self.classes.astype(np.int64)
        room = np.maximum(np.diff(classes, append=1 << FEATURE_BITS[Feature.LAST]) - 1, 0)
        last: NDArray[np.int64] = classes[ranks[:, -1]] + np.minimum(
            ranks[:, :-1].sum(axis=1), room[ranks[:, -1]]
        )
        return last

    def symbol_edges(self, score_edges: Edges) -> Edges:
        return np.append(0, np.cumsum(-(-np.diff(score_edges) // self.group)))

    def to_symbols(self, scores: Symbols, edges: Edges, size: int) -> Symbols:
        rank_of, symbols = np.zeros(256, np.uint8), np.zeros(size, np.uint8)
        rank_of[self.letters] = np.arange(len(self.letters))
        kernel.group_scores(scores, edges, rank_of, len(self.letters), self.group, symbols)
        return symbols

    def to_scores(self, symbols: Symbols, edges: Edges) -> Symbols:
        letters = np.zeros((256, LARGEST_GROUP), np.uint8)
        letters[: self.size, : self.group] = self.letters[self.ranks]
        return kernel.ungroup_scores(symbols, edges, letters.view("<u4").ravel(), self.group)

    def write(self, parts: PartWriter) -> None:
        gaps = -np.diff(self.letters.astype(np.int64), prepend=256) - 1
        parts.numbers(len(self.letters), self.group, *(32 * gaps + np.diff(self.classes, prepend=0)))

    @staticmethod
    def read(parts: PartReader) -> "Alphabet":
        count, group = parts.number(256, least=1), parts.number(LARGEST_GROUP, least=1)
        gaps, rises = np.divmod([parts.number(32 * 256) for _ in range(count)], 32)
        letters, classes = 256 - np.cumsum(gaps + 1), np.cumsum(rises)
        if count**group > 256 or letters[-1] < 0 or classes[-1] >= 32:
            raise DamagedError("the alphabet of scores does not add up")
        return Alphabet(letters.astype(np.uint8), classes.astype(np.uint8), group)


class Layout(NamedTuple):
    """A source is a class of reads, so the levels that ask for it choose among the paper's trees."""

    levels: tuple[Feature, ...]
    places: tuple[int, ...] = ()  # at which each class but the first starts
    kmer_length: int = 0
    ahead: int = 0  # the k-mer ends so far past the score's own base

    def bits(self, feature: Feature) -> int:
        return self.levels.count(feature)

    def terms(self, feature: Feature, values: NDArray[np.integer], bits: int | None = None) -> Terms:
        """What values of so many bits add to a leaf."""
        bits, terms = FEATURE_BITS[feature] if bits is None else bits, np.zeros(len(values), np.uint16)
        for bit, level in enumerate(level for level, asked in enumerate(self.levels) if asked is feature):
            terms |= (values >> bits - 1 - bit & 1).astype(np.uint16) << len(self.levels) - 1 - level
        return terms

    def class_terms(self, feature: Feature, classes: NDArray[np.integer]) -> Terms:
        """Of classes that have just the bits that the levels ask for."""
        return self.terms(feature, np.arange(1 << self.bits(feature)), self.bits(feature)).take(classes)

    def kmer_terms(self, classes: Symbols) -> Terms:
        kmers = np.arange(4**self.kmer_length)
        before, own, after = (4 * kmers >> 2 * (self.ahead + step) & 3 for step in (2, 1, 0))
        run = 2 * (own == before) + (own == after)
        return (
            self.class_terms(Feature.KMER, classes)
            | self.terms(Feature.RUN, run)
            | self.terms(Feature.BASE, 4 * own + after)
        )

    def contexts(self, alphabet: Alphabet, known: Terms, edges: Edges, sources: Symbols) -> Contexts:
        """`known` has the terms of the k-mers, and gains the rest."""
        places = np.searchsorted(self.places, np.arange(max(self.places, default=0) + 2), side="right")
        of_place = self.class_terms(Feature.PLACE, places)
        of_place[0] |= RESTART
        kernel.add_read_terms(known, edges, self.class_terms(Feature.SOURCE, sources), of_place)
        after, of_mean = (
            self.terms(Feature.LAST, alphabet.last_classes),
            self.terms(Feature.MEAN, np.arange(MEAN_CLASSES)),
        )
        return Contexts(known, after, alphabet.worth, of_mean)

    def write(self, parts: PartWriter) -> None:
        parts.numbers(
            len(self.levels), *self.levels, *np.diff(self.places, prepend=0), self.kmer_length, self.ahead
        )

    @staticmethod
    def read(parts: PartReader) -> "Layout":
        levels = tuple(Feature(parts.number(max(Feature))) for _ in range(parts.number(LEAF_BITS)))
        if any(levels.count(feature) > bits for feature, bits in FEATURE_BITS.items()):
            raise DamagedError("the levels of a tree do not add up")
        gaps = [parts.number(FARTHEST_PLACE) for _ in range((1 << levels.count(Feature.PLACE)) - 1)]
        kmer_length = parts.number(LONGEST_KMER)
        return Layout(
            levels, tuple(np.cumsum(gaps, dtype=np.int64).tolist()), kmer_length, parts.number(kmer_length)
        )


def kmer_contexts(bases: Symbols, terms: Terms, ahead: int, size: int) -> Terms:
    known = np.zeros(size, np.uint16)
    if len(terms) > 1:
        kernel.set_kmer_terms(known, bases[:size], terms, ahead)
    return known
