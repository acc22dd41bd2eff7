"""Cuts gzip data into stretches as it comes. From the first fault on, its bytes are kept as they are."""

import re
import struct
import zlib
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from ctcomp.container.recipes import USUAL_STRETCH
from ctcomp.kernel.deflate.inflate import Inflater, Stop
from ctcomp.kernel.deflate.tokens import Stretch

LONGEST_HEADER = 1 << 17
MOST_VERBATIM = 1 << 20
TRAILER = struct.Struct("<II")
HAS_CHECKSUM, HAS_EXTRA, HAS_NAME, HAS_COMMENT = 2, 4, 8, 16
_FIXED_HEADER = re.compile(rb"\0*\x1f\x8b\x08([\0-\x1f]).{6}", re.DOTALL)


class Member(NamedTuple):
    """What lies around its deflate data, as far as that is in the stretch."""

    header: bytes = b""
    trailer: bytes = b""


class Parsed(NamedTuple):
    stretch: Stretch
    members: list[Member]
    carry: int  # the bits that the stretch before has left of its first byte, below a 1
    packed: bytes
    is_faulty: bool  # gzip would complain here


class _Place(Enum):
    HEADER = auto()
    BODY = auto()
    TRAILER = auto()
    PAST_FAULT = auto()


def trailer_for(checksum: int, size: int) -> bytes:
    return TRAILER.pack(checksum, size % (1 << 32))


class Parser:
    def __init__(self) -> None:
        self._inflater, self._place = Inflater(USUAL_STRETCH), _Place.HEADER
        self._data, self._at, self._carry = bytearray(), 0, 1  # the stretch's bytes and later ones; a bit
        self._members: list[Member] = []
        self._verbatim, self._is_faulty = 0, False
        self._checksum = self._size = self._summed = 0  # of the member's content, up to that place

    def feed(self, data: bytes | memoryview) -> Iterator[Parsed]:
        self._data += data
        return self._parse()

    def finish(self) -> Iterator[Parsed]:
        yield from self._parse()
        self._is_faulty |= self._place in (_Place.BODY, _Place.TRAILER)
        if self._members:
            yield self._take()
        while self._data:
            yield self._take_verbatim()

    def _parse(self) -> Iterator[Parsed]:
        while True:
            start = self._at // 8
            if self._place is _Place.PAST_FAULT:
                if self._members:
                    yield self._take()
                if len(self._data) < MOST_VERBATIM:
                    return
                yield self._take_verbatim()
            elif self._place is _Place.HEADER:
                if size := _header_size(self._data, start):
                    self._members.append(Member(bytes(self._data[start : start + size])))
                    self._at, self._verbatim, self._place = (
                        self._at + 8 * size,
                        self._verbatim + size,
                        _Place.BODY,
                    )
                elif len(self._data) >= start + LONGEST_HEADER:
                    self._place = _Place.PAST_FAULT
                else:
                    return
            elif self._place is _Place.TRAILER:
                if len(self._data) < start + TRAILER.size:
                    return
                self._end_member(bytes(self._data[start : start + TRAILER.size]))
                if self._inflater.is_full or self._verbatim >= MOST_VERBATIM:
                    yield self._take()
            else:
                stop, self._at = self._inflater.run(self._data, self._at)
                if stop is Stop.NEEDS_INPUT:
                    return
                if stop is Stop.FULL:
                    yield self._take()
                    self._members = [Member()]
                else:
                    self._place = _Place.TRAILER if stop is Stop.ENDED else _Place.PAST_FAULT
                    self._is_faulty |= stop is Stop.MALFORMED

    def _end_member(self, trailer: bytes) -> None:
        self._add_to_checksum()
        self._is_faulty |= trailer != trailer_for(self._checksum, self._size)
        self._members[-1] = self._members[-1]._replace(trailer=trailer)
        self._at, self._place = self._at + 8 * len(trailer), _Place.HEADER
        self._checksum = self._size = 0

    def _add_to_checksum(self) -> None:
        content = self._inflater.content[self._summed :]
        self._checksum = zlib.crc32(content.data, self._checksum)
        self._size, self._summed = self._size + len(content), self._summed + len(content)

    def _take(self) -> Parsed:
        self._add_to_checksum()
        size, self._at = divmod(self._at, 8)
        parsed = Parsed(
            self._inflater.take(), self._members, self._carry, bytes(self._data[:size]), self._is_faulty
        )
        del self._data[:size]
        self._carry = 1 << self._at | (self._data[0] % (1 << self._at) if self._at else 0)
        self._members, self._verbatim, self._summed, self._is_faulty = [], 0, 0, False
        return parsed

    def _take_verbatim(self) -> Parsed:
        data = bytes(self._data[:MOST_VERBATIM])
        del self._data[:MOST_VERBATIM]
        return Parsed(Stretch(b""), [], 1, data, is_faulty=any(data))


def _header_size(data: bytearray, start: int) -> int:
    """With any zeros before it. 0 if there is none, or not yet."""
    stop = min(len(data), start + LONGEST_HEADER)
    if not (fixed := _FIXED_HEADER.match(data, start, stop)):
        return 0
    flags, at = fixed[1][0], fixed.end()
    if flags & HAS_EXTRA:
        at += 2 + int.from_bytes(data[at : at + 2], "little")
    for flag in HAS_NAME, HAS_COMMENT:
        if flags & flag:
            at = data.find(b"\0", at, stop) + 1 or stop + 1
    at += 2 * bool(flags & HAS_CHECKSUM)
    return at - start if at <= stop else 0
