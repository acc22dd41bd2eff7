"""The blocks that are left of a damaged file, and the gaps between them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO, NamedTuple

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError, NotAnArchiveError
from ctcomp.pipeline.damaged_frames import Walked, Walker
from ctcomp.pipeline.stored_blocks import Admission, StoredBlock, scan, survey, with_whole_header


class Gap(NamedTuple):
    """Blocks whose headers are lost. At the end of a file there may have been any number."""

    first: int
    holds_text: bool = True  # or only sections, recipes and what other blocks share

    def error(self) -> DamagedError:
        return DamagedError(f"block {self.first} is damaged, or is missing")


Item = ArchiveHeader | StoredBlock | Gap


class Remains(NamedTuple):
    items: list[Item]  # blocks have only a part of their headers
    ranges: list[tuple[int, int]]  # of bytes that are damaged; no block's body


def find_remains(file: BinaryIO) -> Remains:
    """An archive that has lost its header is all one gap, under the header of the first that has not."""
    walker, items, number = Walker(file), list[Item](), 1
    archives = list(walker.archives())
    headers = [walked.header for walked in archives if walked.header]
    for walked in archives:
        header = walked.header or headers[0]
        items += [header, *_with_gaps_weighed([*_admitted(header, walked, number)])]
        number += max(max(walked.blocks, default=-1) + 1, walked.count or 0)
    return Remains(items, walker.ranges)


def _admitted(archive: ArchiveHeader, walked: Walked, first: int) -> Iterator[StoredBlock | Gap]:
    admission, done, follows_gap = Admission(archive), 0, False
    sections_end = 0  # the number after the last section so far
    for number, located in sorted(walked.blocks.items()):
        admission.pass_over(number - done)
        try:
            block = admission.admit(located, first + number)
        except DamagedError:  # then it is part of the next gap
            continue
        if number > done:
            yield Gap(first + done, holds_text=number > sections_end)
        follows_gap, done = follows_gap or number > done, number + 1
        sections_end = done + admission.sections_due
        yield replace(block, is_section=block.is_section or block.header.is_section, follows_gap=follows_gap)
    if walked.count != done or admission.sections_due:
        yield Gap(first + done, holds_text=walked.count != sections_end)


def _with_gaps_weighed(items: list[StoredBlock | Gap]) -> list[StoredBlock | Gap]:
    """Gaps have taken no text if the next block starts where the last one ended."""
    place, gaps = 0, dict[int, Gap]()
    for at, item in enumerate(items):
        if isinstance(item, Gap):
            gaps[at] = item
        elif item.header.size and not item.is_section:
            if item.header.bytes_before == place:
                for gap_at, gap in gaps.items():
                    items[gap_at] = gap._replace(holds_text=False)
            place, gaps = max(place, item.header.bytes_before) + item.header.size, {}
    return items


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
    """A mixed block comes with those of its sections that are left, by number. Gaps among them follow it."""
    waiting: list[tuple[Item, dict[int, StoredBlock]]] = []  # a mixed block, and those gaps
    sections: dict[int, StoredBlock] = {}
    last_section = 0
    for item in items:
        if isinstance(item, StoredBlock) and item.number <= last_section:
            sections[item.number] = item
        elif isinstance(item, Gap) and item.first <= last_section:
            waiting.append((item, {}))
        else:
            yield from waiting
            waiting, sections, last_section = [], {}, 0
            if isinstance(item, StoredBlock) and item.header.sections:
                waiting, last_section = [(item, sections)], item.number + item.header.sections
            else:
                yield item, {}
    yield from waiting
