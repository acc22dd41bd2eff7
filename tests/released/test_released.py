"""Programs keep working, and the first release's archives of tars and mixed files give true records."""

from itertools import zip_longest
from pathlib import Path

import pytest
from Bio import SeqIO
from command import ENVIRONMENT, complaint_of, output_of, run
from golden.check import FOLDER
from released.survey import read_facts, survey

import ctcomp

FACTS = {"f408150": "version-1.txt", "8716091": "version-1-window.txt"}


def side_by_side(question, release, released, today):
    rows = [(f"release {release}", "today"), *zip_longest(released, today, fillvalue="")]
    width = max(len(left.expandtabs()) for left, _ in rows)
    lines = (f"  {left.expandtabs():{width}} {'=' if left == right else '|'} {right}" for left, right in rows)
    return "\n".join([question, *lines])


def test_all_that_a_release_did_still_holds(folder, monkeypatch):
    """One test for all, since the survey is slow and each worker would repeat it."""
    monkeypatch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
    today, changed = survey(), {}
    for release, name in FACTS.items():
        facts = read_facts(Path(__file__).with_name(name))
        assert facts
        for question, released in facts.items():
            if (answer := today.get(question, ["(gone)"])) != released:
                changed.setdefault(question, side_by_side(question, release, released, answer))
    if changed:
        pytest.fail("\n\n".join(changed.values()), pytrace=False)


@pytest.mark.parametrize(
    "name", ["v1-tar", "v1-tar-blocks", "v1-tar-of-reads", "v1-fasta-in-reads", "v1-reads-in-fasta"]
)
def test_records_that_it_ran_together_are_told_apart(name):
    archive = FOLDER / f"{name}.ctc"
    lengths = {record.name: record.length for record in ctcomp.list_records(archive)}
    assert [lengths[name] for name in ("a1", "a2", "r0", "b1")] == [3000, 10, 50, 10]
    assert output_of("extract", archive, "a2") == b">a2\nGGGGGGGGGG\n"
    assert b"needs a file, not a pipe" in run("info", "--records", data=archive.read_bytes()).stderr
    assert "`ctcomp -dc OLD | ctcomp > NEW` mends that" in complaint_of("info", "--members", archive)


@pytest.mark.parametrize("name", ["loose-plain", "loose-fasta", "loose-fastq"])
def test_reads_that_it_did_not_see_are_found(name):
    archive = FOLDER / f"{name}.ctc"
    with ctcomp.open(archive, "rt") as file:
        reads = {read.id: bytes(read.seq) for read in SeqIO.parse(file, "fastq")}
    assert [record.name for record in ctcomp.list_records(archive)] == list(reads)
    assert {read: ctcomp.read_region(archive, read) for read in list(reads)[::7]}.items() <= reads.items()
