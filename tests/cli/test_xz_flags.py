"""The command line as xz's users and scripts write it."""

import gzip
import shutil
import subprocess
from pathlib import Path

import pytest
from command import HANG, complaint_of, listing, output_of, run, write
from samples import LAMBDA

import ctcomp

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("flags", "level"),
    [
        ("-c", 6),
        ("-0c", 0),
        ("-ck3 -T0 -qq", 1),
        ("--fast --stdout --keep --force --quiet --threads=2", 1),
        ("-9e --compress --to-stdout", 9),
        ("-1 --best -cz", 9),
        ("-9 -4 -cT 1", 6),
    ],
)
def test_levels(genome, flags, level):
    assert output_of(*flags.split(), genome) == ctcomp.compress(TEXT, preset=level)


@pytest.mark.parametrize(
    "flags", ["-dc", "-9 -cdk", "--decompress --stdout", "--uncompress -c -M 1GiB", "-dcM0"]
)
def test_decompress(archive, flags):
    assert output_of(*flags.split(), archive) == TEXT


def test_test_and_list(archive):
    assert output_of("-t", archive) == output_of("--test", archive) == b""
    assert output_of("-l", archive) == output_of("--list", archive) == output_of("info", archive)
    assert listing() == ["x.fa.ctc"]


def test_verbose_reports_on_standard_error(genome):
    size = len(ctcomp.compress(TEXT))
    assert run("-v", genome).stderr.decode().startswith(f"ctcomp: x.fa: 49,270 -> {size:,} bytes, 1.9")
    assert run("-tv", "x.fa.ctc").stderr == b"ctcomp: x.fa.ctc: sound, 49,270 bytes\n"
    assert (
        run("-dc", "--verbose", "x.fa.ctc").stderr.decode() == f"ctcomp: x.fa.ctc: {size:,} -> 49,270 bytes\n"
    )


def test_the_strongest_setting_decodes_with_no_option():
    assert output_of("-d", data=output_of("-9", data=TEXT)) == TEXT


@pytest.mark.skipif(not shutil.which("tar"), reason="needs tar")
def test_tar(genome, shell_environment):
    script = "tar -I 'ctcomp -1' -cf all.tar.ctc x.fa && rm x.fa && tar -I 'ctcomp -1' -xf all.tar.ctc"
    subprocess.run(script, shell=True, env=shell_environment, check=True, timeout=HANG)
    assert genome.read_bytes() == TEXT
    assert Path("all.tar.ctc").stat().st_size < len(TEXT) / 3


def test_a_command_after_its_options_is_not_taken_for_a_file(archive):
    assert "the command comes before its options" in complaint_of("-v", "decompress", archive)
    assert listing() == ["x.fa.ctc"]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--nonsense", "No such option"),
        ("-T -1", "threads must be from 0 to 1024"),
        ("--block-size 2G", "from 256 B to 1 GiB"),
        ("--block-size big", "is not a size"),
        ("--alpha 1", "alpha must be at least 0 and below 1"),
        ("-c -o out", "-c and -o exclude each other"),
        ("-o out x.fa", "-o takes one input file"),
    ],
)
def test_a_bad_option_gets_one_line(genome, flags, complaint):
    assert complaint in complaint_of(*flags.split(), genome)
    assert listing() == ["x.fa"]


@pytest.mark.parametrize(
    "flags", [["--check=crc64"], ["-C", "none"], ["--memory=1G"], ["-M", "max"], ["-M50%"]]
)
def test_flags_that_leave_the_archive_as_it_is(genome, flags):
    archive = output_of(*flags, "-c", genome)
    assert archive == output_of("-c", genome)
    assert output_of("-d", *flags, data=archive) == genome.read_bytes()


def test_the_version_among_other_flags():
    assert output_of("-9", "-V") == output_of("--version")


def test_another_suffix(genome):
    output_of("--rm", "-S", ".z", genome)
    assert listing() == ["x.fa.z"]
    output_of("-d", "--rm", "--suffix=.z", "x.fa.z")
    assert listing() == ["x.fa"]


@pytest.mark.parametrize(
    ("flag", "names"), [("--files", b"a b\n"), ("--files=list", b"a b"), ("--files0", b"a b\0")]
)
def test_a_list_of_files(genome, flag, names):
    write("a b", b"text")
    write("list", names)
    output_of(flag, genome, data=names)
    assert listing() == ["a b", "a b.ctc", "list", "x.fa", "x.fa.ctc"]


def test_more_flags_of_xz_that_change_nothing(genome):
    flags = [
        "-Q",
        "--no-warn",
        "--no-adjust",
        "--no-sparse",
        "--no-sync",
        "--ignore-check",
        "--format=auto",
        "--single-stream",
    ]
    flags += [f"--memlimit-{way}=1GiB" for way in ("compress", "decompress", "mt-decompress")]
    archive = output_of("-c", *flags, genome)
    assert archive == output_of("-c", genome)
    assert output_of("-d", *flags, data=archive) == genome.read_bytes()
    assert "and the limit is 1 MiB" in complaint_of("-d", "--memlimit-decompress=1M", data=archive)
    assert b"--single-stream" in output_of("-H")


def test_d_says_that_it_ignores_unpack():
    packed = gzip.compress(TEXT)
    write("x.ctc", ctcomp.compress(packed))
    loud, quiet = run("-dc", "--unpack", "x.ctc"), run("-dcq", "--unpack", "x.ctc")
    assert loud.stdout == quiet.stdout == packed
    assert b"`ctcomp decompress --unpack`" in loud.stderr
    assert not quiet.stderr
    assert not run("-d", "--unpack", data=Path("x.ctc").read_bytes()).stderr  # as `tar -I` runs it


@pytest.mark.parametrize("rest", [b"junk", ctcomp.compress(b"more")], ids=["junk", "archive"])
def test_single_stream_ignores_the_rest_and_keeps_the_input(archive, rest):
    original = output_of("-dc", archive)
    archive.write_bytes(archive.read_bytes() + rest)
    output_of("-d", "--single-stream", "--rm", archive)
    assert (Path("x.fa").read_bytes(), archive.exists()) == (original, True)


def test_single_stream_lists_only_the_first_archive():
    listed = output_of("-l", "--single-stream", write("x.ctc", ctcomp.compress(b"one") * 2 + b"junk"))
    assert b"original   3 bytes" in listed
