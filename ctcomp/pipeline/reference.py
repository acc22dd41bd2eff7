"""A reference: bases to copy from, which stand first in the window."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ctcomp.container.header import (
    DIGEST_SIZE,
    LONGEST_REFERENCE,
    LONGEST_REFERENCE_NAME,
    Header,
    ReferenceLabel,
)
from ctcomp.container.window_step import whole_pages
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import InputError, LimitError, WrongReferenceError
from ctcomp.formats import alphabets, residues
from ctcomp.formats.cutting import cut_all, whole_lines
from ctcomp.formats.fasta import NAMED_DNA
from ctcomp.formats.records import read_piece
from ctcomp.kernel.long_copies.window import pack_bases, unpack_bases
from ctcomp.models.streams import Symbols, no_symbols
from ctcomp.pipeline.unpack import unpacked

PIECE_SIZE = 64 << 20


@dataclass(frozen=True)
class Reference:
    label: ReferenceLabel
    packed: Symbols  # four bases to a byte, in whole pages

    @cached_property
    def bases(self) -> Symbols:
        """A byte each, for a model that reads all of them first."""
        return unpack_bases(self.packed, ((0, whole_pages(self.label.length)),))


def packed_bases(reference: Reference | None) -> Symbols:
    return reference.packed if reference else no_symbols()


def load_reference(path: str | os.PathLike[str]) -> Reference:
    """Only its A, C, G and T count, so any layout, case or packing of the same sequence serves."""
    packed, length, digest, name = bytearray(), 0, hashlib.sha256(), b""
    with Path(path).open("rb") as file:
        for chunk in cut_all(unpacked(Source(file)), PIECE_SIZE):
            outline, letters = read_piece(whole_lines(np.asarray(chunk.text), chunk.within_name))
            name = name or outline.names[:LONGEST_REFERENCE_NAME].tobytes().partition(b"\n")[0]
            if alphabets.nucleotide_share(letters) < NAMED_DNA:
                continue
            bases = residues.bare_bases(letters)
            if length + len(bases) > LONGEST_REFERENCE:
                raise LimitError(f"a reference may have at most {LONGEST_REFERENCE:,} bases")
            digest.update(bases.data)
            packed += bytes(whole_pages(length + len(bases)) // 4 - len(packed))
            pack_bases(bases, packed, length)
            length += len(bases)
    if not length:
        raise InputError("a reference must be DNA, in FASTA")
    return Reference(ReferenceLabel(name, length, digest.digest()[:DIGEST_SIZE]), np.asarray(packed))


def describe(label: ReferenceLabel) -> str:
    name = printable(label.name) + "..." * (len(label.name) == LONGEST_REFERENCE_NAME)
    return f"{name or 'a sequence with no name'} ({label.length:,} bases)"


def reference_for(header: Header, given: Reference | None) -> Reference | None:
    """Refuses a missing or wrong reference. One that the archive does not need is ignored."""
    needed = header.reference
    if needed is None:
        return None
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
    return given
