"""The streams that a block can have, and how a format hands them over and asks for them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.numbers import pack, unpack
from ctcomp.streams import SideInfo, Stream, StreamType, Symbols

Numbers = NDArray[np.uint32]


class StreamId(IntEnum):
    """The values stand in archives. A part that would be empty is left out."""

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
    FRAMES = 28
    WRAPPINGS = 29

    @property
    def kind(self) -> StreamType:
        return _KINDS.get(self, StreamType.SIDE)

    @property
    def in_outline(self) -> bool:
        """Whether it is one of the few that say which records or members a block holds, and their lengths."""
        return self <= StreamId.COUNTS or self is StreamId.LISTING


_KINDS = {
    StreamId.NAMES: StreamType.NAMES,
    StreamId.BASES: StreamType.BASES,
    StreamId.PROTEIN: StreamType.PROTEIN,
    StreamId.QUALITIES: StreamType.QUALITIES,
    StreamId.CONTENT: StreamType.BYTES,
    StreamId.COPIES: StreamType.COPIES,
    StreamId.CHANGES: StreamType.CHANGES,
    StreamId.SITE_CHANGES: StreamType.SITE_CHANGES,
    StreamId.PLACEMENTS: StreamType.PLACEMENTS,
    StreamId.LISTING: StreamType.FIELDS,
    StreamId.FRAMES: StreamType.FIELDS,
}


class Streams(dict[StreamId, Stream]):
    """What a format makes of a block."""

    def add(self, part: StreamId, symbols: Symbols, side_info: SideInfo | None = None) -> None:
        if len(symbols):
            self[part] = Stream(part.kind, symbols, side_info or SideInfo())

    def add_numbers(self, part: StreamId, table: ArrayLike) -> None:
        """A table goes column by column, so that a model sees like numbers together."""
        self.add(part, pack(np.transpose(table).ravel()))


# Takes a block's DNA letters and the starts of its records. It adds the streams of their long copies, and
# returns the letters that are left, and the starts among those.
TakeCopies = Callable[[Streams, Symbols, Numbers], tuple[Symbols, Numbers]]


@dataclass(frozen=True)
class StreamSource:
    """Decodes a block's streams as they are asked for, since one may need another as its side_info."""

    counts: Mapping[StreamId, int]
    decode: Callable[[StreamId, SideInfo], Symbols]
    dna: Symbols | None = None  # the block's DNA letters, if they have come through the window
    placed: Symbols | None = None  # its marked bases, if they have come through the graph of reads

    def symbols(self, part: StreamId, side_info: SideInfo | None = None, count: int | None = None) -> Symbols:
        if count is not None and count != self.counts.get(part, 0):
            raise DamagedError(f"the {part.name.lower()} do not fit the layout")
        return self.decode(part, side_info or SideInfo()) if part in self.counts else np.empty(0, np.uint8)

    def numbers(self, part: StreamId) -> Numbers:
        return unpack(self.symbols(part))

    def table(self, part: StreamId, columns: int) -> Numbers:
        numbers = self.numbers(part)
        if len(numbers) % columns:
            raise DamagedError("a table of numbers is cut short")
        return np.ascontiguousarray(numbers.reshape(columns, -1).T)


@dataclass(frozen=True)
class Outline:
    """The records of a block. Residues before the first start belong to a record of an earlier block."""

    names: Symbols  # each ended by a line feed
    starts: Numbers  # of each name's residues
    total: int
    closed: bool = False  # the last record cannot go on in the next block

    def records(self) -> list[tuple[bytes, int, int]]:
        """Each record's name, start and end."""
        names = self.names.tobytes().split(b"\n")[:-1]
        if len(names) != len(self.starts):
            raise DamagedError("the names do not fit the layout")
        edges = [*self.starts.tolist(), self.total]
        return list(zip(names, edges, edges[1:], strict=False))

    @property
    def carried_over(self) -> int:
        return int(self.starts[0]) if len(self.starts) else self.total
