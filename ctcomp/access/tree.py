"""The files that a tar leaves once unpacked: a later member replaces an earlier one, and links lead on."""

import fnmatch
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from posixpath import dirname, join, normpath
from typing import NamedTuple

from ctcomp.display import printable
from ctcomp.errors import Advice, DamagedError, Error, InputError
from ctcomp.transforms.tar import Member, Role

MOST_LINKS = 40  # in one path, as Linux allows


class File(NamedTuple):
    number: int  # of the member that has its bytes: from 1, among files and links
    member: Member  # that one, under the name that the file has here


class Tree:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.count = 0
        self.gap: DamagedError | None = None  # that may have had other members
        self._named: dict[bytes, File] = {}

    def add(self, member: Member) -> File | None:
        """What it becomes, unless it is stray. A hard link keeps the bytes that its target has now."""
        if member.role is Role.STRAY:
            return None
        self.count += 1
        file = File(self.count, member)
        if member.role is Role.HARD_LINK and (target := self._named.get(normpath(member.target))):
            file = File(target.number, target.member._replace(name=member.name))
        self._named[normpath(member.name)] = file
        return file

    @cached_property
    def surviving(self) -> dict[int, Member]:
        """By number, each under the first name that it still has. Ask only once all have been added."""
        return dict(reversed(self._named.values()))

    def select(self, patterns: Sequence[bytes]) -> tuple[list[File], bool]:
        """In the archive's order; and whether any was a pattern, as a name is that no member has."""
        found, has_pattern = dict[bytes, File](), False
        for pattern in patterns:
            try:
                found[normpath(pattern)] = self.find(pattern)
            except (InputError, DamagedError):
                names = (
                    [] if normpath(pattern) in self._named else fnmatch.filter(self._named, normpath(pattern))
                )
                matches = {name: file for name in names if (file := self._file_or_none(name))}
                if not matches:
                    raise
                found, has_pattern = found | matches, True
        names = sorted(found, key=lambda name: found[name].number)
        return [
            File(found[name].number, found[name].member._replace(name=name)) for name in names
        ], has_pattern

    def _file_or_none(self, name: bytes) -> File | None:
        with suppress(InputError, DamagedError):  # a link to a folder, or to nothing
            return self.find(name)
        return None

    def find(self, name: bytes) -> File:
        """Links are followed, to folders too."""
        file = self._named.get(normpath(name))
        if file and not _is_link(file.member):
            return file
        path, ahead = b"/" if name.startswith(b"/") else b"", deque(name.split(b"/"))
        links: list[Member] = []
        while ahead and len(links) <= MOST_LINKS:
            path = normpath(join(path, ahead.popleft()))
            if (file := self._named.get(path)) and _is_link(link := file.member):
                folder = dirname(path) if link.role is Role.SYMBOLIC_LINK else b""
                path = b"/" if link.target.startswith(b"/") else folder
                ahead.extendleft(reversed(link.target.split(b"/")))
                links.append(link)
        if file and not (ahead or _is_link(file.member)):
            return file
        raise self._missing(name, links)

    def _missing(self, name: bytes, links: list[Member]) -> Error:
        if self.gap:
            return DamagedError(f"{printable(name)} is not among the members that are left: {self.gap}")
        if links and normpath(links[0].name) == normpath(name):
            target = printable(links[0].target)
            return InputError(f"{printable(name)} is a link to {target}, which is no file in the archive")
        return InputError(f"no member is named {printable(name)}", advice=Advice.LIST_MEMBERS)


def _is_link(member: Member) -> bool:
    return member.role in (Role.HARD_LINK, Role.SYMBOLIC_LINK)
