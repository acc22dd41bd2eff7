"""The letters of sequences: bases or protein, with case, uracil and other letters on the side."""

from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats import alphabets
from ctcomp.formats.gaps import Gaps, read_gaps
from ctcomp.formats.parts import Numbers, StreamId, Streams, StreamSource, TakeCopies
from ctcomp.kernel.text.bare_bases import from_bases, mark_others, remove_variant, restore_variant, to_bases
from ctcomp.streams import SideInfo, Symbols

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

    @property
    def dna_count(self) -> int:
        return alphabets.length_of(self.dna)

    @property
    def dna_starts(self) -> Numbers:
        return alphabets.among(self.starts, self.dna)


def add_residues(
    streams: Streams, residues: Symbols, starts: Numbers, runs: Numbers, take_copies: TakeCopies | None
) -> None:
    """Overwrites the residues. `runs` says which are protein."""
    dna, protein = alphabets.stretches(runs, len(residues))
    streams.add_numbers(StreamId.PROTEIN_RUNS, runs)
    _remove_variant(streams, StreamId.LOWER_CASE, residues, CASES)
    streams.add(
        StreamId.PROTEIN, alphabets.gather(residues, protein), SideInfo(alphabets.among(starts, protein))
    )
    letters, starts = alphabets.gather(residues, dna), alphabets.among(starts, dna)
    _remove_variant(streams, StreamId.URACIL, letters, THYMINE_OR_URACIL)
    if take_copies and len(letters):
        letters, starts = take_copies(streams, letters, starts)
    _add_bases(streams, letters, starts, keep_places=False)


def find_sequences(source: StreamSource, count: int, starts: Numbers) -> Sequences:
    found, count, starts = read_gaps(source, count, starts)
    return Sequences(*alphabets.stretches(source.numbers(StreamId.PROTEIN_RUNS), count), starts, found)


def read_residues(source: StreamSource, sequences: Sequences) -> Symbols:
    residues = source.dna
    if residues is None:
        residues = read_letters(source, sequences.dna_count, sequences.dna_starts)
    _restore_variant(source, StreamId.URACIL, residues, THYMINE_OR_URACIL)
    if sequences.protein:
        nucleotides, amino_acids = residues, read_protein(source, sequences)
        residues = np.empty(len(nucleotides) + len(amino_acids), np.uint8)
        alphabets.scatter(nucleotides, sequences.dna, residues)
        alphabets.scatter(amino_acids, sequences.protein, residues)
    _restore_variant(source, StreamId.LOWER_CASE, residues, CASES)
    return sequences.gaps.put_back(residues) if sequences.gaps else residues


def read_protein(source: StreamSource, sequences: Sequences) -> Symbols:
    side_info = SideInfo(alphabets.among(sequences.starts, sequences.protein))
    return source.symbols(StreamId.PROTEIN, side_info, alphabets.length_of(sequences.protein))


def read_letters(source: StreamSource, count: int, starts: Numbers, wanted: Numbers | None = None) -> Symbols:
    """Of DNA, in upper case and with T for U. Bases outside the `wanted` stretches may be wrong."""
    others = source.table(StreamId.OTHER_LETTERS, columns=3)
    side_info = SideInfo(
        _among_bases(starts, others), wanted=None if wanted is None else _among_bases(wanted, others)
    )
    return from_bases(read_bases(source, side_info, count - int(others[:, 2].sum())), others, False, count)


def add_reads(
    streams: Streams, residues: Symbols, starts: Numbers, take_copies: TakeCopies | None
) -> Symbols:
    """Overwrites the residues, and returns the marked bases.

    In a read an N stands for one base, and dropping it would put the read out of step with its copies
    and its qualities. So here the places of other letters are kept, unless long copies keep them.
    """
    _remove_variant(streams, StreamId.LOWER_CASE, residues, CASES)
    _remove_variant(streams, StreamId.URACIL, residues, THYMINE_OR_URACIL)
    marked = _marked(residues)
    if take_copies:
        _add_bases(streams, *take_copies(streams, residues, starts), keep_places=False)
    else:
        _add_bases(streams, residues, starts, keep_places=True)
    return marked


def read_reads(source: StreamSource, count: int, starts: Numbers) -> tuple[Symbols, Symbols]:
    """The residues and the marked bases."""
    if source.dna is not None:
        residues, marked = source.dna, _marked(source.dna)
    else:
        marked = (
            read_bases(source, SideInfo(starts), count).copy() if source.placed is None else source.placed
        )
        others = source.table(StreamId.OTHER_LETTERS, columns=3)
        residues = from_bases(marked & np.uint8(3), others, True, count)
        mark_others(marked, others)
    _restore_variant(source, StreamId.URACIL, residues, THYMINE_OR_URACIL)
    _restore_variant(source, StreamId.LOWER_CASE, residues, CASES)
    return residues, marked


def _marked(letters: Symbols) -> Symbols:
    bases = letters.copy()
    mark_others(bases, to_bases(bases, True)[1])
    return bases


def bare_bases(residues: Symbols) -> Symbols:
    """Just the A, C, G and T, whatever their spelling. Overwrites the residues."""
    remove_variant(residues, *CASES)
    remove_variant(residues, *THYMINE_OR_URACIL)
    return residues[: to_bases(residues, False)[0]]


def _add_bases(streams: Streams, residues: Symbols, starts: Numbers, *, keep_places: bool) -> None:
    count, others = to_bases(residues, keep_places)
    streams.add_numbers(StreamId.OTHER_LETTERS, others)
    streams.add(
        StreamId.BASES, residues[:count], SideInfo(starts if keep_places else _among_bases(starts, others))
    )


def read_bases(source: StreamSource, side_info: SideInfo, count: int | None) -> Symbols:
    bases = source.symbols(StreamId.BASES, side_info, count)
    if bases.max(initial=0) > 3:  # only a stored stream can have such values
        raise DamagedError("a base is out of range")
    return bases


def _among_bases(places: Numbers, others: Numbers) -> Numbers:
    """Where places among the residues fall once the other letters are dropped."""
    gaps, _, lengths = others.T.astype(np.int64)
    run_ends = np.cumsum(gaps + lengths)
    runs_passed = np.searchsorted(run_ends, places, side="right")
    dropped = np.concatenate([[0], np.cumsum(lengths)])[runs_passed]
    bases_before_next_run = np.concatenate([np.cumsum(gaps), [np.iinfo(np.uint32).max]])[runs_passed]
    bases: Numbers = np.minimum(places - dropped, bases_before_next_run).astype(np.uint32)
    return bases


def _remove_variant(
    streams: Streams, part: StreamId, residues: Symbols, spellings: tuple[bytes, bytes]
) -> None:
    runs = remove_variant(residues, *spellings)
    streams.add_numbers(part, np.concatenate([runs[::2], runs[1::2]]))  # the two kinds differ in length


def _restore_variant(
    source: StreamSource, part: StreamId, residues: Symbols, spellings: tuple[bytes, bytes]
) -> None:
    numbers = source.numbers(part)
    runs = np.empty_like(numbers)
    runs[::2], runs[1::2] = np.split(numbers, [(len(numbers) + 1) // 2])
    restore_variant(residues, *spellings, runs)
