"""The frames of one archive in their order: blocks, perhaps an index and parity, and the end."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ctcomp.container.archive_header import LARGEST_HEADER, ArchiveHeader, Envelope, envelope_for
from ctcomp.container.block_header import (
    STORED,
    WORD_SIZE,
    BlockHeader,
    check_limits,
    longest_header,
    parse_block_header,
)
from ctcomp.container.frames import FIRST_OPTIONAL_TYPE, MARKER, Frame, FrameType, check_body, read_frame
from ctcomp.container.wire import CHECKSUM, Source, number, numbers
from ctcomp.errors import DamagedError, blame, needs_newer

LARGEST_INDEX = 64 << 20
# Few blocks are quickly scanned, so they get an index only if it costs next to nothing.
FEW_BLOCKS, SHARE_FOR_FEW, SHARE_FOR_MANY = 32, 1 / 2000, 1 / 128
FRAME_NAMES: dict[int, str] = {FrameType.INDEX: "the index", FrameType.PARITY: "the parity"}


class Located(NamedTuple):
    header: BlockHeader
    offset: int  # of its frame, from the start of the file
    body_offset: int | None  # None if it is known from the index alone
    origin: int = 0  # where its archive starts


class _Totals:
    """What the index and the end must say of the frames so far. Places count from the archive's start."""

    def __init__(self, envelope: Envelope, block_size: int) -> None:
        self.block_size = block_size
        self.blocks = self.index_checksum = self._last_block = 0
        self._checksum = envelope.checksum
        self.index_place: int | None = None

    def add(self, frame: Frame) -> None:
        self._checksum = zlib.crc32(CHECKSUM.pack(frame.checksum), self._checksum)
        self.blocks += frame.type == FrameType.BLOCK
        self.index_place = frame.place if frame.type == FrameType.INDEX else self.index_place

    def index_entry(self, header: BlockHeader, place: int) -> bytes:
        entry = number(place - self._last_block) + header.for_index(self.block_size)
        self._last_block, self.index_checksum = place, zlib.crc32(entry, self.index_checksum)
        return entry

    def end(self, place: int) -> Frame:
        """Its checksum of checksums tells whether a frame is another archive's."""
        places = [] if self.index_place is None else [place, self.index_place]
        return Frame(place, FrameType.END, self.blocks, CHECKSUM.pack(self._checksum) + numbers(places))


class FrameWriter:
    """The blocks decide all its bytes, so `repair` can write an archive again from those."""

    def __init__(self, output: Callable[[bytes], object], header: ArchiveHeader) -> None:
        self._envelope = envelope = envelope_for(header)
        self._output, self._index, self._mates = output, bytearray(), header.mates
        self._totals = _Totals(envelope, header.settings.block_size)
        self._sections_due = self._bytes = 0
        self._reads: int | None = 0
        # Held back until a block is ready, so that input which is refused leaves no output at all.
        self._unwritten = envelope.to_bytes()
        self.place, self._parity = len(self._unwritten), None
        if header.parity:
            from ctcomp.container.parity import ParityEncoder

            self._parity = ParityEncoder(header.parity)

    def write_block(self, header: BlockHeader, body: bytes) -> None:
        block_size = self._totals.block_size
        check_limits(header, block_size)  # or nothing could read it
        if any(entry.codec != STORED and entry.size % WORD_SIZE for entry in header.entries.values()):
            raise DamagedError("a codec has ended a stream within a word")
        header = self._with_position(header)
        if len(self._index) <= LARGEST_INDEX:
            self._index += self._totals.index_entry(header, self.place)
        self._write(FrameType.BLOCK, header.to_bytes(block_size), body, header.body_checksum)
        self._write_parity()

    def _with_position(self, header: BlockHeader) -> BlockHeader:
        header = replace(header, is_section=self._sections_due > 0, reads_before=0, bytes_before=0)
        if header.size and not header.is_section:
            header = replace(header, reads_before=self._reads or 0, bytes_before=self._bytes)
            self._bytes += header.size
        self._sections_due = max(self._sections_due - 1, header.sections)
        reads = header.counted_reads(self._mates)
        self._reads = None if self._reads is None or reads is None else self._reads + reads
        return header

    def finish(self) -> None:
        blocks, index = self._totals.blocks, bytes(self._index)
        share = SHARE_FOR_FEW if blocks < FEW_BLOCKS else SHARE_FOR_MANY
        if len(index) <= LARGEST_INDEX and (
            self._parity or (blocks > 1 and len(index) <= share * self.place)
        ):
            self._write(FrameType.INDEX, self._envelope.fields, index, zlib.crc32(index))
        self._write_parity()
        last, self._parity = self._parity.finish() if self._parity else [], None
        for header, body in last:
            self._write(FrameType.PARITY, header, body, zlib.crc32(body))
        self._write(FrameType.END, self._totals.end(self.place).header, b"", 0)

    def _write_parity(self) -> None:
        for header, body in self._parity.ready() if self._parity else ():
            self._write(FrameType.PARITY, header, body, zlib.crc32(body))

    def _write(self, frame_type: FrameType, header: bytes, body: bytes, body_checksum: int) -> None:
        frame = Frame(self.place, frame_type, self._totals.blocks, header, len(body), body_checksum)
        data = frame.to_bytes()
        self._totals.add(frame)
        self.place += len(data) + len(body)
        for part in filter(None, [self._unwritten + data, body]):
            self._output(part)
            if self._parity:
                self._parity.add(part)
        self._unwritten = b""


