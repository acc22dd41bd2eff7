"""How much memory the work on one block takes, known before it starts."""

from collections.abc import Set

from ctcomp.codecs import choice
from ctcomp.codecs.dna_model import LONGEST_DICTIONARY
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.window_step import WindowSize, length_of
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.kernel.reads.graph import CELL_BASES, CELL_SIZE
from ctcomp.streams import StreamType
from ctcomp.transforms.multiplex import most_runs
from ctcomp.transforms.tar import ROW

INTERPRETER = 34 << 20  # Python with the libraries loaded
LIMIT = 16 << 30  # for a block; above all that a preset needs, with the longest dictionary too
RECORD_OVERHEAD = 24  # the lists of lengths, styles and starts, for each FASTQ record
PLACES_PER_BYTE = 4  # in each plane of the window, and in the reference
COPY_OVERHEAD = 12  # for each byte of a list of copies, which has two or more for each row of 24
GAP_OVERHEAD = 2  # the marks of gaps and of dots, for each residue
RUN_OVERHEAD, SHORTEST_LINE = 400, 10  # the objects for a line of a listing, and its bytes


def check_limits(counts: dict[StreamId, int], header: ArchiveHeader) -> None:
    """Raises if a stream that is yet to be coded is past its model's limits."""
    for part, count in counts.items():
        choice.memory(part.kind, count, header.settings, counts.get(StreamId.ALPHABET, 256), 0)


def _predictors(head: BlockHeader, header: ArchiveHeader, dictionary: int) -> int:
    """The largest of the streams' predictors, which run in turn. Raises if one is past its limits."""
    alphabet_size = head.counts.get(StreamId.ALPHABET, 256)
    needs = [
        choice.memory(part.kind, entry.count, header.settings, alphabet_size, dictionary, entry.size)
        for part, entry in head.entries.items()
        if not entry.stored
    ]
    return max(needs, default=0)


def excess(counts: dict[StreamId, int], header: ArchiveHeader) -> str | None:
    """What a block with streams so long costs, if only version 1's release would write it."""
    alphabet_size = counts.get(StreamId.ALPHABET, 256)
    costs = (choice.excess(part.kind, n, header.settings, alphabet_size) for part, n in counts.items())
    return next(filter(None, costs), None)


def to_decode(head: BlockHeader, header: ArchiveHeader) -> int:
    """Beyond the interpreter, the reference and the window, which all blocks share."""
    symbols = sum(entry.count for entry in head.entries.values() if not entry.stored)
    dictionary = length_of(head.step.dictionary)
    primed = header.reference_length if header.settings.window is None else dictionary
    decoding = symbols + dictionary + _predictors(head, header, primed)
    if head.entries.keys() == {StreamId.CONTENT}:  # the one stream is the body, and its symbols are the text
        return head.body_size + decoding
    joining = (
        symbols + head.size + of_frames(head) + GAP_OVERHEAD * head.size * (StreamId.GAPS in head.entries)
    )
    if StreamId.COPIES in head.entries:
        joining += head.step.letters + COPY_OVERHEAD * head.entries[StreamId.COPIES].count
    if head.format is Format.FASTQ and StreamId.SHAPES in head.entries:
        records = RECORD_OVERHEAD * head.entries[StreamId.SHAPES].count
        letters = 2 * head.entries[StreamId.QUALITIES].count if StreamId.QUALITIES in head.entries else 0
        decoding, joining = decoding + letters + records, joining + letters + records
    largest_stream = max((entry.size for entry in head.entries.values()), default=0)  # copied out of the body
    return head.body_size + largest_stream + max(decoding, joining)


def of_frames(head: BlockHeader) -> int:
    """What a mixed block holds once it is decoded. Its frames are reckoned as one header for each line."""
    if head.format is not Format.MIXED or StreamId.LISTING not in head.entries:
        return 0
    runs = min(most_runs(head.size), head.entries[StreamId.LISTING].count // SHORTEST_LINE)
    return RUN_OVERHEAD * runs + min(ROW * runs, head.size)


def of_window(window: WindowSize, parts_seen: Set[StreamId]) -> int:
    """It has a plane for the text, and one for each kind of mark from the first block that leaves any."""
    graph = 0 if window.cells is None else CELL_SIZE * (window.origin // CELL_BASES + window.cells)
    if window.largest == window.origin:
        return graph
    marks = (StreamId.COPIES in parts_seen) + bool(parts_seen & {StreamId.OTHER_LETTERS, StreamId.EDGES})
    return graph + (window.largest + marks * (window.largest - window.origin)) // PLACES_PER_BYTE


def with_overhead(block_memory: int, header: ArchiveHeader) -> int:
    """The peak of a process that works on one such block at a time."""
    unpacked = header.reference_length if header.settings.window is None else 0
    return INTERPRETER + header.reference_length // PLACES_PER_BYTE + unpacked + block_memory


def to_encode(size: int, header: ArchiveHeader, dictionary: int = 0) -> int:
    """The most for any content: the format is not known until the block is split."""
    settings = header.settings
    if settings.model != "full":
        return 3 * size
    dictionary = min(max(header.reference_length, dictionary), LONGEST_DICTIONARY)
    return (
        3 * size
        + dictionary
        + max(choice.memory(kind, size, settings, 256, dictionary) for kind in StreamType)
    )
