"""Finds a block's format from its content, and takes the block through that format and back."""

from enum import IntEnum

from ctcomp.formats import fasta, fastq, plain
from ctcomp.formats.fastq import Grammar
from ctcomp.formats.parts import Outline, StreamId, Streams, StreamSource, TakeCopies
from ctcomp.formats.residues import Sequences
from ctcomp.streams import Symbols
from ctcomp.transforms import utf16


class Format(IntEnum):
    """The values stand in archives."""

    PLAIN = 0
    FASTA = 1
    FASTQ = 2
    MIXED = 3  # it has no text of its own: see mixture.py


def split(
    text: Symbols, *, dna_only: bool = False, take_copies: TakeCopies | None = None, has_window: bool = False
) -> tuple[Format, Streams]:
    """With `dna_only`, all that is not DNA is left whole, as the paper's models want it.

    Only an archive that `has_window` gets the streams that version 1's release cannot read.
    """
    narrow, high_bytes = utf16.narrow(text)
    if streams := fastq.split(
        narrow, take_copies, grammar=Grammar.ANY_WRAPPING if has_window else Grammar.STRICT
    ):
        found = Format.FASTQ
    elif streams := fasta.split(narrow, take_copies, knows_alignments=has_window):
        found = Format.FASTA
    else:
        found, streams = Format.PLAIN, Streams() if dna_only else plain.split(narrow)
    if dna_only and StreamId.BASES not in streams:
        return Format.PLAIN, plain.ranked(text)
    if high_bytes is not None:
        streams.add_numbers(StreamId.HIGH_BYTES, high_bytes)
    return found, streams


def join(found: Format, source: StreamSource, size: int) -> Symbols:
    join_format = {Format.PLAIN: plain.join, Format.FASTA: fasta.join, Format.FASTQ: fastq.join}[found]
    high_bytes = source.table(StreamId.HIGH_BYTES, columns=2)
    if not len(high_bytes):
        return join_format(source, size)
    return utf16.widen(join_format(source, utf16.narrow_size(size, high_bytes)), high_bytes, size)


def outline(found: Format, source: StreamSource, size: int) -> Outline:
    """The records of a FASTA or FASTQ block, from the few streams of its outline."""
    return (fastq.outline if found is Format.FASTQ else fasta.outline)(source, size)


def sequences(found: Format, source: StreamSource, size: int) -> Sequences:
    """Likewise, but without the names."""
    return (fastq.sequences if found is Format.FASTQ else fasta.sequences)(source, size)
