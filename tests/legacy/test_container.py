"""Archives of version 1: damaged, cut, forged, or from a newer ctcomp."""

import forging
import pytest
from forging_version_1 import block, seal, taken_apart
from golden.check import FOLDER

import ctcomp
from ctcomp.container.archive_header import MAGIC
from ctcomp.container.wire import counted, number

EMPTY, EARLY = ((FOLDER / f"{name}.ctc").read_bytes() for name in ("window-empty", "empty"))
FIELDS, EARLY_FIELDS = taken_apart(EMPTY)[0], taken_apart(EARLY)[0]
CONTENT, NOTES, PLACEMENTS = 2 * 13, 2 * 6, 2 * 24
STORED, FASTA, FASTQ, MIXED, HAS_STEP, MENDED = 1, 2, 4, 6, 64, 128


def test_the_forger_makes_sound_archives_too():
    archive = (FOLDER / "tar-blocks.ctc").read_bytes()
    assert seal(*taken_apart(archive)) == archive


@pytest.mark.parametrize(
    ("archive", "feature"),
    [
        (seal(FIELDS + number(63) + counted(b"new")), "header field 63"),
        (seal(FIELDS, [block(8, 1, [0])]), "block format 4"),
        (seal(FIELDS, [block(MENDED, 1, [0])]), "block format 64"),
        (seal(EARLY_FIELDS, [block(HAS_STEP, 1, [0])]), "block format 32"),
        (seal(FIELDS, [block(0, 1, [1, 2 * 29, 1])]), "stream 29"),
    ],
    ids=range(5),
)
def test_newer(archive, feature):
    with pytest.raises(ctcomp.UnsupportedError, match=feature):
        ctcomp.decompress(archive)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (FIELDS + number(2) + counted(number(0)), "field 2 is malformed"),
        (FIELDS + number(3) + counted(b"x"), "field 3 is malformed"),
        (EARLY_FIELDS + number(1) + counted(number(10**9 + 1) + bytes(16)), "reference is past its limit"),
    ],
    ids=range(3),
)
def test_a_damaged_header(fields, cause):
    with pytest.raises(ctcomp.DamagedError, match=f"the header is damaged .*{cause}"):
        ctcomp.decompress(seal(fields))


DAMAGED = {
    "its size is past the limit": block(0, 1 << 40, [0]),
    "streams are past their limit": block(0, 99, [1, CONTENT, 1 << 40, 8], bytes(8)),
    "list of streams is malformed": block(0, 9, [2, CONTENT + STORED, 1, NOTES + STORED, 1], b"ab"),
    "header is malformed": block(0, 1, [0, 0]),
    "its header is malformed": block(MIXED, 1, [0, 99]),
    "ends within a word": block(0, 99, [1, CONTENT, 99, 5], b"12345"),
    "wrong checksum": block(0, 1, [1, CONTENT + STORED, 1], b"x"),
    "too many stretches": block(HAS_STEP + FASTA, 9, [1 << 20]),
    "step of the window is malformed": block(HAS_STEP + FASTA, 9, [1, 0, 1, 0, 0, 0]),
    "s step of the window is malformed": block(
        HAS_STEP + FASTQ, 9, [0, 0, 5, 1, PLACEMENTS + STORED, 1, 0], b"x"
    ),
    "dictionary lies outside the reference": block(HAS_STEP + FASTA, 9, [0, 1, 0, 1, 0, 0]),
    "is no block of reads": block(FASTA, 9, [1, PLACEMENTS + STORED, 1, 0], b"x"),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_block(cause):
    with pytest.raises(ctcomp.DamagedError, match=f"block 1 is damaged .*{cause}"):
        ctcomp.decompress(seal(FIELDS, [DAMAGED[cause]]))


@pytest.mark.parametrize("name", ["stored-sequence", "scores-constant", "tar-cut-in-header"])
def test_every_cut_and_flipped_bit_is_refused(name):
    archive = (FOLDER / f"{name}.ctc").read_bytes()
    for place in range(len(MAGIC), len(archive)):
        flipped = archive[:place] + bytes([archive[place] ^ 1 << place % 8]) + archive[place + 1 :]
        for damaged in archive[:place], flipped:
            with pytest.raises(ctcomp.DamagedError):
                ctcomp.decompress(damaged, threads=1)


@pytest.mark.parametrize("order", [(0, 2), (0, 1, 1, 2), (0, 2, 1), (0, 1), (1, 2)])
def test_whole_blocks_lost_repeated_or_moved(order):
    archive = (FOLDER / "blocks.ctc").read_bytes()
    edges = [forging.stored_blocks(archive)[0].offset, *forging.block_ends(archive)]
    blocks = [archive[edges[n] : edges[n + 1]] for n in order]
    with pytest.raises(ctcomp.DamagedError, match="checksum differs"):
        ctcomp.decompress(b"".join([archive[: edges[0]], *blocks, archive[edges[3] :]]))


@pytest.mark.parametrize(("name", "totals"), [("pair-6", (240, 24_000)), ("fasta-6", (None, None))])
def test_info_gives_the_totals_that_the_headers_prove(name, totals):
    facts = ctcomp.info(FOLDER / f"{name}.ctc")
    assert (facts.format_version, facts.reads, facts.bases) == (1, *totals)


def test_zeros_after_it_are_padding():
    archive = (FOLDER / "tar-blocks.ctc").read_bytes()
    padded = archive + bytes(-len(archive) % 10240)
    assert ctcomp.decompress(padded * 2) == ctcomp.decompress(archive) * 2
    assert ctcomp.list_members(padded) == ctcomp.list_members(archive)
