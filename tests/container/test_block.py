"""Blocks with right checksums that no encoder wrote."""

from dataclasses import replace

import forging
import pytest
import samples
from forging import block, header_fields, seal

import ctcomp
from ctcomp.container.wire import number
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.pipeline import memory

FIELDS = header_fields(block_size=1 << 20)


def stored(*numbers):
    data = b"".join(map(number, numbers))
    return len(data), data


@pytest.mark.parametrize(
    ("forged", "feature"),
    [(block(1, {}, found=4), "block format 4"), (block(1, {99: stored(0)}), "stream 99")],
)
def test_newer(forged, feature):
    with pytest.raises(ctcomp.UnsupportedError, match=feature):
        ctcomp.decompress(seal(FIELDS, [forged]))


DAMAGED = {
    "its size is past the limit": block((1 << 20) + 1, {}),
    "streams are past their limit": block(99, {StreamId.CONTENT: (1 << 40, bytes(8))}),
    "list of streams is malformed": block(9, {StreamId.CONTENT: stored(1), StreamId.NOTES: stored(1)}),
    "head is malformed": (block(1, {})[0].to_bytes() + b"more", b""),
    "ends within a word": block(99, {StreamId.CONTENT: (99, b"12345")}),
    "does not decode": block(1 << 20, {StreamId.CONTENT: (1 << 20, b"\xff" * 8)}),
    "wrong checksum": block(1, {StreamId.CONTENT: stored(1)}),
    "repeat starts outside": block(9, {StreamId.CONTENT: stored(1), StreamId.REPEATS: stored(1, 8, 2)}),
    "repeats do not fit": block(9, {StreamId.CONTENT: stored(1), StreamId.REPEATS: stored(1, 1 << 31, 1)}),
    "layout does not fit the sequence": block(
        9,
        {StreamId.SHAPES: stored(1), StreamId.WIDTHS: stored(1 << 31), StreamId.COUNTS: stored(1 << 31)},
        Format.FASTA,
    ),
    "layout does not fit the block": block(
        9, {StreamId.SHAPES: stored(1), StreamId.WIDTHS: stored(99)}, Format.FASTQ
    ),
    "base is out of range": block(
        9, {StreamId.SHAPES: stored(0), StreamId.WIDTHS: stored(1), StreamId.BASES: stored(4)}, Format.FASTA
    ),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_damaged(cause):
    with pytest.raises(ctcomp.DamagedError, match=f"block 1 is damaged .*{cause}"):
        ctcomp.decompress(seal(FIELDS, [DAMAGED[cause]]))


def test_what_a_block_decodes_to_is_checked():
    archive = ctcomp.compress(samples.fastq(9))
    ((head, body),) = forging.blocks_of(archive)
    with pytest.raises(ctcomp.DamagedError, match="wrong checksum"):
        ctcomp.decompress(
            seal(forging.fields_of(archive), [(replace(head, checksum=head.checksum ^ 1), body)])
        )


def test_memlimit_cannot_raise_the_limit(monkeypatch):
    monkeypatch.setattr(memory, "LIMIT", 1 << 20)
    with pytest.raises(ctcomp.LimitError, match="the limit is 1 MiB"):
        ctcomp.decompress(ctcomp.compress(b"text"), memlimit=1 << 40)
