"""Walks through a damaged file, by the index and by the markers of frames."""

import io
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import BinaryIO

from ctcomp.container import flips, index
from ctcomp.container.archive_header import (
    LARGEST_HEADER,
    MAGIC,
    VERSION,
    ArchiveHeader,
    Envelope,
    may_start_archive,
    read_envelope,
    starts_as_archive,
)
from ctcomp.container.frames import MARKER, TELLING_START, Frame, FrameType, check_body, find_all, read_frame
from ctcomp.container.sequence import LARGEST_INDEX, Located, header_in, longest_frame_header
from ctcomp.container.wire import CHECKSUM, Source
from ctcomp.errors import DamagedError, Error, NotAnArchiveError
from ctcomp.pipeline.stored_blocks import read_header
from ctcomp.pipeline.versions import version_of

FRAME_STARTS = [MARKER + bytes([frame_type]) for frame_type in FrameType]


@dataclass
class Walked:
    """What is left of one of the archives in a file."""

    header: ArchiveHeader | None  # without it, no block can be read
    blocks: dict[int, Located] = field(default_factory=dict)  # by their numbers in it, from 0
    count: int | None = None  # of all its blocks, if that is known
    has_end: bool = False


class Walker:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._source, self._size = file, Source(file), file.seek(0, io.SEEK_END)
        self.ranges: list[tuple[int, int]] = []  # of bytes that are damaged; no block's body

    def archives(self) -> Iterator[Walked]:
        """Raises if none has a header."""
        source, last_end, start = self._source, 0, 0
        if not self._size:
            read_header(source)  # for its error
        while start < self._size:
            # Zeros after an archive are padding, or else a lost sector of the next.
            origins = sorted({start, last_end}, reverse=True)
            walked = next(filter(None, map(self._walk, origins)), None)
            if walked and walked.has_end:
                last_end = source.position
                source.skip_zeros()
                yield walked
                start = source.position
                continue
            damaged = source.position if walked else start
            is_archive = bool(walked) or any(map(self._has_traces, origins))
            last_end = start = self._next_archive(damaged) if is_archive or start else self._size
            if not (walked or damaged) and start == self._size:
                source.seek(0)
                read_header(source)  # for its error
            self.ranges.append((damaged, start))
            if is_archive or start < self._size:  # or it is other data after the end, and nothing is lost
                yield walked or Walked(None)

    def has_frames(self) -> bool:
        return self.first_frame() < self._size

    def first_frame(self) -> int:
        """Where the first that is sound starts; or the file's size."""
        return next((frame.place for frame in self._frames(0, 0, FRAME_STARTS, LARGEST_HEADER)), self._size)

    def _walk(self, origin: int) -> Walked | None:
        """Leaves the source after what it has found."""
        self._source.seek(origin)
        try:
            envelope, archive = read_header(self._source)
        except (DamagedError, NotAnArchiveError):
            if not (mended := self._mended_envelope(origin) or self._copy_of_envelope(origin)):
                return None
            envelope, archive = read_header(Source(mended))
            self.ranges.append((origin, origin + len(mended)))
            self._source.seek(origin + len(mended))
        if archive.version == VERSION:
            return self._walk_frames(origin, archive)
        return self._walk_chain(envelope, archive)

    def _mended_envelope(self, origin: int) -> bytes | None:
        def get(size: int) -> bytes:
            self._source.seek(origin)
            return self._source.peek(size)

        flip = flips.find_flip(get, flips.measure_envelope, 0, read_envelope)
        return flip.mended if flip else None

    def _copy_of_envelope(self, origin: int) -> bytes | None:
        indexes = self._frames(origin, origin, [MARKER + bytes([FrameType.INDEX])], LARGEST_HEADER)
        return next((Envelope(VERSION, frame.header).to_bytes() for frame in indexes), None)

    def _has_traces(self, origin: int) -> bool:
        """Of an archive that has lost its header."""
        self._source.seek(origin)
        if may_start_archive(self._source):
            return True
        return any(self._frames(origin, origin, FRAME_STARTS, LARGEST_HEADER))

    def _frames(self, origin: int, start: int, patterns: list[bytes], longest: int) -> Iterator[Frame]:
        """Those that are sound, from `start` on. Each comes with the source at its body."""
        for place in find_all(self._file, start, patterns):
            with suppress(DamagedError):
                self._source.seek(place)
                yield read_frame(self._source, place - origin, longest)

    def _walk_frames(self, origin: int, archive: ArchiveHeader) -> Walked:
        source, block_size, walked = self._source, archive.settings.block_size, Walked(archive)
        while frame := self._next_frame(origin, longest_frame_header(block_size)):
            if frame.type == FrameType.END:
                return replace(walked, count=frame.blocks_before, has_end=True)
            stop = min(source.position + frame.body_size, self._size)
            try:
                self._take(frame, origin, block_size, walked)
            except DamagedError:
                self.ranges.append((origin + frame.place, stop))
            source.seek(stop)
        # What is left of the end may still say that no block is missing.
        found = max(walked.blocks, default=-1) + 1
        ends = (Frame(0, one, found).to_bytes()[:TELLING_START] for one in (FrameType.END, FrameType.INDEX))
        if walked.count is None and source.peek(TELLING_START) in ends:
            walked.count = found
        return walked

    def _take(self, frame: Frame, origin: int, block_size: int, walked: Walked) -> None:
        if frame.type == FrameType.BLOCK:
            header = header_in(frame, block_size)
            listed = {key: data for key, data in header.outline.items() if key.in_index}
            located = Located(replace(header, outline=listed), origin + frame.place, None, origin)
            walked.blocks[frame.blocks_before] = located
        elif frame.type == FrameType.INDEX and frame.body_size <= LARGEST_INDEX:
            walked.count = frame.blocks_before
            entries = self._source.take(frame.body_size)
            if zlib.crc32(entries) != frame.body_checksum:
                raise DamagedError("checksum differs")
            known = index.indexed_blocks(index.Index(entries, walked.count, frame.place), block_size, origin)
            walked.blocks = dict(enumerate(known)) | walked.blocks
        else:
            check_body(frame, self._source)

    def _next_frame(self, origin: int, longest: int) -> Frame | None:
        """Leaves the source at its body; or if there is none, where it was."""
        source, start = self._source, self._source.position
        with suppress(DamagedError):
            return read_frame(source, start - origin, longest)
        if frame := next(self._frames(origin, start + 1, FRAME_STARTS, longest), None):
            self.ranges.append((start, origin + frame.place))
        else:
            source.seek(start)
        return frame

    def _walk_chain(self, envelope: Envelope, archive: ArchiveHeader) -> Walked:
        """Without markers, nothing can be found after a damaged header."""
        source, blocks, end = self._source, dict[int, Located](), self._source.position
        with suppress(DamagedError):
            for located in version_of(archive.version).read_blocks(source, envelope, archive, 1):
                blocks[len(blocks)] = located
                source.seek(end := min(source.position + located.header.body_size, self._size))
            return Walked(archive, blocks, len(blocks), has_end=True)
        source.seek(end)
        is_end = source.peek(1) == b"\0" and self._size - end <= 1 + CHECKSUM.size
        return Walked(archive, blocks, len(blocks) if is_end else None)

    def _next_archive(self, start: int) -> int:
        """One that is stored within a block must not pass for it, and has other data after its end."""
        for place in find_all(self._file, start, [MAGIC, MARKER + bytes([FrameType.END])]):
            trial = Walker(self._file)  # so that what it finds damaged is not noted twice
            with suppress(Error):
                walked = trial._walk(origin) if (origin := self._origin_told_at(place)) >= start else None
                if walked and walked.has_end and may_start_archive(trial._source):
                    return origin
        return self._size

    def _origin_told_at(self, place: int) -> int:
        """By a sound header; or by an end that follows an index, and so knows its own place."""
        self._source.seek(place)
        if starts_as_archive(self._source):
            read_header(self._source)
            return place
        return place - index.place_of_end(self._source.peek(index.LONGEST_END))
