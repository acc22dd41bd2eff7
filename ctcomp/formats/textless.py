"""Blocks that the multiplexer makes, and that have no text for a format to split."""

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.formats.base import Format, Joined, Split
from ctcomp.streams import StreamSource, Symbols, no_symbols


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
