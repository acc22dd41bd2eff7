"""The gaps of aligned FASTA, which are listed by columns and taken out of its residues."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.kernel.text.columns import list_marks, read_marks
from ctcomp.streams import Numbers, StreamId, Streams, StreamSource, Symbols

Marks = NDArray[np.bool_]

DASH, DOT = b"-."
RAREST = 200  # letters for each end of a run of gaps; rarer ones are better left for copies to run through
LEAST_GAIN = 3  # times fewer runs by columns than by rows


class Gaps(NamedTuple):
    gaps: Marks
    dots: Marks | None  # among those

    def put_back(self, letters: Symbols) -> Symbols:
        residues = np.full(len(self.gaps), DASH, np.uint8)
        if self.dots is not None:
            residues += self.dots
        residues[~self.gaps] = letters
        return residues


def remove_gaps(streams: Streams, residues: Symbols, starts: Numbers) -> tuple[Symbols, Numbers]:
    """The residues that are left, and the starts among them. Gaps stay unless the rows share them."""
    if len(starts) < LEAST_GAIN or 2 * RAREST * count_letters(residues, bytes([DASH, DOT])) < len(residues):
        return residues, starts
    dots = residues == DOT
    gaps = dots | (residues == DASH)
    by_rows = np.count_nonzero(gaps[1:] != gaps[:-1])
    if RAREST * by_rows < len(residues) or LEAST_GAIN * len(runs := list_marks(gaps, starts)) > by_rows:
        return residues, starts
    streams.add_numbers(StreamId.GAPS, runs)
    if dots.any():
        streams.add_numbers(StreamId.DOTS, list_marks(dots, starts))
    return residues[~gaps], _without(gaps, starts)


def read_gaps(source: StreamSource, count: int, starts: Numbers) -> tuple[Gaps | None, int, Numbers]:
    """With the count and the starts of the residues that were left."""
    if StreamId.GAPS not in source.counts:
        return None, count, starts
    gaps = read_marks(source.numbers(StreamId.GAPS), starts, count)
    dots = (
        read_marks(source.numbers(StreamId.DOTS), starts, count) if StreamId.DOTS in source.counts else None
    )
    return Gaps(gaps, dots), count - int(np.count_nonzero(gaps)), _without(gaps, starts)


def _without(gaps: Marks, starts: Numbers) -> Numbers:
    passed = [np.count_nonzero(record) for record in np.split(gaps, starts)[:-1]]
    return (starts - np.cumsum(passed)).astype(np.uint32)
