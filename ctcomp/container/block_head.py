"""A block as it stands in the archive: a head that lists its streams, and a body that holds them.

The head also holds the outline streams, so the heads together are an index of blocks and records.
"""

import zlib
from dataclasses import dataclass

from ctcomp.container.header import Header, needs_newer
from ctcomp.container.wire import CHECKSUM, Source, number
from ctcomp.errors import DamagedError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Part

SLACK = 64  # what the streams of a tiny block may take beyond its size
LARGEST_LISTING = 1024


def counts_fit(counts: list[int], size: int) -> bool:
    """Whether a block of `size` bytes may have streams so long. It bounds a decoder's work."""
    return max(counts, default=0) <= size + SLACK and sum(counts) <= 2 * size + SLACK


def largest_head(block_size: int) -> int:
    return block_size + SLACK + LARGEST_LISTING


@dataclass(frozen=True)
class Entry:
    count: int  # symbols
    size: int  # bytes in the archive; equal to the count if the stream is stored as it is

    @property
    def stored(self) -> bool:
        return self.size == self.count


@dataclass(frozen=True)
class Head:
    format: Format
    within_name: bool
    size: int  # of the original
    checksum: int  # of the original
    body_checksum: int
    entries: dict[Part, Entry]  # in the order of the streams, which is that of their numbers
    outline: bytes

    @property
    def body_size(self) -> int:
        return sum(entry.size for entry in self.entries.values()) - len(self.outline)

    def to_bytes(self) -> bytes:
        pieces = [
            number(self.format * 2 + self.within_name),
            number(self.size),
            CHECKSUM.pack(self.checksum),
            CHECKSUM.pack(self.body_checksum),
            number(len(self.entries)),
        ]
        for part, entry in self.entries.items():
            pieces += [number(part * 2 + entry.stored), number(entry.count)]
            pieces += [] if entry.stored else [number(entry.size)]
        return b"".join([*pieces, self.outline])

    def coded(self, part: Part, body: bytes) -> bytes:
        start = sum(entry.size for earlier, entry in self.entries.items() if earlier < part)
        section, start = (self.outline, start) if part.in_outline else (body, start - len(self.outline))
        return section[start : start + self.entries[part].size]

    def check_body(self, body: bytes) -> None:
        if zlib.crc32(body) != self.body_checksum:
            raise DamagedError("checksum differs")


def parse_head(data: bytes, header: Header) -> Head:
    """Everything is held to its limit here, before anything is allocated for the block."""
    source = Source(data)
    format_number, within_name = divmod(source.number(), 2)
    if format_number > max(Format):
        raise needs_newer(f"block format {format_number}")
    size, checksum, body_checksum = source.number(), source.checksum(), source.checksum()
    if not 0 < size <= header.settings.block_size:
        raise DamagedError("its size is past the limit")
    entries: dict[Part, Entry] = {}
    for _ in range(source.number()):
        part_number, stored = divmod(source.number(), 2)
        if part_number > max(Part):
            raise needs_newer(f"stream {part_number}")
        count = source.number()
        entry = Entry(count, count if stored else source.number())
        if part_number <= max(entries, default=0) or not 0 < entry.size <= count:
            raise DamagedError("its list of streams is malformed")
        entries[Part(part_number)] = entry
    counts, sizes = [entry.count for entry in entries.values()], [entry.size for entry in entries.values()]
    if not counts_fit(counts, size) or sum(sizes) > size + SLACK:
        raise DamagedError("its streams are past their limit")
    outline = source.take(sum(entry.size for part, entry in entries.items() if part.in_outline))
    if not source.at_end() or entries.get(Part.ALPHABET, Entry(0, 0)).count > 256:
        raise DamagedError("its head is malformed")
    return Head(Format(format_number), bool(within_name), size, checksum, body_checksum, entries, outline)
