"""The members of a tar, and where their bytes lie among the blocks, from the listings in their headers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import IO, BinaryIO, NamedTuple, cast

from ctcomp.access.records import Layer, Stretch
from ctcomp.access.tree import File, Tree
from ctcomp.container.archive_header import VERSION, ArchiveHeader
from ctcomp.container.recipes import Recipe
from ctcomp.display import printable
from ctcomp.errors import Advice, DamagedError, Error, InputError, blame
from ctcomp.formats.table import MIXED, RECIPES, ZEROS
from ctcomp.pipeline.block_streams import BlockStreams
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import load_recipes
from ctcomp.pipeline.remains import Gap, sound_survey, with_sections
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.transforms.listing import END, Listing, check_sections, member_recipes, member_starts
from ctcomp.transforms.tar import Member, Role


class Place(NamedTuple):
    block: StoredBlock
    start: int
    end: int


class RecipePlace(NamedTuple):
    block: StoredBlock
    start: int  # in the text after that block
    stop: int
    places_before: int  # of the member's


@dataclass(slots=True)
class Stored:
    member: Member
    places: list[Place] = field(default_factory=list)
    recipes: list[RecipePlace] = field(default_factory=list)  # if it is packed
    gap: Gap | None = None  # that may have had more of it
    recipe_gap: Gap | None = None  # that may have had some of its recipes

    @property
    def content_size(self) -> int:
        return sum(end - start for _, start, end in self.places)

    def stretches(self) -> list[Stretch[StoredBlock]]:
        """Of all its bytes; or if it is packed, of its content."""
        if self.member.role is Role.SPARSE:
            raise InputError(
                f"{printable(self.member.name)} is stored as a sparse file", advice=Advice.USE_TAR
            )
        if self.gap and (self.content_size < self.member.size or self.member.role is Role.GZIP):
            raise self.gap.error()
        if self.content_size != self.member.size and self.member.role is not Role.GZIP:
            raise InputError(cut_short(self.member, self.content_size))
        return [Stretch(*place, Layer.BYTES) for place in self.places]


def own_recipes(file: BinaryIO, stored: Stored) -> Iterator[tuple[RecipePlace, list[Recipe]]]:
    """Once they make all its packed bytes, no more blocks are read: those are the next member's."""
    packed = 0
    for place in stored.recipes:
        if packed >= stored.member.size:
            return
        recipes = member_recipes(load_recipes(file, place.block), place.start, place.stop)
        packed += sum(recipe.packed_size for recipe in recipes)
        yield place, recipes


def recipes_fit(file: BinaryIO, stored: Stored) -> bool:
    """Whether they make all its packed bytes, of just the content that is known."""
    size = packed = 0
    with suppress(DamagedError):
        for _, recipes in own_recipes(file, stored):
            size += sum(recipe.size for recipe in recipes)
            packed += sum(recipe.packed_size for recipe in recipes)
    return (size, packed) == (stored.content_size, stored.member.size)


def cut_short(member: Member, found: int) -> str:
    return f"the tar is cut short: {printable(member.name)} has {found:,} of its {member.size:,} bytes"


def listing_of(block: StoredBlock, decoding: Decoding) -> Listing:
    decoding.check_memory(block)
    with blame(block.number):
        return BlockStreams(block.archive, block.header).listing()


def has_tar(blocks: Iterable[StoredBlock]) -> bool:
    for block in blocks:
        with suppress(DamagedError):
            listing = (
                BlockStreams(block.archive, block.header).listing() if block.header.format == MIXED else None
            )
            if block.header.format == ZEROS or (listing and any(run.headers for run in listing.runs)):
                return True
    return False


class Catalogue(NamedTuple):
    members: list[Stored]  # its files and links; a hard link has the size and the bytes of its file
    tree: Tree

    def find(self, name: bytes) -> Stored:
        """As it would be once the tar is unpacked."""
        return self._stored(self.tree.find(name))

    def select(self, patterns: Sequence[bytes]) -> list[Stored]:
        return [*map(self._stored, self.tree.select(patterns)[0])]

    def _stored(self, file: File) -> Stored:
        return replace(self.members[file.number - 1], member=file.member)


