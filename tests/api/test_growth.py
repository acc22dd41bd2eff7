"""An archive that grows."""

import gzip
import io
import shutil
import signal
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, listing, output_of, partial_files, run, running, wait_until, write
from golden.check import FOLDER

import ctcomp
from ctcomp.formats.table import ZEROS

pytestmark = pytest.mark.usefixtures("folder")

GENOME = samples.random_bases(60_000)
STRAINS = [samples.fasta((b"s%d" % n, samples.mutate(GENOME, 0.001, n))) for n in range(4)]
FIRST, SECOND = samples.pairs(2000, GENOME[:10_000])


def read(name="x.ctc"):
    return Path(name).read_bytes()


def members_of(archive):
    text = ctcomp.decompress(archive)
    assert len(text) % tarfile.RECORDSIZE == 0
    with tarfile.open(fileobj=io.BytesIO(text)) as tar:
        return [(one.name, tar.extractfile(one).read()) for one in tar if one.isfile()]


@pytest.mark.parametrize("preset", [0, 6])
def test_a_tar_grows_by_what_is_new_and_stays_one(preset):
    files = [
        (f"{n}.fa.gz" if n % 2 else f"{n}.fa", gzip.compress(text) if n % 2 else text)
        for n, text in enumerate(STRAINS)
    ]
    ctcomp.append_tar(write(*files[0]), "x.ctc", preset=preset, parity=2)
    for file in files[1:]:
        before = [block for block in forging.blocks_of(read()) if block[0].format != ZEROS]
        ctcomp.append_tar([write(*file)], "x.ctc", verify=True)
        assert forging.blocks_of(read())[: len(before)] == before
    assert members_of(read()) == files
    assert sum(ctcomp.info("x.ctc").stream_bytes.values()) < 1.2 * len(GENOME) / 4
    assert ctcomp.read_region("x.ctc", "s3") == samples.mutate(GENOME, 0.001, 3)
    ctcomp.repair(bytes(4096) + read()[4096:], "good.ctc")
    assert read("good.ctc") == read()


@pytest.mark.parametrize("block_size", [700, 4000, 30_000])
def test_small_blocks_and_a_full_window(block_size):
    files = [(f"{n}.fa", text[:9000]) for n, text in enumerate(STRAINS)]
    chosen = ctcomp.Parameters(level=0, block_size=block_size, window=12_000)
    for file in files:
        assert (
            run(
                "-0",
                "--append",
                "--tar",
                "-o",
                "x.ctc",
                write(*file),
                f"--block-size={block_size}",
                "--window=12000",
            ).returncode
            == 0
        )
    assert members_of(read()) == files
    assert ctcomp.info("x.ctc").window == chosen.window


def test_joined_fasta_and_a_last_line_without_its_end():
    write("x.ctc", ctcomp.compress(STRAINS[0][:-1])).chmod(0o604)
    done = run(
        "compress", "--append", "--rm", "-o", "x.ctc", write("1", STRAINS[1][:-1]), write("2", STRAINS[2])
    )
    assert (done.returncode, done.stderr.count(b"had no end, and gets one")) == (0, 2)
    output_of("--append", "-o", "x.ctc", "--unpack", data=gzip.compress(STRAINS[3]))
    assert ctcomp.decompress(read()) == b"".join(STRAINS)
    assert (listing(), Path("x.ctc").stat().st_mode & 0o777) == (["x.ctc"], 0o604)
    assert len(read()) < 1.15 * len(GENOME) / 4


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_reads_use_the_contigs_that_are_there(pack):
    halves = [
        [pack(b"".join(records[start : start + 1000])) for records in (FIRST, SECOND)] for start in (0, 1000)
    ]
    contigs = []
    for first, second in halves:
        ctcomp.append_file(first, "x.ctc", mates=[second], preset=0, verify=True)
        contigs.append(ctcomp.info("x.ctc").stream_bytes["contigs"])
    ctcomp.decompress_file("x.ctc", "1", mates=["2"])
    assert [read("1"), read("2")] == [before + after for before, after in zip(*halves, strict=True)]
    assert contigs[1] < 1.1 * contigs[0]
    assert ctcomp.read_reads("x.ctc", 1000, 1001) == samples.interleaved(FIRST[999:1001], SECOND[999:1001])


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"preset": 9}, "made at level 0, and cannot go on at level 9"),
        (
            {"parameters": ctcomp.Parameters(level=0, window=5)},
            "its window is 4294967296, and cannot become 5",
        ),
        ({"parameters": ctcomp.Parameters(level=0, alpha=0.25)}, "its alpha is 0.001953125"),
        ({"parameters": ctcomp.Parameters(level=6)}, "cannot go on at level 6"),
        ({"parameters": ctcomp.Parameters(level=0, model="exact")}, "cannot"),
        ({"parity": 2}, "its parity is 0%"),
        ({"reference": samples.LAMBDA}, "made without a reference"),
        ({"mates": [STRAINS[2]]}, "it holds one file"),
    ],
)
def test_what_contradicts_the_archive_is_refused(chosen, message):
    write("x.ctc", archive := ctcomp.compress(STRAINS[0], preset=0))
    with pytest.raises(ctcomp.Error, match=message):
        ctcomp.append_file(STRAINS[1], "x.ctc", **chosen)
    assert (listing(), read()) == (["x.ctc"], archive)


