"""Which lines of a FASTA file are residues."""

import pytest

from ctcomp.access.records import read_records, residues_of

FILLER = b">filler\n" + b"MKVLLAGEWQ" * 20 + b"\n"


@pytest.mark.parametrize(
    ("lines", "residues"),
    [
        (b"MKVLLAGEWQ RSTPLIHEDF\nMKV*\n", b"MKVLLAGEWQRSTPLIHEDFMKV*"),
        (b"ACGTACGTAC\n;note\nRYKMRYKMAC\nACGT\n", b"ACGTACGTACRYKMRYKMACACGT"),
        (b"  1 acgtacgtac gtac\n 15 ggcc\n", b"acgtacgtacgtacggcc"),
        (b"ACGT\nchecked by eye\n", b"ACGT"),
    ],
)
def test_residues(lines, residues):
    record = read_records(b">one\n" + lines + FILLER)[0]
    assert (record.name, residues_of(record).tobytes()) == (b"one", residues)
