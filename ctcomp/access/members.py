"""The members of a tar, and where their bytes lie among the blocks, from the listings in their headers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO

from ctcomp.access.records import Layer, Stretch
from ctcomp.access.tree import Tree
from ctcomp.display import printable
from ctcomp.errors import Advice, InputError, blame
from ctcomp.formats.table import MIXED
from ctcomp.pipeline.block_streams import BlockStreams
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.stored_blocks import StoredBlock, survey
from ctcomp.transforms.listing import Listing, check_sections
from ctcomp.transforms.tar import Member, Role


@dataclass(slots=True)
class Stored:
    member: Member
    places: list[tuple[StoredBlock, int, int]] = field(default_factory=list)

    def stretches(self) -> list[Stretch[StoredBlock]]:
        """Of all its bytes."""
        name, found = printable(self.member.name), sum(end - start for _, start, end in self.places)
        if self.member.role is Role.SPARSE:
            raise InputError(f"{name} is stored as a sparse file", advice=Advice.USE_TAR)
        if found != self.member.size:
            raise InputError(cut_short(self.member, found))
        return [Stretch(*place, Layer.BYTES) for place in self.places]


def cut_short(member: Member, found: int) -> str:
    return f"the tar is cut short: {printable(member.name)} has {found:,} of its {member.size:,} bytes"


def listing_of(block: StoredBlock, decoding: Decoding) -> Listing:
    decoding.check_memory(block)
    with blame(block.number):
        return BlockStreams(block.archive, block.header).listing()


def members(file: BinaryIO, decoding: Decoding) -> list[Stored]:
    """Its files and links. A hard link has the size and the bytes of its file."""
    return _catalogue(file, decoding)[0]


def find_member(file: BinaryIO, name: bytes, decoding: Decoding) -> Stored:
    """As it would be once the tar is unpacked."""
    found, tree = _catalogue(file, decoding)
    target = tree.find(name)
    return Stored(target.member, found[target.number - 1].places)


def _catalogue(file: BinaryIO, decoding: Decoding) -> tuple[list[Stored], Tree]:
    found: list[Stored] = []
    tree = Tree()
    for stored in _all_members(file, decoding):
        if made := tree.add(stored.member):
            is_own = made.number == tree.count
            found.append(stored if is_own else Stored(made.member, found[made.number - 1].places))
    return found, tree


def _all_members(file: BinaryIO, decoding: Decoding) -> Iterator[Stored]:
    """Each comes before its places are known."""
    items, current, is_tar = survey(file), None, False
    for block in items:
        if not isinstance(block, StoredBlock):
            current = None
        if not isinstance(block, StoredBlock) or block.header.format != MIXED:
            continue
        listing = listing_of(block, decoding)
        sections = [item for item in islice(items, block.header.sections) if isinstance(item, StoredBlock)]
        with blame(block.number):
            check_sections(listing, [section.header.size for section in sections])
        blocks = dict(zip(listing.sections, sections, strict=True))
        for run, _, start in listing.places():
            is_tar = is_tar or run.headers > 0
            if run.member:
                yield (current := Stored(run.member))
            if current and run.size:
                current.places.append((blocks[run.section], start, start + run.size))
    if not is_tar:
        raise InputError(
            "it lists no members: it holds no tar, or is too old to have a listing",
            advice=Advice.COMPRESS_AGAIN,
        )
