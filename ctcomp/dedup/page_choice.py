"""The encoder's choices among the window's pages: which to drop, and which to show to the model."""

import numpy as np
from numpy.typing import NDArray

from ctcomp.dedup.copies import Copies
from ctcomp.dedup.pages import Stretches, most_stretches, whole_pages
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.settings.dna_config import LONGEST_DICTIONARY
from ctcomp.settings.parameters import Settings
from ctcomp.streams import Numbers

Flags = NDArray[np.bool_]

NOVEL_SHARE = 1 / 8  # of its letters; a page with less is redundant
SPARE_SHARE = 1 / 8  # of a full window is freed at once, since each drop moves it all
GROUPS = 1024  # of pages in a window, each of which leaves whole, so that few stretches are listed

LEAST_ALIKE = 0.1  # of the novel letters; with less, blocks keep their freedom to be decoded side by side
NEIGHBOURS = 2  # pages on each side of one that is alike
# Of the novel ones. More stretches than the first gives cost what they save, unless fewer would be too long.
LETTERS_PER_STRETCH = 4096, 256
CHEAP_REFERENCE = PAGE_SIZE // 16  # novel letters for each page of a reference that is then read whole
DICTIONARY_BLOCKS = 4  # a dictionary from earlier blocks is at most so many blocks long
READ_PER_NOVEL = 64  # nor has it more letters for each novel one, or reading it would be most of the work
SHORT_DICTIONARY = 1024  # pages, which take no time to speak of


class Pages:
    def __init__(self, origin: int, settings: Settings) -> None:
        self._first = origin // PAGE_SIZE
        self._limit = (settings.window or 0) // PAGE_SIZE
        self.longest_dictionary = (
            min(origin + DICTIONARY_BLOCKS * settings.block_size, LONGEST_DICTIONARY) // PAGE_SIZE
        )
        if settings.dna_config.groups:  # that model has no use for one
            self.longest_dictionary = 0
        self._most_stretches = most_stretches(settings.block_size)
        self.novel: Flags = np.ones(self._first, bool)

    def add(self, copies: Copies, count: int) -> None:
        edges = np.minimum(np.arange(0, whole_pages(count) + 1, PAGE_SIZE), count).astype(np.uint32)
        self.novel = np.append(self.novel, np.diff(copies.among_novel(edges)) >= NOVEL_SHARE * np.diff(edges))

    def drop(self, stretches: Stretches) -> None:
        for start, stop in reversed(stretches):
            self.novel = np.delete(self.novel, slice(start // PAGE_SIZE, stop // PAGE_SIZE))

    def make_room(self) -> Stretches:
        """Redundant pages leave first, and of each kind the oldest."""
        held = self.novel[self._first :]
        if len(held) <= self._limit:
            return ()
        excess = len(held) - self._limit + int(SPARE_SHARE * self._limit)
        leaving = _leaving(
            held, excess, max(self._limit // GROUPS, -(-len(held) // (2 * self._most_stretches)))
        )
        self.novel = np.append(self.novel[: self._first], held[~leaving])
        return _in_places(_runs(leaving) + self._first)

    def dictionary(self, likenesses: Numbers, novel_count: int) -> Stretches:
        """`likenesses` has rows of a novel letter and an earlier page that has a k-mer in common with it."""
        if not (self.longest_dictionary and len(likenesses)):
            return ()
        pages = likenesses[:, 1]
        if _with_relatives(likenesses[pages >= self._first]) < LEAST_ALIKE * novel_count:
            pages = pages[pages < self._first]
        if not len(pages):
            return ()
        if pages.max() < self._first <= min(novel_count // CHEAP_REFERENCE, self.longest_dictionary):
            return ((0, self._first * PAGE_SIZE),)
        pages, votes = np.unique(pages.astype(np.int64), return_counts=True)
        reach = len(self.novel) if pages[-1] >= self._first else self._first
        usual, most = (min(self._most_stretches, 1 + novel_count // each) for each in LETTERS_PER_STRETCH)
        fitting = max(READ_PER_NOVEL * novel_count // PAGE_SIZE, SHORT_DICTIONARY)
        fitting = min(fitting, self.longest_dictionary)
        longest = fitting if pages[-1] >= self._first else self.longest_dictionary
        while len(pages):
            near = np.clip(pages[:, None] + [-NEIGHBOURS, NEIGHBOURS + 1], 0, reach).astype(np.int64)
            for count, limit in (usual, fitting), (most, longest):
                runs = _joined(near, count)
                if np.diff(runs).sum() <= limit:
                    return _in_places(runs)
            better = np.sort(np.argsort(-votes, kind="stable")[: len(pages) // 2])
            pages, votes = pages[better], votes[better]
        return ()


def _with_relatives(likenesses: Numbers) -> int:
    """The letters in pages whose likeness goes on in the next page, as a relative's does and few repeats'."""
    pairs = np.unique((likenesses[:, 0].astype(np.int64) // PAGE_SIZE << 32) + likenesses[:, 1])
    following = pairs + (1 << 32)
    going_on = np.isin(following + 1, pairs) | np.isin(following - 1, pairs)
    return len(np.unique(pairs[going_on] >> 32)) * PAGE_SIZE


def _leaving(novel: Flags, count: int, size: int) -> Flags:
    """At least `count` pages, in groups of `size`."""
    groups = np.arange(0, len(novel), size)
    sizes = np.diff(groups, append=len(novel))
    order = np.argsort(np.add.reduceat(novel, groups, dtype=np.int64) >= NOVEL_SHARE * sizes, kind="stable")
    chosen = np.zeros(len(groups), bool)
    chosen[order[: np.searchsorted(np.cumsum(sizes[order]), count) + 1]] = True
    return np.repeat(chosen, sizes)


def _runs(flags: Flags) -> NDArray[np.int64]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).astype(np.int64).reshape(-1, 2)


def _joined(runs: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """Rising runs, with all but their widest gaps closed."""
    gaps = runs[1:, 0] - runs[:-1, 1]
    widest = np.sort(np.argsort(-gaps, kind="stable")[: min(most - 1, np.count_nonzero(gaps > 0))])
    return np.column_stack([runs[np.append(0, widest + 1), 0], runs[np.append(widest, -1), 1]])


def _in_places(runs: NDArray[np.int64]) -> Stretches:
    return tuple((start, stop) for start, stop in (runs * PAGE_SIZE).tolist())
