"""A block that starts within a FASTA name: the rest of the name is given a '>' of its own."""

import numpy as np

from ctcomp.blocks import Block
from ctcomp.formats.plain import last_line_start
from ctcomp.streams import StreamId, StreamSource, Symbols
from ctcomp.transforms.base import BlockTransform


class ContinuedName(BlockTransform):
    stream = StreamId.CONTINUED_NAME

    def forward(self, block: Block) -> None:
        if block.within_name:
            block.text, block.records = whole_lines(block.text, True), block.records - 1
            block.streams.add_flag(self.stream)

    def size_after(self, source: StreamSource, size: int) -> int:
        return size + 1

    def inverse(self, text: Symbols, source: StreamSource, size: int) -> Symbols:
        return text[1:]


def whole_lines(text: Symbols, within_name: bool) -> Symbols:
    return np.insert(text, 0, ord(">")) if within_name else text


def ends_within_name(text: bytearray, start: int, starts_within_name: bool) -> bool:
    line_start = last_line_start(text, start)
    return text.startswith(b">", line_start) or (starts_within_name and line_start == start)
