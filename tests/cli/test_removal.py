"""--rm and --verify: the input goes only when its output is safe."""

import os
from pathlib import Path

import pytest
from command import complaint_of, listing, output_of, run, write
from samples import LAMBDA, fastq

import ctcomp

TEXT = LAMBDA.read_bytes()

REPORT_STEPS = """
import os, stat, sys
def fsync(descriptor, real=os.fsync):
    real(descriptor)
    print("sync folder" if stat.S_ISDIR(os.fstat(descriptor).st_mode) else "sync file")
def watch(event, arguments):
    if event in ("os.link", "os.rename") and str(arguments[1]) == "x.fa.ctc":
        print("publish")
    if event == "os.remove" and str(arguments[0]) == "x.fa":
        print("remove")
os.fsync = fsync
sys.addaudithook(watch)
"""
FAILING_SYNC = """
import errno, os
def fsync(descriptor):
    raise OSError(errno.EIO, os.strerror(errno.EIO))
os.fsync = fsync
"""
GROWING_INPUT = """
import os
def fsync(descriptor):
    with open("x.fa", "ab") as file:
        file.write(b"ACGT")
os.fsync = fsync
"""
FAULTY_MODEL = """
from ctcomp.codecs import range_coding
range_coding.encode = lambda predictor, symbols, progress, real=range_coding.encode: real(
    predictor, symbols[::-1].copy(), progress
)
"""
FAULTY_DISK = """
import os
os.write = lambda descriptor, data, real=os.write: real(
    descriptor, bytes(len(data)) if len(data) > 1000 else data
)
"""


def test_the_input_goes_after_the_output_is_synced(genome):
    steps = output_of("compress", "--rm", genome, prelude=REPORT_STEPS).decode().splitlines()
    assert steps == ["sync file", "publish", "sync folder", "remove"]
    assert listing() == ["x.fa.ctc"]


@pytest.mark.parametrize("command", ["compress", "decompress"])
def test_a_rerun_syncs_the_output_that_it_finds(genome, command):
    output_of("compress", "-0", genome)
    steps = output_of(command, "-qr", "--rm", ".", prelude=REPORT_STEPS).decode().splitlines()
    assert (steps[:2], len(listing())) == (["sync file", "sync folder"], 1)


def test_the_input_stays_if_the_sync_fails(genome):
    assert complaint_of("--rm", genome, prelude=FAILING_SYNC) == "x.fa.ctc: Input/output error"
    assert listing() == ["x.fa"]


def test_the_input_stays_if_it_has_changed(genome):
    assert "changed while it was read" in complaint_of("--rm", genome, prelude=GROWING_INPUT)
    assert genome.exists()


@pytest.mark.parametrize("flags", [["-c"], ["-dc"], ["-d", "-o", "-"], ["-t"], ["-l"], ["-dk"]])
def test_the_input_stays_with_these_flags(archive, flags):
    output_of("--rm", *flags, archive)
    assert archive.exists()


def test_the_test_command_has_no_rm(archive):
    assert "No such option" in complaint_of("test", "--rm", archive)


def test_the_input_stays_if_the_output_is_no_file(genome):
    os.mkfifo("pipe")
    assert "--rm could lose the data" in complaint_of("--rm", genome, "-o", "pipe")
    assert genome.exists()


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_removed_only_by_force(genome, link):
    link(genome, "link")
    assert "is a link" in complaint_of("--rm", "link")
    output_of("--rm", "-f", "link")
    assert listing() == ["link.ctc", "x.fa"]


def test_a_damaged_archive_stays(archive):
    archive.write_bytes(archive.read_bytes() + b"junk")
    assert run("-d", "--rm", archive).returncode == 1
    assert listing() == ["x.fa.ctc"]


def test_verify_changes_nothing_in_a_sound_archive(genome):
    output_of("--verify", "--rm", genome)
    assert Path("x.fa.ctc").read_bytes() == ctcomp.compress(TEXT)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (FAULTY_MODEL, "x.fa: the archive would not restore the input"),
        (FAULTY_DISK, "x.fa.ctc: block 1 is damaged (checksum differs)"),
    ],
    ids=["model", "disk"],
)
@pytest.mark.parametrize(
    "flags", [["--verify", "--rm"], ["--rm"], ["compress", "--rm"], ["--verify"]], ids=" ".join
)
def test_verify_saves_the_input_from_a_fault(genome, flags, fault, complaint):
    assert complaint_of(*flags, genome, prelude=fault) == complaint
    assert listing() == ["x.fa"]


@pytest.mark.parametrize("flags", [["--rm", "--no-verify"], ["--rm", "-k"], []], ids=" ".join)
def test_nothing_is_decoded_unless_it_is_asked_for_or_a_file_goes(genome, flags):
    output_of(*flags, genome, prelude=FAULTY_MODEL)
    assert genome.exists() == ("--no-verify" not in flags)


def test_a_pair_must_separate_before_it_goes(folder):
    fault = """
from ctcomp.transforms.mates import Mates
Mates.inverse = lambda self, pieces, real=Mates.inverse: (both[:1] * 2 for both in real(self, pieces))
"""
    write("1", fastq(3)), write("2", fastq(3, seed=1))
    assert "would not restore its files" in complaint_of("--rm", "1", "--mate", "2", "-o", "t", prelude=fault)
    assert listing() == ["1", "2"]


def test_an_archive_goes_only_once_its_original_has_been_read_back(archive):
    assert (
        complaint_of("-d", "--rm", archive, prelude=FAULTY_DISK)
        == "x.fa: does not hold what was written to it"
    )
    assert listing() == ["x.fa.ctc"]
    output_of("decompress", "--rm", "--no-verify", archive, prelude=FAULTY_DISK)
    assert listing() == ["x.fa"]
