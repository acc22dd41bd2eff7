"""Sites as a stream: columns of the gaps between their places, of their flips, and of their classes."""

import numpy as np

from ctcomp.dedup.reads.planes import Places
from ctcomp.errors import DamagedError
from ctcomp.kernel.reads.columns import join_columns, split_columns
from ctcomp.kernel.reads.sites import SITE_PLACE_SHIFT
from ctcomp.kernel.text.numbers import pack, unpack
from ctcomp.streams import Symbols

LOW_GAP_BITS = 31
FEWEST_SITE_BYTES, MOST_SITE_BYTES = 2, 7


def write_sites(sites: Places) -> Symbols:
    gaps = np.diff(sites >> SITE_PLACE_SHIFT, prepend=0)
    highs = gaps >> LOW_GAP_BITS if gaps.max() >> LOW_GAP_BITS else gaps[:0]
    columns = gaps % (1 << LOW_GAP_BITS), sites % (1 << SITE_PLACE_SHIFT), highs
    return join_columns([pack(column) for column in columns])


def read_sites(serialised: Symbols, size: int) -> Places:
    """They lie within contigs of this size."""
    if not len(serialised):
        return np.empty(0, np.int64)
    columns = [unpack(column).astype(np.int64) for column in split_columns(serialised)]
    if len(columns) not in (2, 3) or len({len(column) for column in columns}) > 1:
        raise DamagedError("its sites are malformed")
    gaps, kinds, *highs = columns
    gaps = gaps + sum(np.minimum(high, 1 << 8) << LOW_GAP_BITS for high in highs)
    if gaps.sum(dtype=float) >= size:
        raise DamagedError("a site lies outside the contigs")
    if kinds.max(initial=0) >> SITE_PLACE_SHIFT:
        raise DamagedError("its sites are malformed")
    return np.cumsum(gaps) << SITE_PLACE_SHIFT | kinds
