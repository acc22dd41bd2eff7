"""The window, from the command's side."""

import json

import pytest
import samples
from command import complaint_of, output_of, write

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")

COLLECTION = samples.fasta(
    *samples.strains(20, 9000), (b"far", samples.mutate(samples.random_bases(9000), 0.06))
)
FLAGS = ["-1", "--block-size=20K", "--window=50K"]
ARCHIVE = ctcomp.compress(
    COLLECTION, parameters=ctcomp.Parameters(level=1, block_size=20 << 10, window=50 << 10)
)
WRONG_COPIES = """
from ctcomp.dedup import copy_finder
def add_pattern(streams, copies, differences, *rest, real=copy_finder.add_pattern):
    real(streams, copies, [differences[0][:0], *differences[1:]], *rest)
copy_finder.add_pattern = add_pattern
"""


@pytest.mark.parametrize("way", [["-T1"], ["-T4"], ["-T1", "--verify"], ["-T3", "--verify"]])
def test_every_way_gives_one_archive(way):
    assert output_of(*FLAGS, *way, data=COLLECTION) == ARCHIVE
    assert output_of("-d", way[0], data=ARCHIVE) == COLLECTION


def test_verify_expands_the_copies():
    complaint = complaint_of(*FLAGS, "--verify", data=COLLECTION, prelude=WRONG_COPIES)
    assert complaint == "(stdin): the archive would not restore the input"


def test_info_gives_the_window_and_a_memory_that_memlimit_accepts():
    facts = json.loads(output_of("info", "--json", write("x.ctc", ARCHIVE)))
    assert facts["window"] == 50 << 10
    assert output_of("-dc", "-M", facts["memory_bytes"], "x.ctc") == COLLECTION
    assert "see --memlimit" in complaint_of("test", "-M", facts["memory_bytes"] - 1, "x.ctc")


def test_the_papers_models_have_none():
    assert "a window needs the full model" in complaint_of("--model=pruned", "--window=1M", data=COLLECTION)
