"""A text as the paper's models see it: named sequences over one alphabet, and the way back to positions."""

from contextlib import closing
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ctcomp.container.header import starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.formats.alphabets import GAPS, NUCLEOTIDES
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.formats.records import identifier, read_records
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.text.bare_bases import count_bytes
from ctcomp.models.streams import Symbols
from ctcomp.pipeline.reader import Decoding, decode
from ctcomp.pipeline.unpack import unpacked

Indices = NDArray[np.int64]

BASES = (b"Aa", b"Cc", b"Gg", b"TtUu")


class Positions:
    """Converts between places in a record and indices among its modelled symbols."""

    def __init__(self, modelled: NDArray[np.bool_]) -> None:
        edges = np.flatnonzero(np.diff(modelled, prepend=False, append=False))
        # An empty run at 0 leaves no place without a run that starts at or before it.
        self.starts, ends = np.append(0, edges[::2]), np.append(0, edges[1::2])
        self.lengths = ends - self.starts
        self.firsts = np.cumsum(self.lengths) - self.lengths

    def of_symbols(self, indices: Indices) -> Indices:
        runs = np.searchsorted(self.firsts, indices, side="right") - 1
        places: Indices = self.starts[runs] + indices - self.firsts[runs]
        return places

    def symbols_before(self, places: Indices) -> Indices:
        runs = np.searchsorted(self.starts, places, side="right") - 1
        counts: Indices = self.firsts[runs] + np.minimum(places - self.starts[runs], self.lengths[runs])
        return counts


@dataclass(frozen=True)
class Alphabet:
    is_dna: bool
    size: int
    symbol_of: Symbols  # for each byte
    modelled: NDArray[np.bool_]  # likewise

    def count_symbols(self, letters: Symbols) -> int:
        return int(count_bytes(letters)[self.modelled].sum())

    def translate(self, letters: Symbols) -> tuple[Symbols, Positions]:
        modelled = self.modelled[letters]
        return self.symbol_of[letters[modelled]], Positions(modelled)


def read_content(file: BinaryIO) -> bytearray:
    """All of a file, unpacked if it is gzip, bzip2, xz or an archive of ours."""
    source, text = Source(file), bytearray()
    with closing(Threads()) as workers:
        restored = (block.data for block in decode(source, Decoding(workers)))
        for piece in restored if starts_as_archive(source) else unpacked(source):
            text += piece
    return text


def read_sequences(text: bytearray) -> tuple[Alphabet, list[tuple[str, Symbols]]]:
    """The records of FASTA or FASTQ. Any other text is one sequence without a name."""
    records = read_records(text)
    counts = sum((count_bytes(letters) for _, letters in records), np.zeros(256, np.int64))
    is_dna = bool(records) and bool(
        counts[NUCLEOTIDES].sum() >= NAMED_DNA * (counts.sum() - counts[GAPS].sum())
    )
    if text and not records:
        records = [(b"", np.frombuffer(text, np.uint8))]
        counts = count_bytes(records[0][1])
    spellings = BASES if is_dna else [bytes([byte]) for byte in np.flatnonzero(counts)]
    symbol_of, modelled = np.zeros(256, np.uint8), np.zeros(256, bool)
    for symbol, spelling in enumerate(spellings):
        symbol_of[list(spelling)], modelled[list(spelling)] = symbol, True
    named = [(identifier(name).decode("utf-8", "surrogateescape"), letters) for name, letters in records]
    return Alphabet(is_dna, max(len(spellings), 1), symbol_of, modelled), named
