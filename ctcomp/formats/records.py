"""Names and residues of the records in a text, for those who want to read them and not to store them."""

import numpy as np

from ctcomp.formats import fasta, fastq, utf16
from ctcomp.formats.parts import Outline
from ctcomp.models.streams import Symbols


def read_sequences(text: Symbols) -> tuple[Outline, Symbols] | None:
    """The outline and all the residues of FASTQ or FASTA; None for other text."""
    narrow = utf16.narrow(text)[0]
    return fastq.read(narrow) or fasta.read(narrow)


def read_piece(text: Symbols) -> tuple[Outline, Symbols]:
    """Likewise for a piece of a file, which may be too short to show that it is FASTA."""
    narrow = utf16.narrow(text)[0]
    return fastq.read(narrow) or fasta.read_regardless(narrow)


def identifier(name: bytes) -> bytes:
    """What other tools call a record: its name up to the first blank."""
    return (name.split(None, 1) or [b""])[0]


def read_records(text: bytes | bytearray) -> list[tuple[bytes, Symbols]]:
    """Each record's whole name line and residues. Residues under no name get an empty one."""
    found = read_sequences(np.frombuffer(text, np.uint8))
    if found is None:
        return []
    outline, residues = found
    nameless = [(b"", 0, outline.carried_over)] if outline.carried_over else []
    return [(name, residues[start:end]) for name, start, end in nameless + outline.records()]
