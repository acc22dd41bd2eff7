"""Threads, and several files at once."""

import gzip
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, run, write

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")

# Each block waits for another, so the run ends well only if two are under way at once.
IN_PAIRS = """
import threading
from ctcomp.pipeline import block_decoder, block_encoder
pair = threading.Barrier(2, timeout=60)
for module, name in (block_encoder, "encode_block"), (block_decoder, "_read"):
    setattr(module, name, lambda *given, real=getattr(module, name): (pair.wait(), real(*given))[1])
"""
THIRD_BLOCK_FAILS = """
import itertools
from ctcomp.pipeline import block_encoder
def encode(*given, real=block_encoder.encode_block, calls=itertools.count(1)):
    if next(calls) == 3:
        raise MemoryError
    return real(*given)
block_encoder.encode_block = encode
"""


@pytest.mark.parametrize("threads", [1, 5])
def test_the_archive_does_not_depend_on_the_threads(genome, lambda_in_blocks, threads):
    assert output_of("-c", "--block-size=16K", "-T", threads, genome) == lambda_in_blocks


def test_blocks_are_done_side_by_side(genome, lambda_in_blocks):
    assert output_of("-cT2", "--block-size=16K", genome, prelude=IN_PAIRS) == lambda_in_blocks
    assert output_of("-dT2", data=lambda_in_blocks, prelude=IN_PAIRS) == genome.read_bytes()


def test_small_files_are_done_side_by_side():
    texts = {f"{n}.fa": samples.random_bases(2000, seed=n) for n in range(4)}
    output_of("-T2", "--rm", *(write(*item) for item in texts.items()), prelude=IN_PAIRS)
    assert all(Path(f"{name}.ctc").read_bytes() == ctcomp.compress(text) for name, text in texts.items())
    output_of("-dT2", "--rm", *listing(), prelude=IN_PAIRS)
    assert {name: Path(name).read_bytes() for name in listing()} == texts


def test_of_two_files_with_one_output_the_first_wins():
    write("x", b"first")
    write("x.gz", gzip.compress(b"second"))
    assert "another output" in complaint_of("-T2", "--unpack", "--rm", "x", "x.gz")
    assert (listing(), ctcomp.decompress(Path("x.ctc").read_bytes())) == (["x.ctc", "x.gz"], b"first")


def test_an_error_in_one_worker_ends_the_job(genome):
    complaint = complaint_of("-T2", "--rm", "--block-size=4K", genome, prelude=THIRD_BLOCK_FAILS)
    assert complaint.startswith("x.fa: out of memory")
    assert listing() == ["x.fa"]


def test_a_pipe_among_archives_is_read_once(archive):
    done = run("-tvT2", archive, "/dev/fd/0", data=archive.read_bytes())
    assert (done.returncode, done.stderr.count(b"sound, 49,270 bytes")) == (0, 2)
