"""The long FASTA records of a damaged archive. What is left of one that is hit gets a title of its own."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, BinaryIO

from ctcomp.access.records import identifier
from ctcomp.access.salvage.chunks import Remnant
from ctcomp.access.salvage.extents import Extent, Part
from ctcomp.access.salvage.losses import Losses
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.display import printable
from ctcomp.errors import DamagedError
from ctcomp.formats.base import Outline
from ctcomp.formats.table import FASTA
from ctcomp.pipeline.block_streams import BlockStreams, outline_of
from ctcomp.pipeline.stored_blocks import StoredBlock, with_whole_header
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece
from ctcomp.transforms.mates import LINE_ENDS

MOST_HELD = 64 << 20  # of a record in memory; a longer one waits in a temporary file
TITLE = b">%b.fragment%d of a damaged record\n"
UNNAMED = b"unnamed"

_NAME = re.compile(rb">(?:(?<=[\r\n]>)|(?<=\xef\xbb\xbf>))")
_LINE = re.compile(rb"[^\r\n]*")


def holds_records(archive: Remnant) -> bool:
    headers = (block.header for block in archive.blocks if block.header.format == FASTA)
    return any(
        header.records or header.reads_before or StreamId.NAMES in header.entries for header in headers
    )


class _Nowhere(io.BytesIO):
    def write(self, data: object) -> int:
        return 0


def sound_records(file: BinaryIO, parts: Iterable[Part], losses: Losses, keeps_text: bool) -> Iterator[Piece]:
    """The losses are the same if the text is not kept."""
    with SpooledTemporaryFile(MOST_HELD) if keeps_text else _Nowhere() as held:
        record = _OpenRecord(held, losses)
        for extent, piece in parts:
            within_name = bool(extent.block and StreamId.CONTINUED_NAME in extent.block.header.entries)
            if piece is None:
                texts = record.lose(extent, _outline(file, extent.block), within_name)
            else:
                texts = record.add(bytes(piece.text), within_name)
            yield from (Piece(memoryview(text)) for text in texts)
        yield from (Piece(memoryview(text)) for text in record.close())


def _outline(file: BinaryIO, block: StoredBlock | None) -> Outline | None:
    """A block's header has the names of its records, so they outlive its body."""
    if not block or block.header.format != FASTA:
        return None
    with suppress(DamagedError):
        header = with_whole_header(Source(file), block).header
        return outline_of(header, BlockStreams(block.archive, header).source())
    return None


class _OpenRecord:
    """The last record is held back, since its title depends on whether a hole comes before its end."""

    def __init__(self, held: IO[bytes], losses: Losses) -> None:
        self._held, self._losses = held, losses
        self._name: bytes | None = None
        self._is_hit = self._starts_in_name = False
        self._at_line_start, self._fragments = True, 0

    def add(self, text: bytes, within_name: bool) -> Iterator[bytes]:
        starts = [0] if text.startswith(b">") and self._at_line_start and not within_name else []
        starts += (found.start() for found in _NAME.finditer(text))
        self._at_line_start = text.endswith(LINE_ENDS)
        self._starts_in_name |= within_name
        self._held.write(text[: starts[0]] if starts else text)
        if starts:
            yield from self.close()
            yield text[starts[0] : starts[-1]]
            self._held.write(text[starts[-1] :])
            self._name, self._starts_in_name = identifier(_first_line(text, starts[-1] + 1)), True

    def lose(self, extent: Extent, outline: Outline | None, within_name: bool) -> Iterator[bytes]:
        names = outline.names.tobytes().split(b"\n")[1 if within_name else 0 : -1] if outline else []
        has_ended = outline and names and self._at_line_start and not (outline.carried_over or within_name)
        if not (has_ended or self._is_hit):
            self._is_hit = True
            self._losses.lost_records += [] if self._name is None else [printable(self._name)]
        yield from self.close()
        self._losses.lost_records += (printable(identifier(name)) for name in names)
        if names:
            self._name = identifier(names[-1])
        elif not outline and (extent.start.reads is None or extent.start.reads != extent.stop.reads):
            self._name, self._losses.is_complete = None, False
        self._is_hit = self._at_line_start = True

    def close(self) -> Iterator[bytes]:
        self._held.seek(0)
        texts = iter(partial(self._held.read, READ_SIZE), b"")
        yield from self._fragment(texts) if self._is_hit else texts
        self._held.seek(0)
        self._held.truncate()
        self._is_hit = self._starts_in_name = False

    def _fragment(self, texts: Iterator[bytes]) -> Iterator[bytes]:
        in_name, first = self._starts_in_name, b""
        for text in texts:
            rest = text[len(_first_line(text, 0)) :] if in_name else text
            in_name = not rest
            if first := rest.lstrip():
                break
        if not first:
            return
        self._fragments += 1
        yield TITLE % (self._name or UNNAMED, self._fragments)
        yield (last := first)
        for last in texts:
            yield last
        if not last.endswith(LINE_ENDS):
            yield b"\n"


def _first_line(text: bytes, start: int) -> bytes:
    return found[0] if (found := _LINE.match(text, start)) else b""
