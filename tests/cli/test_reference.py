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
