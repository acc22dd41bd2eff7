"""Parity: an erasure code over the archive's own bytes, in pieces that lie on its sectors."""

import zlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctcomp.container.archive_header import MOST_PARITY, PARITY_UNIT
from ctcomp.container.wire import CHECKSUM, Source, numbers
from ctcomp.errors import DamagedError
from ctcomp.kernel.reed_solomon import LOGARITHMS, differentiate, evaluate, interpolate, scale

PIECE = 4096
GROUP = 1 << 14  # pieces; the last group takes in what is left after it, so that it is never small
FEWEST = 5  # pieces of parity in a group
ROUNDING = 0.35  # up from here, so that a small archive neither pays too much nor gets too little
COPIES = 3  # of the checksum of each piece
WORD = np.dtype("<u2")
WIDTH = PIECE // WORD.itemsize
SLICE = 512  # columns that are recovered at once

Rows = NDArray[np.uint16]


class Group(NamedTuple):
    rate: int  # in PARITY_UNIT
    first: int  # piece
    size: int  # in bytes; its last piece is filled up with zeros

    @property
    def pieces(self) -> int:
        return -(-self.size // PIECE)

    @property
    def frames(self) -> int:
        """Each has a piece of parity."""
        return max((self.pieces * self.rate + int(ROUNDING * PARITY_UNIT)) // PARITY_UNIT, FEWEST)

    def listed(self, number: int) -> list[int]:
        """The pieces whose checksums that frame has. The copies lie far apart."""
        starts = ((number + copy * self.frames // COPIES) % self.frames for copy in range(COPIES))
        return [piece for start in starts for piece in range(start, self.pieces, self.frames)]


def parity_points(rate: int) -> int:
    """The first so many points are for parity. Each piece of data has one of those that follow."""
    return 1 << (Group(rate, 0, 2 * GROUP * PIECE).frames - 1).bit_length()


def point_of(piece: int, rate: int) -> int:
    return parity_points(rate) + piece % (2 * GROUP)


class ParityEncoder:
    """Takes all the bytes of an archive in order. It gives each frame as a header and a body."""

    def __init__(self, rate: int) -> None:
        self._rate, self._first, self._size = rate, 0, 0
        self._rows = np.zeros((parity_points(rate), WIDTH), WORD)
        self._sums: list[Rows] = []  # of the groups that are open
        self._checksums: list[int] = []
        self._ready: list[tuple[bytes, bytes]] = []

    def add(self, data: bytes) -> None:
        rest, held = memoryview(data), self._rows.view(np.uint8).reshape(-1)
        while rest:
            start = self._size % len(held)
            part, rest = rest[: len(held) - start], rest[len(held) - start :]
            held[start : start + len(part)] = part
            self._size += len(part)
            if start + len(part) == len(held):
                self._take_rows(len(self._rows))
            if self._size == 2 * GROUP * PIECE:
                self._ready += self._frames(self._sums.pop(0), GROUP * PIECE)

    def ready(self) -> Iterator[tuple[bytes, bytes]]:
        """They are to be added in their turn."""
        while self._ready:
            yield self._ready.pop(0)

    def finish(self) -> list[tuple[bytes, bytes]]:
        if rest := self._size % self._rows.nbytes:
            self._take_rows(-(-rest // PIECE))
        return self._frames(np.bitwise_xor.reduce(self._sums), self._size)

    def _take_rows(self, count: int) -> None:
        if len(self._checksums) % GROUP == 0:
            self._sums.append(np.zeros_like(self._rows))
        point = point_of(self._first + len(self._checksums), self._rate)
        self._checksums += (zlib.crc32(row) for row in self._rows[:count])
        interpolate(self._rows, point, count)
        self._sums[-1] ^= self._rows
        self._rows[:] = 0

    def _frames(self, sums: Rows, size: int) -> list[tuple[bytes, bytes]]:
        group, checksums = Group(self._rate, self._first, size), np.array(self._checksums, "<u4")
        evaluate(sums, group.frames)
        self._first, self._size = self._first + group.pieces, self._size - size
        del self._checksums[: group.pieces]
        return [
            (numbers([*group, number]), sums[number].tobytes() + checksums[group.listed(number)].tobytes())
            for number in range(group.frames)
        ]


def read_parity_header(header: bytes, body_size: int) -> tuple[Group, int]:
    """With the frame's number in its group."""
    source = Source(header)
    group, number = Group(source.number(), source.number(), source.number()), source.number()
    if not (0 < group.rate <= MOST_PARITY and 0 < group.pieces <= 2 * GROUP and number < group.frames):
        raise DamagedError("its parity is past the limits")
    if group.first % GROUP or body_size != PIECE + CHECKSUM.size * len(group.listed(number)):
        raise DamagedError("its parity is malformed")
    return group, number


def recover(group: Group, data: Rows, lost: list[int], parity: Mapping[int, bytes]) -> None:
    """Fills in the lost rows of the data, from at least as many pieces of parity, by their numbers."""
    points = point_of(group.first, group.rate) + np.arange(group.pieces)
    points[points >= parity_points(group.rate) + 2 * GROUP] -= 2 * GROUP
    used = int(points.max()) + 1
    erased = np.zeros(1 << (used - 1).bit_length(), np.int64)
    erased[: parity_points(group.rate)] = erased[points[lost]] = 1
    erased[list(parity)] = 0
    # The logarithm of the polynomial whose roots are the erased points; and at those, of its derivative.
    order = len(LOGARITHMS) - 1
    locator = (
        _walsh(_walsh(erased) * _walsh(LOGARITHMS[: len(erased)]) % order)
        * pow(len(erased), -1, order)
        % order
    )
    known = np.frombuffer(b"".join(parity.values()), WORD).reshape(-1, WIDTH)
    data[lost] = 0
    for start in range(0, WIDTH, SLICE):
        rows, columns = np.zeros((len(erased), SLICE), WORD), slice(start, start + SLICE)
        rows[list(parity)], rows[points] = known[:, columns], data[:, columns]
        scale(rows, locator[:used])
        interpolate(rows, 0, used)
        differentiate(rows)
        evaluate(rows, used)
        scale(found := rows[points[lost]], -locator[points[lost]] % order)
        data[lost, columns] = found


def _walsh(values: NDArray[np.int64]) -> NDArray[np.int64]:
    for level in range(len(values).bit_length() - 1):
        pairs = values.reshape(-1, 2, 1 << level)
        values = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1).ravel()
    return values
