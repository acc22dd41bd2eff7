"""How much memory the work on one block takes, known before it starts."""

from collections.abc import Set

from ctcomp.container.block_head import Head
from ctcomp.container.header import Header
from ctcomp.container.window_step import WindowSize, length_of
from ctcomp.formats.detect import Format
from ctcomp.formats.mixture import most_runs
from ctcomp.formats.parts import Part
from ctcomp.formats.tar import ROW
from ctcomp.kernel.reads.graph import CELL_BASES, CELL_SIZE
from ctcomp.models import choice
from ctcomp.models.dna_model import LONGEST_PRIMER
from ctcomp.models.streams import Kind

INTERPRETER = 34 << 20  # Python with the libraries loaded
LIMIT = 16 << 30  # for a block; above all that a preset needs, with the longest primer too
RECORD_OVERHEAD = 24  # the lists of lengths, styles and starts, for each FASTQ record
PLACES_PER_BYTE = 4  # in each plane of the window, and in the reference
COPY_OVERHEAD = 12  # for each byte of a list of copies, which has two or more for each row of 24
GAP_OVERHEAD = 2  # the marks of gaps and of dots, for each residue
RUN_OVERHEAD, SHORTEST_LINE = 400, 10  # the objects for a line of a listing, and its bytes


def check_limits(counts: dict[Part, int], header: Header) -> None:
    """Raises if a stream that is yet to be coded is past its model's limits."""
    for part, count in counts.items():
        choice.memory(part.kind, count, header.settings, counts.get(Part.ALPHABET, 256), 0)


def _predictors(head: Head, header: Header, primer: int) -> int:
    """The largest of the streams' predictors, which run in turn. Raises if one is past its limits."""
    distinct_bytes = head.counts.get(Part.ALPHABET, 256)
    needs = [
        choice.memory(part.kind, entry.count, header.settings, distinct_bytes, primer, entry.size)
        for part, entry in head.entries.items()
        if not entry.stored
    ]
    return max(needs, default=0)


def excess(counts: dict[Part, int], header: Header) -> str | None:
    """What a block with streams so long costs, if only version 1's release would write it."""
    distinct_bytes = counts.get(Part.ALPHABET, 256)
    costs = (choice.excess(part.kind, n, header.settings, distinct_bytes) for part, n in counts.items())
    return next(filter(None, costs), None)


def to_decode(head: Head, header: Header) -> int:
    """Beyond the interpreter, the reference and the window, which all blocks share."""
    symbols = sum(entry.count for entry in head.entries.values() if not entry.stored)
    primer = length_of(head.step.primer)
    primed = header.reference_length if header.settings.window is None else primer
    decoding = symbols + primer + _predictors(head, header, primed)
    if head.entries.keys() == {Part.CONTENT}:  # the one stream is the body, and its symbols are the text
        return head.body_size + decoding
    joining = symbols + head.size + of_frames(head) + GAP_OVERHEAD * head.size * (Part.GAPS in head.entries)
    if Part.COPIES in head.entries:
        joining += head.step.letters + COPY_OVERHEAD * head.entries[Part.COPIES].count
    if head.format is Format.FASTQ and Part.SHAPES in head.entries:
        records = RECORD_OVERHEAD * head.entries[Part.SHAPES].count
        letters = 2 * head.entries[Part.QUALITIES].count if Part.QUALITIES in head.entries else 0
        decoding, joining = decoding + letters + records, joining + letters + records
    largest_stream = max((entry.size for entry in head.entries.values()), default=0)  # copied out of the body
    return head.body_size + largest_stream + max(decoding, joining)


def of_frames(head: Head) -> int:
    """What a mixed block holds once it is decoded. Its frames are reckoned as one header for each line."""
    if head.format is not Format.MIXED or Part.LISTING not in head.entries:
        return 0
    runs = min(most_runs(head.size), head.entries[Part.LISTING].count // SHORTEST_LINE)
    return RUN_OVERHEAD * runs + min(ROW * runs, head.size)


def of_window(window: WindowSize, parts_seen: Set[Part]) -> int:
    """It has a plane for the text, and one for each kind of mark from the first block that leaves any."""
    graph = 0 if window.cells is None else CELL_SIZE * (window.origin // CELL_BASES + window.cells)
    if window.largest == window.origin:
        return graph
    marks = (Part.COPIES in parts_seen) + bool(parts_seen & {Part.OTHER_LETTERS, Part.EDGES})
    return graph + (window.largest + marks * (window.largest - window.origin)) // PLACES_PER_BYTE


def with_overhead(block_memory: int, header: Header) -> int:
    """The peak of a process that works on one such block at a time."""
    unpacked = header.reference_length if header.settings.window is None else 0
    return INTERPRETER + header.reference_length // PLACES_PER_BYTE + unpacked + block_memory


def to_encode(size: int, header: Header, primer: int = 0) -> int:
    """The most for any content: the format is not known until the block is split."""
    settings = header.settings
    if settings.model != "full":
        return 3 * size
    primer = min(max(header.reference_length, primer), LONGEST_PRIMER)
    return 3 * size + primer + max(choice.memory(kind, size, settings, 256, primer) for kind in Kind)
