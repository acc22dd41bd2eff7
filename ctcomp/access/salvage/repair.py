"""Finds the changes that make a damaged file what it was."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import BinaryIO, TypeVar

from ctcomp.access.salvage.by_parity import mend_by_parity
from ctcomp.access.salvage.patched import Patched
from ctcomp.container import flips
from ctcomp.container.archive_header import MAGIC, ArchiveHeader, Envelope, envelope_for, read_envelope
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.frames import MARKER, TELLING_START, FrameType, read_frame
from ctcomp.container.sequence import FrameWriter, header_in, longest_frame_header
from ctcomp.container.wire import Source
from ctcomp.errors import Advice, DamagedError, NotAnArchiveError
from ctcomp.pipeline.stored_blocks import check_stored_bytes, read_header
from ctcomp.pipeline.versions import version_of

Read = TypeVar("Read")
BODY_FIELDS = 1, 5, 6, 7, 8, 9  # the lengths of a frame's body size, with the checksum of any body


class Unrepairable(DamagedError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"it cannot be repaired: {reason}", advice=Advice.KEEP_GOING)


class Repair:
    """Raises if it finds none. `file` is the mended one, whose stored bytes have passed their checksums."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self.flips = Patched(file), 0
        self._source, origin = Source(self.file), 0
        while origin < self.file.size or not origin:
            origin = self._after_padding(self._mend_archive(origin))
        self._source.seek(0)
        check_stored_bytes(self._source)

    def _mend_archive(self, origin: int) -> int:
        """Returns its end."""
        reasons = list(mend_by_parity(self.file, origin))
        try:
            self._mend_envelope(origin)
            self._source.seek(origin)
            envelope, archive = read_header(self._source)
            if mend_blocks := version_of(archive.version).mend_blocks:
                return mend_blocks(self, envelope, archive)
            return self._mend_frames(origin, envelope, archive)
        except Unrepairable:
            if reasons:
                raise Unrepairable(reasons[0]) from None
            raise

    def _mend_envelope(self, origin: int) -> None:
        try:
            self.read(origin, read_envelope, flips.measure_envelope, 0)
        except Unrepairable:
            if (start := self.file.get(origin, len(MAGIC))) and MAGIC.startswith(start):
                raise
            if not origin:
                raise NotAnArchiveError(
                    "not a ctcomp archive, or its header is damaged past repair"
                ) from None
            raise Unrepairable(
                f"what follows its first {origin:,} bytes is other data, or an archive whose header is lost"
            ) from None

    @property
    def position(self) -> int:
        return self._source.position

    def complete(self, place: int, end: bytes) -> None:
        """If the file has the start of this there, and is then cut short."""
        if (found := self.file.get(place, len(end))) and end.startswith(found):
            self.file.put(place, end)

    def read(self, place: int, read: Callable[[Source], Read], measure: flips.Measure, initial: int) -> Read:
        """What a checksum follows. The source is left after it."""
        self._source.seek(place)
        with suppress(DamagedError, NotAnArchiveError):
            return read(self._source)
        flip = flips.find_flip(partial(self.file.get, place), measure, initial % (1 << 32), read)
        self._flip(place, flip.bit if flip else None, place + flips.START)
        self._source.seek(place)
        return read(self._source)

    def _flip(self, place: int, bit: int | None, stop: int) -> None:
        if bit is None:
            raise Unrepairable(
                "it is cut short"
                if stop > self.file.size
                else f"more than one bit is wrong from byte {place:,} on"
            )
        self.file.flip(place, bit)
        self.flips += 1

    def body(self, header: BlockHeader) -> bytes:
        start = self._source.position
        try:
            header.check_body(body := self.file.get(start, header.body_size))
        except DamagedError:
            bit = (
                flips.find_flip_in_body(body, header.body_checksum) if len(body) == header.body_size else None
            )
            self._flip(start, bit, start + header.body_size)
        return self.file.get(start, header.body_size)

    def _mend_frames(self, origin: int, envelope: Envelope, archive: ArchiveHeader) -> int:
        """Only the blocks must be found. All else follows from them, and is written again."""
        if envelope_for(archive) != envelope:
            raise Unrepairable("a newer ctcomp has written it")
        written, block_size = list[bytes](), archive.settings.block_size
        writer, done, fault = FrameWriter(written.append, archive), origin, None
        while True:
            read = partial(read_frame, place=writer.place, longest_header=longest_frame_header(block_size))
            try:
                frame = self.read(origin + writer.place, read, _measure_frame, writer.place)
            except Unrepairable as error:
                fault = error
                break
            if frame.type != FrameType.BLOCK:
                break
            writer.write_block(header := header_in(frame, block_size), self.body(header))
            done = self._put(done, written)
        place = origin + writer.place
        writer.finish()
        if fault and not self._is_the_end(place, b"".join(written)[place - done :]):
            raise fault
        return self._put(done, written)

    def _put(self, place: int, written: list[bytes]) -> int:
        for data in written:
            self.file.put(place, data)
            place += len(data)
        written.clear()
        return place

    def _is_the_end(self, place: int, expected: bytes) -> bool:
        """Whether what is left shows that no block is missing: its start, or its own last frame."""
        found, last = self.file.get(place, len(expected)), expected.rfind(MARKER + bytes([FrameType.END]))
        return (len(found) >= TELLING_START and expected.startswith(found)) or found[last:] == expected[last:]

    def _after_padding(self, end: int) -> int:
        if self.file.get(end, 1) == b"\0":  # unless it is a lost sector of the next archive
            deque(mend_by_parity(self.file, end), maxlen=0)
        self._source.seek(end)
        if self._source.skip_zeros() and (byte := self._source.peek(1)[0]).bit_count() == 1:
            self._flip(self._source.position, byte.bit_length() - 1, end)
            self._source.seek(end)
            self._source.skip_zeros()
        return self._source.position


def is_repairable(file: BinaryIO) -> bool:
    try:
        Repair(file)
    except (DamagedError, NotAnArchiveError):
        return False
    return True


def _measure_frame(source: Source) -> Iterable[int]:
    end = flips.end_of_counted(source, len(MARKER), 2)
    return [end + size for size in BODY_FIELDS]
