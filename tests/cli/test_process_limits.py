"""Tight limits on the process."""

import resource
from copy import copy
from dataclasses import replace
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, partial_files, run, write

import ctcomp
from ctcomp.formats.table import MIXED
from ctcomp.settings.parameters import resolve
from ctcomp.streams import StreamId

pytestmark = pytest.mark.usefixtures("folder")

NO_THREADS = """
import threading
def refuse(_):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""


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
    header, body = forging.block(1 << 28, {StreamId.LISTING: (count, b"four")}, MIXED)
    return forging.seal(forging.header_fields(), [(replace(header, sections=sections), body)])


def with_stripe_bits(bits):
    config = copy(resolve(ctcomp.Parameters()).dna_config)
    vars(config).update(stripe_bits=bits)
    return forging.seal(forging.header_fields(unchecked={"dna_config": config}))


@pytest.mark.parametrize(
    ("archive", "complaint"),
    [
        (forging.seal(forging.header_fields(unchecked={"window": 1 << 40})), "the window must be from 0 to"),
        (with_stripe_bits(31), "stripe_bits"),
        (claiming_runs(1 << 30), "its streams are past their limit"),
        (claiming_runs(99, sections=9), "its header is malformed"),
    ],
    ids=["window", "stripes", "members", "sections"],
)
@pytest.mark.parametrize("command", [["test", "-q"], ["info", "--members"]])
def test_claims_past_the_limits_are_refused_in_little_memory(archive, complaint, command):
    assert complaint in complaint_of(*command, write("x.ctc", archive), **limited(300_000))
