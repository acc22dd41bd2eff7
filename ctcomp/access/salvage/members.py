"""The whole members of a damaged tar. A first pass finds them, and a second writes them."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ctcomp.access.salvage.losses import Losses
from ctcomp.display import printable
from ctcomp.transforms import packings
from ctcomp.transforms.base import Piece
from ctcomp.transforms.gzip.deflation import NewJobs, deflated
from ctcomp.transforms.tar import Member, Role, Walker, entries_in, is_folder_entry
from ctcomp.transforms.tar_entries import Start, TarWriter, Torn, entries, extracted_path

SPARE_SUFFIX = ".unpacked"


@dataclass
class Found:
    member: Member
    has_headers: bool
    new_paths: tuple[str, ...]  # of folders and the like
    size: int = 0  # up to any hole
    has_hole: bool = False
    covered: int = 0  # by recipes
    packed: int = 0
    has_target: bool = True  # if it is a hard link

    @property
    def is_whole(self) -> bool:
        if self.member.role is Role.GZIP:
            return self.has_headers and (self.packed, self.covered) == (self.member.size, self.size)
        has_all = not self.has_hole if self.member.role is Role.SPARSE else self.size == self.member.size
        return self.has_headers and self.has_target and has_all and self.member.role is not Role.STRAY

    @property
    def has_only_content(self) -> bool:
        return self.member.role is Role.GZIP and self.has_headers and not (self.has_hole or self.is_whole)


def assess_members(pieces: Iterable[Piece], losses: Losses) -> list[Found]:
    found, whole, paths = list[Found](), set[bytes](), set[str]()
    for entry in entries(pieces):
        if isinstance(entry, Start):
            for one in found[-1:]:  # a link means the latest member of its target's name
                (whole.add if one.is_whole else whole.discard)(one.member.name)
            has_target = entry.member.role is not Role.HARD_LINK or entry.member.target in whole
            paths.update(new_paths := tuple(entry.other_paths() - paths))
            found.append(Found(entry.member, _has_headers(entry), new_paths, has_target=has_target))
            continue
        losses.is_complete &= not isinstance(entry, Torn) or bool(entry.text)
        if found and not (last := found[-1]).has_hole:
            last.has_hole = isinstance(entry, Torn)
            last.size += 0 if last.has_hole else len(entry.text)
            last.covered += sum(recipe.size for recipe in entry.recipes)
            last.packed += sum(recipe.packed_size for recipe in entry.recipes)
    for one in (one for one in found if one.member.role is not Role.STRAY):
        name = printable(one.member.name)
        (losses.sound if one.is_whole or one.has_only_content else losses.lost).append(name)
        losses.unpacked += [name] if one.has_only_content else []
    return found


def _has_headers(start: Start) -> bool:
    """Those of a long name may have been lost, with the block before."""
    walker, headers = Walker(), b"".join(entries_in(start.rows)[-1:])
    walker.feed(memoryview(headers))
    told = [span.member[1:] for span in walker.take(len(headers)) if span.member]
    return told == [start.member[1:]]


def sound_tar(
    pieces: Iterable[Piece], found: list[Found], new_jobs: NewJobs, unpacks: bool
) -> Iterator[Piece]:
    writer = TarWriter(_spare_names(found))
    return deflated(_with_packed_content(pieces, iter(found), writer, unpacks), new_jobs)


def _spare_names(found: list[Found]) -> dict[bytes, str]:
    """tar would let the content of `a.gz` replace `a`. Refusing, as `--unpack` does, would save neither."""
    claims = defaultdict(set, {path: {path} for one in found for path in one.new_paths})
    members, spare = [one.member for one in found], {}
    for member in members:
        own = extracted_path(member.name)
        for name in own, packings.content_name(own):
            claims[name].add(own)
    for member in members:
        name = os.fsdecode(member.name)
        if len(claims[packings.content_name(extracted_path(name))]) > 1:
            while extracted_path(name) in claims:
                name += SPARE_SUFFIX
            spare[member.name] = name
    return spare


def _with_packed_content(
    pieces: Iterable[Piece], found: Iterator[Found], writer: TarWriter, unpacks: bool
) -> Iterator[Piece]:
    left, is_packed = 0, False
    for entry in entries(pieces):
        if isinstance(entry, Start):
            one, headers = next(found), entries_in(entry.rows)
            left = one.size if one.is_whole or one.has_only_content else -1
            is_packed = one.is_whole and not unpacks
            if left >= 0 and one.member.role is Role.GZIP and not is_packed:
                yield Piece(memoryview(writer.unpacked(entry, one.size)))
                continue
            if one.is_whole and writer.links_to_unpacked(one.member):
                yield Piece(memoryview(writer.as_it_was(entry)))
                continue
            writer.keep_name(one.member)
            yield Piece(
                memoryview(writer.headers(headers if one.is_whole else [*filter(is_folder_entry, headers)]))
            )
            writer.size += one.packed - one.covered if one.is_whole else 0
        elif left >= 0:
            yield Piece(writer.content(entry.text[:left]), recipes=entry.recipes if is_packed else ())
            left = -1 if isinstance(entry, Torn) else max(left - len(entry.text), 0)
    yield Piece(memoryview(writer.end()))
