"""Mending an archive: one flipped bit in each block or header, and more by its parity."""

import gzip
import io
import random
from functools import cache
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, output_of, run, write
from golden.check import FOLDER

import ctcomp
from ctcomp.access.salvage.repair import Repair
from ctcomp.container import parity, sequence

SECTOR = 4096


def flipped(archive, *bits):
    changed = bytearray(archive)
    for bit in bits:
        changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def repaired(archive):
    ctcomp.repair(archive, mended := io.BytesIO())
    return mended.getvalue()


def mended(archive):
    """Without the decoding that confirms it."""
    file = Repair(io.BytesIO(archive)).file
    return file.get(0, file.size)


def zeroed(archive, starts, size=SECTOR):
    changed = bytearray(archive)
    for start in starts:
        changed[start : start + size] = bytes(len(changed[start : start + size]))
    return bytes(changed)


@cache
def noise(size, percent=2):
    return ctcomp.compress(
        random.Random(0).randbytes(size),
        parameters=ctcomp.Parameters(level=0, block_size=1 << 17),
        parity=percent,
    )


SMALL = {
    "empty": lambda: ctcomp.compress(b""),
    "tar with an index": lambda: ctcomp.compress(samples.tar([("b.fa", b">b\nACGT\n")]), preset=0),
    "gzip": lambda: ctcomp.compress(gzip.compress(samples.fastq(2, 30)), preset=0),
    "joined and padded": lambda: (
        ctcomp.compress(b"one") + bytes(9) + ctcomp.compress(b">two\nACGT\n") + bytes(3)
    ),
    "version 1, empty": (FOLDER / "empty.ctc").read_bytes,
    "version 1, a pair": (FOLDER / "pair-mended.ctc").read_bytes,
}


@pytest.mark.parametrize("kind", SMALL)
def test_every_single_bit_flip_is_mended(kind, monkeypatch):
    monkeypatch.setattr(sequence, "SHARE_FOR_FEW", 1)
    archive = SMALL[kind]()
    assert [bit for bit in range(8 * len(archive)) if mended(flipped(archive, bit)) != archive] == []
    assert repaired(flipped(archive, 4 * len(archive))) == archive


@pytest.mark.parametrize("version", [1, 2])
def test_one_flip_in_each_block_and_header(version):
    archive = (FOLDER / "blocks.ctc").read_bytes()
    archive = (
        archive
        if version == 1
        else ctcomp.compress(samples.LAMBDA.read_bytes(), parameters=ctcomp.Parameters(block_size=9000))
    )
    places = [
        place
        for block in forging.stored_blocks(archive)
        for place in (block.offset + 6, block.body_offset + 1)
    ]
    assert repaired(flipped(archive, 77, *(8 * place for place in places))) == archive


def test_what_cannot_be_mended_leaves_nothing_and_says_why(archive):
    sound = archive.read_bytes()
    start = forging.stored_blocks(sound)[1].body_offset
    write("two.ctc", flipped(sound, 8 * start, 8 * start + 99))
    assert complaint_of("repair", "two.ctc", "-o", "good.ctc").startswith(
        f"two.ctc: it cannot be repaired: more than one bit is wrong from byte {start:,} on; `ctcomp"
    )
    assert not Path("good.ctc").exists()
    for size in start, forging.block_ends(sound)[1], forging.block_ends(sound)[1] + 3:
        with pytest.raises(ctcomp.DamagedError, match="it cannot be repaired: it is cut short"):
            repaired(sound[:size])
    assert "is the input too" in complaint_of("repair", "-f", "two.ctc", "-o", "two.ctc")


@pytest.mark.parametrize("cut", [1, 2, 3, 4])
def test_the_end_of_version_1_is_made_again(cut):
    archive = (FOLDER / "blocks.ctc").read_bytes()
    assert mended(archive[:-cut]) == archive


@pytest.mark.parametrize("sector", [bytes(SECTOR), b"other..." * (SECTOR // 8)], ids=["zeros", "other data"])
def test_a_lost_first_sector_names_the_command_too(folder, sector):
    write("x.ctc", sector + noise(100_000)[SECTOR:])
    assert run("-dc", "x.ctc").stderr.endswith(b"or its start is damaged; try `ctcomp repair`\n")


def test_an_error_names_the_command_that_mends_it(archive):
    write("bad.ctc", flipped(archive.read_bytes(), 9000))
    assert run("-dc", "bad.ctc").stderr.endswith(b"; try `ctcomp repair`\n")
    assert b"  repair    `ctcomp repair` can mend it\n" in run("test", "bad.ctc").stdout
    output_of("repair", "-q", "bad.ctc", "-o", "good.ctc")
    assert Path("good.ctc").read_bytes() == archive.read_bytes()


@pytest.mark.parametrize("size", [1_000_000, 1_170_000, 1_340_000, 3_000_000])
def test_two_per_cent_cost_at_most_two_and_a_half(size):
    assert 1.02 < len(noise(size)) / len(noise(size, None)) <= 1.025
    assert ctcomp.decompress(noise(size)) == ctcomp.decompress(noise(size, None))
    assert ctcomp.info(noise(size)).parity == 2


def test_a_burst_anywhere_and_a_cut_end():
    archive = noise(1_000_000)
    for start in [0, 500_001, *range(len(archive) - 40_000, len(archive), 3001)]:
        assert mended(zeroed(archive, [start], len(archive) // 100)) == archive
    for cut in 1, 5000, len(archive) // 50:
        assert repaired(archive[:-cut]) == archive


def test_scattered_sectors_and_too_many():
    archive = noise(3_000_000)
    sectors = random.Random(0).sample(range(0, 3_000_000, SECTOR), 16)
    assert repaired(zeroed(archive, [0, *sectors[:13]])) == archive
    with pytest.raises(
        ctcomp.DamagedError, match="16 sectors of a group are damaged, and its parity can mend 15"
    ):
        repaired(zeroed(archive, sectors))


@pytest.mark.parametrize("size", [260_000, 530_000, 800_000, 1_100_000])
def test_several_groups_and_joined_archives(size, monkeypatch):
    monkeypatch.setattr(parity, "GROUP", 64)
    archive = noise.__wrapped__(size, 10)
    assert mended(zeroed(archive * 2, range(700, 2 * len(archive), 150_000), 100)) == archive * 2


def test_a_small_archive_survives_its_first_sector(folder):
    output_of("compress", "--parity", "2%", write("x.fa", samples.LAMBDA.read_bytes()))
    archive = Path("x.fa.ctc").read_bytes()
    assert repaired(zeroed(archive, [0, 2 * SECTOR])) == archive
    assert "parity must be 0, or from 0.1 to 50" in complaint_of("compress", "-c", "--parity", "51", "x.fa")
