"""Tight limits on the process, and a constriction that is missing or not the right one."""

import resource
from copy import copy
from dataclasses import replace
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, listing, output_of, partial_files, run, write

import ctcomp
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.settings.parameters import resolve

pytestmark = pytest.mark.usefixtures("folder")

ROUNDS_OTHERWISE = """
import constriction, types
real = constriction.stream.queue.RangeEncoder
def stand_in():
    encoder = real()
    def encode(symbols, family, weights):
        encoder.encode(symbols, family, weights + 0.75)
    return types.SimpleNamespace(encode=encode, get_compressed=encoder.get_compressed)
constriction.stream.queue.RangeEncoder = stand_in
"""
NO_THREADS = """
import threading
def refuse(_):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""


@pytest.mark.parametrize(
    "prelude", [ROUNDS_OTHERWISE, "import constriction; del constriction.stream"], ids=["rounds", "lacks"]
)
def test_a_constriction_that_works_otherwise_is_caught(genome, prelude):
    pytest.importorskip("constriction")
    assert "install that version" in complaint_of("--rm", genome, prelude=prelude)
    assert listing() == ["x.fa"]


@pytest.mark.parametrize("level", ["-0", "-6"])
def test_without_constriction_the_archive_is_the_same(level):
    text = samples.tar(
        [("g", samples.LAMBDA.read_bytes()), ("r", samples.fastq(300)), ("t", samples.prose(900))]
    )
    without = "import sys; sys.modules['constriction'] = None"
    assert output_of(level, data=text, prelude=without) == output_of(level, data=text)


@pytest.mark.parametrize("error", [b"ImportError", b"OSError"])
def test_a_constriction_that_cannot_be_loaded_is_done_without(genome, error):
    archive = output_of("-c", genome)
    write("constriction.py", b"raise %b('built for another C library')" % error)
    assert output_of("-c", genome) == archive


def limited(kilobytes):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10, kilobytes << 10))}


@pytest.mark.parametrize(
    "mishap", [limited(1_000_000), limited(600_000), limited(350_000), {"prelude": NO_THREADS}]
)
def test_many_files_and_threads_where_few_fit(mishap):
    texts = {f"{n}.fq": samples.fastq(100 + n) + samples.LAMBDA.read_bytes() for n in range(12)}
    done = run("compress", "-T12", *(write(*file) for file in texts.items()), **mishap)
    assert (done.returncode, done.stderr, partial_files()) == (0, b"", [])
    assert {name: ctcomp.decompress(Path(f"{name}.ctc").read_bytes()) for name in texts} == texts


def claiming_runs(count, sections=0):
    head, body = forging.block(1 << 28, {StreamId.LISTING: (count, b"four")}, Format.MIXED)
    return forging.seal(forging.header_fields(), [(replace(head, sections=sections), body)])


def with_stripe_bits(bits):
    shape = copy(resolve(ctcomp.Parameters()).dna_config)
    vars(shape).update(stripe_bits=bits)
    return forging.seal(forging.header_fields(unchecked={"dna_config": shape}))


@pytest.mark.parametrize(
    ("archive", "complaint"),
    [
        (forging.seal(forging.header_fields(unchecked={"window": 1 << 40})), "the window must be from 0 to"),
        (with_stripe_bits(31), "stripe_bits"),
        (claiming_runs(1 << 30), "its streams are past their limit"),
        (claiming_runs(99, sections=4), "its head is malformed"),
    ],
    ids=["window", "stripes", "members", "sections"],
)
@pytest.mark.parametrize("command", [["test"], ["info", "--members"]])
def test_claims_past_the_limits_are_refused_in_little_memory(archive, complaint, command):
    assert complaint in complaint_of(*command, write("x.ctc", archive), **limited(300_000))
