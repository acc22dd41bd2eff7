"""The whole reads of a damaged archive, with mates in step."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ctcomp.access.salvage.chunks import Chunk
from ctcomp.access.salvage.losses import Losses, add_range
from ctcomp.container.block_header import BlockHeader
from ctcomp.formats.table import FASTQ
from ctcomp.kernel.text.reads import find_reads
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.mates import Records
from ctcomp.transforms.tar_entries import Torn

_NAME = re.compile(rb"(?<![^\r\n])>")


def sound_reads(chunks: Iterable[Chunk], mates: int, losses: Losses) -> Iterator[Piece]:
    run: _Run | None = _Run(mates, 0, losses)
    count: int | None = 0  # of the records so far, if that is known
    last = None
    for block, piece in (chunk for chunk in chunks if not chunk.piece.recipes):
        header = block.header if block else None
        if header and header.reads_before:
            count = header.reads_before
        if isinstance(piece, Torn) or not header:
            yield from run.end(bool(last and last.format == FASTQ and not last.hides_records)) if run else ()
            run = None
        elif run:
            yield from run.add(piece)
        elif (count is not None or mates == 1) and (start := _first_record(piece.text, header)) is not None:
            run = _Run(mates, count, losses)
            yield from run.add(Piece(piece.text[start:], piece.side_data))
        is_counted = header and not header.hides_records and header.records is not None
        count, last = (
            count + (header.records or 0) if header and is_counted and count is not None else None,
            header,
        )
    yield from run.end(is_whole=True) if run else ()
    _find_lost(losses, None if count is None else count // mates, has_end=run is not None)


def _first_record(text: memoryview, header: BlockHeader) -> int | None:
    if header.format == FASTQ:
        return next((int(first) for first, _, _ in find_reads(np.frombuffer(text, np.uint8))), None)
    return found.start() if (found := _NAME.search(text)) else None


class _Run:
    """Of sound blocks."""

    def __init__(self, mates: int, before: int | None, losses: Losses) -> None:
        self._records, self._mates, self._losses = Records(before or 0), mates, losses
        self._is_numbered = before is not None
        losses.is_complete &= self._is_numbered

    def add(self, piece: Piece) -> Iterator[Piece]:
        self._records.add(piece.text)
        yield self._whole_sets()
        yield Piece(NO_TEXT, piece.side_data)

    def end(self, is_whole: bool) -> Iterator[Piece]:
        if is_whole:
            self._records.end()
        yield self._whole_sets()

    def _whole_sets(self) -> Piece:
        records, mates = self._records, self._mates
        records.drop(min(-records.passed % mates, len(records.ends)))
        if not (count := len(records.ends) // mates * mates):
            return Piece(NO_TEXT)
        text, first = records.text[: records.ends[count - 1]], records.passed // mates + 1
        records.drop(count)
        if self._is_numbered:
            add_range(self._losses.sound_reads, first, records.passed // mates, slack=1)
        return Piece(memoryview(text))


def _find_lost(losses: Losses, count: int | None, has_end: bool) -> None:
    done = 0
    for first, last in losses.sound_reads:
        losses.lost_reads += [(done + 1, first - 1)] if first > done + 1 else []
        done = last or done
    if (not has_end or not losses.is_complete) if count is None else count > done:
        losses.lost_reads.append((done + 1, count))
