"""The letters of sequences: bases or protein, with case, uracil and other letters on the side."""

from string import ascii_lowercase, ascii_uppercase

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats import alphabets
from ctcomp.formats.parts import Numbers, Part, Streams, StreamSource
from ctcomp.kernel.text.bare_bases import from_bases, remove_variant, restore_variant, to_bases
from ctcomp.models.streams import Guide, Symbols

CASES = ascii_uppercase.encode(), ascii_lowercase.encode()
THYMINE_OR_URACIL = b"T", b"U"


def add_residues(streams: Streams, residues: Symbols, starts: Numbers, runs: Numbers) -> None:
    """Overwrites the residues. `runs` says which are protein."""
    dna, protein = alphabets.stretches(runs, len(residues))
    streams.add_numbers(Part.PROTEIN_RUNS, runs)
    _remove_variant(streams, Part.LOWER_CASE, residues, CASES)
    streams.add(Part.PROTEIN, alphabets.gather(residues, protein), Guide(alphabets.among(starts, protein)))
    _add_bases(streams, alphabets.gather(residues, dna), alphabets.among(starts, dna), keep_places=False)


def read_residues(source: StreamSource, count: int, starts: Numbers) -> Symbols:
    dna, protein = alphabets.stretches(source.numbers(Part.PROTEIN_RUNS), count)
    residues = _read_bases(source, alphabets.length_of(dna), alphabets.among(starts, dna), keep_places=False)[
        0
    ]
    if protein:
        guide = Guide(alphabets.among(starts, protein))
        amino_acids = source.symbols(Part.PROTEIN, guide, alphabets.length_of(protein))
        nucleotides, residues = residues, np.empty(count, np.uint8)
        alphabets.scatter(nucleotides, dna, residues)
        alphabets.scatter(amino_acids, protein, residues)
    _restore_variant(source, Part.LOWER_CASE, residues, CASES)
    return residues


def add_reads(streams: Streams, residues: Symbols, starts: Numbers) -> Symbols:
    """Overwrites the residues, and returns the bases.

    In a read an N stands for one base, and dropping it would put the read out of step with its copies
    and its qualities. So here the places of other letters are kept.
    """
    _remove_variant(streams, Part.LOWER_CASE, residues, CASES)
    return _add_bases(streams, residues, starts, keep_places=True)


def read_reads(source: StreamSource, count: int, starts: Numbers) -> tuple[Symbols, Symbols]:
    """The residues and the bases."""
    residues, bases = _read_bases(source, count, starts, keep_places=True)
    _restore_variant(source, Part.LOWER_CASE, residues, CASES)
    return residues, bases


def bare_bases(residues: Symbols) -> Symbols:
    """Just the A, C, G and T, whatever their spelling. Overwrites the residues."""
    remove_variant(residues, *CASES)
    return _add_bases(Streams(), residues, np.empty(0, np.uint32), keep_places=False)


def _add_bases(streams: Streams, residues: Symbols, starts: Numbers, *, keep_places: bool) -> Symbols:
    _remove_variant(streams, Part.URACIL, residues, THYMINE_OR_URACIL)
    count, others = to_bases(residues, keep_places)
    streams.add_numbers(Part.OTHER_LETTERS, others)
    streams.add(Part.BASES, residues[:count], Guide(starts if keep_places else _among_bases(starts, others)))
    return residues[:count]


def _read_bases(
    source: StreamSource, count: int, starts: Numbers, *, keep_places: bool
) -> tuple[Symbols, Symbols]:
    """The residues and the bases."""
    others = source.table(Part.OTHER_LETTERS, columns=3)
    dropped = 0 if keep_places else int(others[:, 2].sum())
    guide = Guide(starts if keep_places else _among_bases(starts, others))
    bases = source.symbols(Part.BASES, guide, count - dropped)
    if bases.max(initial=0) > 3:  # only a stored stream can have such values
        raise DamagedError("a base is out of range")
    residues = from_bases(bases, others, keep_places, count)
    _restore_variant(source, Part.URACIL, residues, THYMINE_OR_URACIL)
    return residues, bases


def _among_bases(places: Numbers, others: Numbers) -> Numbers:
    """Where places among the residues fall once the other letters are dropped."""
    gaps, _, lengths = others.T.astype(np.int64)
    run_ends = np.cumsum(gaps + lengths)
    runs_passed = np.searchsorted(run_ends, places, side="right")
    dropped = np.concatenate([[0], np.cumsum(lengths)])[runs_passed]
    bases_before_next_run = np.concatenate([np.cumsum(gaps), [np.iinfo(np.uint32).max]])[runs_passed]
    bases: Numbers = np.minimum(places - dropped, bases_before_next_run).astype(np.uint32)
    return bases


def _remove_variant(streams: Streams, part: Part, residues: Symbols, spellings: tuple[bytes, bytes]) -> None:
    runs = remove_variant(residues, *spellings)
    streams.add_numbers(part, np.concatenate([runs[::2], runs[1::2]]))  # the two kinds differ in length


def _restore_variant(
    source: StreamSource, part: Part, residues: Symbols, spellings: tuple[bytes, bytes]
) -> None:
    numbers = source.numbers(part)
    runs = np.empty_like(numbers)
    runs[::2], runs[1::2] = np.split(numbers, [(len(numbers) + 1) // 2])
    restore_variant(residues, *spellings, runs)
