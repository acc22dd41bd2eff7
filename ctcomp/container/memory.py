"""How much memory the work on one block takes, known before it starts."""

from ctcomp.container.block_head import Head
from ctcomp.container.header import Header
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Part
from ctcomp.models import choice
from ctcomp.models.streams import Kind

INTERPRETER = 34 << 20  # Python with the libraries loaded
LIMIT = 16 << 30  # above all that a preset needs, with the longest reference too
RECORD_OVERHEAD = 24  # the lists of lengths, styles and starts, for each FASTQ record


def predictors(counts: dict[Part, int], distinct_bytes: int, header: Header) -> int:
    """The largest of the streams' predictors, which run in turn. Raises if one is past its limits."""
    settings, reference_length = header.settings, header.reference_length
    needs = [
        choice.memory(part.kind, n, settings, distinct_bytes, reference_length) for part, n in counts.items()
    ]
    return max(needs, default=0)


def to_decode(head: Head, header: Header) -> int:
    """Beyond the interpreter and the reference, which all blocks share."""
    modelled = {part: entry.count for part, entry in head.entries.items() if not entry.stored}
    alphabet = head.entries.get(Part.ALPHABET)
    symbols = sum(modelled.values())
    decoding = symbols + predictors(modelled, alphabet.count if alphabet else 256, header)
    if head.entries.keys() == {Part.CONTENT}:  # the one stream is the body, and its symbols are the text
        return head.body_size + decoding
    joining = symbols + head.size
    if head.format is Format.FASTQ and Part.SHAPES in head.entries:
        records = RECORD_OVERHEAD * head.entries[Part.SHAPES].count
        letters = head.entries[Part.BASES].count if Part.BASES in head.entries else 0
        decoding, joining = decoding + letters + records, joining + letters + records
    largest_stream = max((entry.size for entry in head.entries.values()), default=0)  # copied out of the body
    return head.body_size + largest_stream + max(decoding, joining)


def with_overhead(block_memory: int, header: Header) -> int:
    """The peak of a process that works on one such block at a time."""
    return INTERPRETER + header.reference_length + block_memory


def to_encode(size: int, header: Header) -> int:
    """The most for any content: the format is not known until the block is split."""
    settings = header.settings
    if settings.model != "full":
        return 3 * size
    return 3 * size + max(choice.memory(kind, size, settings, 256, header.reference_length) for kind in Kind)
