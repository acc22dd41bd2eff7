"""A few symbols over and over."""

import numpy as np
import pytest
from coding import decode
from forging import DEFAULT

from ctcomp.codecs import selection
from ctcomp.codecs.periodic import Periodic
from ctcomp.codecs.table import CODECS
from ctcomp.streams import SideInfo, Stream, StreamType


@pytest.mark.parametrize(
    ("unit", "last", "size"), [(b"a", b"a", 4), (b"ab", b"", 4), (b"abc", b"a", 12), (b"a", b"b", None)]
)
def test_it_takes_only_what_repeats_to_the_end(unit, last, size):
    symbols, done = np.frombuffer(unit * 2000 + last, np.uint8), []
    entry, coded = selection.encode(Stream(StreamType.SIDE, symbols), DEFAULT, done.append)
    codec = CODECS[entry.codec]
    assert (len(coded) if isinstance(codec, Periodic) else None, sum(done)) == (size, len(symbols))
    assert np.array_equal(
        decode(StreamType.SIDE, coded, len(symbols), SideInfo(), DEFAULT, codec=codec), symbols
    )
