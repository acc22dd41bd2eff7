"""A block on its way down the stages, and the DNA that formats and deduplication hand each other."""

import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.streams import Numbers, Streams, Symbols, no_symbols, read_edges

LONG_READ = 500  # bases on average; longer reads have insertions and deletions, and are copied as genomes are


@dataclass(frozen=True)
class DnaLayout:
    count: int  # of letters
    starts: Numbers  # of its records
    are_reads: bool = False  # with a quality score for each letter

    @property
    def edges(self) -> NDArray[np.int64]:
        return read_edges(self.starts, self.count)

    @property
    def are_short_reads(self) -> bool:
        return self.are_reads and self.count <= LONG_READ * len(self.starts)


class Dna(NamedTuple):
    """A block's whole sequences. Whoever is handed them may overwrite them."""

    layout: DnaLayout
    letters: Symbols  # in upper case, and with T for U
    marked: Symbols = no_symbols()  # when reads are decoded: as in `Reduction`


class Reduction(NamedTuple):
    """What deduplication makes of a block's DNA."""

    method: int
    streams: Streams
    letters: int = 0  # that it adds to what blocks share
    fields: tuple[int, ...] = ()  # for the block's header
    # Side information: for its bases, and for the block's qualities.
    dictionary: Symbols = no_symbols()
    marked: Symbols = no_symbols()


@dataclass
class Block:
    """Each stage takes one thing out of it and leaves streams, so nothing is held twice."""

    size: int  # of the text as it was cut
    checksum: int  # likewise
    text: Symbols  # until a format has split it
    format: int = 0
    streams: Streams = field(default_factory=Streams)
    dna: Dna | None = None  # from the format, until deduplication has reduced it
    reduction: Reduction | None = None

    within_name: bool = False  # it starts in the middle of a FASTA name
    mates: int = 1  # the files whose records it has by turns
    sections: int = 0  # the blocks that follow it, and that its text is reassembled from
    # For `info`. A stage that adds a name to the text takes a record off.
    records: int = 0
    residues: int = 0
    is_counted: bool = True  # a tar's other files have no records, whatever they look like
    hides_records: bool = False  # its outline does not tell all of them, or not truly

    @staticmethod
    def of(text: Symbols) -> "Block":
        return Block(len(text), zlib.crc32(text.data), text)

    def take_text(self) -> Symbols:
        text, self.text = self.text, no_symbols()
        return text