def members(file: BinaryIO, decoding: Decoding) -> list[Stored]:
    return catalogue(file, decoding).members


def content_sizes(file: IO[bytes], decoding: Decoding) -> Iterator[int]:
    """Those of the packed members, if the file can seek. It is left where it stands."""
    if not getattr(file, "seekable", bool)():
        return
    place, found = file.tell(), []
    with suppress(Error):  # decoding comes to it in its turn
        found = [*_all_members(cast("BinaryIO", file), decoding, Tree())]
    file.seek(place)
    yield from (stored.content_size for stored in found if stored.member.role is Role.GZIP)


def catalogue(file: BinaryIO, decoding: Decoding) -> Catalogue:
    found: list[Stored] = []
    tree = Tree()
    for stored in _all_members(file, decoding, tree):
        if made := tree.add(stored.member):
            is_own = made.number == tree.count
            found.append(stored if is_own else replace(found[made.number - 1], member=made.member))
    return Catalogue(found, tree)


def _all_members(file: BinaryIO, decoding: Decoding, tree: Tree) -> Iterator[Stored]:
    """Each comes before its places are known. The tree is told of gaps."""
    current, is_tar, recipes = None, False, list[StoredBlock | Gap]()
    headers = list[ArchiveHeader]()
    for block, sections in with_sections(sound_survey(file, decoding.warn_of_damage)):
        headers += [block] if isinstance(block, ArchiveHeader) else []
        if isinstance(block, Gap) and block.holds_text:
            tree.gap = tree.gap or block.error()
            # Only its recipes tell how much content a packed member has.
            if current and not (current.member.role is Role.GZIP and recipes_fit(file, current)):
                current.gap = current.gap or block
            current, recipes = None, [block]
        elif isinstance(block, Gap):
            recipes.append(block)
        elif not isinstance(block, StoredBlock) or block.header.format == ZEROS:
            _add_recipes(current, recipes, 0, END)
            current, recipes = None, []
        elif block.header.format == RECIPES:
            recipes.append(block)
        if not isinstance(block, StoredBlock) or block.header.format != MIXED:
            continue
        listing = listing_of(block, decoding)
        with blame(block.number):
            if len(sections) == block.header.sections:
                check_sections(listing, [section.header.size for section in sections.values()])
        blocks = {section: sections.get(block.number + 1 + at) for at, section in enumerate(listing.sections)}
        bounds = pairwise(member_starts(listing))
        _add_recipes(current, recipes, *next(bounds))
        for run, _, start in listing.places():
            is_tar = is_tar or run.headers > 0
            if run.member:
                yield (current := Stored(run.member))
                _add_recipes(current, recipes, *next(bounds))
            if current and run.size and (holder := blocks[run.section]):
                current.places.append(Place(holder, start, start + run.size))
            elif current and run.size:
                current.gap = Gap(block.number + 1 + listing.sections.index(run.section))
        recipes = []
    _add_recipes(current, recipes, 0, END)
    if not is_tar:
        raise tree.gap or _no_members(headers)


def _no_members(headers: list[ArchiveHeader]) -> InputError:
    """Mates that were piped into a new archive would lose their names and packing."""
    if any(header.mates > 1 for header in headers):
        return InputError("it lists no members: it holds mates, which are restored together")
    if all(header.version == VERSION for header in headers):
        return InputError("it lists no members: it holds no tar")
    return InputError(
        "it lists no members: it holds no tar, or is too old to have a listing", advice=Advice.COMPRESS_AGAIN
    )


def _add_recipes(stored: Stored | None, blocks: list[StoredBlock | Gap], start: int, stop: int) -> None:
    if not stored or stored.member.role is not Role.GZIP:
        return
    for block in blocks:
        if isinstance(block, Gap):
            stored.recipe_gap = block
        else:
            stored.recipes.append(RecipePlace(block, start, stop, len(stored.places)))
