"""Blocks that other stages make, and that have no text for a format to split."""

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.formats.base import Format, Joined, Split
from ctcomp.formats.residues import Sequences
from ctcomp.streams import StreamId, StreamSource, Symbols, no_numbers, no_symbols


class Textless(Format):
    def split(self, text: Symbols) -> Split | None:
        return None

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        return Joined(no_symbols())


class Mixed(Textless):
    """Its streams say how its text is reassembled from the blocks that follow it."""

    name = "mixed"


class Zeros(Textless):
    """The end of a tar. It stands apart so that more members can take its place."""

    name = "zeros"

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        return Joined(np.zeros(size, np.uint8))


class Contigs(Textless):
    """What blocks of reads share. Its one count is that of its bases."""

    name = "contigs"

    def sequences(self, source: StreamSource, size: int) -> Sequences:
        count = int(source.numbers(StreamId.COUNTS).sum(dtype=np.int64))
        return Sequences([slice(0, count)], [], no_numbers())


class Recipes(Textless):
    """For text of the blocks that follow it. Its fields are the sizes of that, and of its packed bytes."""

    name = "recipes"
