"""The letters of sequences: DNA and protein, with case and uracil on the side."""

from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

import numpy as np

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.formats import alphabets
from ctcomp.formats.gaps import Gaps
from ctcomp.kernel.text.bare_bases import remove_variant, restore_variant, to_bases
from ctcomp.streams import Numbers, SideInfo, StreamId, Streams, StreamSource, Symbols

CASES = ascii_uppercase.encode(), ascii_lowercase.encode()
THYMINE_OR_URACIL = b"T", b"U"


class Sequences(NamedTuple):
    """Where a block's DNA and protein lie among its residues, and where its records start.

    Gaps that are listed by columns do not count.
    """

    dna: list[slice]
    protein: list[slice]
    starts: Numbers
    gaps: Gaps | None = None
    are_reads: bool = False

    @property
    def layout(self) -> DnaLayout:
        starts = alphabets.among(self.starts, self.dna) if self.protein else self.starts
        return DnaLayout(alphabets.length_of(self.dna), starts, self.are_reads)

    @property
    def protein_side_info(self) -> SideInfo:
        return SideInfo(alphabets.among(self.starts, self.protein))


def split_residues(streams: Streams, residues: Symbols, sequences: Sequences) -> Dna | None:
    """Overwrites the residues. All but their DNA goes into the streams."""
    _remove_variant(streams, StreamId.LOWER_CASE, residues, CASES)
    if sequences.protein:
        protein = alphabets.gather(residues, sequences.protein)
        streams.add(StreamId.PROTEIN, protein, sequences.protein_side_info)
    letters = alphabets.gather(residues, sequences.dna)
    _remove_variant(streams, StreamId.URACIL, letters, THYMINE_OR_URACIL)
    return Dna(sequences.layout, letters) if len(letters) else None


def join_residues(source: StreamSource, residues: Symbols, sequences: Sequences) -> Symbols:
    """From the letters of the DNA, which it overwrites."""
    _restore_variant(source, StreamId.URACIL, residues, THYMINE_OR_URACIL)
    if sequences.protein:
        count, nucleotides = alphabets.length_of(sequences.protein), residues
        amino_acids = source.symbols(StreamId.PROTEIN, sequences.protein_side_info, count)
        residues = np.empty(len(nucleotides) + len(amino_acids), np.uint8)
        alphabets.scatter(nucleotides, sequences.dna, residues)
        alphabets.scatter(amino_acids, sequences.protein, residues)
    _restore_variant(source, StreamId.LOWER_CASE, residues, CASES)
    return sequences.gaps.put_back(residues) if sequences.gaps else residues


def bare_bases(residues: Symbols) -> Symbols:
    """Just the A, C, G and T or U, in either case. Overwrites the residues."""
    remove_variant(residues, *CASES)
    remove_variant(residues, *THYMINE_OR_URACIL)
    return residues[: to_bases(residues, False)[0]]


def _remove_variant(
    streams: Streams, stream_id: StreamId, residues: Symbols, forms: tuple[bytes, bytes]
) -> None:
    runs = remove_variant(residues, *forms)
    streams.add_numbers(stream_id, np.concatenate([runs[::2], runs[1::2]]))  # the two differ in length


def _restore_variant(
    source: StreamSource, stream_id: StreamId, residues: Symbols, forms: tuple[bytes, bytes]
) -> None:
    numbers = source.numbers(stream_id)
    runs = np.empty_like(numbers)
    runs[::2], runs[1::2] = np.split(numbers, [(len(numbers) + 1) // 2])
    restore_variant(residues, *forms, runs)
