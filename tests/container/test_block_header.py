"""Blocks with right checksums that no encoder wrote."""

from dataclasses import replace

import forging
import pytest
import samples
from forging import block, header_fields, seal, stored

import ctcomp
from ctcomp.container.block_header import Entry
from ctcomp.container.wire import numbers
from ctcomp.formats.table import FASTA, FASTQ, RANKED
from ctcomp.pipeline import memory
from ctcomp.streams import StreamId

BLOCK_SIZE = 1 << 20
FIELDS = header_fields(block_size=BLOCK_SIZE)


def changed(forged, **fields):
    return replace(forged[0], **fields), forged[1]


def by_codec(codec, stream_id=StreamId.CONTENT):
    return changed(block(99, {stream_id: (99, bytes(8))}), entries={stream_id: Entry(codec, 99, 8)})


@pytest.mark.parametrize(
    ("forged", "feature"),
    [
        (block(1, {}, found=9), "block format 9"),
        ((numbers([0, 2, 0, 1, 7, 98, 0]), b""), "stream 99"),
        (by_codec(99), "codec 99"),
        (changed(block(1, {}), method=9), "deduplication 9"),
    ],
)
def test_newer(forged, feature):
    with pytest.raises(ctcomp.UnsupportedError, match=feature):
        ctcomp.decompress(seal(FIELDS, [forged]))


DAMAGED = {
    "its size is past the limit": (numbers([0, 2 * BLOCK_SIZE + 2, 0, 0]), b""),
    "streams are past their limit": block(99, {StreamId.CONTENT: (1 << 40, bytes(8))}),
    "list of streams is malformed": block(9, {StreamId.CONTENT: (5, bytes(8))}),
    "header is malformed": (block(1, {})[0].to_bytes(BLOCK_SIZE) + b"more", b""),
    "its header is malformed": changed(block(1, {}), records=2),
    "s header is malformed": changed(block(1, {}), sections=1),
    "streams do not fit its body": block(99, {StreamId.CONTENT: (99, b"12345")}),
    "codec 3 is not for its content": by_codec(3),
    "codec 1 is not for its bases": by_codec(1, StreamId.BASES),
    "codec 4 is not for its bases": by_codec(4, StreamId.BASES),
    "alphabet is past the limit": block(999, {StreamId.ALPHABET: (257, bytes(257))}, RANKED),
    "alphabet is missing": block(1, {StreamId.CONTENT: stored(1)}, RANKED),
    "dictionary lies outside the reference": changed(block(1, {}), fields=(1,)),
    "high bytes do not fit": block(9, {StreamId.HIGH_BYTES: stored()}),
    "noise lies outside": block(9, {StreamId.NOISE: stored()}),
    "does not decode": block(1 << 20, {StreamId.CONTENT: (1 << 20, b"\xff" * 8)}),
    "wrong checksum": block(1, {StreamId.CONTENT: stored(1)}),
    "repeat starts outside": block(9, {StreamId.CONTENT: stored(1), StreamId.REPEATS: stored(1, 8, 2)}),
    "repeats do not fit": block(9, {StreamId.CONTENT: stored(1), StreamId.REPEATS: stored(1, 1 << 31, 1)}),
    "layout does not fit the sequence": block(
        9,
        {StreamId.SHAPES: stored(1), StreamId.WIDTHS: stored(1 << 31), StreamId.COUNTS: stored(1 << 31)},
        FASTA,
    ),
    "layout does not fit the block": block(
        9, {StreamId.SHAPES: stored(1), StreamId.WIDTHS: stored(99)}, FASTQ
    ),
    "base is out of range": block(
        9, {StreamId.SHAPES: stored(0), StreamId.WIDTHS: stored(1), StreamId.BASES: stored(4)}, FASTA
    ),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_damaged(cause):
    with pytest.raises(ctcomp.DamagedError, match=f"block 1 is damaged .*{cause}"):
        ctcomp.decompress(seal(FIELDS, [DAMAGED[cause]]))


def test_what_a_block_decodes_to_is_checked():
    archive = ctcomp.compress(samples.fastq(9))
    ((header, body),) = forging.blocks_of(archive)
    with pytest.raises(ctcomp.DamagedError, match="wrong checksum"):
        ctcomp.decompress(
            seal(forging.fields_of(archive), [(replace(header, checksum=header.checksum ^ 1), body)])
        )


def test_memlimit_cannot_raise_the_limit(monkeypatch):
    monkeypatch.setattr(memory, "LIMIT", 1 << 20)
    with pytest.raises(ctcomp.LimitError, match="the limit is 1 MiB"):
        ctcomp.decompress(ctcomp.compress(b"text"), memlimit=1 << 40)
