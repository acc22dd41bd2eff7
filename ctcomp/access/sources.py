"""Follows long copies back from wanted letters, to the blocks and novel letters that they are made from."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ctcomp.container.block_finder import Block
from ctcomp.container.window_step import Stretches, length_of, whole_pages
from ctcomp.formats.parts import Numbers
from ctcomp.formats.pattern import Copies, Rows
from ctcomp.kernel.long_copies.tracing import trace
from ctcomp.kernel.long_copies.window import PAGE_SIZE

# What is needed of a page. A block's changes are listed against the marks that all its copies inherit, so
# every source must be expanded; but that takes no novel bases, which are nearly all of the work.
NOTHING, MARKS, BASES = range(3)


def plan(
    blocks: Sequence[Block], letters: Mapping[int, Rows], copies_of: Callable[[Block], Copies]
) -> dict[int, Numbers]:
    """For each block that must be expanded, by its number: the stretches of novel letters to decode.

    `blocks` are those of one archive that add to the window, and `letters` has the stretches wanted of some.
    """
    needs = np.zeros(
        max(block.start + whole_pages(block.head.step.letters) for block in blocks) // PAGE_SIZE, np.uint8
    )
    novel: dict[int, Numbers] = {}
    for block in reversed(blocks):
        step, first = block.head.step, block.start // PAGE_SIZE
        own = needs[first : first + whole_pages(step.letters) // PAGE_SIZE]
        if block.number in letters or own.any():
            pages = np.flatnonzero(np.diff(own == BASES, prepend=False, append=False)).reshape(-1, 2)
            wanted = np.vstack([pages * PAGE_SIZE, letters.get(block.number, pages[:0])]) + block.start
            copies = copies_of(block)
            novel[block.number], earlier = trace(copies.rows, block.start, step.letters, wanted)
            _need(needs[:first], copies.sources, MARKS)
            _need(needs[:first], earlier, BASES)
            if len(novel[block.number]) and step.primer:
                _need(needs[:first], np.array(step.primer), BASES)
        own[:] = NOTHING
        _put_back(needs, step.dropped, first)
    return novel


def _need(needs: NDArray[np.uint8], stretches: Rows, need: int) -> None:
    pages = np.clip((stretches + np.array([0, PAGE_SIZE - 1])) // PAGE_SIZE, 0, len(needs))
    pages = pages[np.argsort(pages[:, 0])]
    # Each starts where those before it stop, so that no page is visited twice.
    pages[1:, 0] = np.maximum(pages[1:, 0], np.maximum.accumulate(pages[:-1, 1]))
    for start, stop in pages[pages[:, 0] < pages[:, 1]].tolist():
        np.maximum(needs[start:stop], need, out=needs[start:stop])


def _put_back(needs: NDArray[np.uint8], dropped: Stretches, kept: int) -> None:
    """Undo a drop that has left so many pages."""
    gone = length_of(dropped) // PAGE_SIZE
    following = kept + gone
    for start, stop in (np.array(dropped[::-1], np.int64).reshape(-1, 2) // PAGE_SIZE).tolist():
        needs[stop:following] = needs[stop - gone : following - gone].copy()
        needs[start:stop] = NOTHING
        following, gone = start, gone - (stop - start)
