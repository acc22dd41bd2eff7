"""Standard input and output."""

import os
import signal
import time
from pathlib import Path

import pytest
from command import HANG, complaint_of, listing, output_of, run, running, write
from samples import LAMBDA

import ctcomp

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


def test_a_pipe_gives_the_archive_that_the_file_does(genome, lambda_in_blocks):
    assert output_of("--block-size", "16K", data=TEXT) == lambda_in_blocks
    assert output_of("--block-size", "16K", "-c", genome) == lambda_in_blocks
    assert output_of("-d", "-", data=lambda_in_blocks) == TEXT


def test_empty_input_has_an_archive_but_is_not_one():
    assert output_of("-d", data=output_of("compress")) == b""
    assert complaint_of("-d") == "(stdin): not a ctcomp archive: it is empty"


def test_joined_archives_decode_as_one(lambda_in_blocks):
    exact = ctcomp.compress(b"0110" * 20, parameters=ctcomp.Parameters(model="exact"))
    joined = lambda_in_blocks + ctcomp.compress(b"") + exact + lambda_in_blocks
    assert output_of("-d", data=joined) == TEXT + b"0110" * 20 + TEXT


def test_several_files_go_to_standard_output_in_order(genome):
    write("short", b"short")
    assert ctcomp.decompress(output_of("-c", "-T2", genome, "short", "-", data=b"!")) == TEXT + b"short!"


def test_dcf_passes_other_data_through(genome, archive):
    write("empty", b"")
    assert output_of("-dcf", genome, "empty", archive, "-", data=b"\x89C") == 2 * TEXT + b"\x89C"
    assert complaint_of("-dc", genome) == "x.fa: not a ctcomp archive"
    assert complaint_of("-df", genome, "-o", "out") == "x.fa: not a ctcomp archive"


@pytest.mark.parametrize("arguments", [["-c"], ["-dc"], ["info"], ["--help"], ["extract"]])
def test_a_closed_pipe_is_silent(archive, arguments):
    name = TEXT[1:].split()[0].decode()
    read_end, write_end = os.pipe()
    os.close(read_end)
    done = run(*arguments, archive, *[name] * (arguments == ["extract"]), stdout=write_end)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")


def test_non_blocking_pipes():
    text = TEXT * 8
    archive = ctcomp.compress(text)

    def unblock():
        os.set_blocking(0, False)
        os.set_blocking(1, False)

    with running("-d", preexec_fn=unblock) as process:
        process.stdin.write(archive[:-3])
        process.stdin.flush()
        time.sleep(1)  # so that it finds the pipe empty
        assert process.communicate(archive[-3:], HANG) == (text, b"")


def test_closed_descriptors_are_errors_only_if_they_are_used(genome):
    assert complaint_of("-c", genome, preexec_fn=lambda: os.close(1)) == "(stdout): Bad file descriptor"
    assert complaint_of("-o", "out", preexec_fn=lambda: os.close(0)) == "(stdin): Bad file descriptor"
    assert run("-df", genome, "-o", "out", preexec_fn=lambda: os.closerange(0, 3)).returncode == 1
    assert run("-v", genome, preexec_fn=lambda: os.closerange(0, 3)).returncode == 0
    assert listing() == ["x.fa", "x.fa.ctc"]
    assert ctcomp.decompress(Path("x.fa.ctc").read_bytes()) == TEXT
