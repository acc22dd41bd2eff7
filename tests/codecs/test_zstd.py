"""Other bytes at the quick level."""

import gzip

import coding
import forging
import numpy as np
import pytest
import samples
from command import complaint_of, write

import ctcomp
from ctcomp.codecs.zstd import Zstd
from ctcomp.streams import SideInfo, StreamType

TEXT = b"".join(
    b"chr1\t%d\t.\t%c\tPASS\tDP=%d\n" % (97 * n, b"ACGT"[n * n % 4], n * n % 61) for n in range(20_000)
)


def goes_to_zstd(text, **chosen):
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(**chosen))
    assert ctcomp.decompress(archive) == text
    codecs = {entry.codec for header, _ in forging.blocks_of(archive) for entry in header.entries.values()}
    return forging.id_of(Zstd) in codecs


def test_only_the_quick_level_uses_it_and_only_for_other_bytes():
    assert goes_to_zstd(TEXT, level=0)
    assert goes_to_zstd(TEXT + samples.LAMBDA.read_bytes(), level=0)
    assert len(ctcomp.compress(TEXT, preset=0)) < len(gzip.compress(TEXT, 6))
    assert not goes_to_zstd(TEXT[:40_000], level=1)
    assert not goes_to_zstd(TEXT[:40_000], level=0, model="pruned", hypotheses=1, depth=0)
    assert not goes_to_zstd(samples.fastq(3000) + samples.LAMBDA.read_bytes(), level=0)


@pytest.mark.parametrize(
    "change", [lambda frame: frame[:-4], lambda frame: frame + bytes(4), lambda frame: frame[4:]]
)
@pytest.mark.parametrize("count", [len(TEXT) - 1, len(TEXT) + 1])
def test_a_frame_that_is_not_the_stream_is_damage(change, count):
    frame = coding.encode(
        StreamType.BYTES, np.frombuffer(TEXT, np.uint8), SideInfo(), forging.DEFAULT, codec=Zstd()
    )
    for coded, claimed in (change(frame), len(TEXT)), (frame, count):
        with pytest.raises(ctcomp.DamagedError, match="a stream does not decode"):
            coding.decode(StreamType.BYTES, coded, claimed, SideInfo(), forging.DEFAULT, codec=Zstd())


@pytest.mark.parametrize("text", [TEXT, samples.LAMBDA.read_bytes(), samples.fastq(3000)], ids=range(3))
def test_damage_behind_a_right_checksum_is_one_line_at_the_quick_level(text, folder):
    archive = ctcomp.compress(text, preset=0)
    *shared, (header, body) = forging.blocks_of(archive)
    largest = max(
        header.entries.keys() - header.outline.keys(), key=lambda stream: header.entries[stream].size
    )
    start = body.index(header.coded(largest, body))
    forged = forging.seal(
        forging.fields_of(archive), [*shared, (header, body[:start] + b"\3\1\1\1" + body[start + 4 :])]
    )
    assert complaint_of("-t", write("x", forged)).startswith(f"x: block {len(shared) + 1} is damaged (")
