"""A reference: bases in which copy intervals may start."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctcomp.container.header import (
    DIGEST_SIZE,
    LONGEST_REFERENCE,
    LONGEST_REFERENCE_NAME,
    Header,
    ReferenceLabel,
)
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import InputError, LimitError, WrongReferenceError
from ctcomp.formats import alphabets, residues
from ctcomp.formats.cutting import cut_all, whole_lines
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.formats.records import read_piece
from ctcomp.models.streams import Symbols
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.unpack import unpacked

PIECE_SIZE = 64 << 20


@dataclass(frozen=True)
class Reference:
    label: ReferenceLabel
    bases: Symbols


def load_reference(path: str | os.PathLike[str]) -> Reference:
    """Only its A, C, G and T count, so any layout, case or packing of the same sequence serves."""
    bases, name = bytearray(), b""
    with Path(path).open("rb") as file:
        for chunk in cut_all(unpacked(Source(file)), PIECE_SIZE):
            outline, letters = read_piece(whole_lines(np.asarray(chunk.text), chunk.within_name))
            name = name or outline.names[:LONGEST_REFERENCE_NAME].tobytes().partition(b"\n")[0]
            if alphabets.nucleotide_share(letters) >= NAMED_DNA:
                bases += residues.bare_bases(letters).data
            if len(bases) > LONGEST_REFERENCE:
                raise LimitError(f"a reference may have at most {LONGEST_REFERENCE:,} bases")
    if not bases:
        raise InputError("a reference must be DNA, in FASTA")
    digest = hashlib.sha256(bases).digest()[:DIGEST_SIZE]
    return Reference(ReferenceLabel(name, len(bases), digest), np.asarray(bases))


def describe(label: ReferenceLabel) -> str:
    name = printable(label.name) + "..." * (len(label.name) == LONGEST_REFERENCE_NAME)
    return f"{name or 'a sequence with no name'} ({label.length:,} bases)"


def codec_for(header: Header, given: Reference | None) -> Codec:
    """Refuses a missing or wrong reference. One that the archive does not need is ignored."""
    needed = header.reference
    if needed is None:
        return Codec(header)
    if given is None:
        raise WrongReferenceError(f"it needs its reference, {describe(needed)}; give it with --ref")
    if (given.label.length, given.label.digest) != (needed.length, needed.digest):
        alike = describe(given.label) == describe(needed)
        other = (
            "this one has that name and length, but other bases"
            if alike
            else f"{describe(given.label)} differs"
        )
        raise WrongReferenceError(f"wrong reference: it was made with {describe(needed)}; {other}")
    return Codec(header, given.bases)
