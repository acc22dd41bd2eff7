"""Letters of DNA as a stream of bases, and a table of the other letters.

In a read an N stands for one base, and dropping it would put the read out of step with its copies and its
qualities. So there the other letters keep their places, unless long copies keep them.
"""

import numpy as np

from ctcomp.blocks import Block, Dna, DnaLayout
from ctcomp.container.block_header import ENTRY_SIZE, WORD_SIZE
from ctcomp.errors import DamagedError
from ctcomp.kernel.text.bare_bases import count_letters, from_bases, mark_others, to_bases
from ctcomp.kernel.text.numbers import pack
from ctcomp.streams import Numbers, SideInfo, StreamId, Streams, StreamSource, Symbols

DEAREST_BASE = 0.3  # bytes; above what a model pays for noise
OTHER_RUN_SIZE = 3  # the most for each letter in the table


def add_letters(streams: Streams, letters: Symbols, starts: Numbers) -> None:
    """Overwrites the letters."""
    count, others = to_bases(letters, False)
    streams.add_numbers(StreamId.OTHER_LETTERS, others)
    streams.add(StreamId.BASES, letters[:count], SideInfo(_among_bases(starts, others)))


def read_letters(source: StreamSource, count: int, starts: Numbers, wanted: Numbers | None = None) -> Symbols:
    """Bases outside the `wanted` stretches may be wrong."""
    others = source.table(StreamId.OTHER_LETTERS, columns=3)
    side_info = SideInfo(
        _among_bases(starts, others), wanted=None if wanted is None else _among_bases(wanted, others)
    )
    return from_bases(read_bases(source, side_info, count - int(others[:, 2].sum())), others, False, count)


def add_other_letters(streams: Streams, reads: Symbols) -> Symbols:
    """Overwrites the reads with their bases, and returns those marked."""
    others = to_bases(reads, True)[1]
    streams.add_numbers(StreamId.OTHER_LETTERS, others)
    marked = reads.copy()
    mark_others(marked, others)
    return marked


def with_other_letters(bases: Symbols, source: StreamSource, layout: DnaLayout) -> Dna:
    """Of reads. The bases may have marks already, and gain those of the other letters."""
    others = source.table(StreamId.OTHER_LETTERS, columns=3)
    letters = from_bases(bases & np.uint8(3), others, True, layout.count)
    mark_others(bases, others)
    return Dna(layout, letters, bases)


def marked_bases(reads: Symbols) -> Symbols:
    bases = reads.copy()
    mark_others(bases, to_bases(bases, True)[1])
    return bases


def read_bases(source: StreamSource, side_info: SideInfo, count: int | None) -> Symbols:
    bases = source.symbols(StreamId.BASES, side_info, count)
    if bases.max(initial=0) > 3:  # only a stored stream can have such values
        raise DamagedError("a base is out of range")
    return bases


def is_sure_to_shrink(block: Block, dna: Dna, overhead: int = 0) -> bool:
    """A block that others depend on cannot be stored whole. So one that might have to be stays alone."""
    counts = block.streams.counts.values()
    room = block.size - overhead - sum(counts) - ENTRY_SIZE * (len(counts) + 2) - 2 * WORD_SIZE
    bases = count_letters(dna.letters, b"ACGT")
    room -= int(DEAREST_BASE * bases)
    if OTHER_RUN_SIZE * (dna.layout.count - bases) <= room:
        return True
    return len(pack(to_bases(dna.letters.copy(), False)[1].ravel())) <= room


def _among_bases(places: Numbers, others: Numbers) -> Numbers:
    """Where places among the residues fall once the other letters are dropped."""
    gaps, _, lengths = others.T.astype(np.int64)
    run_ends = np.cumsum(gaps + lengths)
    runs_passed = np.searchsorted(run_ends, places, side="right")
    dropped = np.concatenate([[0], np.cumsum(lengths)])[runs_passed]
    bases_before_next_run = np.concatenate([np.cumsum(gaps), [np.iinfo(np.uint32).max]])[runs_passed]
    bases: Numbers = np.minimum(places - dropped, bases_before_next_run).astype(np.uint32)
    return bases
