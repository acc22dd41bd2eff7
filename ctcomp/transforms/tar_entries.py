"""A decoded tar, entry by entry; and a tar again, of some of those or with its members unpacked."""

import io
import os
import tarfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from posixpath import dirname, normpath
from typing import NamedTuple

from ctcomp.container.recipes import Recipe
from ctcomp.display import printable
from ctcomp.errors import Advice, DamagedError, InputError
from ctcomp.streams import StreamId
from ctcomp.transforms import packings
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.listing import Section, member_recipes, member_starts, read_listing
from ctcomp.transforms.tar import ROW, STRAY, Member, Role, bare_names, entries_in

MOST_HELD = 1 << 30  # of a member's content, while its size is not known


class Start(NamedTuple):
    """Of a member. Pieces of its content follow."""

    member: Member
    padding: bytes  # of the content before
    rows: bytes  # the headers of any folders and the like, and then its own

    def other_paths(self) -> set[str]:
        """Those that tar makes for these rows, besides the member's. A folder needs no header of its own."""
        found = set[str]()
        for name in [dirname(self.member.name), *bare_names(self.rows)]:
            path = extracted_path(name)
            while path and path not in found:
                found.add(path)
                path = dirname(path)
        return found


def extracted_path(name: str | bytes) -> str:
    """Where tar extracts it."""
    return normpath(os.fsdecode(name)).lstrip("/")


@dataclass(frozen=True, kw_only=True)
class Torn(Piece):
    """Text in which zeros stand for what is lost. Without a listing it is a hole, of any size."""

    sections: Collection[Section] = tuple(Section)  # that are lost
    has_headers: bool = False


def entries(pieces: Iterable[Piece]) -> Iterator[Start | Piece]:
    """Text that is no member's content comes as it is, or before a stray member."""
    between, padding, recipes = bytearray(), 0, list[Recipe]()
    for piece in pieces:
        recipes += piece.recipes
        torn = piece if isinstance(piece, Torn) else Torn(NO_TEXT, sections=(), has_headers=True)
        if StreamId.LISTING not in piece.side_data:
            if torn is piece:
                between, recipes = bytearray(), []
                yield torn
            elif piece.text:
                yield from (_start(STRAY, between, padding), piece)
            del piece  # or it would stay in memory while the next is decoded
            continue
        listing = read_listing(piece.side_data[StreamId.LISTING], len(piece.text))
        own = (member_recipes(recipes, start, stop) for start, stop in pairwise(member_starts(listing)))
        yield Piece(NO_TEXT, recipes=next(own))
        for run, place, _ in listing.places():
            padding = padding if between else -(listing.phase + place) % ROW
            between += piece.text[place : place + run.headers]
            between = between if torn.has_headers else bytearray()
            if run.member:
                yield _start(run.member, between, padding)
            content = piece.text[place + run.headers :][: run.size]
            kind = Torn if content and run.section in torn.sections else Piece
            yield kind(content, recipes=next(own) if run.member else ())
        recipes = []
    yield _start(STRAY, between, padding)


def _start(member: Member, between: bytearray, padding: int) -> Start:
    start = Start(member, bytes(between[:padding]), bytes(between[padding:]))
    between.clear()
    return start


