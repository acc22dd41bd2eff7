"""What every format is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from ctcomp.blocks import Dna
from ctcomp.errors import DamagedError
from ctcomp.formats.residues import Sequences
from ctcomp.streams import Numbers, StreamId, Streams, StreamSource, Symbols


class Outline(NamedTuple):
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


class Split(NamedTuple):
    streams: Streams
    dna: Dna | None = None
    records: int = 0
    residues: int = 0


class Joined(NamedTuple):
    text: Symbols
    residues: Symbols | None = None  # as the outline counts them, if it has one
    qualities: Symbols | None = None


class Memory(NamedTuple):
    """What a format takes to decode a block, beyond its streams and its text."""

    throughout: int = 0
    to_join: int = 0


class Format(ABC):
    """Whatever takes a `source` must trust nothing in it, and raise DamagedError. No text exceeds `size`."""

    name: str

    def serves(self, model: str) -> bool:
        """Whether the encoder tries it."""
        return True

    @abstractmethod
    def split(self, text: Symbols) -> Split | None:
        """None unless it recognises the text as its own."""

    @abstractmethod
    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        """It is given DNA if it has `sequences`."""

    def find_cut(self, text: bytearray, earliest: int) -> int | None:
        """A good place to end a block, if the text looks like its own."""
        return None

    def outline(self, source: StreamSource, size: int) -> Outline | None:
        """Its records, from the few streams that the block header holds."""
        return None

    def sequences(self, source: StreamSource, size: int) -> Sequences | None:
        """Where its DNA lies among its residues."""
        return None

    def memory(self, counts: Mapping[StreamId, int], size: int) -> Memory:
        return Memory()
