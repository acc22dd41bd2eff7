"""A block as it stands in the archive: a head that lists its streams, and a body that holds them.

The head also holds the outline streams, so the heads together are an index of blocks and records.
"""

import zlib
from dataclasses import dataclass, replace

from ctcomp.container.archive_header import ArchiveHeader, needs_newer
from ctcomp.container.wire import CHECKSUM, Source, number
from ctcomp.dedup.window_step import NO_STEP, WindowStep, read_step
from ctcomp.errors import DamagedError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.transforms.multiplex import SECTIONS

SLACK = 64  # what the streams of a tiny block may take beyond its size
LARGEST_LISTING = 1024
MIXED_SLACK = 20 << 10  # for the name of a member whose header was in the block before
HIDES_RECORDS, HAS_STEP, MENDED = 32, 64, 128  # flags beside the format


def counts_fit(counts: list[int], size: int) -> bool:
    """Whether a block of `size` bytes may have streams so long. It bounds a decoder's work."""
    return max(counts, default=0) <= size + SLACK and sum(counts) <= 2 * size + SLACK


def largest_head(header: ArchiveHeader) -> int:
    return 3 * header.settings.block_size + MIXED_SLACK + LARGEST_LISTING


@dataclass(frozen=True)
class Entry:
    count: int  # symbols
    size: int  # bytes in the archive; equal to the count if the stream is stored as it is

    @property
    def stored(self) -> bool:
        return self.size == self.count


@dataclass(frozen=True)
class BlockHeader:
    format: Format
    within_name: bool
    size: int  # of the original
    checksum: int  # of the original
    body_checksum: int
    entries: dict[StreamId, Entry]  # in the order of the streams, which is that of their numbers
    outline: bytes
    step: WindowStep = NO_STEP
    cells: int = 0  # in the graph of reads after this block, if it has placements
    mended: bool = False  # it ends a pair whose first file has no line end after its last read
    sections: int = 0  # the blocks that follow a mixed one, and that its text is reassembled from
    hides_records: bool = False  # the outlines do not tell all of them, or not truly

    @property
    def is_placed(self) -> bool:
        return StreamId.PLACEMENTS in self.entries

    @property
    def counts(self) -> dict[StreamId, int]:
        return {part: entry.count for part, entry in self.entries.items()}

    @property
    def body_size(self) -> int:
        return sum(entry.size for entry in self.entries.values()) - len(self.outline)

    def to_bytes(self) -> bytes:
        has_step = self.step != NO_STEP
        flags = MENDED * self.mended + HAS_STEP * has_step + HIDES_RECORDS * self.hides_records
        pieces = [
            number(flags + self.format * 2 + self.within_name),
            number(self.size),
            CHECKSUM.pack(self.checksum),
            CHECKSUM.pack(self.body_checksum),
            self.step.to_bytes() if has_step else b"",
            number(len(self.entries)),
        ]
        for part, entry in self.entries.items():
            pieces += [number(part * 2 + entry.stored), number(entry.count)]
            pieces += [] if entry.stored else [number(entry.size)]
        pieces += [number(self.cells)] if self.is_placed else []
        pieces += [number(self.sections)] if self.format is Format.MIXED else []
        return b"".join([*pieces, self.outline])

    def coded(self, part: StreamId, body: bytes) -> bytes:
        beside = {
            other: entry for other, entry in self.entries.items() if other.in_outline == part.in_outline
        }
        start = sum(entry.size for other, entry in beside.items() if other < part)
        return (self.outline if part.in_outline else body)[start : start + beside[part].size]

    def check_body(self, body: bytes) -> None:
        if zlib.crc32(body) != self.body_checksum:
            raise DamagedError("checksum differs")


def parse_head(data: bytes, header: ArchiveHeader) -> BlockHeader:
    """Everything is held to its limit here, before anything is allocated for the block."""
    source = Source(data)
    flags = source.number()
    has_step = header.settings.window is not None and bool(flags & HAS_STEP)
    mended = header.paired and bool(flags & MENDED)
    hides_records = bool(flags & HIDES_RECORDS)
    format_number, within_name = divmod((flags & ~HIDES_RECORDS) - MENDED * mended - HAS_STEP * has_step, 2)
    if format_number > max(Format):
        raise needs_newer(f"block format {format_number}")
    size, checksum, body_checksum = source.number(), source.checksum(), source.checksum()
    if not 0 < size <= header.settings.block_size:
        raise DamagedError("its size is past the limit")
    step = read_step(source, size, header.settings.block_size) if has_step else NO_STEP
    entries = _read_entries(source)
    is_placed = StreamId.PLACEMENTS in entries
    cells = source.number() if is_placed else 0
    found = Format(format_number)
    sections = source.number() if found is Format.MIXED else 0
    counts, sizes = [entry.count for entry in entries.values()], [entry.size for entry in entries.values()]
    if found is Format.MIXED:
        if (
            has_step
            or within_name
            or sections > len(SECTIONS)
            or entries.keys() - {StreamId.LISTING, StreamId.FRAMES}
        ):
            raise DamagedError("its head is malformed")
        fits = max(counts, default=0) <= 3 * size + MIXED_SLACK
    else:
        # A block that has entered the window can no longer be stored whole, should its streams not shrink.
        fits = counts_fit(counts, size) and bool(sum(sizes) <= size + SLACK or step.letters or is_placed)
    if not fits:
        raise DamagedError("its streams are past their limit")
    outline = source.take(sum(entry.size for part, entry in entries.items() if part.in_outline))
    if not source.at_end() or entries.get(StreamId.ALPHABET, Entry(0, 0)).count > 256:
        raise DamagedError("its head is malformed")
    if step.letters and format_number == Format.PLAIN:
        raise DamagedError("it adds to the window, and has no sequence")
    if is_placed and (has_step or format_number != Format.FASTQ or header.settings.window is None):
        raise DamagedError("it has placements, and is no block of short reads")
    head = BlockHeader(found, bool(within_name), size, checksum, body_checksum, entries, outline, step, cells)
    return replace(head, mended=mended, sections=sections, hides_records=hides_records)


def _read_entries(source: Source) -> dict[StreamId, Entry]:
    entries: dict[StreamId, Entry] = {}
    for _ in range(source.number()):
        part_number, stored = divmod(source.number(), 2)
        if part_number > max(StreamId):
            raise needs_newer(f"stream {part_number}")
        count = source.number()
        entry = Entry(count, count if stored else source.number())
        if part_number <= max(entries, default=0) or not 0 < entry.size <= count:
            raise DamagedError("its list of streams is malformed")
        entries[StreamId(part_number)] = entry
    return entries
