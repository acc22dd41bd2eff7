"""UTF-16, in either byte order and cut anywhere: every other byte is the text, and the rest are 0."""

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats.parts import Numbers
from ctcomp.streams import Symbols

MOST_HIGH_BYTES = 0.02  # the share of characters beyond Latin-1
SHORTEST = 16
SAMPLE = 4096


def narrow(text: Symbols) -> tuple[Symbols, Numbers | None]:
    """The low bytes, and a table that restores the others; or the text and None, if it is not UTF-16.

    The table's first row holds the offset of the first low byte. Each other row is a high byte that is
    not 0: how far it is from the last such, and its value.
    """
    for offset in (0, 1) if len(text) >= SHORTEST else ():
        low, high = text[offset::2], text[1 - offset :: 2]
        step = len(high) // SAMPLE + 1
        if _mostly_zero(high[::step]) and not _mostly_zero(low[::step]) and _mostly_zero(high):
            places = np.flatnonzero(high)
            rows = np.column_stack([np.diff(places, prepend=0), high[places]])
            return low.copy(), np.vstack([[offset, 0], rows]).astype(np.uint32)
    return text, None


def _mostly_zero(plane: Symbols) -> bool:
    return bool(np.count_nonzero(plane) <= 1 + MOST_HIGH_BYTES * len(plane))


def narrow_size(size: int, table: Numbers) -> int:
    return (size + 1 - _offset(table)) // 2


def widen(low: Symbols, table: Numbers, size: int) -> Symbols:
    text = np.zeros(size, np.uint8)
    high = text[1 - _offset(table) :: 2]
    places = np.cumsum(table[1:, 0], dtype=np.int64)
    if len(low) != narrow_size(size, table) or places.max(initial=-1) >= len(high):
        raise DamagedError("the high bytes do not fit the block")
    text[_offset(table) :: 2] = low
    high[places] = table[1:, 1]
    return text


def _offset(table: Numbers) -> int:
    return int(table[0, 0]) & 1
