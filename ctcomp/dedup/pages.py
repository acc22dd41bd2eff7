"""Stretches of whole pages of the window, and the fields of a block header that list them."""

from collections.abc import Iterator

from ctcomp.errors import DamagedError
from ctcomp.kernel.long_copies.window import PAGE_SIZE

Stretches = tuple[tuple[int, int], ...]  # starts and stops in places of the window, in rising order


def most_stretches(block_size: int) -> int:
    """In one list. It bounds the block header."""
    return min(16 + block_size // 1024, 1 << 16)


def whole_pages(places: int) -> int:
    return -(-places // PAGE_SIZE) * PAGE_SIZE


def length_of(stretches: Stretches) -> int:
    return sum(stop - start for start, stop in stretches)


def as_fields(stretches: Stretches) -> tuple[int, ...]:
    edges = [edge // PAGE_SIZE for stretch in stretches for edge in stretch]
    return len(stretches), *(edge - before for before, edge in zip([0, *edges], edges, strict=False))


def read_stretches(fields: Iterator[int], block_size: int) -> Stretches:
    """Fields that are left out are 0."""
    count, stop, stretches = next(fields, 0), 0, []
    if count > most_stretches(block_size):
        raise DamagedError("it lists too many stretches of the window")
    for _ in range(count):
        start = stop + next(fields, 0) * PAGE_SIZE
        stop = start + next(fields, 0) * PAGE_SIZE
        stretches.append((start, stop))
    return tuple(stretches)
