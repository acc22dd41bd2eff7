"""Streams: runs of like symbols, into which the stages take a block apart."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.numbers import pack, unpack

Symbols = NDArray[np.uint8]
Numbers = NDArray[np.uint32]


def no_symbols() -> Symbols:
    return np.empty(0, np.uint8)


def no_numbers() -> Numbers:
    return np.empty(0, np.uint32)


def read_edges(starts: Numbers, count: int) -> NDArray[np.int64]:
    """Of the records that have any of these symbols."""
    edges = np.concatenate([[0], starts, [count]]).astype(np.int64)
    return edges.compress(np.append(True, np.diff(edges) > 0))


class StreamType(Enum):
    """What a stream holds, as far as a codec must know."""

    BYTES = auto()  # input that has no known format
    SIDE = auto()  # what a format keeps beside its sequences: layout and case
    NOTES = auto()  # text between records, such as GenBank's annotation
    BASES = auto()  # A, C, G and T as 0 to 3
    NAMES = auto()  # record names, each ended by a line feed
    PROTEIN = auto()  # residues as their letters
    QUALITIES = auto()  # quality scores as their letters
    # The lists of numbers that make a pattern of long copies.
    COPIES = auto()
    CHANGES = auto()
    SITE_CHANGES = auto()
    COLUMNS = auto()  # of numbers, which place short reads
    FIELDS = auto()  # lines that must be read quickly, and are mostly numbers
    NOISE = auto()  # what no model would shrink

    @property
    def has_side_info(self) -> bool:
        return self in (StreamType.BYTES, StreamType.BASES, StreamType.PROTEIN, StreamType.QUALITIES)


class StreamId(IntEnum):
    """The values stand in archives."""

    NAMES = 1
    SHAPES = 2
    WIDTHS = 3
    COUNTS = 4
    SEPARATORS = 5
    NOTES = 6
    LOWER_CASE = 7
    URACIL = 8
    OTHER_LETTERS = 9
    BASES = 10
    PROTEIN = 11
    QUALITIES = 12
    CONTENT = 13
    REPEATS = 14
    NOISE_PLACES = 15
    NOISE = 16
    HIGH_BYTES = 17
    ALPHABET = 18
    PROTEIN_RUNS = 19
    COPIES = 20
    CHANGES = 21
    SITE_CHANGES = 22
    EDGES = 23
    PLACEMENTS = 24
    GAPS = 25
    DOTS = 26
    LISTING = 27
    TAR_HEADERS = 28
    WRAPPINGS = 29
    CONTINUED_NAME = 30
    ADDED_LINE_END = 31
    SITES = 32
    RECIPES = 33
    INDEX_READS = 34
    INDEX_BASES = 35
    INDEX_QUALITIES = 36

    @property
    def type(self) -> StreamType:
        return _TYPES.get(self, StreamType.SIDE)

    @property
    def in_outline(self) -> bool:
        """Whether it is one of the few that say which records or members a block holds, and their lengths."""
        return self <= StreamId.COUNTS or self.in_index

    @property
    def in_index(self) -> bool:
        return self is StreamId.LISTING

    @property
    def is_verbose(self) -> bool:
        """Whether it may take several symbols for a byte of text."""
        return self.name in ("OTHER_LETTERS", "COPIES", "EDGES", "LISTING", "TAR_HEADERS")


_TYPES = {
    StreamId.NAMES: StreamType.NAMES,
    StreamId.NOTES: StreamType.NOTES,
    StreamId.BASES: StreamType.BASES,
    StreamId.PROTEIN: StreamType.PROTEIN,
    StreamId.QUALITIES: StreamType.QUALITIES,
    StreamId.CONTENT: StreamType.BYTES,
    StreamId.NOISE: StreamType.NOISE,
    StreamId.COPIES: StreamType.COPIES,
    StreamId.CHANGES: StreamType.CHANGES,
    StreamId.SITE_CHANGES: StreamType.SITE_CHANGES,
    StreamId.PLACEMENTS: StreamType.COLUMNS,
    StreamId.SITES: StreamType.COLUMNS,
    StreamId.RECIPES: StreamType.NOISE,
    StreamId.INDEX_READS: StreamType.COLUMNS,
    StreamId.INDEX_BASES: StreamType.FIELDS,
    StreamId.INDEX_QUALITIES: StreamType.QUALITIES,
    StreamId.LISTING: StreamType.FIELDS,
    StreamId.TAR_HEADERS: StreamType.FIELDS,
}


@dataclass(frozen=True)
class SideInfo:
    """What the decoder has from other streams by the time it comes to this one."""

    # Where records begin, in rising order; none is past the stream's end, and empty records repeat one.
    starts: Numbers = field(default_factory=no_numbers)
    # For qualities: the base under each score, marked as kernel/base_marks.pxd says.
    bases: Symbols = field(default_factory=no_symbols)
    # For bases: earlier text in which copy intervals may start.
    dictionary: Symbols = field(default_factory=no_symbols)
    # For bytes under the paper's models: the symbols are ranks among this many values.
    alphabet_size: int = 256
    # When decoding: rows of start and stop, if only those symbols are wanted. The others may be left as 0.
    wanted: Numbers | None = None


@dataclass(frozen=True)
class Stream:
    type: StreamType
    symbols: Symbols
    side_info: SideInfo = field(default_factory=SideInfo)

    def start(self, count: int) -> "Stream":
        known = self.side_info
        side_info = replace(known, starts=known.starts[known.starts <= count], bases=known.bases[:count])
        return Stream(self.type, self.symbols[:count], side_info)


class Streams(dict[StreamId, Stream]):
    """What the stages have made of a block. A stream that would be empty is left out, unless it is a flag."""

    def add(self, stream_id: StreamId, symbols: Symbols, side_info: SideInfo | None = None) -> None:
        if len(symbols):
            self[stream_id] = Stream(stream_id.type, symbols, side_info or SideInfo())

    def add_numbers(self, stream_id: StreamId, table: ArrayLike) -> None:
        """A table goes column by column, so that a model sees like numbers together."""
        self.add(stream_id, pack(np.transpose(table).ravel()))

    def add_flag(self, stream_id: StreamId) -> None:
        self[stream_id] = Stream(stream_id.type, no_symbols())

    @property
    def counts(self) -> dict[StreamId, int]:
        return {stream_id: len(stream.symbols) for stream_id, stream in self.items()}

    def as_source(self) -> "StreamSource":
        return StreamSource(self.counts, lambda stream_id, _side_info: self[stream_id].symbols)


class StreamSource(NamedTuple):
    """Decodes a block's streams as they are asked for, since one may be another's side information."""

    counts: Mapping[StreamId, int]
    decode: Callable[[StreamId, SideInfo], Symbols]

    def symbols(
        self, stream_id: StreamId, side_info: SideInfo | None = None, count: int | None = None
    ) -> Symbols:
        if count is not None and count != self.counts.get(stream_id, 0):
            raise DamagedError(f"the {stream_id.name.lower()} do not fit the layout")
        return self.decode(stream_id, side_info or SideInfo()) if stream_id in self.counts else no_symbols()

    def numbers(self, stream_id: StreamId) -> Numbers:
        return unpack(self.symbols(stream_id))

    def table(self, stream_id: StreamId, columns: int) -> Numbers:
        numbers = self.numbers(stream_id)
        if len(numbers) % columns:
            raise DamagedError("a table of numbers is cut short")
        return np.ascontiguousarray(numbers.reshape(columns, -1).T)
