"""A block's header: it lists the block's streams, and holds those of its outline. The body has the rest."""

import zlib
from dataclasses import dataclass, field, replace

from ctcomp.container.wire import CHECKSUM, Source, counted, numbers
from ctcomp.errors import DamagedError, needs_newer
from ctcomp.streams import StreamId

STORED = 0  # the codec that leaves a byte for each symbol; all others write words
WORD_SIZE = 4
ENTRY_SIZE = 2  # the least that listing a stream takes
SLACK = 64  # what the streams of a tiny block may take beyond its size
VERBOSE_SLACK = 20 << 10  # for the name of a member whose tar header was in the block before
LONGEST_FIELDS = 1 << 21
MOST_SECTIONS = 8
LARGEST_SHARED = 1 << 24  # stands for the size in the limits of a block that has no text
HIDES_RECORDS, HAS_COUNTS, HAS_SECTIONS, FLAGS = 1, 2, 4, 8
GAPS = 8  # between the ids of two streams; the last value says that a number follows
LAST_STREAM = max(StreamId)


@dataclass(frozen=True)
class Entry:
    codec: int
    count: int  # of symbols
    size: int  # of bytes in the archive


@dataclass(frozen=True)
class BlockHeader:
    format: int
    size: int  # of the original; 0 if it holds only what other blocks share
    entries: dict[StreamId, Entry]  # in the order of the streams, which is that of their ids
    # How its DNA was deduplicated.
    method: int = 0
    letters: int = 0
    fields: tuple[int, ...] = ()
    sections: int = 0  # the blocks that follow it, and that its text is reassembled from
    # None if they are not known.
    records: int | None = 0
    residues: int | None = 0
    hides_records: bool = False  # the outlines do not tell all of them, or not truly
    # The index lacks these, but for the streams that it holds.
    checksum: int = 0  # of the original
    body_checksum: int = 0
    outline: dict[StreamId, bytes] = field(default_factory=dict)
    # For a reader that has lost the blocks before it.
    is_section: bool = False
    reads_before: int = 0  # also 0 if they could not be counted
    bytes_before: int = 0  # of its archive's content; a section, or a block with no text, has neither

    @property
    def counts(self) -> dict[StreamId, int]:
        return {stream_id: entry.count for stream_id, entry in self.entries.items()}

    @property
    def body_size(self) -> int:
        return sum(entry.size for stream_id, entry in self.entries.items() if not stream_id.in_outline)

    def counted_reads(self, mates: int) -> int | None:
        """None if it has reads that `records` leaves out. Among mates, a malformed one takes its turn."""
        has_malformed = mates > 1 and self.entries.keys() >= {StreamId.QUALITIES, StreamId.NOTES}
        return None if self.hides_records or has_malformed else self.records

    def coded(self, stream_id: StreamId, body: bytes) -> bytes:
        if stream_id.in_outline:
            return self.outline[stream_id]
        earlier = (other for other in self.entries if other < stream_id and not other.in_outline)
        start = sum(self.entries[other].size for other in earlier)
        return body[start : start + self.entries[stream_id].size]

    def check_body(self, body: bytes) -> None:
        if zlib.crc32(body) != self.body_checksum:
            raise DamagedError("checksum differs")

    def to_bytes(self, block_size: int) -> bytes:
        rest = (data for stream_id, data in self.outline.items() if not stream_id.in_index)
        position = [2 * self.reads_before + self.is_section, self.bytes_before]
        while position and not position[-1]:  # so an archive of one block pays nothing
            position.pop()
        return b"".join([self.for_index(block_size), CHECKSUM.pack(self.checksum), *rest, numbers(position)])

    def for_index(self, block_size: int) -> bytes:
        records, residues = self.records or 0, self.residues or 0
        has_counts = bool(records or residues)
        flags = (
            HIDES_RECORDS * self.hides_records + HAS_COUNTS * has_counts + HAS_SECTIONS * bool(self.sections)
        )
        size = min(2 * self.size, 2 * (block_size - self.size) + 1)  # most blocks are nearly full
        values = [self.format * FLAGS + flags, size, self.method * 2 + bool(self.fields)]
        values += [abs(self.size - self.letters)] if self.method else []
        values += [records, residues - self.letters] if has_counts else []
        values += [self.sections] if self.sections else []
        values.append(len(self.entries))
        for before, (stream_id, entry) in zip([0, *self.entries], self.entries.items(), strict=False):
            gap = stream_id - before - 1
            values += [entry.codec * GAPS + gap] if gap < GAPS - 1 else [entry.codec * GAPS + GAPS - 1, gap]
            values += [entry.count] if entry.codec == STORED else [entry.count, entry.size // WORD_SIZE]
        indexed = (data for stream_id, data in self.outline.items() if stream_id.in_index)
        return b"".join([numbers(values), counted(numbers(self.fields)) if self.fields else b"", *indexed])


def longest_header(block_size: int) -> int:
    return 3 * block_size + VERBOSE_SLACK + LONGEST_FIELDS


def parse_block_header(data: bytes, block_size: int, body_checksum: int) -> BlockHeader:
    source = Source(data)
    header = read_indexed_header(source, block_size)
    checksum = source.checksum()
    rest = {
        stream_id: source.take(entry.size)
        for stream_id, entry in header.entries.items()
        if stream_id.in_outline and not stream_id.in_index
    }
    reads_before, is_section = (0, 0) if source.at_end() else divmod(source.number(), 2)
    bytes_before = 0 if source.at_end() else source.number()
    if not source.at_end():
        raise DamagedError("its header is malformed")
    header = replace(
        header, is_section=bool(is_section), reads_before=reads_before, bytes_before=bytes_before
    )
    return replace(header, checksum=checksum, body_checksum=body_checksum, outline=rest | header.outline)


def read_indexed_header(source: Source, block_size: int) -> BlockHeader:
    (format_id, flags), (size, is_shortfall) = divmod(source.number(), FLAGS), divmod(source.number(), 2)
    size = block_size - size if is_shortfall else size
    method, has_fields = divmod(source.number(), 2)
    letters = (size - source.number() if size else source.number()) if method else 0
    records, residues = (source.number(), source.number() + letters) if flags & HAS_COUNTS else (0, 0)
    sections = source.number() if flags & HAS_SECTIONS else 0
    entries = _read_entries(source)
    fields = tuple(_read_numbers(source.counted(LONGEST_FIELDS))) if has_fields else ()
    hides_records = bool(flags & HIDES_RECORDS)
    header = BlockHeader(
        format_id, size, entries, method, letters, fields, sections, records, residues, hides_records
    )
    check_limits(header, block_size)
    indexed = {
        stream_id: source.take(entry.size) for stream_id, entry in entries.items() if stream_id.in_index
    }
    return replace(header, outline=indexed)


def _read_numbers(data: bytes) -> list[int]:
    source, values = Source(data), []
    while not source.at_end():
        values.append(source.number())
    return values


def _read_entries(source: Source) -> dict[StreamId, Entry]:
    entries, stream_number = {}, 0
    for _ in range(source.number()):
        codec, gap = divmod(source.number(), GAPS)
        stream_number += 1 + (gap if gap < GAPS - 1 else source.number())
        if stream_number > LAST_STREAM:
            raise needs_newer(f"stream {stream_number}")
        count = source.number()
        size = count if codec == STORED else source.number() * WORD_SIZE
        entries[StreamId(stream_number)] = Entry(codec, count, size)
    return entries


def check_limits(header: BlockHeader, block_size: int) -> None:
    """Before anything is allocated for the block. These bound a decoder's work."""
    size, counts = header.size or LARGEST_SHARED, header.counts
    if not 0 <= header.size <= block_size:
        raise DamagedError("its size is past the limit")
    verbose = 3 * size + VERBOSE_SLACK
    if sum(counts.values()) > 2 * verbose or any(
        count > (verbose if stream_id.is_verbose else size + SLACK) for stream_id, count in counts.items()
    ):
        raise DamagedError("its streams are past their limit")
    if any(entry.codec != STORED and not 0 < entry.size < entry.count for entry in header.entries.values()):
        raise DamagedError("its list of streams is malformed")
    totals = header.letters, header.records or 0, header.residues or 0
    if not all(0 <= total <= size for total in totals) or header.sections > MOST_SECTIONS:
        raise DamagedError("its header is malformed")
    if counts.get(StreamId.ALPHABET, 0) > 256:
        raise DamagedError("its alphabet is past the limit")
