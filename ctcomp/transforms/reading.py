"""Reads sequence from a text that is not to be stored: a reference, or a block that has no outline."""

from ctcomp.container.archive_header import LONGEST_REFERENCE_NAME
from ctcomp.dedup.reference import ReferenceBuilder
from ctcomp.formats import alphabets, fasta, fastq, residues
from ctcomp.formats.base import Outline
from ctcomp.streams import Symbols
from ctcomp.transforms import utf16


def read_piece(text: Symbols) -> tuple[Outline, Symbols]:
    """The outline and the residues of FASTQ, or else of FASTA, which a piece may be too short to show."""
    narrow = utf16.narrow(text)[0]
    return fastq.read(narrow) or fasta.read_regardless(narrow)


def add_piece(builder: ReferenceBuilder, outline: Outline, letters: Symbols) -> None:
    """Overwrites the letters. Archives hold the digest, so which letters count is part of the format."""
    builder.name = builder.name or outline.names[:LONGEST_REFERENCE_NAME].tobytes().partition(b"\n")[0]
    if alphabets.nucleotide_share(letters) >= fasta.NAMED_DNA:
        builder.add(residues.bare_bases(letters))