def longest_frame_header(block_size: int) -> int:
    """The index has a copy of the archive's header for its own."""
    return max(longest_header(block_size), LARGEST_HEADER)


def read_blocks(
    source: Source, envelope: Envelope, archive: ArchiveHeader, first_number: int
) -> Iterator[Located]:
    """From after the envelope to after the end. Each comes with the source at the start of its body."""
    block_size, origin = archive.settings.block_size, source.position - len(envelope.to_bytes())
    totals = _Totals(envelope, block_size)
    while True:
        if source.at_end():
            raise DamagedError("the archive is damaged (it is cut short)")
        offset, block_number = source.position, first_number + totals.blocks
        with blame(_name_of_frame(source) or block_number):
            frame = read_frame(source, offset - origin, longest_frame_header(block_size))
            if frame.blocks_before != totals.blocks:
                raise DamagedError("another stands in its place")
        if frame.type == FrameType.END:
            if frame != totals.end(offset - origin):
                raise DamagedError("the archive is damaged (its frames do not belong together)")
            return
        if totals.index_place is not None and frame.type in (FrameType.BLOCK, FrameType.INDEX):
            raise DamagedError("the index is damaged (it is not after the last block)")
        totals.add(frame)
        if frame.type != FrameType.BLOCK:
            _pass_over(frame, source, totals, envelope)
            continue
        with blame(block_number):
            header = header_in(frame, block_size)
        totals.index_entry(header, offset - origin)
        yield Located(header, offset, source.position, origin)


def _name_of_frame(source: Source) -> str | None:
    """Of the one that comes next, unless that seems to be a block."""
    start = source.peek(len(MARKER) + 1)
    return {**FRAME_NAMES, FrameType.END: "the end"}.get(start[-1]) if start[:-1] == MARKER else None


def header_in(frame: Frame, block_size: int) -> BlockHeader:
    header = parse_block_header(frame.header, block_size, frame.body_checksum)
    if header.body_size != frame.body_size:
        raise DamagedError("its streams do not fit its body")
    return header


def _pass_over(frame: Frame, source: Source, totals: _Totals, envelope: Envelope) -> None:
    if frame.type < FIRST_OPTIONAL_TYPE:
        raise needs_newer(f"frame type {frame.type}")
    is_index = frame.type == FrameType.INDEX
    with blame(FRAME_NAMES.get(frame.type, f"a frame of type {frame.type}")):
        check_body(frame, source)
        if is_index and (frame.header != envelope.fields or frame.body_checksum != totals.index_checksum):
            raise DamagedError("it does not tell the blocks as they are")
