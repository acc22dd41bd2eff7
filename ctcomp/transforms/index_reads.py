"""Among three mates or more, the index reads stand apart. What is left is then coded as a pair is."""

import numpy as np

from ctcomp.blocks import Block
from ctcomp.errors import DamagedError
from ctcomp.kernel.text.mates import record_ends
from ctcomp.kernel.text.numbers import unpack
from ctcomp.streams import Numbers, SideInfo, StreamId, StreamSource, Symbols
from ctcomp.transforms.base import BlockTransform

FEWEST_SCORES = 256


class IndexReads(BlockTransform):
    stream = StreamId.INDEX_READS
    further_streams = StreamId.INDEX_BASES, StreamId.INDEX_QUALITIES

    def forward(self, block: Block) -> None:
        if block.mates < 3 or block.streams.keys() & {StreamId.CONTINUED_NAME, StreamId.HIGH_BYTES}:
            return
        from ctcomp.kernel.text.index_reads import take_out

        left, columns, bases, scores = take_out(block.text, record_ends(block.text.data, True)[0])
        if len(scores) < FEWEST_SCORES or len(columns) + len(bases) + len(scores) > block.size - len(left):
            return
        lengths = _size_and_lengths(columns)[1]
        block.text, block.records, block.residues = left, len(lengths), len(scores)
        block.streams.add(self.stream, columns)
        block.streams.add(StreamId.INDEX_BASES, bases)
        block.streams.add(StreamId.INDEX_QUALITIES, scores, _side_info(lengths))

    def size_after(self, source: StreamSource, size: int) -> int:
        return min(_size_and_lengths(source.symbols(self.stream))[0], size)

    def inverse(self, text: Symbols, source: StreamSource, size: int) -> Symbols:
        from ctcomp.kernel.reads.columns import ColumnReader
        from ctcomp.kernel.text.index_reads import put_back

        columns, bases = source.symbols(self.stream), source.symbols(StreamId.INDEX_BASES)
        lengths = _size_and_lengths(columns)[1]
        scores = source.symbols(
            StreamId.INDEX_QUALITIES, _side_info(lengths), int(lengths.sum(dtype=np.int64))
        )
        return put_back(text, record_ends(text.data, True)[0], ColumnReader(columns), bases, scores, size)


def _size_and_lengths(serialised: Symbols) -> tuple[int, Numbers]:
    from ctcomp.kernel.reads.columns import split_columns
    from ctcomp.kernel.text.index_reads import LENGTH_COLUMN, SIZE_COLUMN

    if len(columns := split_columns(serialised)) <= LENGTH_COLUMN:
        raise DamagedError("its index reads do not fit the others")
    return int(unpack(columns[SIZE_COLUMN]).sum(dtype=np.int64)), unpack(columns[LENGTH_COLUMN])


def _side_info(lengths: Numbers) -> SideInfo:
    return SideInfo(np.cumsum(lengths, dtype=np.uint32) - lengths)