class TarWriter:
    """`spare_names` are for the content of packed members whose usual name is taken."""

    def __init__(self, spare_names: Mapping[bytes, str] | None = None) -> None:
        self.size = 0
        self._spare_names = spare_names or {}
        self._is_altered = False  # the last member, so that its padding no longer fits
        self._renamed: dict[bytes, bytes] = {}

    def as_it_was(self, start: Start) -> bytes:
        if self.links_to_unpacked(start.member):
            *others, own = entries_in(start.rows) or [b""]
            name, target = self.content_name(start.member), os.fsdecode(self._renamed[start.member.target])
            self._renamed[start.member.name] = os.fsencode(name)
            return self.headers([*others, _changed(own, name=name, linkname=target)])
        self.keep_name(start.member)
        if not self._is_altered:
            return bytes(self.content(memoryview(start.padding + start.rows)))
        # A packed member's filler may make an empty row, which would end the tar.
        headers = entries_in(start.rows)
        return self.headers(headers if headers or start.member is not STRAY else [start.rows])

    def unpacked(self, start: Start, size: int) -> bytes:
        """A packed member's headers, for its content."""
        *others, own = entries_in(start.rows) or [b""]
        name = self.content_name(start.member)
        self._renamed[start.member.name] = os.fsencode(name)
        data, self._is_altered = self.headers([*others, _changed(own, name=name, size=size)]), True
        return data

    def keep_name(self, member: Member) -> None:
        """Later links to its name mean this member, and no earlier one that was unpacked."""
        self._renamed.pop(member.name, None)

    def links_to_unpacked(self, member: Member) -> bool:
        return member.role is Role.HARD_LINK and member.target in self._renamed

    def content_name(self, member: Member) -> str:
        if member.role is not Role.GZIP and not self.links_to_unpacked(member):
            return os.fsdecode(member.name)
        return self._spare_names.get(member.name) or packings.content_name(os.fsdecode(member.name))

    def headers(self, headers: list[bytes]) -> bytes:
        self._is_altered = False
        return bytes(self.content(memoryview(b"".join([bytes(-self.size % ROW), *headers]))))

    def content(self, data: memoryview) -> memoryview:
        self.size += len(data)
        return data

    def end(self) -> bytes:
        return self.headers([bytes(2 * ROW)]) + bytes(-self.size % tarfile.RECORDSIZE)


def _claim_names(start: Start, new_name: str, claims: dict[str, str]) -> None:
    """tar would let the later of two entries replace the other. `claims` has the name that each had."""
    names = [(path, path) for path in sorted(start.other_paths())]
    if start.member.role is not Role.STRAY:
        names.append((extracted_path(new_name), extracted_path(start.member.name)))
    for name, own in names:
        if (other := claims.setdefault(name, own)) != own:
            raise InputError(
                f"{printable(other)} and {printable(own)} would both be unpacked as {printable(name)}",
                advice=Advice.KEEP_PACKED,
            )


def _changed(headers: bytes, **fields: object) -> bytes:
    try:
        with tarfile.open(fileobj=io.BytesIO(headers), mode="r:") as tar:
            info = tar.next()
    except (tarfile.TarError, ValueError):
        info = None
    if info is None:
        raise DamagedError("the archive is damaged (a tar header does not fit the listing)")
    info.pax_headers = {
        key: info.pax_headers[key] for key in info.pax_headers if key not in ("path", "linkpath", "size")
    }
    for name, value in fields.items():
        setattr(info, name, value)
    return info.tobuf(tarfile.PAX_FORMAT)


def with_members_unpacked(pieces: Iterable[Piece], sizes: Iterator[int]) -> Iterator[bytes | memoryview]:
    """Any other text stays as it is.

    `sizes` has those of the packed members' content. Where it has none, a member waits in memory.
    """
    writer, waiting, held, claims = TarWriter(), None, bytearray(), dict[str, str]()
    for entry in entries(pieces):
        if isinstance(entry, Piece) and not waiting:
            yield writer.content(entry.text)
        elif isinstance(entry, Piece):
            held += entry.text
            if len(held) > MOST_HELD:
                raise InputError("to unpack so large a member needs the archive as a file, not a pipe")
        else:
            if waiting:
                yield from (writer.unpacked(waiting, len(held)), writer.content(memoryview(held)))
            waiting, held = None, bytearray()
            _claim_names(entry, writer.content_name(entry.member), claims)
            if entry.member.role is not Role.GZIP:
                yield writer.as_it_was(entry)
            elif (size := next(sizes, None)) is None:
                waiting = entry
            else:
                yield writer.unpacked(entry, size)
        del entry  # or it would stay in memory while the next is decoded
