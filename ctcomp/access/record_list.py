"""Where each record's residues lie among the blocks, from the outlines in their headers."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import cache, partial
from itertools import chain, islice
from typing import Any, BinaryIO

from ctcomp.access.members import cut_short, listing_of
from ctcomp.access.records import (
    Holder,
    Passage,
    Record,
    Stretch,
    Text,
    join_passages,
    passages_in,
    surviving,
)
from ctcomp.access.tree import Tree
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import DamagedError, Error, InputError, blame
from ctcomp.formats.table import MIXED, ZEROS
from ctcomp.pipeline.block_decoder import decode_alone
from ctcomp.pipeline.block_streams import BlockStreams, join, outline_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import by_archive, decode_blocks
from ctcomp.pipeline.remains import Gap, Item, sound_scan, sound_survey, with_sections
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.pipeline.versions import version_of
from ctcomp.progress import ignore_progress
from ctcomp.streams import SideInfo, StreamId, StreamSource, Symbols
from ctcomp.transforms.listing import Listing, Section, check_sections
from ctcomp.transforms.reading import read_piece
from ctcomp.transforms.tar import STRAY, Member, Role

CHUNK_SIZE = 256 << 20

AnyRecord = Record[StoredBlock] | Record[Text]


class _HiddenRecords(Exception):
    """The outlines cannot be trusted from here on."""


def records(file: BinaryIO, decoding: Decoding) -> Iterator[AnyRecord]:
    """Those that are left once a tar is unpacked. A pipe cannot tell in time which are not, and warns."""
    passed = Tree()
    found: Iterator[Any] = all_records(file, decoding, passed)
    listed: dict[int, Member] = {}
    for record in found:
        if record.member_number and file.seekable():
            yield from surviving(chain([record], found), _whole_tree(file, decoding))
            return
        if record.member_number:
            listed[record.member_number] = record.member
        yield record
    for member in (member for number, member in listed.items() if number not in passed.surviving):
        decoding.warn(f"a later member replaces {printable(member.name)}, and with it the records listed")


def all_records(file: BinaryIO, decoding: Decoding, tree: Tree) -> Iterator[AnyRecord]:
    """Those of replaced members too. Where the outlines fail, the archive is decoded and its text is read."""
    given = 0
    try:
        for record in join_passages(_watched(_passages(file, decoding, tree), decoding), tree):
            given += 1
            yield record
        return
    except _HiddenRecords:
        if not file.seekable():
            raise InputError(
                "only decoding can find its other records, and that needs a file, not a pipe"
            ) from None
    file.seek(0)
    tree.clear()
    passages = _watched(_decoded_passages(Source(file), decoding), decoding)
    yield from islice(join_passages(passages, tree), given, None)


def _whole_tree(file: BinaryIO, decoding: Decoding) -> Tree:
    """Up to any fault, which the listing of records comes to in its turn. Leaves the file as it was."""
    tree, place, may_hide = Tree(), file.tell(), False
    with suppress(Error):
        for block in sound_survey(file, lambda _: None):
            if not isinstance(block, StoredBlock) or block.is_section:
                continue
            if block.header.format != MIXED:
                may_hide = may_hide or version_of(block.archive.version).may_hide_members(block.archive)
                continue
            for member in filter(None, (run.member for run in listing_of(block, decoding).runs)):
                tree.add(member)
    with suppress(Error):
        if may_hide:
            file.seek(0)
            decoded = Tree()
            for member in filter(None, (one.member for one in _decoded_passages(Source(file), decoding))):
                decoded.add(member)
            tree = decoded
    file.seek(place)
    return tree


def _watched(passages: Iterable[Passage[Holder]], decoding: Decoding) -> Iterator[Passage[Holder]]:
    """Warns of a member that is cut short, since its last record is too."""
    member, size = STRAY, 0
    for passage in chain(passages, [Passage[Holder](member=STRAY)]):
        member = STRAY if passage.gap and not passage.size else member
        if passage.member and member.role is Role.FILE and size < member.size:
            decoding.warn(cut_short(member, size))
        member, size = (passage.member, passage.size) if passage.member else (member, size + passage.size)
        yield passage


def _decoded_passages(source: Source, decoding: Decoding) -> Iterator[Passage[Text]]:
    """Each of several joined archives may be a tar or not."""
    with closing(decode_blocks(source, decoding, ignore_progress)) as decoded:
        for _, pieces in by_archive(decoded):
            in_tar = False
            for passage in passages_in(pieces, CHUNK_SIZE):
                in_tar = in_tar or passage.member is not None
                yield passage
            yield from [Passage(member=STRAY)] if in_tar else []


def _passages(file: BinaryIO, decoding: Decoding, tree: Tree) -> Iterator[Passage[StoredBlock]]:
    source, before, in_tar = Source(file), None, False
    wholes: dict[int, Passage[StoredBlock]] = {}

    def outlined(items: Iterable[Item]) -> Iterator[Item]:
        """While the source stands at each block's body."""
        nonlocal before
        others: set[int] = set()  # sections that have no records
        for block in items:
            if isinstance(block, StoredBlock):
                header = block.header
                if header.hides_records or StreamId.INDEX_READS in header.entries:
                    raise _HiddenRecords
                if header.format == MIXED:
                    listings[block.number] = listing = listing_of(block, decoding)
                    others = {block.number + 1} if Section.OTHER in listing.sections else set()
                elif header.size and header.format != ZEROS and block.number not in others:
                    wholes[block.number] = _passage_or_gap(source, block, before, decoding)
                before = before if block.is_section else header
            yield block

    listings: dict[int, Listing] = {}
    for block, sections in with_sections(outlined(sound_scan(file, source, decoding.warn_of_damage))):
        if isinstance(block, Gap):
            if block.holds_text:
                tree.gap = tree.gap or block.error()
                yield Passage(gap=block)
        elif not isinstance(block, StoredBlock):
            yield from [Passage(member=STRAY)] if in_tar else []
            in_tar = False
        elif listing := listings.pop(block.number, None):
            in_tar = in_tar or any(run.member for run in listing.runs)
            with blame(block.number):
                if len(sections) == block.header.sections:
                    check_sections(listing, [section.header.size for section in sections.values()])
            numbered = enumerate(listing.sections, block.number + 1)
            own: dict[Section, Passage[StoredBlock]] = {
                one: wholes.pop(at, Passage(gap=Gap(at))) for at, one in numbered if one is not Section.OTHER
            }
            yield from _mixed_passages(listing, own)
        elif (passage := wholes.pop(block.number, None)) and not block.is_section:
            yield passage


