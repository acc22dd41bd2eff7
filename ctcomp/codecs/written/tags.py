"""Names with long lists of numbers, such as the MM and ML tags of modified bases.

A name's first list has a column, as has its second, and so on. The rest of it goes by fields.
"""

import numpy as np

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.written.columns import read_columns, write_columns
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.errors import DamagedError
from ctcomp.kernel.names import field_model
from ctcomp.kernel.written.names import MOST_LISTS, put_lists, take_lists
from ctcomp.progress import Progress, scaled
from ctcomp.streams import SideInfo, Symbols

LEAST_SHARE = 1 / 4  # of the names' bytes, in lists


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    taken = take_lists(symbols)
    if not taken or len(taken[0]) > (1 - LEAST_SHARE) * spec.count:
        return b""
    (rest, lengths, lists), parts = taken, PartWriter()
    parts.numbers(len(rest))
    parts.symbols(field_model.FieldPredictor(len(rest)), rest)
    write_columns(parts, [lengths, *lists], scaled(progress, spec.count))
    return parts.to_bytes()


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    parts = PartReader(coded)
    size = parts.number(spec.count, least=1)
    rest = parts.symbols(field_model.FieldPredictor(size), size)
    lengths, *lists = read_columns(parts, 1 + MOST_LISTS, spec.count, scaled(progress, spec.count))
    parts.end()
    if sum(map(len, lists)) > spec.count:
        raise DamagedError("the lists do not fit the names")
    return put_lists(rest, np.ascontiguousarray(lengths), lists, spec.count)
