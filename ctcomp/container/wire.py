"""The container's smallest pieces: numbers, checksums, and input that can be looked into and skipped."""

import io
import select
import struct
from collections.abc import Iterable
from typing import BinaryIO, Protocol, cast

from ctcomp.errors import DamagedError

CHECKSUM = struct.Struct("<I")
LONGEST_NUMBER = 9  # bytes
READ_SIZE = 1 << 20
PADDING_READ_SIZE = 1 << 16


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


def number(value: int) -> bytes:
    """Seven bits a byte, the highest first; all bytes but the last have their top bit set."""
    if value < 0:
        raise ValueError(f"{value} cannot stand in an archive")
    shifts = range((value.bit_length() - 1) // 7 * 7, 0, -7)
    return bytes([*(value >> shift & 0x7F | 0x80 for shift in shifts), value & 0x7F])


def numbers(values: Iterable[int]) -> bytes:
    return b"".join(map(number, values))


def counted(data: bytes) -> bytes:
    return number(len(data)) + data


class Pulled:
    """Pieces as a file."""

    def __init__(self, pieces: Iterable[bytes | memoryview]) -> None:
        self._pieces, self._rest = filter(None, pieces), memoryview(b"")

    def read(self, size: int) -> bytes:
        self._rest = self._rest or memoryview(next(self._pieces, b""))
        data, self._rest = self._rest[:size].tobytes(), self._rest[size:]
        return data


class Source:
    """Reads exactly what is asked for, from a file or a pipe, and knows how far it has come."""

    def __init__(self, file: Readable | bytes) -> None:
        self._file = io.BytesIO(file) if isinstance(file, bytes) else file
        self._ahead = b""
        self.position = 0

    def _read_file(self, size: int) -> bytes:
        while (data := self._file.read(size)) is None:  # a pipe that our parent left non-blocking
            select.select([cast("io.IOBase", self._file)], [], [])
        return data

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._read_file(size - len(self._ahead))):
            self._ahead += more
        return self._ahead[:size]

    def read(self, size: int = READ_SIZE) -> bytes:
        """Some bytes, up to `size`; none only at the end."""
        if self._ahead:
            data, self._ahead = self._ahead[:size], self._ahead[size:]
        else:
            data = self._read_file(size)
        self.position += len(data)
        return data

    def seek(self, place: int) -> None:
        """In a file that it has read from the start."""
        self._ahead, self.position = b"", cast("io.IOBase", self._file).seek(place)

    @property
    def seekable_file(self) -> BinaryIO | None:
        can_seek = isinstance(self._file, io.IOBase) and self._file.seekable()
        return cast("BinaryIO", self._file) if can_seek else None

    def put_back(self, data: bytes) -> None:
        self._ahead, self.position = data + self._ahead, self.position - len(data)

    def take(self, size: int) -> bytes:
        """In pieces, so that a size which is only claimed takes no memory."""
        taken = io.BytesIO()
        while taken.tell() < size:
            if not taken.write(self.read(min(size - taken.tell(), READ_SIZE))):
                raise DamagedError("it is cut short")
        return taken.getvalue()

    def skip(self, size: int) -> None:
        if not self._ahead and (file := self.seekable_file):
            file.seek(size, io.SEEK_CUR)
            self.position += size
            return
        for done in range(0, size, READ_SIZE):
            self.take(min(size - done, READ_SIZE))

    def skip_zeros(self) -> bool:
        """Returns whether anything follows them."""
        while self.peek(1) == b"\0":
            self.put_back(self.read(PADDING_READ_SIZE).lstrip(b"\0"))
        return not self.at_end()

    def number(self) -> int:
        value = 0
        for place in range(LONGEST_NUMBER):
            byte = self.take(1)[0]
            if place == 0 and byte == 0x80:  # one form each, so that a checksum of the value covers it
                break
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value
        raise DamagedError("a number is malformed")

    def counted(self, limit: int) -> bytes:
        size = self.number()
        if size > limit:
            raise DamagedError("a length is past its limit")
        return self.take(size)

    def checksum(self) -> int:
        return int(CHECKSUM.unpack(self.take(CHECKSUM.size))[0])

    def at_end(self) -> bool:
        return not self.peek(1)
