"""Finds out whether a block of version 1 has records that its outline does not tell.

The first release took a tar, or FASTA and FASTQ together, for one file, and did not see reads with long line
ends. Neither release saw reads whose bases and qualities are not wrapped alike.
"""

import re
from dataclasses import replace

import numpy as np

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import SLACK, BlockHeader
from ctcomp.formats.base import Outline
from ctcomp.formats.fasta import Fasta
from ctcomp.formats.table import FASTQ
from ctcomp.kernel.text.reads import find_reads
from ctcomp.kernel.text.scan import count_names
from ctcomp.legacy.grammars import ANY_WRAPPING, LONG_ENDS
from ctcomp.streams import SideInfo, StreamId, StreamSource, Symbols
from ctcomp.transforms.tar import ROW

PADDING = bytes(8)  # a tar's header has more
LINES_OF_READ = 4  # a well-formed record of FASTA has fewer runs of lines
SAMPLE = np.array([[0, 1 << 16]], np.uint32)
SPAN_KINDS, NAME_SPAN = 8, 2  # as in kernel/text/spans.pxd


def may_hide_members(archive: ArchiveHeader) -> bool:
    """Whether the first release may have written it."""
    return archive.settings.window is None


def hides_records(
    archive: ArchiveHeader,
    header: BlockHeader,
    before: BlockHeader | None,
    source: StreamSource,
    outline: Outline,
    text: Symbols | None,
) -> bool:
    """A section has its mixed block before it. There is a text if the format has no outline."""
    is_section = before is not None and before.sections > 0
    if may_hide_members(archive) and not is_section and _hides_files(header, before, source, outline, text):
        return True
    return _hides_wrapped_reads(header, source, text)


def _hides_wrapped_reads(header: BlockHeader, source: StreamSource, text: Symbols | None) -> bool:
    """The body is asked for only if the header gives cause."""
    if text is not None:
        reads, seen = find_reads(text, ANY_WRAPPING), find_reads(text, LONG_ENDS)
        return bool(reads[:, 2].sum() > seen[:, 2].sum() and reads[0, 1] - reads[0, 0] < len(text))
    if header.format == FASTQ:
        return StreamId.NOTES in header.entries and len(find_reads(source.symbols(StreamId.NOTES))) > 0
    if not _is_ragged(source):
        return False
    side_info = Fasta().sequences(source, header.size + SLACK).protein_side_info
    protein = source.symbols(StreamId.PROTEIN, replace(side_info, wanted=SAMPLE))
    notes = source.symbols(StreamId.NOTES, SideInfo(wanted=SAMPLE)).tobytes()
    return ord("+") in protein or _has_plus(source) or bool(re.search(rb"[\r\n]@", notes))


def _hides_files(
    header: BlockHeader,
    before: BlockHeader | None,
    source: StreamSource,
    outline: Outline,
    text: Symbols | None,
) -> bool:
    after_read = before is not None and before.format == FASTQ
    if not outline.closed and after_read and outline.carried_over:  # one that is too long for a block
        return True
    if text is not None:
        reads, first_row = find_reads(text), text[:ROW].tobytes()
        is_mixed = len(reads) > 0 and len(outline.starts) > 0 and reads[0, 1] - reads[0, 0] < len(text)
        return is_mixed or (before is None and PADDING in first_row and b"0\0" in first_row)
    if header.format == FASTQ:
        notes = source.symbols(StreamId.NOTES)
        if count_names(notes) or (len(notes) and len(find_reads(notes))):
            return True
        return PADDING in notes.tobytes() or (after_read and b"@" in notes.tobytes())
    return _has_header(source) or _has_reads(source)


def _has_header(source: StreamSource) -> bool:
    first_row = SideInfo(wanted=np.array([[0, ROW]], np.uint32))
    first_notes = source.symbols(StreamId.NOTES, first_row)[:ROW].tobytes()
    return PADDING in first_notes or PADDING in source.symbols(StreamId.SEPARATORS).tobytes()


def _has_reads(source: StreamSource) -> bool:
    """Their lines are runs of the layout, and their scores have become other letters, or protein."""
    return _is_ragged(source) and (StreamId.PROTEIN in source.counts or _has_plus(source))


def _is_ragged(source: StreamSource) -> bool:
    kinds = source.numbers(StreamId.SHAPES) // 2 % SPAN_KINDS
    runs = np.diff(np.flatnonzero(kinds == NAME_SPAN), prepend=-1, append=len(kinds)) - 1
    return bool(runs.max() >= LINES_OF_READ)


def _has_plus(source: StreamSource) -> bool:
    return ord("+") in source.table(StreamId.OTHER_LETTERS, columns=3)[:, 1]
