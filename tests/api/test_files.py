"""The library does with whole files what the command does."""

import gzip
import io
import json
import lzma
import os
import warnings
from dataclasses import asdict
from pathlib import Path

import pytest
import samples
from command import listing, output_of, write

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")

GENOME = samples.LAMBDA.read_bytes()
FIRST, SECOND = samples.fastq(40), samples.fastq(40, seed=1)


def test_a_file_by_name_or_as_an_object():
    done, held = [], io.BytesIO()
    ctcomp.compress_file(write("x", GENOME), "x.ctc", preset=1, verify=True, progress=done.append)
    ctcomp.compress_file(io.BytesIO(GENOME), held, preset=1)
    assert Path("x.ctc").read_bytes() == held.getvalue() == output_of("-1", data=GENOME)
    assert sum(done) == pytest.approx(len(GENOME))
    ctcomp.decompress_file(held.getvalue(), Path("y"))
    assert (Path("y").read_bytes(), ctcomp.verify("x.ctc"), listing()) == (
        GENOME,
        len(GENOME),
        ["x", "x.ctc", "y"],
    )


def test_packed_mates():
    write("1.gz", gzip.compress(FIRST[:-1])), write("2.xz", gzip.compress(SECOND))
    ctcomp.compress_file("1.gz", "pair.ctc", mates=["2.xz"], unpack=True, verify=True)
    assert Path("pair.ctc").read_bytes() == output_of("-c", "--unpack", "1.gz", "--mate", "2.xz")
    ctcomp.decompress_file("pair.ctc", "1", mates=[second := io.BytesIO()])
    assert (Path("1").read_bytes(), second.getvalue()) == (FIRST[:-1], SECOND)


def test_a_tar_of_a_folder_with_a_reference():
    Path("set").mkdir()
    write("set/a.fa.gz", gzip.compress(GENOME)), write("set/r.fq", FIRST)
    ctcomp.compress_tar("set", "set.ctc", unpack=True, reference=samples.LAMBDA)
    assert Path("set.ctc").read_bytes() == output_of(
        "-c", "--tar", "--unpack", "--ref", samples.LAMBDA, "set"
    )
    assert ctcomp.read_member("set.ctc", "set/a.fa", reference=samples.LAMBDA) == GENOME


@pytest.mark.parametrize(
    ("chosen", "error", "message"),
    [
        ({"mates": ["short"]}, ctcomp.InputError, "^1: record 4 has no mate"),
        ({"mates": ["2.xz"]}, ctcomp.InputError, "^2.xz: is xz data; `unpack` takes the reads out of it"),
        ({"mates": ["cut.gz"], "unpack": True}, ctcomp.InputError, "^cut.gz: the gzip data is cut short"),
        ({"mates": ["1"]}, ctcomp.ParameterError, "a mate is the first file too"),
        ({"mates": ["absent"]}, FileNotFoundError, "absent"),
        ({"mates": ["short"] * 9}, ctcomp.ParameterError, "at most"),
        ({"mates": "short"}, TypeError, "must be a list"),
        (
            {"reference": "out", "overwrite": True},
            ctcomp.ParameterError,
            "both the archive and its reference",
        ),
    ],
    ids=range(8),
)
def test_a_failure_leaves_the_destination_as_it_was(chosen, error, message):
    packed = gzip.compress(SECOND)
    files = {
        "1": FIRST,
        "2.xz": lzma.compress(SECOND),
        "cut.gz": packed[:-9],
        "out": GENOME,
        "short": samples.fastq(3),
    }
    for file in files.items():
        write(*file)
    with pytest.raises(error, match=message):
        ctcomp.compress_file("1", "out", **{"overwrite": True} | chosen)
    assert {name: Path(name).read_bytes() for name in listing()} == files


def test_nothing_is_overwritten_unless_that_is_asked_for_and_never_an_input():
    write("x", GENOME), write("old", b"old")
    with pytest.raises(FileExistsError, match="`overwrite` replaces it"):
        ctcomp.compress_file("x", "old")
    os.link("x", "same")
    for call in ctcomp.compress_file, ctcomp.decompress_file:
        with pytest.raises(ctcomp.ParameterError, match="is an input too"):
            call("x", "same", overwrite=True)
    with pytest.raises(ctcomp.InputError, match="x: is the input too"):
        ctcomp.compress_tar(["x"], "x", overwrite=True)
    ctcomp.compress_file("x", "old", overwrite=True)
    assert ctcomp.decompress(Path("old").read_bytes()) == Path("x").read_bytes() == GENOME


def test_mates_appear_together_or_not_at_all():
    ctcomp.compress_file(io.BytesIO(FIRST), "pair", mates=[io.BytesIO(SECOND)])
    with pytest.raises(ctcomp.ParameterError, match="a destination of its own"):
        ctcomp.decompress_file("pair", "1", mates=["./1"])
    with pytest.raises(ctcomp.DamagedError):
        ctcomp.decompress_file(io.BytesIO(Path("pair").read_bytes()[:-1]), "1", mates=["2"])
    with pytest.raises(ctcomp.InputError, match="it holds one file"):
        ctcomp.decompress_file(io.BytesIO(ctcomp.compress(FIRST)), "1", mates=["2"])
    assert listing() == ["pair"]


