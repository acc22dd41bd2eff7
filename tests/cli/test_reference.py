"""--ref."""

import gzip
import json
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, write
from samples import fasta

import ctcomp

BASES = samples.random_bases(100_000)
STRAIN = fasta((b"strain", BASES[60_000:] + b"A" + samples.reverse_complement(BASES[:30_000])))
LABEL = r"k12 \x1b (100,000 bases)"


@pytest.fixture(autouse=True)
def made(folder):
    write("ref.fa", fasta((b"k12 \x1b", BASES)))
    return write("strain.ctc", ctcomp.compress(STRAIN, reference="ref.fa"))


def test_copies_come_from_both_strands(made):
    assert output_of("--ref", "ref.fa", data=STRAIN) == made.read_bytes()
    assert made.stat().st_size < len(ctcomp.compress(STRAIN)) / 20


def test_a_reference_larger_than_a_block():
    archive = output_of("--ref", "ref.fa", "--block-size=20K", "-T2", data=STRAIN)
    assert len(archive) < len(ctcomp.compress(STRAIN)) / 10
    assert output_of("-d", "--ref", "ref.fa", data=archive) == STRAIN


@pytest.mark.parametrize(
    "copy",
    [
        fasta((b"renamed", BASES.lower()), width=77).replace(b"\n", b"\r\n"),
        gzip.compress(fasta((b"k12", BASES))),
    ],
    ids=["rewrapped", "gzipped"],
)
def test_any_copy_of_the_bases_serves(made, copy):
    assert output_of("-dc", "--ref", write("copy", copy), made) == STRAIN


@pytest.mark.parametrize("action", [["-d"], ["-dc"], ["test"], ["extract"]])
def test_a_missing_reference_is_named(made, action):
    complaint = complaint_of(*action, made, *["strain"] * (action == ["extract"]))
    assert complaint == f"strain.ctc: it needs its reference, {LABEL}; give it with --ref"
    assert listing() == ["ref.fa", "strain.ctc"]


def test_a_reference_with_one_other_base_is_wrong(made):
    write("wrong.fa", fasta((b"other", BASES[:-1] + (b"C" if BASES.endswith(b"A") else b"A"))))
    assert f"wrong reference: it was made with {LABEL}" in complaint_of("-dc", "--ref", "wrong.fa", made)


def test_what_cannot_be_a_reference(made):
    assert complaint_of("-d", "--ref", "gone.fa", made) == "gone.fa: No such file or directory"
    write("protein.fa", samples.protein(5))
    assert complaint_of("--ref", "protein.fa") == "protein.fa: a reference must be DNA, in FASTA"
    assert "needs the full model" in complaint_of("--ref", "ref.fa", "--model", "pruned")


def test_the_reference_is_never_removed_or_overwritten(made):
    assert "is the reference" in complaint_of("--ref", "ref.fa", "--rm", "ref.fa")
    assert "is the reference" in complaint_of("-df", "--ref", "ref.fa", made, "-o", "ref.fa")
    assert Path("ref.fa").read_bytes() == fasta((b"k12 \x1b", BASES))


def test_info_and_extract(made):
    assert json.loads(output_of("info", "--json", made))["reference"]["length"] == 100_000
    assert output_of("extract", "--ref", "ref.fa", made, "strain:1-9") == fasta(
        (b"strain:1-9", BASES[60_000:][:9])
    )


def test_standard_output_is_not_the_reference_either(made):
    for arguments in ["-c", made], ["extract", made, "strain"]:
        with Path("ref.fa").open("ab") as output:
            assert "is the reference" in complaint_of(*arguments, "--ref", "ref.fa", stdout=output)
    assert Path("ref.fa").read_bytes() == fasta((b"k12 \x1b", BASES))


def test_joined_archives_take_a_reference_each(made):
    text = samples.LAMBDA.read_bytes()
    joined = write("joined.ctc", made.read_bytes() + ctcomp.compress(text, reference=samples.LAMBDA))
    both = ["--ref", samples.LAMBDA, "--ref", "ref.fa"]
    assert output_of("-dc", *both, joined) == STRAIN + text
    assert output_of("test", *both, joined) == b""
    assert output_of("extract", *both, joined, "strain:1-9").endswith(BASES[60_000:][:9] + b"\n")
    assert ctcomp.decompress(joined.read_bytes(), reference=["ref.fa", samples.LAMBDA]) == STRAIN + text
    assert (
        ctcomp.read_region(joined, "strain:1-9", reference=(samples.LAMBDA, "ref.fa")) == BASES[60_000:][:9]
    )
    assert complaint_of("test", "--ref", "ref.fa", joined).endswith(f"(48,502 bases); ref.fa is {LABEL}")
    assert "is the reference" in complaint_of("-df", *both, joined, "-o", "ref.fa")


def test_an_archive_that_needs_a_reference_cannot_be_one(made):
    assert complaint_of("--ref", made).endswith("`ctcomp -dc --ref` gives its content")
    assert complaint_of("segment", made).endswith("`ctcomp -dc --ref` gives its content")


@pytest.mark.parametrize("score", [b"I", b"G"])
@pytest.mark.parametrize("layout", ["long line ends", "wrapped qualities"])
def test_reads_in_any_layout_are_the_same_reference(made, layout, score):
    scores = samples.wrap(score * 100, 60 if layout == "wrapped qualities" else 100)
    reads = b"".join(b"@r\n%b\n+\n%b" % (BASES[at : at + 100], scores) for at in range(0, len(BASES), 100))
    write("reads", reads.replace(b"\n", b"\r\r\n") if layout == "long line ends" else reads)
    assert output_of("-dc", "--ref", "reads", made) == STRAIN
    assert output_of("-d", "--ref", "ref.fa", data=output_of("--ref", "reads", data=STRAIN)) == STRAIN


def test_reads_that_a_release_misread_still_serve_its_archives():
    """It took their scores for bases, as it would in this FASTA."""
    write("reads", b"@r\r\r\n%b\r\r\n+\r\r\n%b\r\r\n" % (BASES, b"G" * len(BASES)))
    write("misread.fa", fasta((b"", BASES + b"G" * len(BASES))))
    assert ctcomp.decompress(ctcomp.compress(STRAIN, reference="misread.fa"), reference="reads") == STRAIN
