"""Finds the blocks that are left of a damaged file, by the index and by the markers of frames."""

import io
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import BinaryIO, NamedTuple

from ctcomp.container import index
from ctcomp.container.archive_header import (
    LARGEST_HEADER,
    MAGIC,
    VERSION,
    ArchiveHeader,
    Envelope,
    parse_header,
)
from ctcomp.container.block_header import longest_header
from ctcomp.container.frames import MARKER, Frame, FrameType, check_body, find_all, read_frame
from ctcomp.container.sequence import LARGEST_INDEX, Located, header_in
from ctcomp.container.wire import CHECKSUM, Source
from ctcomp.errors import DamagedError, Error, NotAnArchiveError
from ctcomp.pipeline.stored_blocks import Admission, StoredBlock, read_header, scan, survey, with_whole_header
from ctcomp.pipeline.versions import version_of

FRAME_STARTS = [MARKER + bytes([frame_type]) for frame_type in FrameType]


class Gap(NamedTuple):
    """Blocks of which nothing is known. At the end of a file there may have been any number."""

    first: int

    def error(self) -> DamagedError:
        return DamagedError(f"block {self.first} is damaged, or is missing")


Item = ArchiveHeader | StoredBlock | Gap


@dataclass
class Remains:
    items: list[Item] = field(default_factory=list)  # blocks have only a part of their headers
    ranges: list[tuple[int, int]] = field(default_factory=list)  # of bytes that are damaged; no block's body


def find_remains(file: BinaryIO) -> Remains:
    finder, start = _Finder(file), 0
    while start < finder.size:
        start = finder.add_archive(start)
    return finder.remains


class _Finder:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._source, self.size = file, Source(file), file.seek(0, io.SEEK_END)
        self.remains, self._number = Remains(), 1

    def add_archive(self, origin: int) -> int:
        """Returns where the next starts."""
        self._source.seek(origin)
        try:
            envelope, archive = read_header(self._source)
        except (DamagedError, NotAnArchiveError):
            if not (copy := self._copy_of_header(origin)):
                if not origin:
                    raise
                self.remains.items.append(Gap(self._number))
                return self._next_archive(origin)
            envelope, archive = Envelope(VERSION, copy), parse_header(copy)
            self.remains.ranges.append((origin, origin + len(envelope.to_bytes())))
        self._source.seek(origin + len(envelope.to_bytes()))
        walk = self._walk_frames if archive.version == VERSION else self._walk_chain
        blocks: dict[int, Located] = {}
        count, has_ended = walk(origin, envelope, archive, blocks)
        end = self._source.position
        self._admit(archive, blocks, count)
        if not has_ended:
            return self._next_archive(end)
        self._source.skip_zeros()
        return self._source.position

    def _walk_frames(
        self, origin: int, _: Envelope, archive: ArchiveHeader, blocks: dict[int, Located]
    ) -> tuple[int | None, bool]:
        """Returns the count of blocks if that is known, and whether it has found the end."""
        source, block_size, count = self._source, archive.settings.block_size, None
        while frame := self._next_frame(origin, max(longest_header(block_size), LARGEST_HEADER)):
            start, offset = source.position, origin + frame.place
            try:
                if frame.type == FrameType.END:
                    return frame.blocks_before, True
                if frame.type == FrameType.BLOCK:
                    header = header_in(frame, block_size)
                    listed = {key: data for key, data in header.outline.items() if key.in_index}
                    blocks[frame.blocks_before] = Located(
                        replace(header, outline=listed), offset, None, origin
                    )
                elif frame.type == FrameType.INDEX and frame.body_size <= LARGEST_INDEX:
                    count, entries = frame.blocks_before, source.take(frame.body_size)
                    if zlib.crc32(entries) != frame.body_checksum:
                        raise DamagedError
                    known = index.indexed_blocks(index.Index(entries, count, frame.place), block_size, origin)
                    blocks |= dict(enumerate(known)) | blocks
                else:
                    check_body(frame, source)
            except DamagedError:
                self.remains.ranges.append((offset, min(start + frame.body_size, self.size)))
            source.seek(min(start + frame.body_size, self.size))
        # What is left of the end may still say that no block is missing.
        place, last = source.position, max(blocks, default=-1) + 1
        ends = (
            Frame(0, frame_type, last).to_bytes()[: len(MARKER) + 2]
            for frame_type in (FrameType.END, FrameType.INDEX)
        )
        count = last if count is None and source.peek(len(MARKER) + 2) in ends else count
        source.seek(place)
        return count, False

    def _next_frame(self, origin: int, longest: int) -> Frame | None:
        """Leaves the source at its body; or if there is none, where it was."""
        source, start = self._source, self._source.position
        with suppress(DamagedError):
            return read_frame(source, start - origin, longest)
        for place in find_all(self._file, start + 1, FRAME_STARTS):
            with suppress(DamagedError):
                source.seek(place)
                frame = read_frame(source, place - origin, longest)
                self.remains.ranges.append((start, place))
                return frame
        source.seek(start)
        return None

    def _copy_of_header(self, origin: int) -> bytes | None:
        for place in find_all(self._file, origin, [MARKER + bytes([FrameType.INDEX])]):
            with suppress(DamagedError):
                self._source.seek(place)
                return read_frame(self._source, place - origin, LARGEST_HEADER).header
        return None

    def _walk_chain(
        self, origin: int, envelope: Envelope, archive: ArchiveHeader, blocks: dict[int, Located]
    ) -> tuple[int | None, bool]:
        """Without markers, nothing can be found after a damaged header."""
        end = self._source.position
        with suppress(DamagedError):
            for located in version_of(archive.version).read_blocks(self._source, envelope, archive, 1):
                blocks[len(blocks)] = located
                self._source.seek(end := min(self._source.position + located.header.body_size, self.size))
            return len(blocks), True
        self._source.seek(end)
        is_end = self._source.peek(1) == b"\0" and self.size - end <= 1 + CHECKSUM.size
        return len(blocks) if is_end else None, False

    def _admit(self, archive: ArchiveHeader, blocks: dict[int, Located], count: int | None) -> None:
        items, admission, done, follows_gap = self.remains.items, Admission(archive), 0, False
        items.append(archive)
        for number, located in sorted(blocks.items()):
            admission.pass_over(number - done)
            with suppress(DamagedError):  # then it is part of the next gap
                block = admission.admit(located, self._number + number)
                items += [Gap(self._number + done)] if number > done else []
                follows_gap, done = follows_gap or number > done, number + 1
                items.append(
                    replace(
                        block, is_section=block.is_section or block.header.is_section, follows_gap=follows_gap
                    )
                )
        items += [Gap(self._number + done)] if count != done or admission.sections_due else []
        self._number += max(done, count or 0)

    def _next_archive(self, start: int) -> int:
        """One that is stored within a block would pass for it, so all from there on must be sound."""
        found = self.size
        for place in find_all(self._file, start, [MAGIC]):
            with suppress(Error):
                self._source.seek(place)
                deque(scan(self._source), maxlen=0)
                found = place
                break
        self.remains.ranges.append((start, found))
        return found


