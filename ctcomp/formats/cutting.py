"""Cuts a stream of input into blocks, between records or lines where it can.

A cut anywhere is lossless. A good one keeps a name or a read in one piece, for the models and the index.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ctcomp.kernel.text.reads import last_read_end
from ctcomp.kernel.text.repetition import distinct_share
from ctcomp.models.streams import Symbols

NEAR_END = 1 << 16  # where a cut is looked for first
LEAST_FILL = 4  # a block is at least 1/this full
EARLIEST_CUT = 32 << 20
EARLY_SHARE = 8  # repetitive DNA is cut at 1/this of a block
LONG_RECORD = 8192  # bytes; shorter ones are mostly left to the model, which does need large blocks
REPETITIVE = 0.25  # the share of distinct k-mers below which DNA is cut early


@dataclass(frozen=True)
class Chunk:
    text: bytearray
    within_name: bool  # it starts in the middle of a FASTA name that is too long for a block


class Cutter:
    """The cuts depend on the bytes alone, not on the pieces in which they arrive.

    If the window is at least a block long, genomes that mostly repeat one another are cut early. A large
    block would only take memory, as long copies reach across blocks.
    """

    def __init__(self, block_size: int, window: int = 0) -> None:
        self._block_size = block_size
        self._first_look = (
            min(max(block_size // EARLY_SHARE, EARLIEST_CUT), block_size)
            if window >= block_size
            else block_size
        )
        self._next_look = self._first_look
        self._held = bytearray()
        self._within_name = False

    def feed(self, data: bytes | memoryview) -> Iterator[Chunk]:
        rest = memoryview(data).cast("B")
        while len(rest) > (room := self._next_look - len(self._held)):
            self._held += rest[:room]
            rest = rest[room:]
            if self._next_look == self._block_size or _is_collection(self._held):
                yield self._cut(_best_cut(self._held))
                self._next_look = self._first_look if len(self._held) < self._first_look else self._block_size
            else:
                self._next_look = self._block_size
        self._held += rest

    def finish(self) -> Iterator[Chunk]:
        if self._held:
            yield self._cut(len(self._held))

    def _cut(self, cut: int) -> Chunk:
        chunk = Chunk(self._held, self._within_name)
        self._held = chunk.text[cut:]
        del chunk.text[cut:]
        line_start = _last_line_start(chunk.text)
        self._within_name = chunk.text.startswith(b">", line_start) or (self._within_name and not line_start)
        return chunk


def cut_all(pieces: Iterable[bytes], block_size: int) -> Iterator[Chunk]:
    cutter = Cutter(block_size)
    for piece in pieces:
        yield from cutter.feed(piece)
    yield from cutter.finish()


def whole_lines(text: Symbols, within_name: bool) -> Symbols:
    """A block's text as a format should see it: the rest of a name is given a '>' of its own."""
    return np.insert(text, 0, ord(">")) if within_name else text


def _is_collection(text: bytearray) -> bool:
    if last_read_end(text, max(len(text) - NEAR_END, 0)) or text.count(b">") * LONG_RECORD > len(text):
        return False
    return distinct_share(text) < REPETITIVE


def _last_line_start(text: bytearray) -> int:
    after_line_feed = text.rfind(b"\n") + 1
    return max(after_line_feed, text.rfind(b"\r", after_line_feed) + 1)


def _best_cut(text: bytearray) -> int:
    earliest = len(text) // LEAST_FILL + 1
    for start in (max(len(text) - NEAR_END, 0), 0):
        if (end := last_read_end(text, start)) >= earliest:
            return end
    line_start = _last_line_start(text)
    return line_start if line_start >= earliest else len(text)
