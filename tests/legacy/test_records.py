"""Records that a release ran together, or did not see, are found."""

import pytest
import samples
from Bio import SeqIO
from command import complaint_of, output_of, run
from golden.check import FOLDER

import ctcomp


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


def test_a_tars_records_are_listed_beside_an_archive_that_might_hide_members():
    tar = ctcomp.compress(samples.tar([("a", b">a1\nACGT\n")]), reference=samples.LAMBDA)
    joined = tar + (FOLDER / "pruned-fasta.ctc").read_bytes()
    assert [record.member for record in ctcomp.list_records(joined)] == ["a", None]
