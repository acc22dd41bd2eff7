"""What is taken for packed data."""

import gzip
import lzma
import struct

import pytest

from ctcomp.container.wire import Source
from ctcomp.transforms.packings import packing_of
from ctcomp.transforms.unpack import Unpacked


@pytest.mark.parametrize(
    "numbers",
    [
        struct.pack("<5i", 5, -1, -1, 255, 0),
        struct.pack("<5i", 93, 0, 0, 0, 0),
        struct.pack("<ibq", 1, 0, -1),
    ],
)
def test_binary_numbers_are_not_taken_for_lzma(numbers):
    content = numbers + bytes(100)
    assert b"".join(Unpacked(Source(gzip.compress(content)), pytest.fail)) == content


@pytest.mark.parametrize("preset", range(7))
def test_lzma_is_known_at_each_dictionary_size(preset):
    assert packing_of(Source(lzma.compress(b"text", lzma.FORMAT_ALONE, preset=preset))) == "lzma"


def test_an_index_of_pacbio_needs_its_gzip():
    assert packing_of(Source(gzip.compress(b"PBI\1" + bytes(99)))) == "PacBio index"
