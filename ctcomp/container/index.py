"""Finds the index at the end of a file, and the blocks through it."""

import io
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from ctcomp.container.archive_header import LARGEST_HEADER
from ctcomp.container.block_header import BlockHeader, longest_header, read_indexed_header
from ctcomp.container.frames import MARKER, FrameType, read_frame
from ctcomp.container.sequence import LARGEST_INDEX, Located, header_in
from ctcomp.container.wire import Source, number
from ctcomp.errors import DamagedError, blame

LONGEST_END = 48
MOST_PADDING = 10240  # as tar adds; after more, the file is scanned


class Index(NamedTuple):
    entries: bytes
    blocks: int
    place: int  # all blocks lie before it


def read_index(file: BinaryIO) -> Index | None:
    """None unless the file is one archive, whose index and end are sound. Moves the file."""
    size = file.seek(0, io.SEEK_END)
    start = file.seek(max(size - MOST_PADDING - LONGEST_END, 0))
    with suppress(DamagedError):
        tail = Source(file).take(size - start)
        last = len(tail.rstrip(b"\0"))
        at = tail.rfind(MARKER + number(FrameType.END), max(last - LONGEST_END, 0))
        end = Source(tail[at:] if at >= 0 else b"")
        end_frame = read_frame(end, start + at, LONGEST_END)
        fields, blocks = Source(end_frame.header), end_frame.blocks_before
        _, end_place, index_place = fields.checksum(), fields.number(), fields.number()
        if end.skip_zeros() or not index_place < end_place == start + at:
            return None
        file.seek(index_place)
        frame = read_frame(source := Source(file), index_place, LARGEST_HEADER)
        if frame.type == FrameType.INDEX and frame.body_size <= LARGEST_INDEX:
            entries = source.take(frame.body_size)
            return Index(entries, blocks, index_place) if zlib.crc32(entries) == frame.body_checksum else None
    return None


def place_of_end(data: bytes) -> int:
    """In its own archive, of the end that the data starts with. Only one that follows an index tells."""
    source = Source(data[len(MARKER) :])
    _type, _blocks, fields = source.number(), source.number(), Source(source.counted(LONGEST_END))
    _checksum, place = fields.checksum(), fields.number()
    return read_frame(Source(data), place, LONGEST_END).place


def indexed_blocks(index: Index, block_size: int, origin: int = 0) -> Iterator[Located]:
    source, offset = Source(index.entries), 0
    for _ in range(index.blocks):
        with blame("the index"):
            offset += source.number()
            if offset >= index.place:
                raise DamagedError("it points past the blocks")
            header = read_indexed_header(source, block_size)
        yield Located(header, origin + offset, None, origin)
    if not source.at_end():
        raise DamagedError("the index is damaged (it lists too many blocks)")


def read_whole_header(source: Source, place: int, indexed: BlockHeader, block_size: int) -> BlockHeader:
    """From the frame that the index points to."""
    frame = read_frame(source, place, longest_header(block_size))
    if frame.type != FrameType.BLOCK or not frame.header.startswith(indexed.for_index(block_size)):
        raise DamagedError("the index tells of another")
    return header_in(frame, block_size)
