"""Frames that may be skipped, the end, and the index."""

import io
import json
from dataclasses import replace

import forging
import pytest
import samples
from command import output_of, write
from forging import blocks_of, fields_of, seal

import ctcomp
from ctcomp.codecs.zstd import Zstd
from ctcomp.container.frames import MARKER, FrameType, read_frame
from ctcomp.container.index import read_index
from ctcomp.container.wire import Source, number

BLOCK_SIZE = 1 << 16
FILES = {f"{n}.fa": samples.fasta((b"r%d" % n, samples.random_bases(60_000, n))) for n in range(40)}
TAR = samples.tar(FILES.items())


@pytest.fixture(scope="module")
def indexed():
    return ctcomp.compress(TAR, parameters=ctcomp.Parameters(level=0, block_size=BLOCK_SIZE))


@pytest.fixture(scope="module")
def small():
    return ctcomp.compress(FILES["0.fa"][:900], parameters=ctcomp.Parameters(block_size=400))


class Counting(io.BytesIO):
    taken = 0

    def read(self, size=-1):
        self.taken += len(data := super().read(size))
        return data


def test_a_block_is_found_by_its_marker_and_checked_alone(indexed):
    blocks = forging.stored_blocks(indexed)
    place = indexed.index(MARKER, blocks[7].offset - 1)
    frame = read_frame(Source(indexed[place:]), place, BLOCK_SIZE)
    assert (frame.type, frame.blocks_before, frame.body_size) == (
        FrameType.BLOCK,
        7,
        blocks[7].header.body_size,
    )


def test_a_frame_of_an_optional_type_is_checked_and_passed_over(small):
    first, *rest = blocks_of(small)
    archive = seal(fields_of(small), [first, (b"any", b"thing", 99), *rest, (b"", b"", 1000)])
    assert ctcomp.decompress(archive) == ctcomp.decompress(small)
    assert ctcomp.read_region(archive, "r0:500-509") == ctcomp.read_region(small, "r0:500-509")
    with pytest.raises(ctcomp.DamagedError, match=r"a frame of type 99 is damaged \(checksum differs"):
        ctcomp.decompress(archive.replace(b"thing", b"think"))


def test_a_frame_of_another_type_needs_a_newer_ctcomp(small):
    with pytest.raises(ctcomp.UnsupportedError, match="frame type 63"):
        ctcomp.decompress(seal(fields_of(small), [(b"", b"", 63)]))


def test_a_block_of_another_archive_is_found_out(small):
    other = ctcomp.compress(FILES["1.fa"][:900], parameters=ctcomp.Parameters(block_size=400))
    with pytest.raises(ctcomp.DamagedError, match="its frames do not belong together"):
        ctcomp.decompress(small[: forging.block_ends(small)[0]] + other[forging.block_ends(other)[0] :])


def test_a_small_archive_has_no_index(small):
    assert read_index(io.BytesIO(small)) is None
    assert len(ctcomp.compress(b"")) <= 70


@pytest.mark.parametrize("padding", [0, 10_000])
def test_info_and_members_read_the_index_alone(indexed, padding):
    blocks = forging.stored_blocks(indexed)
    start, stop = blocks[0].offset, blocks[-1].offset
    hollow = Counting(indexed[:start] + b"x" * (stop - start) + indexed[stop:] + bytes(padding))
    assert replace(ctcomp.info(hollow), archive_bytes=len(indexed)) == ctcomp.info(indexed)
    assert hollow.taken < len(indexed) // 30
    assert [(one.name, one.size) for one in ctcomp.list_members(hollow)] == [
        (name, len(text)) for name, text in FILES.items()
    ]


def test_a_member_is_fetched_past_damaged_block_headers(indexed):
    damaged = bytearray(indexed)
    damaged[forging.stored_blocks(indexed)[3].offset] ^= 1
    assert ctcomp.read_member(damaged, "30.fa") == FILES["30.fa"]


def test_the_index_and_a_scan_tell_the_same(indexed, folder):
    from_file, from_pipe = (
        output_of("info", "--json", write("x", indexed)),
        output_of("info", "--json", data=indexed),
    )
    assert json.loads(from_file) == json.loads(from_pipe) | {"file": "x"}


def test_joined_archives_and_a_damaged_index_are_scanned(indexed):
    assert ctcomp.info(indexed * 2).original_bytes == 2 * len(TAR)
    damaged = bytearray(indexed)
    damaged[-99] ^= 1
    assert read_index(io.BytesIO(damaged)) is None
    with pytest.raises(ctcomp.DamagedError, match=r"the index is damaged \(checksum differs"):
        ctcomp.decompress(damaged)


def with_index(archive, change):
    entries = read_index(io.BytesIO(archive)).entries
    return seal(
        fields_of(archive), [*blocks_of(archive), (fields_of(archive), change(entries), FrameType.INDEX)]
    )


def test_the_forger_makes_the_same_index(indexed):
    assert with_index(indexed, bytes) == indexed


def test_an_index_that_tells_of_other_blocks_is_damage(indexed):
    shifted = with_index(indexed, lambda entries: number(entries[0] + 1) + entries[1:])
    with pytest.raises(
        ctcomp.DamagedError, match=r"the index is damaged \(it does not tell the blocks as they are"
    ):
        ctcomp.decompress(shifted)
    with pytest.raises(ctcomp.DamagedError, match=r"is damaged \(its marker is missing"):
        ctcomp.read_member(shifted, "3.fa")
    with pytest.warns(UserWarning, match=r"the index is damaged \(it points past the blocks"):
        ctcomp.info(with_index(indexed, lambda entries: number(1 << 60) + entries[1:]))


@pytest.mark.parametrize("zeros", [1024, 10240, 200_000])
def test_a_tars_closing_zeros_are_a_block_of_their_own(zeros):
    members = samples.tar([("a", b"text")])[:1024]
    archive = ctcomp.compress(members + bytes(zeros - zeros % 512))
    *_, (last, body) = blocks_of(archive)
    assert (last.size, last.entries, body) == (zeros - zeros % 512, {}, b"")
    assert ctcomp.decompress(seal(fields_of(archive), blocks_of(archive)[:-1])) == members


def test_an_index_that_blocks_follow_is_damage(small):
    (first, body), *rest = blocks_of(small)
    entries = number(forging.stored_blocks(small)[0].offset) + first.for_index(400)
    archive = seal(fields_of(small), [(first, body), (b"", entries, FrameType.INDEX), *rest])
    with pytest.raises(ctcomp.DamagedError, match="the index is damaged"):
        ctcomp.decompress(archive)
    for use in ctcomp.info, lambda archive: list(ctcomp.list_records(archive)):
        with pytest.warns(UserWarning, match="the index is damaged"):
            use(archive)


def test_a_stream_that_ends_within_a_word_is_not_written(monkeypatch):
    monkeypatch.setattr(Zstd, "encode", lambda *_: b"seven b")
    with pytest.raises(ctcomp.DamagedError, match="ended a stream within a word"):
        ctcomp.compress(samples.prose(40_000), preset=0)
