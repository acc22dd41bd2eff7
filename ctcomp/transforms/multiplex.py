"""A stretch of input that has several formats, or is part of a tar.

Its runs of each format are gathered into a section, which is a block like any other. A mixed block goes
before those. It has the listing, which says how they are reassembled together, and the tar's frames.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId, Streams, StreamSource
from ctcomp.streams import Symbols
from ctcomp.transforms import tar_headers
from ctcomp.transforms.tar import ROW, STRAY, Member, Role

SECTIONS = Format.PLAIN, Format.FASTA, Format.FASTQ
OPENING, CLOSING = b">\n", b"\n"
BYTES_PER_RUN, SPARE_RUNS = 64, 16

_RUN = re.compile(
    rb"(\d{1,10}) ([0-2])([01])([01]) (\d{1,10}) (\d{1,10})(?: ([%b]) (\d{1,18}) ([^\t]*)\t(.*))?"
    % b"".join(role.value for role in Role)
)


class Run(NamedTuple):
    """A frame, and then some bytes of one format."""

    frame: int
    section: Format
    size: int
    records: int = 0  # that start in it
    member: Member | None = None  # that starts with it
    opened: bool = False  # in its section, OPENING keeps it from going on with the record before
    closed: bool = False  # and CLOSING ends its last line


class Listing(NamedTuple):
    phase: int  # its place in a row of the tar
    runs: list[Run]

    @property
    def sections(self) -> list[Format]:
        return sorted({run.section for run in self.runs if run.size})

    def places(self) -> Iterator[tuple[Run, int, int]]:
        """Each run, where its frame starts in the text, and where its bytes start in their section."""
        place, filled = 0, dict.fromkeys(SECTIONS, 0)
        for run in self.runs:
            start = filled[run.section] + len(OPENING) * run.opened
            yield run, place, start
            place, filled[run.section] = place + run.frame + run.size, start + run.size + run.closed


class Framed(NamedTuple):
    mixture: Listing
    frames: list[bytes]  # one for each run


def most_runs(size: int) -> int:
    return size // BYTES_PER_RUN + SPARE_RUNS


def split(text: bytearray, mixture: Listing) -> tuple[Streams, list[bytearray]]:
    """The streams of the mixed block, and the texts of its sections."""
    whole, listing, framing = memoryview(text), [b"%d" % mixture.phase], []
    pieces: dict[Format, list[bytes | memoryview]] = {section: [] for section in SECTIONS}
    for run, place, _ in mixture.places():
        start, phase = place + run.frame, (mixture.phase + place) % ROW
        listing.append(_serialise(run, phase))
        if run.frame:
            framing.append(tar_headers.serialise(bytes(whole[place:start]), phase, run.member or STRAY))
        pieces[run.section] += [OPENING * run.opened, whole[start : start + run.size], CLOSING * run.closed]
    streams = Streams()
    for part, lines in (StreamId.LISTING, listing), (StreamId.FRAMES, framing):
        streams.add(part, np.frombuffer(b"\n".join([*lines, b""]), np.uint8))
    return streams, [bytearray().join(pieces[section]) for section in mixture.sections]


def _serialise(run: Run, phase: int) -> bytes:
    """A frame is measured from its row's start, and a member from the run's end, so that most are alike."""
    frame = run.frame and run.frame + phase
    line = b"%d %d%d%d %d %d" % (frame, run.section, run.opened, run.closed, run.size, run.records)
    if not (member := run.member):
        return line
    rest = member.size - run.size * (member.role is Role.FILE)
    names = tar_headers.escape(member.name), tar_headers.escape(member.target)
    return line + b" %b %d %b\t%b" % (member.role.value, rest, *names)


def read_listing(source: StreamSource, size: int) -> Listing:
    first, *lines = _lines(source, StreamId.LISTING, most_runs(size) + 1) or [b""]
    if not (first.isdigit() and len(first) <= len(str(ROW))):
        raise DamagedError("the listing is malformed")
    mixture, place = Listing(int(first), []), 0
    for line in lines:
        run = _read_run(line, (mixture.phase + place) % ROW)
        mixture.runs.append(run)
        place += run.frame + run.size
    if place != size:
        raise DamagedError("the listing does not fit the block")
    return mixture


def _read_run(line: bytes, phase: int) -> Run:
    found = _RUN.fullmatch(line)
    if not found or 0 < int(found[1]) <= phase:
        raise DamagedError("the listing is malformed")
    frame, section, opened, closed, size, records = map(int, found.groups()[:6])
    member = None
    if found[7]:
        role = Role(found[7])
        whole_size = int(found[8]) + size * (role is Role.FILE)
        member = Member(role, tar_headers.unescape(found[9]), whole_size, tar_headers.unescape(found[10]))
    return Run(frame and frame - phase, SECTIONS[section], size, records, member, bool(opened), bool(closed))


def read_frames(source: StreamSource, size: int) -> Framed:
    mixture = read_listing(source, size)
    count = sum(run.frame > 0 for run in mixture.runs)
    lines = _lines(source, StreamId.FRAMES, count)[::-1]
    if len(lines) != count:
        raise DamagedError("the frames do not fit the listing")
    found = [
        tar_headers.read(lines.pop(), run.frame, (mixture.phase + place) % ROW, run.member or STRAY)
        if run.frame
        else b""
        for run, place, _ in mixture.places()
    ]
    return Framed(mixture, found)


def _lines(source: StreamSource, part: StreamId, most: int) -> list[bytes]:
    text = source.symbols(part).tobytes()
    if text.count(b"\n") > most:
        raise DamagedError(f"the {part.name.lower()} has too many lines")
    return text.split(b"\n")[:-1]


def check_sections(mixture: Listing, sizes: Sequence[int]) -> None:
    filled = {run.section: start + run.size + run.closed for run, _, start in mixture.places()}
    if [filled[section] for section in mixture.sections] != list(sizes):
        raise DamagedError("the sections do not fit the listing")


def reassemble(framed: Framed, sections: Sequence[Symbols]) -> Symbols:
    mixture = framed.mixture
    check_sections(mixture, [len(section) for section in sections])
    texts = {section: text.data for section, text in zip(mixture.sections, sections, strict=True)}
    pieces: list[bytes | memoryview] = []
    for (run, _, start), frame in zip(mixture.places(), framed.frames, strict=True):
        pieces += [frame, texts[run.section][start : start + run.size] if run.size else b""]
    return np.frombuffer(b"".join(pieces), np.uint8)
