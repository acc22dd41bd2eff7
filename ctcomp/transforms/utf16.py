"""UTF-16, in either byte order and cut anywhere: every other byte is the text, and the rest are 0."""

import numpy as np

from ctcomp.blocks import Block
from ctcomp.errors import DamagedError
from ctcomp.streams import Numbers, StreamId, StreamSource, Symbols
from ctcomp.transforms.base import BlockTransform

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


class Utf16(BlockTransform):
    stream = StreamId.HIGH_BYTES

    def forward(self, block: Block) -> None:
        block.text, table = narrow(block.text)
        if table is not None:
            block.streams.add_numbers(self.stream, table)

    def size_after(self, source: StreamSource, size: int) -> int:
        return (size + 1 - self._read_table(source)[0]) // 2

    def inverse(self, text: Symbols, source: StreamSource, size: int) -> Symbols:
        (offset, rows), wide = self._read_table(source), np.zeros(size, np.uint8)
        high, places = wide[1 - offset :: 2], np.cumsum(rows[:, 0], dtype=np.int64)
        if len(text) != size - len(high) or places.max(initial=-1) >= len(high):
            raise DamagedError("the high bytes do not fit the block")
        wide[offset::2] = text
        high[places] = rows[:, 1]
        return wide

    def _read_table(self, source: StreamSource) -> tuple[int, Numbers]:
        table = source.table(self.stream, columns=2)
        if not len(table):
            raise DamagedError("the high bytes do not fit the block")
        return int(table[0, 0]) & 1, table[1:]
