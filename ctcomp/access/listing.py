"""Where each record's residues lie among the blocks, from the outlines in their heads."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, groupby, islice
from typing import Any, BinaryIO

from ctcomp.access.members import cut_short
from ctcomp.access.records import (
    Holder,
    Piece,
    Record,
    Stretch,
    Text,
    join_pieces,
    pieces_in,
    read_piece,
    surviving,
)
from ctcomp.access.tree import Tree
from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import Error, InputError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Outline
from ctcomp.legacy import records as version_1
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reader import Decoding, decode_blocks
from ctcomp.progress import ignore_progress
from ctcomp.transforms.cutting import whole_lines
from ctcomp.transforms.multiplex import Listing, check_sections
from ctcomp.transforms.tar import STRAY, Member, Role

CHUNK_SIZE = 256 << 20

AnyRecord = Record[Block] | Record[Text]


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
        for record in join_pieces(_watched(_pieces(Source(file), decoding), decoding), tree):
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
    pieces = _watched(_decoded_pieces(Source(file), decoding), decoding)
    yield from islice(join_pieces(pieces, tree), given, None)


def _whole_tree(file: BinaryIO, decoding: Decoding) -> Tree:
    """Leaves the file where it was."""
    tree, place = Tree(), file.tell()
    with suppress(Error):  # the listing of records comes to it in its turn
        for members in _listed_members, _decoded_members:
            file.seek(0)
            tree.clear()
            with suppress(_HiddenRecords):
                for member in members(Source(file), decoding):
                    tree.add(member)
                break
    file.seek(place)
    return tree


def _listed_members(source: Source, decoding: Decoding) -> Iterator[Member]:
    for block in find_blocks(source):
        if not isinstance(block, Block) or block.is_section:
            continue
        if block.head.format is Format.MIXED:
            decoding.check_memory(replace(block, window_memory=0))
            yield from filter(None, (run.member for run in Codec(block.header).listing(block.head).runs))
        elif version_1.may_have_written(block):
            raise _HiddenRecords


def _decoded_members(source: Source, decoding: Decoding) -> Iterator[Member]:
    return filter(None, (piece.member for piece in _decoded_pieces(source, decoding)))


def _watched(pieces: Iterable[Piece[Holder]], decoding: Decoding) -> Iterator[Piece[Holder]]:
    """Warns of a member that is cut short, since its last record is too."""
    member, size = STRAY, 0
    for piece in chain(pieces, [Piece[Holder](member=STRAY)]):
        if piece.member and member.role is Role.FILE and size < member.size:
            decoding.warn(cut_short(member, size))
        member, size = (piece.member, piece.size) if piece.member else (member, size + piece.size)
        yield piece


def _decoded_pieces(source: Source, decoding: Decoding) -> Iterator[Piece[Text]]:
    """Each of several joined archives may be a tar or not."""
    with closing(decode_blocks(source, decoding, ignore_progress)) as texts:
        for _, of_archive in groupby(texts, lambda decoded: id(decoded[0].header)):
            in_tar = False
            for piece in pieces_in((text.data for _, text in of_archive), CHUNK_SIZE):
                in_tar = in_tar or piece.member is not None
                yield piece
            yield from [Piece(member=STRAY)] if in_tar else []


def _pieces(source: Source, decoding: Decoding) -> Iterator[Piece[Block]]:
    items, before, in_tar = find_blocks(source), None, False
    for block in items:
        if not isinstance(block, Block):
            yield from [Piece(member=STRAY)] if in_tar else []
            in_tar = False
            continue
        decoding.check_memory(replace(block, window_memory=0))
        if block.head.hides_records:
            raise _HiddenRecords
        if block.head.format is Format.MIXED:
            with blame(block.number):
                mixture = Codec(block.header).listing(block.head)
            in_tar = in_tar or any(run.member for run in mixture.runs)
            sections = (item for item in islice(items, block.head.sections) if isinstance(item, Block))
            yield from _mixed_pieces(source, block, mixture, sections, decoding)
        else:
            yield _piece(source, block, before)
        before = block


def _piece(source: Source, block: Block, before: Block | None) -> Piece[Block]:
    with blame(block.number):
        body = cache(partial(source.take, block.head.body_size))
        outline, text = _outline(block, body() if block.head.format is Format.PLAIN else b"")
        if version_1.may_have_written(block) and version_1.hides_records(
            block, body(), text, outline, before
        ):
            raise _HiddenRecords
        if version_1.hides_wrapped_reads(block, body, text):
            raise _HiddenRecords
        return Piece.outlined(block, outline, block.head.within_name)


def _outline(block: Block, body: bytes) -> tuple[Outline, bytes]:
    """With the text, if it had to be decoded."""
    head, codec = block.head, Codec(block.header)  # only bases need the reference
    if head.format is not Format.PLAIN:
        return codec.outline(head), b""
    # A block too short or too odd to be split has no outline, but may hold records all the same.
    text = codec.decode(head, body, ignore_progress)
    return read_piece(whole_lines(text, head.within_name))[0], text.tobytes()


def _mixed_pieces(
    source: Source, mixed: Block, mixture: Listing, sections: Iterator[Block], decoding: Decoding
) -> Iterator[Piece[Block]]:
    wholes: dict[Format, Piece[Block]] = {}
    sizes, kinds = [], iter(mixture.sections)
    for block in sections:
        sizes.append(block.head.size)
        if (section := next(kinds, Format.PLAIN)) is not Format.PLAIN:
            decoding.check_memory(replace(block, window_memory=0))
            with blame(block.number):
                body = cache(partial(source.take, block.head.body_size))
                outline, text = _outline(block, body() if block.head.format is Format.PLAIN else b"")
                if version_1.hides_wrapped_reads(block, body, text):
                    raise _HiddenRecords
                wholes[section] = Piece.outlined(block, outline, block.head.within_name)
    with blame(mixed.number):
        check_sections(mixture, sizes)
    for section, whole in wholes.items():
        count = sum(run.records + run.opened for run in mixture.runs if run.section is section)
        if count != len(whole.rows) or whole.are_reads != (section is Format.FASTQ):
            raise _HiddenRecords
    taken: dict[Format, int] = {}
    for run in mixture.runs:
        if run.section not in wholes:
            yield from [Piece(member=run.member, size=run.size)] if run.size or run.member else []
            continue
        whole, is_first, start = wholes[run.section], run.section not in taken, taken.get(run.section, 0)
        taken[run.section] = stop = start + run.opened + run.records
        carried_over = whole.carried_over
        if carried_over and not is_first:
            carried_over = Stretch(carried_over.holder, *(whole.rows[start][1:] if run.opened else (0, 0)))
        rows = whole.rows[start + run.opened : stop]
        yield Piece(carried_over, rows, run.member, whole.within_name and is_first, whole.are_reads, run.size)
