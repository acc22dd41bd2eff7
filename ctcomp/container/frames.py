"""Frames, of which all after the archive header consists. Each can be found, checked and skipped alone."""

import re
import zlib
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import BinaryIO, NamedTuple

from ctcomp.container.wire import CHECKSUM, READ_SIZE, Source, counted, number, numbers
from ctcomp.errors import DamagedError

MARKER = b"\xc7\x9b"
TELLING_START = len(MARKER) + 2  # of a frame: its type, and some of its count
LONGEST_PATTERN = 8
FIRST_OPTIONAL_TYPE = 64  # from here on, frames that a decoder may pass over


class FrameType(IntEnum):
    END = 0
    BLOCK = 1
    INDEX = 64
    PARITY = 65


class Frame(NamedTuple):
    """Without its body, which follows it."""

    place: int  # from the archive's start. The checksum starts from it, so no other archive's frame passes
    type: int
    blocks_before: int
    header: bytes = b""
    body_size: int = 0
    body_checksum: int = 0

    @property
    def checksum(self) -> int:
        return zlib.crc32(self._checked(), self.place % (1 << 32))

    def to_bytes(self) -> bytes:
        return self._checked() + CHECKSUM.pack(self.checksum)

    def _checked(self) -> bytes:
        body = number(self.body_size) + (CHECKSUM.pack(self.body_checksum) if self.body_size else b"")
        return MARKER + numbers([self.type, self.blocks_before]) + counted(self.header) + body


def read_frame(source: Source, place: int, longest_header: int) -> Frame:
    if source.take(len(MARKER)) != MARKER:
        raise DamagedError("its marker is missing")
    frame_type, blocks_before, header = source.number(), source.number(), source.counted(longest_header)
    body_size = source.number()
    frame = Frame(place, frame_type, blocks_before, header, body_size, source.checksum() if body_size else 0)
    if source.checksum() != frame.checksum:
        raise DamagedError("checksum differs")
    return frame


def find_all(file: BinaryIO, start: int, patterns: Iterable[bytes]) -> Iterator[int]:
    """The places from `start` on at which any of these stands. The file may be moved in between."""
    pattern = re.compile(b"|".join(map(re.escape, patterns)))
    while file.seek(start) == start and (data := file.read(READ_SIZE + LONGEST_PATTERN)):
        yield from [start + found.start() for found in pattern.finditer(data) if found.start() < READ_SIZE]
        start += READ_SIZE


def check_body(frame: Frame, source: Source) -> None:
    checksum = 0
    for done in range(0, frame.body_size, READ_SIZE):
        checksum = zlib.crc32(source.take(min(frame.body_size - done, READ_SIZE)), checksum)
    if checksum != frame.body_checksum:
        raise DamagedError("checksum differs")