def sound_survey(file: BinaryIO, on_damage: Callable[[DamagedError], object]) -> Iterator[Item]:
    """As `survey`, but it goes on past damage if the file can seek."""
    return _going_on(file, survey(file), on_damage, lambda block: block)


def sound_scan(file: BinaryIO, source: Source, on_damage: Callable[[DamagedError], object]) -> Iterator[Item]:
    """Likewise for `scan`. `source` reads the file from its start."""

    def whole(block: StoredBlock) -> StoredBlock | Gap:
        with suppress(DamagedError):
            return with_whole_header(source, block)
        return Gap(block.number)

    return _going_on(file, scan(source), on_damage, whole)


def _going_on(
    file: BinaryIO,
    items: Iterator[Item],
    on_damage: Callable[[DamagedError], object],
    prepare: Callable[[StoredBlock], Item],
) -> Iterator[Item]:
    passed = 0
    try:
        for item in items:
            yield item
            passed += 1
        return
    except (DamagedError, NotAnArchiveError) as error:
        if not file.seekable():
            raise
        rest = find_remains(file).items[passed:]
        if not (passed or rest):
            raise
        on_damage(error if isinstance(error, DamagedError) else DamagedError("the header is damaged"))
    yield from (prepare(item) if isinstance(item, StoredBlock) else item for item in rest)


def with_sections(items: Iterable[Item]) -> Iterator[tuple[Item, dict[int, StoredBlock]]]:
    """A mixed block comes with those of its sections that are left, by number."""
    mixed, sections, held = None, dict[int, StoredBlock](), list[Item]()
    for item in items:
        last = mixed.number + mixed.header.sections if mixed else 0
        if isinstance(item, StoredBlock) and item.number <= last:
            sections[item.number], held = item, []
        elif isinstance(item, Gap) and item.first <= last:
            held = [item]
        else:
            # A gap that ends with the sections has taken nothing else.
            is_next = isinstance(item, StoredBlock) and item.number == last + 1
            yield from [(mixed, sections), *((gap, {}) for gap in held if not is_next)] if mixed else []
            mixed, sections, held = (
                item if isinstance(item, StoredBlock) and item.header.sections else None,
                {},
                [],
            )
            yield from [] if mixed else [(item, {})]
    yield from [(mixed, sections), *((gap, {}) for gap in held)] if mixed else []