def _passage_or_gap(
    source: Source, block: StoredBlock, before: BlockHeader | None, decoding: Decoding
) -> Passage[StoredBlock]:
    try:
        return _passage(source, block, before, decoding)
    except DamagedError as error:
        decoding.warn_of_damage(error)
        return Passage(gap=Gap(block.number))


def _passage(
    source: Source, block: StoredBlock, before: BlockHeader | None, decoding: Decoding
) -> Passage[StoredBlock]:
    """The source is at the block's body, which is read only if it must be."""
    header, text = block.header, None

    @cache
    def body() -> bytes:
        header.check_body(data := source.take(header.body_size))
        return data

    def decode(stream_id: StreamId, side_info: SideInfo) -> Symbols:
        streams = BlockStreams(block.archive, header, b"" if stream_id.in_outline else body())
        return streams.source().decode(stream_id, side_info)

    decoding.check_memory(block)
    with blame(block.number):
        streams = StreamSource(header.counts, decode)
        if (outline := outline_of(header, streams)) is None:
            # A block too short or too odd to be split may hold records all the same.
            text = decode_alone(block, body(), partial(join, header))[0].text
            outline = read_piece(text)[0]
        if version_of(block.archive.version).hides_records(
            block.archive, header, before, streams, outline, text
        ):
            raise _HiddenRecords
        return Passage.outlined(block, outline, StreamId.CONTINUED_NAME in header.entries)


def _mixed_passages(
    listing: Listing, wholes: dict[Section, Passage[StoredBlock]]
) -> Iterator[Passage[StoredBlock]]:
    for section, whole in wholes.items():
        count = sum(run.records + run.opened for run in listing.runs if run.section is section)
        if not whole.gap and (count != len(whole.rows) or whole.are_reads != (section is Section.FASTQ)):
            raise _HiddenRecords
    taken: dict[Section, int] = {}
    for run in listing.runs:
        if run.section not in wholes or wholes[run.section].gap:
            gap = wholes[run.section].gap if run.section in wholes else None
            yield from [Passage(member=run.member, size=run.size, gap=gap)] if run.size or run.member else []
            continue
        whole, is_first, start = wholes[run.section], run.section not in taken, taken.get(run.section, 0)
        taken[run.section] = stop = start + run.opened + run.records
        carried_over = whole.carried_over
        if carried_over and not is_first:
            carried_over = Stretch(carried_over.holder, *(whole.rows[start][1:] if run.opened else (0, 0)))
        rows = whole.rows[start + run.opened : stop]
        yield Passage(
            carried_over, rows, run.member, whole.within_name and is_first, whole.are_reads, run.size
        )
