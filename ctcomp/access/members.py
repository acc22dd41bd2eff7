"""The members of a tar, and where their bytes lie among the blocks, from the listings in their heads."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from ctcomp.access.records import Layer, Stretch
from ctcomp.access.tree import Tree
from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import Advice, InputError
from ctcomp.formats.detect import Format
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reader import Decoding
from ctcomp.transforms.multiplex import check_sections
from ctcomp.transforms.tar import Member, Role


@dataclass(slots=True)
class Stored:
    member: Member
    places: list[tuple[Block, int, int]] = field(default_factory=list)

    def stretches(self) -> list[Stretch[Block]]:
        """Of all its bytes."""
        name, found = printable(self.member.name), sum(end - start for _, start, end in self.places)
        if self.member.role is Role.SPARSE:
            raise InputError(f"{name} is stored as a sparse file", advice=Advice.USE_TAR)
        if found != self.member.size:
            raise InputError(cut_short(self.member, found))
        return [Stretch(*place, Layer.BYTES) for place in self.places]


def cut_short(member: Member, found: int) -> str:
    return f"the tar is cut short: {printable(member.name)} has {found:,} of its {member.size:,} bytes"


def members(source: Source, decoding: Decoding) -> list[Stored]:
    """Its files and links. A hard link has the size and the bytes of its file."""
    return _catalogue(source, decoding)[0]


def find_member(source: Source, name: bytes, decoding: Decoding) -> Stored:
    """As it would be once the tar is unpacked."""
    found, tree = _catalogue(source, decoding)
    file = tree.find(name)
    return Stored(file.member, found[file.number - 1].places)


def _catalogue(source: Source, decoding: Decoding) -> tuple[list[Stored], Tree]:
    found: list[Stored] = []
    tree = Tree()
    for stored in _all_members(source, decoding):
        if file := tree.add(stored.member):
            found.append(
                stored if file.number == tree.count else Stored(file.member, found[file.number - 1].places)
            )
    return found, tree


def _all_members(source: Source, decoding: Decoding) -> Iterator[Stored]:
    """Each comes before its places are known."""
    items, current, is_tar = find_blocks(source), None, False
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
                yield (current := Stored(run.member))
            if current and run.size:
                current.places.append((blocks[run.section], start, start + run.size))
    if not is_tar:
        raise InputError(
            "it lists no members: it holds no tar, or was made by the first release",
            advice=Advice.COMPRESS_AGAIN,
        )
