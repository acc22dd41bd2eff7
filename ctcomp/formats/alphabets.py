"""Which residues are DNA and which are protein. One block may hold both, as a tar of an assembly does.

The answer is a list of run lengths, DNA and protein by turns, less the last.
"""

from itertools import pairwise

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.kernel.text.numbers import in_order
from ctcomp.streams import Numbers, Symbols

NUCLEOTIDES, GAPS = list(b"ACGTUNacgtun"), list(b"-.")
PURE_DNA = 0.99  # with this share of nucleotides, the records are not looked at one by one
CLEAR_SCORE = 30  # a record whose score is nearer 0 goes with the one before

_SCORES = np.full(256, -2, np.int8)  # so a record's score is above 0 if two thirds are nucleotides
_SCORES[NUCLEOTIDES], _SCORES[GAPS] = 1, 0


def nucleotide_share(residues: Symbols) -> float:
    """Gaps count for neither side. Protein comes to about 0.3."""
    ungapped = len(residues) - count_letters(residues, bytes(GAPS))
    return count_letters(residues, bytes(NUCLEOTIDES)) / ungapped if ungapped else 0


def find_runs(residues: Symbols, starts: Numbers, least_dna: float) -> Numbers:
    """Unless a record clearly says otherwise, all is DNA if the share of nucleotides is `least_dna`."""
    share = nucleotide_share(residues)
    runs = [] if share >= least_dna else [0]
    if share >= PURE_DNA or not len(starts) or not len(residues):
        return np.array(runs, np.uint32)
    edges = in_order([0], starts[starts < len(residues)])
    scores = np.add.reduceat(_SCORES[residues], edges, dtype=np.int32)
    clear = np.abs(scores) >= CLEAR_SCORE
    changes = edges[clear][np.diff(scores[clear] < 0, prepend=bool(runs))]
    return np.array([*runs, *np.diff(changes, prepend=0)], np.uint32)


def stretches(runs: Numbers, total: int) -> tuple[list[slice], list[slice]]:
    """Those of DNA, and those of protein."""
    edges = [0, *np.cumsum(runs, dtype=np.int64).tolist(), total]
    if edges[-2] > total:
        raise DamagedError("runs of protein reach past the sequence")
    pieces = [slice(*pair) for pair in pairwise(edges)]
    return pieces[::2], pieces[1::2]


def length_of(pieces: list[slice]) -> int:
    return sum(piece.stop - piece.start for piece in pieces)


def among(places: Numbers, pieces: list[slice]) -> Numbers:
    """Where places fall once the pieces are laid end to end."""
    starts, stops = np.array([(0, 0), *((piece.start, piece.stop) for piece in pieces)]).T
    last = np.searchsorted(starts, places, side="right") - 1
    moved: Numbers = (np.cumsum(stops - starts)[last] - np.maximum(stops[last] - places, 0)).astype(np.uint32)
    return moved


def gather(residues: Symbols, pieces: list[slice]) -> Symbols:
    if len(pieces) == 1:
        return residues[pieces[0]]
    return np.concatenate([residues[:0], *(residues[piece] for piece in pieces)])


def scatter(letters: Symbols, pieces: list[slice], residues: Symbols) -> None:
    for piece in pieces:
        residues[piece], letters = np.split(letters, [piece.stop - piece.start])
