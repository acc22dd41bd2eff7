"""The members of a tar, and where their bytes lie among the blocks, from the listings in their heads."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from posixpath import dirname, join, normpath

from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import InputError
from ctcomp.formats.detect import Format
from ctcomp.formats.mixture import check_sections
from ctcomp.formats.records import Layer, Stretch
from ctcomp.formats.tar import Member, Role
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reader import Decoding

MOST_LINKS = 40  # in a row, as Linux allows


@dataclass(slots=True)
class Stored:
    member: Member
    number: int  # as records count them
    places: list[tuple[Block, int, int]] = field(default_factory=list)

    def stretches(self) -> list[Stretch[Block]]:
        """Of all its bytes."""
        name, found = printable(self.member.name), sum(end - start for _, start, end in self.places)
        if self.member.role is Role.SPARSE:
            raise InputError(f"{name} is stored as a sparse file; `tar -I ctcomp -x` restores it")
        if found != self.member.size:
            raise InputError(cut_short(self.member, found))
        return [Stretch(*place, Layer.BYTES) for place in self.places]


def cut_short(member: Member, found: int) -> str:
    return f"the tar is cut short: {printable(member.name)} has {found:,} of its {member.size:,} bytes"


def members(source: Source, decoding: Decoding) -> list[Stored]:
    """Its files and links. A hard link has the size and the bytes of its file."""
    found: list[Stored] = []
    latest: dict[bytes, Stored] = {}
    for stored in _all_members(source, decoding):
        member = stored.member
        if member.role is Role.HARD_LINK and (file := latest.get(member.target)):
            stored = Stored(file.member._replace(name=member.name), file.number, file.places)
        if member.role is not Role.STRAY:
            found.append(stored)
            latest[member.name] = stored
    return found


def find_member(source: Source, name: bytes, decoding: Decoding) -> Stored:
    """Links are followed. Of members that share a name the last counts, as when they are unpacked."""
    named = {normpath(stored.member.name): stored for stored in members(source, decoding)}
    stored = named.get(normpath(name))
    if stored is None:
        raise InputError(f"no member is named {printable(name)}; `ctcomp info --members` lists them")
    for _ in range(MOST_LINKS):
        link = stored.member
        if link.role not in (Role.HARD_LINK, Role.SYMBOLIC_LINK):
            return stored
        folder = dirname(link.name) if link.role is Role.SYMBOLIC_LINK else b""
        stored = named.get(normpath(join(folder, link.target)), stored)
    raise InputError(
        f"{printable(name)} is a link to {printable(link.target)}, which is no file in the archive"
    )


def _all_members(source: Source, decoding: Decoding) -> Iterator[Stored]:
    """Each comes before its places are known."""
    items, current, count, is_tar = find_blocks(source), None, 0, False
    for block in items:
        if not isinstance(block, Block):
            current = None
        if not isinstance(block, Block) or block.head.format is not Format.MIXED:
            continue
        decoding.check_memory(replace(block, window_memory=0))
        sections = [item for item in islice(items, block.head.sections) if isinstance(item, Block)]
        with blame(block.number):
            mixture = Codec(block.header).listing(block.head)
            check_sections(mixture, [section.head.size for section in sections])
        blocks = dict(zip(mixture.sections, sections, strict=True))
        for run, _, start in mixture.places():
            is_tar = is_tar or run.frame > 0
            if run.member:
                count += run.member.role is not Role.STRAY
                yield (current := Stored(run.member, count))
            if current and run.size:
                current.places.append((blocks[run.section], start, start + run.size))
    if not is_tar:
        raise InputError(
            "it lists no members: it holds no tar, or was made by the first release "
            "(`ctcomp -dc OLD | ctcomp > NEW` mends that)"
        )
