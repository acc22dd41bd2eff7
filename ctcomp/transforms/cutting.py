"""Cuts a stream of input into blocks, between members, records or lines where it can.

A cut anywhere is lossless. A good one keeps a name or a read in one piece, for the models and the index.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ctcomp.formats.fastq import LONG_READ, Grammar
from ctcomp.kernel.text.reads import last_read_end
from ctcomp.kernel.text.repetition import distinct_share
from ctcomp.settings.read_choices import ReadChoices
from ctcomp.streams import Symbols
from ctcomp.transforms.tar import Span, Walker

NEAR_END = 1 << 16  # where a cut is looked for first
LEAST_FILL = 4  # a block is at least 1/this full
EARLIEST_CUT = 32 << 20
EARLY_SHARE = 8  # repetitive DNA is cut at 1/this of a block
LONG_RECORD = 8192  # bytes; shorter ones are mostly left to the model, which does need large blocks
REPETITIVE = 0.25  # the share of distinct k-mers below which DNA is cut early

Look = tuple[int, Callable[[bytearray], bool]]  # a block is cut at this size if it passes this test


@dataclass(frozen=True)
class Chunk:
    text: bytearray
    within_name: bool  # it starts in the middle of a FASTA name that is too long for a block
    spans: list[Span] | None = None  # of its members, if it is part of a tar
    is_last: bool = False


class Cutter:
    """The cuts depend on the bytes alone, not on the pieces in which they arrive.

    Where a window lets copies reach across blocks, a large block of reads, or of genomes that mostly
    repeat one another, would only take memory and leave cores idle. So those are cut early.
    """

    def __init__(
        self,
        block_size: int,
        window: int = 0,
        reads: ReadChoices | None = None,
        *,
        as_reference: bool = False,
    ) -> None:
        """A reference is cut as the releases cut it, since its digest may depend on that."""
        looks: list[Look] = (
            [(reads.short_block, _is_short_reads), (reads.long_block, _is_reads)] if reads else []
        )
        looks = [look for look in looks if look[0] <= window]
        if window >= block_size:
            looks.append((max(block_size // EARLY_SHARE, EARLIEST_CUT), _is_collection))
        self._looks = sorted((look for look in looks if look[0] < block_size), key=itemgetter(0))
        self._looks.append((block_size, bool))
        self._looked = 0  # at this block, so many times
        self._held = bytearray()
        self._within_name = False
        self._walker, self._knows_tar = Walker(), not as_reference
        self._grammar = Grammar.LONG_ENDS if as_reference else Grammar.ANY_WRAPPING

    def feed(self, data: bytes | memoryview) -> Iterator[Chunk]:
        rest = memoryview(data).cast("B")
        while len(rest) > (room := self._looks[self._looked][0] - len(self._held)):
            self._hold(rest[:room])
            rest = rest[room:]
            if self._looks[self._looked][1](self._held):
                border = self._walker.last_border
                yield self._cut(
                    border if 2 * border >= len(self._held) else _best_cut(self._held, self._grammar)
                )
                self._looked = sum(size <= len(self._held) for size, _ in self._looks)
            else:
                self._looked += 1
        self._hold(rest)

    def finish(self) -> Iterator[Chunk]:
        if self._held:
            yield self._cut(len(self._held), is_last=True)

    def _hold(self, data: memoryview) -> None:
        self._held += data
        if self._knows_tar:
            self._walker.feed(data)

    def _cut(self, cut: int, is_last: bool = False) -> Chunk:
        spans = self._walker.take(cut)
        chunk = Chunk(self._held, self._within_name, spans if self._walker.is_tar else None, is_last)
        self._held = chunk.text[cut:]
        del chunk.text[cut:]
        self._within_name = ends_within_name(chunk.text, 0, self._within_name)
        return chunk


def cut_all(
    pieces: Iterable[bytes | memoryview], block_size: int, *, as_reference: bool = False
) -> Iterator[Chunk]:
    cutter = Cutter(block_size, as_reference=as_reference)
    for piece in pieces:
        yield from cutter.feed(piece)
    yield from cutter.finish()


def whole_lines(text: Symbols, within_name: bool) -> Symbols:
    """A block's text as a format should see it: the rest of a name is given a '>' of its own."""
    return np.insert(text, 0, ord(">")) if within_name else text


def ends_within_name(text: bytearray, start: int, starts_within_name: bool) -> bool:
    line_start = _last_line_start(text, start)
    return text.startswith(b">", line_start) or (starts_within_name and line_start == start)


def _is_reads(text: bytearray) -> bool:
    return last_read_end(text, len(text) - len(text) // LEAST_FILL) > 0


def _is_short_reads(text: bytearray) -> bool:
    start = max(len(text) - NEAR_END, 0)
    reads = text.count(b"\n+", start) or text.count(b"\r+", start)
    return 2 * LONG_READ * reads >= len(text) - start and last_read_end(text, start) > 0


def _is_collection(text: bytearray) -> bool:
    if _is_reads(text) or text.count(b">") * LONG_RECORD > len(text):
        return False
    return distinct_share(text) < REPETITIVE


def _last_line_start(text: bytearray, start: int = 0) -> int:
    after_line_feed = max(text.rfind(b"\n", start) + 1, start)
    return max(after_line_feed, text.rfind(b"\r", after_line_feed) + 1)


def _best_cut(text: bytearray, grammar: Grammar) -> int:
    earliest = len(text) // LEAST_FILL + 1
    for start in (max(len(text) - NEAR_END, 0), 0):
        if (end := last_read_end(text, start, grammar)) >= earliest:
            return end
    line_start = _last_line_start(text)
    return line_start if line_start >= earliest else len(text)
