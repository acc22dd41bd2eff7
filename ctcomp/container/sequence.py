"""The frames of one archive in their order: blocks, perhaps an index, and the end."""

import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ctcomp.container.archive_header import ArchiveHeader, Envelope, envelope_for
from ctcomp.container.block_header import BlockHeader, check_limits, longest_header, parse_block_header
from ctcomp.container.frames import FIRST_OPTIONAL_TYPE, Frame, FrameType, check_body, read_frame
from ctcomp.container.wire import CHECKSUM, Source, number, numbers
from ctcomp.errors import DamagedError, blame, needs_newer

LARGEST_INDEX = 64 << 20
# Few blocks are quickly scanned, so they get an index only if it costs next to nothing.
FEW_BLOCKS, SHARE_FOR_FEW, SHARE_FOR_MANY = 32, 1 / 2000, 1 / 128


class Located(NamedTuple):
    header: BlockHeader
    offset: int  # of its frame, from the start of the file
    body_offset: int | None  # None if it is known from the index alone


class _Totals:
    """What the index and the end must say of the frames so far. Places count from the archive's start."""

    def __init__(self, envelope: Envelope, block_size: int) -> None:
        self.block_size = block_size
        self.blocks = self.index_checksum = self._last_block = 0
        self._checksum = envelope.checksum
        self.index_place: int | None = None

    def add(self, frame: Frame, place: int) -> None:
        self._checksum = zlib.crc32(CHECKSUM.pack(frame.checksum), self._checksum)
        self.blocks += frame.type == FrameType.BLOCK
        self.index_place = place if frame.type == FrameType.INDEX else self.index_place

    def index_entry(self, header: BlockHeader, place: int) -> bytes:
        entry = number(place - self._last_block) + header.for_index(self.block_size)
        self._last_block, self.index_checksum = place, zlib.crc32(entry, self.index_checksum)
        return entry

    def end(self, place: int) -> Frame:
        """Its checksum of checksums tells whether a frame is another archive's."""
        places = [] if self.index_place is None else [place, self.index_place]
        return Frame(FrameType.END, self.blocks, CHECKSUM.pack(self._checksum) + numbers(places))


class FrameWriter:
    def __init__(self, output: Callable[[bytes], object], header: ArchiveHeader) -> None:
        envelope = envelope_for(header)
        self._output, self._index = output, bytearray()
        self._totals = _Totals(envelope, header.settings.block_size)
        # Held back until a block is ready, so that input which is refused leaves no output at all.
        self._unwritten = envelope.to_bytes()
        self._place = len(self._unwritten)

    def write_block(self, header: BlockHeader, body: bytes) -> None:
        blocks, block_size = self._totals.blocks, self._totals.block_size
        check_limits(header, block_size)  # or nothing could read it
        if len(self._index) <= LARGEST_INDEX:
            self._index += self._totals.index_entry(header, self._place)
        frame = Frame(FrameType.BLOCK, blocks, header.to_bytes(block_size), len(body), header.body_checksum)
        self._write(frame, body)

    def finish(self) -> None:
        blocks, index = self._totals.blocks, bytes(self._index)
        share = SHARE_FOR_FEW if blocks < FEW_BLOCKS else SHARE_FOR_MANY
        if blocks > 1 and len(index) <= min(share * self._place, LARGEST_INDEX):
            self._write(Frame(FrameType.INDEX, blocks, b"", len(index), zlib.crc32(index)), index)
        self._write(self._totals.end(self._place), b"")

    def _write(self, frame: Frame, body: bytes) -> None:
        data = frame.to_bytes()
        self._totals.add(frame, self._place)
        self._place += len(data) + len(body)
        self._output(self._unwritten + data)
        self._unwritten = b""
        if body:
            self._output(body)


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
        with blame(block_number):
            frame = read_frame(source, longest_header(block_size))
            if frame.blocks_before != totals.blocks:
                raise DamagedError("another stands in its place")
        if frame.type == FrameType.END:
            if frame != totals.end(offset - origin):
                raise DamagedError("the archive is damaged (its frames do not belong together)")
            return
        if totals.index_place is not None and frame.type in (FrameType.BLOCK, FrameType.INDEX):
            raise DamagedError("the index is damaged (it is not after the last block)")
        totals.add(frame, offset - origin)
        if frame.type != FrameType.BLOCK:
            _pass_over(frame, source, totals)
            continue
        with blame(block_number):
            header = header_in(frame, block_size)
        totals.index_entry(header, offset - origin)
        yield Located(header, offset, source.position)


def header_in(frame: Frame, block_size: int) -> BlockHeader:
    header = parse_block_header(frame.header, block_size, frame.body_checksum)
    if header.body_size != frame.body_size:
        raise DamagedError("its streams do not fit its body")
    return header


def _pass_over(frame: Frame, source: Source, totals: _Totals) -> None:
    if frame.type < FIRST_OPTIONAL_TYPE:
        raise needs_newer(f"frame type {frame.type}")
    is_index = frame.type == FrameType.INDEX
    with blame("the index" if is_index else f"a frame of type {frame.type}"):
        check_body(frame, source)
        if is_index and (frame.header or frame.body_checksum != totals.index_checksum):
            raise DamagedError("it does not tell the blocks as they are")