def test_info_is_the_commands():
    archive = write("x", ctcomp.compress(GENOME, reference=samples.LAMBDA))
    assert {"file": "x"} | asdict(ctcomp.info(archive)) == json.loads(output_of("info", "--json", archive))


def test_the_other_strand_and_qualities():
    archive = ctcomp.compress(b"@r\nAACGn\n+\n12345\n")
    assert ctcomp.read_region(archive, "r:2", reverse_complement=True) == b"nCGT"
    assert ctcomp.read_region(archive, "r:2", reverse_complement=True, qualities=True) == b"5432"
    with pytest.raises(ctcomp.InputError, match="is FASTA, so it has no qualities"):
        ctcomp.read_region(ctcomp.compress(b">r\nACGT\n"), "r", qualities=True)


def test_no_input_is_lost_by_a_roundabout_way():
    Path("d").mkdir()
    write("d/a.fa", GENOME), write("x.ctc", ctcomp.compress(GENOME, reference="d/a.fa"))
    with pytest.raises(ctcomp.InputError, match="is the input too"):
        ctcomp.compress_tar("d", "d/a.fa", overwrite=True)
    with pytest.raises(ctcomp.ParameterError, match="is an input too"):
        ctcomp.decompress_file("x.ctc", "d/a.fa", reference=Path("d").glob("*"), overwrite=True)
    with pytest.raises(ctcomp.ParameterError, match="is an input too"):
        ctcomp.compress_file(same := io.BytesIO(GENOME), same)
    assert Path("d/a.fa").read_bytes() == GENOME


def test_a_private_file_stays_private_when_it_is_replaced():
    write("out", b"old").chmod(0o600)
    ctcomp.compress_file(GENOME, "out", overwrite=True)
    assert Path("out").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    "call",
    [
        lambda pipe: ctcomp.compress_file(pipe, "out", reference=pipe),
        lambda pipe: ctcomp.compress_file(FIRST, "out", mates=[pipe], reference=pipe),
        lambda pipe: ctcomp.decompress_file(pipe, "out", reference=pipe),
        lambda pipe: ctcomp.verify(pipe, reference=pipe),
    ],
    ids=["source", "mate", "decompress", "verify"],
)
def test_the_reference_does_not_swallow_a_piped_input(call):
    read_end, write_end = os.pipe()
    os.write(write_end, GENOME[:1000])
    os.close(write_end)
    with os.fdopen(read_end, "rb") as pipe:
        with pytest.raises(ctcomp.ParameterError, match=r"two inputs|both the archive"):
            call(f"/dev/fd/{read_end}")
        assert (pipe.read(), listing()) == (GENOME[:1000], [])


def test_nor_one_that_is_appended():
    ctcomp.compress_file(GENOME[:1000], "x.ctc", reference=write("genome.fa", GENOME[:1000]))
    read_end, write_end = os.pipe()
    os.write(write_end, GENOME[:1000])
    os.close(write_end)
    with os.fdopen(read_end, "rb"), pytest.raises(ctcomp.ParameterError, match="two inputs"):
        ctcomp.append_file(f"/dev/fd/{read_end}", "x.ctc", reference=f"/dev/fd/{read_end}")


def test_the_name_of_a_descriptor_is_written_through():
    with Path("x.ctc").open("wb") as file:
        ctcomp.compress_file(GENOME, f"/dev/fd/{file.fileno()}")
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == GENOME


def test_any_number_of_mates_may_be_dropped():
    ctcomp.compress_file(FIRST, "three", mates=[SECOND, FIRST])
    ctcomp.decompress_file("three", os.devnull, mates=["2", os.devnull])
    assert Path("2").read_bytes() == SECOND


def test_the_name_of_a_folder_is_never_taken_for_a_file():
    ctcomp.compress_file(write("1", FIRST), "pair", mates=[write("2", SECOND)], keep_names=True)
    with pytest.raises(FileNotFoundError, match="out/"):
        ctcomp.decompress_file("pair", "out/")
    with pytest.raises(NotADirectoryError, match="2/"):
        ctcomp.compress_file("1", "2/", overwrite=True)
    Path("out").mkdir()
    ctcomp.decompress_file("pair", "out/")
    assert Path("out/2").read_bytes() == Path("2").read_bytes() == SECOND


def test_a_name_that_misleads_about_packing_gets_a_warning():
    ctcomp.compress_file(FIRST, "pair", mates=[gzip.compress(SECOND)])
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        ctcomp.decompress_file("pair", "1.fq.gz", mates=["2.fq"])
        ctcomp.decompress_file("pair", "1.fq", mates=["2.fq.gz"])
    assert [str(one.message) for one in heard] == [
        "1.fq.gz: is not gzip data, though its name says so",
        "2.fq: is gzip data, though its name does not say so",
    ]


@pytest.mark.parametrize("append", [ctcomp.append_file, ctcomp.append_tar])
def test_nor_for_an_archive_that_is_appended_to(append):
    with pytest.raises(FileNotFoundError, match="new/"):
        append(write("1", FIRST), "new/")
    assert listing() == ["1"]
