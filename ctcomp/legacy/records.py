"""How to find the records in blocks that were written as version 1's release wrote them.

That release took a tar, or FASTA and FASTQ together, for one file, and a MAF row's label for residues.
It did not see reads with long line ends, such as CR CR LF. Neither it nor the next release saw reads
whose bases and qualities are not wrapped alike.
"""

import re
from collections.abc import Callable

import numpy as np

from ctcomp.container.block_finder import Block
from ctcomp.formats import alphabets, fasta
from ctcomp.formats.detect import Format
from ctcomp.formats.fastq import Grammar
from ctcomp.formats.parts import Outline, StreamId, StreamSource
from ctcomp.kernel.text.reads import find_reads
from ctcomp.kernel.text.scan import count_names
from ctcomp.pipeline.codec import Codec
from ctcomp.progress import ignore_progress
from ctcomp.streams import SideInfo
from ctcomp.transforms.tar import ROW

PADDING = bytes(8)  # a tar's header has more
LINES_OF_READ = 4  # a well-formed record of FASTA has fewer runs of lines
SAMPLE = np.array([[0, 1 << 16]], np.uint32)
SPAN_KINDS, NAME_SPAN = 8, 2  # as in kernel/text/spans.pxd


def may_have_written(block: Block) -> bool:
    return block.header.settings.window is None


def grammar_of(block: Block) -> Grammar:
    """By which its outline was made. A plain block has none."""
    if block.head.format is Format.PLAIN or StreamId.WRAPPINGS in block.head.entries:
        return Grammar.ANY_WRAPPING
    return Grammar.STRICT if may_have_written(block) else Grammar.LONG_ENDS


def hides_wrapped_reads(block: Block, body: Callable[[], bytes], text: bytes) -> bool:
    """`text` is that of a plain block. The body is asked for only if the head gives cause."""
    head, codec = block.head, Codec(block.header)
    if head.format is Format.PLAIN:
        reads, seen = (
            find_reads(np.frombuffer(text, np.uint8), grammar)
            for grammar in (Grammar.ANY_WRAPPING, Grammar.LONG_ENDS)
        )
        return bool(reads[:, 2].sum() > seen[:, 2].sum() and reads[0, 1] - reads[0, 0] < len(text))
    if head.format is Format.FASTQ:
        is_suspect = StreamId.NOTES in head.entries and StreamId.WRAPPINGS not in head.entries
    else:
        is_suspect = _is_ragged(codec.source(head, b"", ignore_progress))
    if not is_suspect:
        return False
    head.check_body(body())
    source = codec.source(head, body(), ignore_progress)
    if head.format is Format.FASTQ:
        return len(find_reads(source.symbols(StreamId.NOTES))) > 0
    sequences = fasta.sequences(source, head.size + head.within_name)
    protein = source.symbols(
        StreamId.PROTEIN, SideInfo(alphabets.among(sequences.starts, sequences.protein), wanted=SAMPLE)
    )
    notes = source.symbols(StreamId.NOTES, SideInfo(wanted=SAMPLE)).tobytes()
    return ord("+") in protein or _has_plus(source) or bool(re.search(rb"[\r\n]@", notes))


def hides_records(block: Block, body: bytes, text: bytes, outline: Outline, before: Block | None) -> bool:
    """`text` is that of a plain block."""
    after_read = before is not None and before.head.format is Format.FASTQ
    if not outline.closed and after_read and outline.carried_over:  # one that is too long for a block
        return True
    if block.head.format is Format.PLAIN:
        reads = find_reads(np.frombuffer(text, np.uint8))
        is_mixed = len(reads) > 0 and len(outline.starts) > 0 and reads[0, 1] - reads[0, 0] < len(text)
        return is_mixed or (before is None and PADDING in text[:ROW] and b"0\0" in text[:ROW])
    block.head.check_body(body)
    source = Codec(block.header).source(block.head, body, ignore_progress)
    if block.head.format is Format.FASTQ:
        notes = source.symbols(StreamId.NOTES)
        if count_names(notes) or (len(notes) and len(find_reads(notes))):
            return True
        return PADDING in notes.tobytes() or (after_read and b"@" in notes.tobytes())
    return _has_header(source) or _has_reads(source)


def _has_header(source: StreamSource) -> bool:
    first_notes = source.symbols(StreamId.NOTES, SideInfo(wanted=np.array([[0, ROW]], np.uint32))).tobytes()[
        :ROW
    ]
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
