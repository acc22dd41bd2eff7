"""Where a sequence changes character: the likeliest change pattern of each record."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ctcomp.errors import ParameterError
from ctcomp.paper import predictors
from ctcomp.progress import Progress, ignore_progress
from ctcomp.segments.sequences import Alphabet, Indices, Positions, read_content, read_sequences
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.streams import Symbols

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO
Floats = NDArray[np.float64]

WINDOWS = (1000, 100, 10)  # the default is the widest of which a record holds FEWEST_WINDOWS
FEWEST_WINDOWS = 100
SUMMED_AT_ONCE = 1 << 20


@dataclass(frozen=True, slots=True)
class Interval:
    """A stretch of a record, in the record's own coordinates: from 0, and with `end` left out."""

    start: int
    end: int
    symbols: int  # those that were modelled: in DNA, all but N and other such letters
    bits: float
    gc: float | None  # the share of the symbols that are G or C; None unless they are DNA

    @property
    def bits_per_symbol(self) -> float:
        return self.bits / self.symbols


@dataclass(frozen=True, eq=False)
class Profile:
    """Totals over consecutive stretches of a record. Stretch i runs from edges[i] to edges[i + 1]."""

    edges: Indices
    symbols: Indices
    bits: Floats
    gc_bases: Floats | None

    def __iter__(self) -> Iterator[Interval]:
        """The stretches that hold any symbols."""
        for i in np.flatnonzero(self.symbols):
            gc = None if self.gc_bases is None else float(self.gc_bases[i] / self.symbols[i])
            start, end = self.edges[i : i + 2].tolist()
            yield Interval(start, end, int(self.symbols[i]), float(self.bits[i]), gc)


@dataclass(frozen=True)
class Record:
    """One record's intervals. They cover all of it, unless it has no symbols to model."""

    name: str  # up to the first blank; empty if the text has none
    length: int
    bits: float
    intervals: tuple[Interval, ...]
    windows: Profile = field(repr=False, compare=False)

    @property
    def change_points(self) -> tuple[int, ...]:
        return tuple(interval.start for interval in self.intervals[1:])


@dataclass(frozen=True)
class Segmentation:
    """The records of one input."""

    records: tuple[Record, ...]
    settings: Settings = field(repr=False)

    @property
    def bits(self) -> float:
        """The ideal code length, −Σ log₂ p."""
        return sum((record.bits for record in self.records), 0.0)

    @property
    def change_points(self) -> tuple[int, ...]:
        """The changes within all records, as offsets into the records laid end to end."""
        offset, changes = 0, []
        for record in self.records:
            changes += [offset + change for change in record.change_points]
            offset += record.length
        return tuple(changes)


def segment(
    source: Source,
    parameters: Parameters | None = None,
    *,
    window: int | None = None,
    progress: Progress = ignore_progress,
    member: str | None = None,
) -> Segmentation:
    """Find the likeliest change pattern of each record in a path, in bytes or in a binary file.

    gzip, bzip2, xz, zstd and ctcomp data is unpacked first.
    The model is `pruned` unless `parameters` asks for `exact`. `window` is the width of each record's
    local windows. `progress` is called with the number of symbols just done. `member` chooses one file of
    a tar.
    """
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            text = read_content(file)
    else:
        text = read_content(BytesIO(source) if isinstance(source, bytes | bytearray | memoryview) else source)
    return segment_text(text, parameters or Parameters(), window, progress, member)


def segment_text(
    text: bytearray, parameters: Parameters, window: int | None, progress: Progress, member: str | None
) -> Segmentation:
    settings = resolve(replace(parameters, model="pruned") if parameters.model == "full" else parameters)
    if window is not None and window < 1:
        raise ParameterError(f"the window must be at least 1, not {window}")
    alphabet, sequences = read_sequences(text, member)
    if sequences:  # refuse before any work is done
        longest = max(alphabet.count_symbols(letters) for _, letters in sequences)
        predictors.check_new(longest, alphabet.size, settings)
    records = (_segment_record(*sequence, alphabet, settings, window, progress) for sequence in sequences)
    return Segmentation(tuple(records), settings)


def _segment_record(
    name: str,
    letters: Symbols,
    alphabet: Alphabet,
    settings: Settings,
    window: int | None,
    progress: Progress,
) -> Record:
    symbols, positions = alphabet.translate(letters)
    bits, costs, changes = _likeliest_pattern(symbols, alphabet.size, settings, progress)
    length = len(letters)
    window = window or next((width for width in WINDOWS if length >= width * FEWEST_WINDOWS), WINDOWS[-1])
    intervals, windows = (
        _profile(np.append(starts, length), positions, costs, symbols if alphabet.is_dna else None)
        for starts in (
            np.append(0, positions.of_symbols(changes)),
            np.arange(0, length, min(window, length + 1)),
        )
    )
    return Record(name, length, bits, tuple(intervals), windows)


def _likeliest_pattern(
    symbols: Symbols, size: int, settings: Settings, progress: Progress
) -> tuple[float, NDArray[np.float32], Indices]:
    """The code length, each symbol's part of it, and the changes."""
    bits, costs, done = 0.0, np.empty(len(symbols), np.float32), 0
    # The last change seldom moves from one symbol to the next, so only its moves are kept.
    moved_at, moved_to = [np.zeros(1, np.int64)], [np.zeros(1, np.uint32)]
    for trace in predictors.trace(symbols, size, settings):
        lengths = np.abs(np.log2(trace.p))  # a certain symbol costs 0, and never −0
        bits += float(lengths.sum())
        costs[done : done + len(lengths)] = lengths
        moves = np.flatnonzero(np.diff(trace.last_change, prepend=-1))
        moved_at.append(done + moves)
        moved_to.append(trace.last_change[moves])
        done += len(lengths)
        progress(len(lengths))

    times, last_changes = np.concatenate(moved_at), np.concatenate(moved_to)
    changes, stop = [], len(symbols)
    while stop and (stop := int(last_changes[np.searchsorted(times, stop) - 1])):
        changes.append(stop)
    return bits, costs, np.array(changes[::-1], np.int64)


def _profile(
    edges: Indices, positions: Positions, costs: NDArray[np.float32], bases: Symbols | None
) -> Profile:
    cuts = positions.symbols_before(edges)
    gc_bases = None if bases is None else _sums(np.array([False, True, True, False])[bases], cuts)
    return Profile(edges, np.diff(cuts), _sums(costs, cuts), gc_bases)


def _sums(values: NDArray[np.float32] | NDArray[np.bool_], cuts: Indices) -> Floats:
    """The sums between cuts, in double precision but without a copy of all the values in it."""
    totals, carried = np.zeros(len(cuts)), 0.0
    for start in range(0, len(values), SUMMED_AT_ONCE):
        running = carried + np.cumsum(values[start : start + SUMMED_AT_ONCE], dtype=float)
        inside = slice(*np.searchsorted(cuts, [start, start + SUMMED_AT_ONCE], side="right"))
        totals[inside] = running[cuts[inside] - start - 1]
        carried = running[-1]
    return np.diff(totals)
