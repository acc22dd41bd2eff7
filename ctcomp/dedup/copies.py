"""A block's DNA as long copies and novel letters, and the streams that hold the copies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.blocks import DnaLayout
from ctcomp.dedup.base import Rows
from ctcomp.dedup.pages import Stretches
from ctcomp.errors import DamagedError
from ctcomp.kernel.long_copies.copy_list import read_copies, write_copies
from ctcomp.streams import Numbers, StreamId, Streams, StreamSource, Symbols

DIFFERENCES = (StreamId.CHANGES, StreamId.SITE_CHANGES, StreamId.EDGES)


class WindowChange(NamedTuple):
    """What one block does to the window, as its header says."""

    dropped: Stretches  # first; the places after them move down
    dictionary: Stretches  # what the model of the novel bases reads before it starts
    start: int  # the place of its first letter
    letters: int
    inherits_marks: bool  # it lists changes against the marks of its sources


class Copies(NamedTuple):
    """Those of one block."""

    rows: Rows  # start, stop and diagonal, in places of the window
    block_start: int

    @property
    def covered(self) -> int:
        return int((self.rows[:, 1] - self.rows[:, 0]).sum())

    @property
    def sources(self) -> Rows:
        """The stretches whose marks they inherit. On the other strand, an edge lies one place further."""
        starts, stops, diagonals = self.rows.T
        forward, reverse = (
            [starts + diagonals, stops + diagonals],
            [diagonals - stops + 1, diagonals - starts + 2],
        )
        return np.where(diagonals < 0, forward, reverse).T

    def among_novel(self, letters: Numbers) -> Numbers:
        """Where the block's letters fall once the copies are taken out."""
        starts, stops = np.vstack([[0, 0], self.rows[:, :2] - self.block_start]).T
        last = np.searchsorted(starts, letters, side="right") - 1
        taken = np.cumsum(stops - starts)[last] - np.maximum(stops[last] - letters, 0)
        places: Numbers = (letters - taken).astype(np.uint32)
        return places

    def are_novel(self, letters: Numbers) -> NDArray[np.bool_]:
        return np.less(self.among_novel(letters), self.among_novel(letters + 1))


def add_pattern(
    streams: Streams, copies: Copies, differences: list[Symbols], count: int, starts: Numbers
) -> None:
    streams.add(StreamId.COPIES, write_copies(copies.rows, copies.block_start, count, starts))
    for stream_id, numbers in zip(DIFFERENCES, differences, strict=True):
        streams.add(stream_id, numbers)


def copies_of(change: WindowChange, source: StreamSource, layout: DnaLayout) -> Copies:
    if layout.count != change.letters:
        raise DamagedError("the letters do not fit the layout")
    listed = source.symbols(StreamId.COPIES)
    return Copies(read_copies(listed, change.start, layout.count, layout.starts), change.start)
