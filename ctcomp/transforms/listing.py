"""The listing of a mixed block, which says how its text is reassembled from its sections and tar headers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ctcomp.container.recipes import MEMBERS, Recipe
from ctcomp.errors import DamagedError
from ctcomp.streams import StreamId
from ctcomp.transforms import tar_headers
from ctcomp.transforms.tar import ROW, STRAY, Member, Role

OPENING, CLOSING = b">\n", b"\n"
BYTES_PER_RUN, SPARE_RUNS = 64, 16
END = 1 << 62

_RUN = re.compile(
    rb"(\d{1,10}) ([0-2])([01])([01]) (\d{1,10}) (\d{1,10})(?: ([%b]) (\d{1,18}) ([^\t]*)\t(.*))?"
    % b"".join(role.value for role in Role)
)


class Section(IntEnum):
    """The values stand in archives."""

    OTHER = 0
    FASTA = 1
    FASTQ = 2


class Run(NamedTuple):
    """A tar's padding and headers, and then some bytes of one section."""

    headers: int
    section: Section
    size: int
    records: int = 0  # that start in it
    member: Member | None = None  # that starts with it
    opened: bool = False  # in its section, OPENING keeps it from going on with the record before
    closed: bool = False  # and CLOSING ends its last line


class Listing(NamedTuple):
    phase: int  # its place in a row of the tar
    runs: list[Run]

    @property
    def sections(self) -> list[Section]:
        return sorted({run.section for run in self.runs if run.size})

    def section_sizes(self) -> dict[Section, int]:
        filled = {run.section: start + run.size + run.closed for run, _, start in self.places()}
        return {section: filled[section] for section in self.sections}

    def places(self) -> Iterator[tuple[Run, int, int]]:
        """Each run, where it starts in the text, and where its bytes start in their section."""
        place, filled = 0, dict.fromkeys(Section, 0)
        for run in self.runs:
            start = filled[run.section] + len(OPENING) * run.opened
            yield run, place, start
            place, filled[run.section] = place + run.headers + run.size, start + run.size + run.closed


def member_starts(listing: Listing) -> list[int]:
    """In the text. The first is for a member that goes on from the block before, and the last is past all."""
    return [0, *(place + run.headers for run, place, _ in listing.places() if run.member), END]


def member_recipes(recipes: Sequence[Recipe], start: int, stop: int) -> list[Recipe]:
    """Those that lie between two members' starts. They then follow each other."""
    own = (one for one in recipes if one.layer == MEMBERS and one.packed_size and start <= one.offset < stop)
    return [recipe._replace(offset=0) for recipe in own]


def most_runs(size: int) -> int:
    return size // BYTES_PER_RUN + SPARE_RUNS


def take_apart(text: bytearray, listing: Listing) -> tuple[dict[StreamId, bytes], list[bytearray]]:
    """The streams of the mixed block, and the texts of its sections."""
    whole, runs, headers = memoryview(text), [b"%d" % listing.phase], []
    pieces: dict[Section, list[bytes | memoryview]] = {section: [] for section in Section}
    for run, place, _ in listing.places():
        start, phase = place + run.headers, (listing.phase + place) % ROW
        runs.append(_serialise(run, phase))
        if run.headers:
            headers.append(tar_headers.serialise(bytes(whole[place:start]), phase, run.member or STRAY))
        pieces[run.section] += [OPENING * run.opened, whole[start : start + run.size], CLOSING * run.closed]
    lines = {StreamId.LISTING: runs, StreamId.TAR_HEADERS: headers}
    streams = {stream_id: b"\n".join([*lines[stream_id], b""]) for stream_id in lines if lines[stream_id]}
    return streams, [bytearray().join(pieces[section]) for section in listing.sections]


def _serialise(run: Run, phase: int) -> bytes:
    """Headers are measured from their row's start, and a member from the run's end, so most are alike."""
    headers = run.headers and run.headers + phase
    line = b"%d %d%d%d %d %d" % (headers, run.section, run.opened, run.closed, run.size, run.records)
    if not (member := run.member):
        return line
    rest = member.size - run.size * (member.role is Role.FILE)
    names = tar_headers.escape(member.name), tar_headers.escape(member.target)
    return line + b" %b %d %b\t%b" % (member.role.value, rest, *names)


def read_listing(text: bytes, size: int) -> Listing:
    first, *lines = _lines(text, most_runs(size) + 1) or [b""]
    if not (first.isdigit() and len(first) <= len(str(ROW))):
        raise DamagedError("the listing is malformed")
    listing, place = Listing(int(first), []), 0
    for line in lines:
        run = _read_run(line, (listing.phase + place) % ROW)
        listing.runs.append(run)
        place += run.headers + run.size
    if place != size:
        raise DamagedError("the listing does not fit the block")
    return listing


def _read_run(line: bytes, phase: int) -> Run:
    found = _RUN.fullmatch(line)
    if not found or 0 < int(found[1]) <= phase:
        raise DamagedError("the listing is malformed")
    headers, section, opened, closed, size, records = map(int, found.groups()[:6])
    member = None
    if found[7]:
        role = Role(found[7])
        whole_size = int(found[8]) + size * (role is Role.FILE)
        member = Member(role, tar_headers.unescape(found[9]), whole_size, tar_headers.unescape(found[10]))
    return Run(
        headers and headers - phase, Section(section), size, records, member, bool(opened), bool(closed)
    )


def _lines(text: bytes, most: int) -> list[bytes]:
    if text.count(b"\n") > most:
        raise DamagedError("the listing or the tar headers have too many lines")
    return text.split(b"\n")[:-1]


def check_sections(listing: Listing, sizes: Sequence[int]) -> None:
    if list(listing.section_sizes().values()) != list(sizes):
        raise DamagedError("the sections do not fit the listing")


def reassemble(streams: Mapping[StreamId, bytes], sections: Sequence[memoryview], size: int) -> bytes:
    listing = read_listing(streams.get(StreamId.LISTING, b""), size)
    check_sections(listing, [len(section) for section in sections])
    count = sum(run.headers > 0 for run in listing.runs)
    lines = _lines(streams.get(StreamId.TAR_HEADERS, b""), count)[::-1]
    if len(lines) != count:
        raise DamagedError("the tar headers do not fit the listing")
    texts = dict(zip(listing.sections, sections, strict=True))
    pieces: list[bytes | memoryview] = []
    for run, place, start in listing.places():
        if run.headers:
            phase = (listing.phase + place) % ROW
            pieces.append(tar_headers.read(lines.pop(), run.headers, phase, run.member or STRAY))
        if run.size:
            pieces.append(texts[run.section][start : start + run.size])
    return b"".join(pieces)
