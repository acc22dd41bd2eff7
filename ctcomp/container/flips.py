"""Finds one flipped bit in bytes that a checksum follows, even in those that tell their length."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ctcomp.container.archive_header import LARGEST_HEADER, MAGIC
from ctcomp.container.wire import CHECKSUM, Source
from ctcomp.errors import DamagedError, NotAnArchiveError
from ctcomp.kernel.bit_flips import flipped_bit

START = 24  # bytes, within which the length is told

Get = Callable[[int], bytes]  # the first so many bytes
Measure = Callable[[Source], Iterable[int]]  # the lengths that they may have, by their start


class Flip(NamedTuple):
    bit: int
    mended: bytes  # with their checksum


def end_of_counted(source: Source, fixed: int, numbers: int) -> int:
    """So many bytes and numbers come before some that are counted."""
    source.take(fixed)
    *_, size = (source.number() for _ in range(numbers + 1))
    return source.position + size


def measure_envelope(source: Source) -> list[int]:
    end = end_of_counted(source, len(MAGIC), 1)
    return [end] if end <= START + LARGEST_HEADER else []


def find_flip(get: Get, measure: Measure, initial: int, read: Callable[[Source], object]) -> Flip | None:
    """`read` must take the mended bytes to their end."""
    for size in _sizes(get(START), measure):
        if len(data := get(size + CHECKSUM.size)) == size + CHECKSUM.size:
            bit = flipped_bit(zlib.crc32(data[:size], initial) ^ CHECKSUM.unpack(data[size:])[0], size)
            if bit is not None and _is_read_whole(mended := _flipped(data, bit), read):
                return Flip(bit, mended)
    return None


def _is_read_whole(data: bytes, read: Callable[[Source], object]) -> bool:
    with suppress(DamagedError, NotAnArchiveError):
        read(source := Source(data))
        return source.at_end()
    return False


def _sizes(start: bytes, measure: Measure) -> Iterator[int]:
    seen: set[int] = set()
    for changed in chain([start], (_flipped(start, bit) for bit in range(8 * len(start)))):
        with suppress(DamagedError):
            yield from (new := sorted(set(measure(Source(changed))) - seen))
            seen.update(new)


def find_flip_in_body(body: bytes, checksum: int) -> int | None:
    bit = flipped_bit(zlib.crc32(body) ^ checksum, len(body))
    return bit if bit is not None and bit < 8 * len(body) else None


def _flipped(data: bytes, bit: int) -> bytes:
    return data[: bit // 8] + bytes([data[bit // 8] ^ 1 << bit % 8]) + data[bit // 8 + 1 :]
