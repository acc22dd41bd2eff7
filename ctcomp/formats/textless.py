"""Blocks that other stages make, and that have no text for a format to split."""

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.formats.base import Format, Joined, Split
from ctcomp.formats.residues import Sequences
from ctcomp.streams import StreamId, StreamSource, Symbols, no_numbers, no_symbols


class Mixed(Format):
    """Its streams say how its text is reassembled from the blocks that follow it."""

    name = "mixed"

    def split(self, text: Symbols) -> Split | None:
        return None

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        return Joined(no_symbols())


class Zeros(Format):
    """The end of a tar. It stands apart so that more members could take its place."""

    name = "zeros"

    def split(self, text: Symbols) -> Split | None:
        return None

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        return Joined(np.zeros(size, np.uint8))


class Contigs(Format):
    """What blocks of reads share. Its one count is that of its bases."""

    name = "contigs"

    def split(self, text: Symbols) -> Split | None:
        return None

    def sequences(self, source: StreamSource, size: int) -> Sequences:
        return Sequences(
            [slice(0, int(source.numbers(StreamId.COUNTS).sum(dtype=np.int64)))], [], no_numbers()
        )

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        return Joined(no_symbols())
