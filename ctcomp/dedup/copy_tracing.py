"""Follows long copies back from wanted letters, to the blocks and novel letters that they are made from."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.dedup.base import Rows
from ctcomp.dedup.copies import Copies, WindowChange
from ctcomp.dedup.pages import Stretches, length_of, whole_pages
from ctcomp.kernel.long_copies.tracing import trace
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.streams import Numbers

# What is needed of a page: the bases from so many before its end, up to so many after its start; and whether
# its marks are. If a block lists changes against the marks that its copies inherit, every source must be
# expanded; but that takes no novel bases, which are most of the work.
BEFORE_END, AFTER_START, MARKS = range(3)
Needs = NDArray[np.int64]


class Wanted(NamedTuple):
    """How much of a block to decode. Letters may be wrong unless they come from the wanted novel ones."""

    novel: Numbers  # rows of start and stop
    copies: Copies
    stop: int | None  # no later place of the window is wanted


def plan(
    changes: Mapping[int, WindowChange], letters: Mapping[int, Rows], copies_of: Callable[[int], Copies]
) -> dict[int, Wanted]:
    """For each block that must be expanded, by its number. `letters` has the stretches wanted of some."""
    places = max(change.start + whole_pages(change.letters) for change in changes.values())
    needs = np.zeros((places // PAGE_SIZE, 3), np.int64)
    planned: dict[int, Wanted] = {}
    for number, change in reversed(list(changes.items())):
        first = change.start // PAGE_SIZE
        own = needs[first : first + whole_pages(change.letters) // PAGE_SIZE]
        if number in letters or own.any():
            wanted = _wanted(own)
            wanted = np.vstack([wanted, letters.get(number, wanted[:0])]) + change.start
            copies = copies_of(number)
            novel, earlier = trace(copies.rows, change.start, change.letters, wanted)
            # A later copy may leave a mark on an earlier place of its block.
            stop = None if own[:, MARKS].any() else int(wanted[:, 1].max(initial=change.start))
            planned[number] = Wanted(novel, copies, stop)
            _need_bases(needs[:first], earlier)
            if len(novel) and change.dictionary:
                _need_bases(needs[:first], np.array(change.dictionary))
            if own[:, MARKS].any() or change.inherits_marks:
                for start, stop in _runs((copies.sources + np.array([0, PAGE_SIZE - 1])) // PAGE_SIZE):
                    needs[:first][start:stop, MARKS] = True
        own[:] = 0
        _put_back(needs, change.dropped, first)
    return planned


def _wanted(needs: Needs) -> Rows:
    pages = np.flatnonzero(needs[:, AFTER_START])
    starts = (pages + 1) * PAGE_SIZE - needs[pages, BEFORE_END]
    return np.column_stack([starts, pages * PAGE_SIZE + needs[pages, AFTER_START]])


def _need_bases(needs: Needs, stretches: Rows) -> None:
    starts, stops = stretches.T
    firsts, lasts = starts // PAGE_SIZE, (stops - 1) // PAGE_SIZE
    some = starts < stops
    np.maximum.at(needs[:, BEFORE_END], firsts[some], ((firsts + 1) * PAGE_SIZE - starts)[some])
    np.maximum.at(needs[:, AFTER_START], lasts[some], (stops - lasts * PAGE_SIZE)[some])
    for first, last in _runs(np.column_stack([firsts, lasts])):
        needs[first:last, AFTER_START] = needs[first + 1 : last + 1, BEFORE_END] = PAGE_SIZE


def _runs(pages: Rows) -> list[list[int]]:
    """What these stretches cover, with no page twice."""
    pages = pages[np.argsort(pages[:, 0])]
    pages[1:, 0] = np.maximum(pages[1:, 0], np.maximum.accumulate(pages[:-1, 1]))
    runs: list[list[int]] = pages[pages[:, 0] < pages[:, 1]].tolist()
    return runs


def _put_back(needs: Needs, dropped: Stretches, kept: int) -> None:
    """Undo a drop that has left so many pages."""
    gone = length_of(dropped) // PAGE_SIZE
    following = kept + gone
    for start, stop in (np.array(dropped[::-1], np.int64).reshape(-1, 2) // PAGE_SIZE).tolist():
        needs[stop:following] = needs[stop - gone : following - gone].copy()
        needs[start:stop] = 0
        following, gone = start, gone - (stop - start)