def test_the_kind_must_fit_and_a_name_is_not_replaced_without_force():
    ctcomp.compress_tar([write("a.fa", STRAINS[0])], "x.ctc", preset=0)
    (
        write("a.fa", STRAINS[1]),
        write("plain.ctc", ctcomp.compress(b">a\nA\n")),
        write("a.gz", gzip.compress(b">b\nC\n")),
    )
    append = "compress", "--append", "-o"
    assert complaint_of(*append, "x.ctc", "--tar", "a.fa") == "x.ctc: it has a.fa already; -f replaces it"
    assert complaint_of(*append, "x.ctc", "a.fa") == "x.ctc: it holds a tar; --tar adds files to it"
    assert "it holds no tar" in complaint_of(*append, "plain.ctc", "--tar", "a.fa")
    assert complaint_of(*append, "plain.ctc", "a.gz").endswith("; --unpack appends its content")
    output_of(*append, "x.ctc", "--tar", "-f", "a.fa")
    assert ctcomp.read_member("x.ctc", "a.fa") == STRAINS[1]


@pytest.mark.parametrize("name", ["tar", "tar-blocks", "v1-tar-blocks", "tar-exact"])
def test_a_released_archive_is_converted_first(name):
    before = members_of(read(shutil.copyfile(FOLDER / f"{name}.ctc", "x.ctc")))
    with pytest.warns(UserWarning, match="is of format version 1, so it is converted first"):
        ctcomp.append_tar(write("new.fa", STRAINS[0][:900]), "x.ctc")
    assert members_of(read()) == [*before, ("new.fa", STRAINS[0][:900])]
    assert ctcomp.info("x.ctc").model == ctcomp.info(FOLDER / f"{name}.ctc").model


def test_a_reference_holds():
    text = samples.LAMBDA.read_bytes()
    write("x.ctc", ctcomp.compress(text[:20_000] + b"\n", reference=samples.LAMBDA))
    with pytest.raises(ctcomp.WrongReferenceError):
        ctcomp.append_file(text, "x.ctc")
    ctcomp.append_file(text, "x.ctc", reference=samples.LAMBDA)
    assert (ctcomp.decompress(read(), reference=samples.LAMBDA), len(read()) < 700) == (
        text[:20_000] + b"\n" + text,
        True,
    )


def test_several_at_once_lose_no_files():
    files = [(f"{n}.fa", text) for n, text in enumerate(STRAINS)]
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(
                lambda path: ctcomp.append_tar(path, "x.ctc", preset=0), [write(*file) for file in files]
            )
        )
    assert sorted(members_of(read())) == files


def test_one_that_is_killed_or_finds_damage_leaves_the_archive_whole():
    write("x.ctc", archive := ctcomp.compress(STRAINS[0]))
    with running("compress", "--append", "-o", "x.ctc") as process:
        process.stdin.write(STRAINS[1]), process.stdin.flush()
        wait_until(partial_files)
        process.send_signal(signal.SIGKILL)
    assert read() == archive
    write("x.ctc", damaged := archive[:-99] + bytes(9) + archive[-90:])
    with pytest.raises(ctcomp.DamagedError):
        ctcomp.append_file(STRAINS[1], "x.ctc")
    assert read() == damaged
