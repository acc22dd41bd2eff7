"""Packed input is read whole or refused."""

import bz2
import gzip
import lzma

import pytest
import samples

from ctcomp import InputError
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.transforms.unpack import Unpacked

TEXT = samples.prose(100)
pytestmark = pytest.mark.parametrize("module", [gzip, bz2, lzma, samples.zstd])


def content(packed):
    return b"".join(Unpacked(Source(packed), pytest.fail))


def test_every_cut_after_the_magic(module):
    packed = module.compress(TEXT)
    for size in range(10, len(packed)):
        with pytest.raises(InputError, match="cut short"):
            content(packed[:size])


def test_padding_is_skipped_and_junk_is_not(module):
    packed = module.compress(TEXT)
    assert content(packed + bytes(8) + module.compress(b"") + packed + bytes(512)) == 2 * TEXT
    with pytest.raises(InputError):
        content(packed + b">more\nACGT\n")


def test_a_flipped_bit(module):
    checked = (
        {"options": {samples.zstd.CompressionParameter.checksum_flag: 1}} if module is samples.zstd else {}
    )
    packed = bytearray(module.compress(TEXT, **checked))
    packed[len(packed) // 2] ^= 1
    with pytest.raises(InputError):
        content(bytes(packed))


def test_the_pieces_stay_small_however_well_it_was_packed(module):
    sizes = [len(piece) for piece in Unpacked(Source(module.compress(bytes(3 * READ_SIZE))), pytest.fail)]
    assert (sum(sizes), max(sizes)) == (3 * READ_SIZE, READ_SIZE)
