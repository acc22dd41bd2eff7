"""Takes all that is sound out of a damaged file, and tells what is lost."""

import zlib
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import BinaryIO

from ctcomp.access.members import has_tar, members
from ctcomp.access.salvage.chunks import Chunk, Remnant, chunks
from ctcomp.access.salvage.extents import Part, Position, content_of, parts, total
from ctcomp.access.salvage.fragments import holds_records, sound_records
from ctcomp.access.salvage.losses import Losses, add_range
from ctcomp.access.salvage.members import assess_members, sound_tar
from ctcomp.access.salvage.reads import holds_reads, sound_reads
from ctcomp.access.summary import summarise
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import DamagedError, InputError
from ctcomp.formats.table import FASTA, FASTQ, FORMATS, MIXED, RECIPES, ZEROS
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import require_mates, separated
from ctcomp.pipeline.remains import Gap, find_remains
from ctcomp.pipeline.stored_blocks import StoredBlock, with_whole_header
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import StreamId
from ctcomp.transforms.base import Piece
from ctcomp.transforms.gzip.deflation import original
from ctcomp.transforms.tar_entries import Torn, with_members_unpacked


class Salvage:
    """For one pass over a file that can seek. Its losses are known once that is over."""

    def __init__(self, file: BinaryIO, decoding: Decoding, progress: Progress = ignore_progress) -> None:
        self._file, self._decoding, self._progress = file, decoding, progress
        self.losses, self._archives, remains = Losses(), list[Remnant](), find_remains(file)
        for item in remains.items:
            if isinstance(item, ArchiveHeader):
                self._archives.append(Remnant(item, []))
            else:
                self._archives[-1].items.append(item)
        damaged = [*filter(None, (self._damage_in(block) for one in self._archives for block in one.blocks))]
        self.has_all_blocks = not damaged and not any(isinstance(item, Gap) for item in remains.items)
        for start, stop in sorted([*remains.ranges, *damaged]):
            add_range(self.losses.damaged_bytes, start, stop)

    @property
    def header(self) -> ArchiveHeader:
        return self._archives[0].header

    @cached_property
    def gives_content(self) -> bool:
        """Packed data cannot be made again across a hole."""
        formats = {block.header.format for archive in self._archives for block in archive.blocks}
        return not self.has_all_blocks and bool(formats & {RECIPES, FASTA, FASTQ, MIXED})

    def _damage_in(self, block: StoredBlock) -> tuple[int, int] | None:
        source = Source(self._file)
        try:
            block = with_whole_header(source, block)
        except DamagedError:
            return block.offset, block.offset + 1  # within a range that has been found
        start, body = source.position, b""
        with suppress(DamagedError):
            body = source.take(block.header.body_size)
        return None if zlib.crc32(body) == block.header.body_checksum else (start, source.position)

    def assess(self) -> Losses:
        for archive, before in self._in_order():
            if has_tar(archive.blocks):
                assess_members(self._pieces(archive), self.losses)
            else:
                deque(self._content(archive, before, keeps_text=False), maxlen=0)
        return self.losses

    def files(self, mates: int, unpacks: bool) -> Generator[list[Piece], None, None]:
        """A piece of each of so many outputs at a time."""
        for archive, before in self._in_order():
            pieces = self._text(archive, before, unpacks)
            if mates > 1:
                require_mates(archive.header, mates)
                yield from separated(pieces, mates, self._decoding, unpacks)
            else:
                yield from ([piece] for piece in pieces)
        if self.has_all_blocks:
            list_all_as_sound(self._file, self._decoding, self.losses)

    def _text(self, archive: Remnant, before: Position, unpacks: bool) -> Iterator[Piece]:
        new_jobs = self._decoding.new_jobs
        if self.has_all_blocks:
            pieces = map(_required, self._chunks(archive))
            if archive.header.mates > 1:
                return pieces
            if not unpacks:
                return original(pieces, new_jobs)
            return (Piece(memoryview(text)) for text in with_members_unpacked(pieces, iter(())))
        if not has_tar(archive.blocks):
            return self._content(archive, before)
        found = assess_members(
            (piece for _, piece in chunks(self._file, archive, self._decoding, ignore_progress)), self.losses
        )
        return sound_tar(self._pieces(archive), found, new_jobs, unpacks)

    def _content(self, archive: Remnant, before: Position, keeps_text: bool = True) -> Iterator[Piece]:
        found = parts(archive, self._chunks(archive))
        if not archive.blocks:  # nothing tells whether it held reads, bytes or members
            self.losses.is_complete &= all(extent.block for extent, _ in found)
            return iter(())
        is_wide = any(StreamId.HIGH_BYTES in block.header.entries for block in archive.blocks)  # UTF-16
        if holds_reads(archive) and not is_wide:
            return sound_reads(archive, found, before.reads, self.losses)
        found = _with_lost_bytes_noted(found, before.size, self.losses)
        if holds_records(archive) and not is_wide:
            return sound_records(self._file, found, self.losses, keeps_text)
        return (Piece(piece.text) for _, piece in found if piece)

    def _in_order(self) -> Iterator[tuple[Remnant, Position]]:
        """Each with the content that comes before it."""
        before = Position()
        for archive in self._archives:
            yield archive, before
            before = before.plus(content_of(archive))

    def _chunks(self, archive: Remnant) -> Iterator[Chunk]:
        return chunks(self._file, archive, self._decoding, self._progress)

    def _pieces(self, archive: Remnant) -> Iterator[Piece]:
        return (piece for block, piece in self._chunks(archive) if not block or block.header.format != ZEROS)


def list_all_as_sound(file: BinaryIO, decoding: Decoding, losses: Losses) -> None:
    with suppress(InputError):  # it is no tar
        losses.sound += [
            printable(one.member.name) for one in members(file, replace(decoding, on_damage=lambda _: None))
        ]
    file.seek(0)
    if (summary := summarise(file)).reads and summary.formats.keys() == {FORMATS[FASTQ].name}:
        losses.sound_reads.append((1, summary.reads // summary.header.mates))


def _required(chunk: Chunk) -> Piece:
    if isinstance(chunk.piece, Torn):
        raise DamagedError(
            f"block {chunk.block.number if chunk.block else ''} is damaged (it does not decode)"
        )
    return chunk.piece


def _with_lost_bytes_noted(found: Iterable[Part], before: int | None, losses: Losses) -> Iterator[Part]:
    for extent, piece in found:
        start, stop = total(before, extent.start.size), total(before, extent.stop.size)
        if piece is None:
            losses.is_complete &= stop is not None
            if start is not None:
                add_range(losses.lost_bytes, start, stop)
        elif start is None:
            losses.unplaced_bytes += len(piece.text)
        yield extent, piece
