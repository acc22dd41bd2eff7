"""A list that is already in columns, as the placements of reads are."""

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.written.columns import read_packed, write_packed
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.reads.columns import COLUMN_LIMIT, join_columns, split_columns
from ctcomp.progress import Progress, scaled
from ctcomp.streams import SideInfo, Symbols, no_symbols


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    columns, parts = split_columns(symbols), PartWriter()
    parts.numbers(len(columns), *map(len, columns))
    write_packed(parts, [column for column in columns if len(column)], scaled(progress, spec.count))
    return parts.to_bytes()


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    parts = PartReader(coded)
    sizes = [parts.number(spec.count) for _ in range(parts.number(COLUMN_LIMIT))]
    if sum(sizes) > spec.count:
        raise DamagedError("its columns of numbers are past their limit")
    columns = iter(read_packed(parts, [size for size in sizes if size], scaled(progress, spec.count)))
    parts.end()
    symbols = join_columns([next(columns) if size else no_symbols() for size in sizes])
    if len(symbols) != spec.count:
        raise DamagedError("its columns of numbers do not add up")
    return symbols
