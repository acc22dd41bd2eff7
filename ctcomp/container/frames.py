"""Frames, of which all after the archive header consists. Each can be found, checked and skipped alone."""

import zlib
from enum import IntEnum
from typing import NamedTuple

from ctcomp.container.wire import CHECKSUM, READ_SIZE, Source, counted, number, numbers
from ctcomp.errors import DamagedError

MARKER = b"\xc7\x9b"
FIRST_OPTIONAL_TYPE = 64  # from here on, frames that a decoder may pass over


class FrameType(IntEnum):
    END = 0
    BLOCK = 1
    INDEX = 64


class Frame(NamedTuple):
    """Without its body, which follows it."""

    type: int
    blocks_before: int
    header: bytes = b""
    body_size: int = 0
    body_checksum: int = 0

    @property
    def checksum(self) -> int:
        return zlib.crc32(self._checked())

    def to_bytes(self) -> bytes:
        checked = self._checked()
        return checked + CHECKSUM.pack(zlib.crc32(checked))

    def _checked(self) -> bytes:
        body = number(self.body_size) + (CHECKSUM.pack(self.body_checksum) if self.body_size else b"")
        return MARKER + numbers([self.type, self.blocks_before]) + counted(self.header) + body


def read_frame(source: Source, longest_header: int) -> Frame:
    if source.take(len(MARKER)) != MARKER:
        raise DamagedError("its marker is missing")
    frame_type, blocks_before, header = source.number(), source.number(), source.counted(longest_header)
    body_size = source.number()
    frame = Frame(frame_type, blocks_before, header, body_size, source.checksum() if body_size else 0)
    if source.checksum() != frame.checksum:
        raise DamagedError("checksum differs")
    return frame


def check_body(frame: Frame, source: Source) -> None:
    checksum = 0
    for done in range(0, frame.body_size, READ_SIZE):
        checksum = zlib.crc32(source.take(min(frame.body_size - done, READ_SIZE)), checksum)
    if checksum != frame.body_checksum:
        raise DamagedError("checksum differs")
