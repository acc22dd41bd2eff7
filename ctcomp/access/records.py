"""Names and residues of the records in a text, for those who want to read them and not to store them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ctcomp.access.tree import Tree
from ctcomp.display import human_size, printable
from ctcomp.errors import Advice, InputError
from ctcomp.formats import fasta, fastq
from ctcomp.formats.base import Outline
from ctcomp.pipeline.remains import Gap
from ctcomp.settings.parameters import LARGEST_BLOCK
from ctcomp.streams import Symbols, no_symbols
from ctcomp.transforms import utf16
from ctcomp.transforms.base import Piece
from ctcomp.transforms.classifier import Classifier, is_wide
from ctcomp.transforms.continued_name import whole_lines
from ctcomp.transforms.cutting import Cutter
from ctcomp.transforms.listing import Section
from ctcomp.transforms.reading import read_piece
from ctcomp.transforms.tar import Member

Holder = TypeVar("Holder")
Row = tuple[bytes, int, int]  # a record's name, start and end

MOST_NAMED = 5  # members, in one message


class Layer(Enum):
    RESIDUES = auto()
    QUALITIES = auto()
    BYTES = auto()


@dataclass(frozen=True)
class Stretch(Generic[Holder]):
    """Some of what a block or a text holds."""

    holder: Holder
    start: int
    end: int
    layer: Layer = Layer.RESIDUES


@dataclass
class Record(Generic[Holder]):
    name: bytes
    member: Member | None = None
    member_number: int = 0  # as the tree counts them; 0 outside any file
    is_read: bool = False
    stretches: list[Stretch[Holder]] = field(default_factory=list)
    gap: Gap | None = None  # that may have had more of it

    @property
    def length(self) -> int:
        return sum(stretch.end - stretch.start for stretch in self.stretches)

    def between(self, start: int, end: int) -> Iterator[Stretch[Holder]]:
        if self.gap and end > self.length:
            raise self.gap.error()
        for stretch in self.stretches:
            size = stretch.end - stretch.start
            if max(start, 0) < min(end, size):
                yield replace(
                    stretch, start=stretch.start + max(start, 0), end=stretch.start + min(end, size)
                )
            start, end = start - size, end - size


@dataclass(frozen=True)
class Passage(Generic[Holder]):
    """Text of one file and one format."""

    carried_over: Stretch[Holder] | None = None  # its residues before any name; None if it is no sequence
    rows: list[Row] = field(default_factory=list)
    member: Member | None = None  # that starts with it
    within_name: bool = False
    are_reads: bool = False
    size: int = 0  # in bytes, if it is of a tar
    gap: Gap | None = None  # in its place

    @staticmethod
    def outlined(holder: Holder, outline: Outline, within_name: bool) -> "Passage[Holder]":
        carried_over = Stretch(holder, 0, outline.carried_over)
        return Passage(carried_over, outline.records(), None, within_name, outline.closed)


@dataclass(frozen=True, eq=False)
class Text:
    """A holder that is in memory."""

    text: Symbols

    @cached_property
    def read(self) -> tuple[Outline, Symbols]:
        return read_piece(self.text)

    @cached_property
    def _qualities(self) -> Symbols:
        reads = fastq.recognise(utf16.narrow(self.text)[0])
        return reads.qualities if reads else no_symbols()

    def cut(self, stretch: Stretch[Holder]) -> Symbols:
        layer = self.read[1] if stretch.layer is Layer.RESIDUES else self._qualities
        return layer[stretch.start : stretch.end]


def join_passages(
    passages: Iterable[Passage[Holder]], tree: Tree, *, nameless: bool = False
) -> Iterator[Record[Holder]]:
    """The members go into `tree`. With `nameless`, residues under no name are a record with an empty one."""
    current: Record[Holder] | None = None
    member, number = None, 0
    for passage in passages:
        if current and (passage.member or passage.are_reads or not passage.carried_over):
            current.gap = None if passage.member else passage.gap
            yield current
            current = None
        if passage.gap and passage.size == 0:  # which may have had other members
            member, number = None, 0
        if passage.member:
            member, number = passage.member, 0 if tree.add(passage.member) is None else tree.count
        if not passage.carried_over:
            continue
        if nameless and not current and passage.carried_over.end > passage.carried_over.start:
            current = Record(b"", member, number)
        if current:
            current.stretches.append(passage.carried_over)
        for place, (name, start, end) in enumerate(passage.rows):
            if current and place == 0 and passage.within_name:
                current.name += name
            else:
                yield from [current] if current else []
                current = Record(name, member, number, passage.are_reads)
            current.stretches.append(Stretch(passage.carried_over.holder, start, end))
        if current and passage.are_reads:
            yield current
            current = None
    yield from [current] if current else []


def surviving(records: Iterable[Record[Holder]], tree: Tree) -> Iterator[Record[Holder]]:
    """Without those of members that later ones have replaced, as far as the tree reaches."""
    for record in records:
        if 0 < record.member_number <= tree.count:
            record.member = tree.surviving.get(record.member_number)
        if record.member or not record.member_number:
            yield record


def passages_in(pieces: Iterable[Piece], chunk_size: int) -> Iterator[Passage[Text]]:
    """Of a whole input. Text that is not sequence has no records, whatever its lines start with."""
    classifier, in_sequence = Classifier(thrifty=False), False
    for chunk in (chunk for chunk in Cutter(chunk_size).cut_all(pieces) if chunk.text):
        found, whole = classifier.classify(chunk), np.frombuffer(chunk.text, np.uint8)
        if chunk.closes_tar:
            continue
        if found.cuts_read:
            raise InputError(
                f"it has a read that is too long to look at, in {human_size(chunk_size)} at a time"
            )
        if found.listing is None:
            text = whole_lines(whole, found.within_name)
            in_sequence = in_sequence or _is_sequence(text)
            yield _passage(text, found.within_name) if in_sequence else Passage()
            continue
        for run, place, _ in found.listing.places():
            within_name = found.within_name and not place
            text = whole_lines(whole[place + run.headers :][: run.size], within_name)
            in_sequence = run.section is not Section.OTHER or is_wide(text)
            if in_sequence or run.size or run.member:
                yield replace(
                    _passage(text, within_name) if in_sequence else Passage(),
                    member=run.member,
                    size=run.size,
                )


def _is_sequence(text: Symbols) -> bool:
    narrow = utf16.narrow(text)[0]
    return bool(fastq.read(narrow) or fasta.read(narrow))


def _passage(text: Symbols, within_name: bool) -> Passage[Text]:
    holder = Text(text)
    return Passage.outlined(holder, holder.read[0], within_name)


def residues_of(record: Record[Text]) -> Symbols:
    pieces = [stretch.holder.cut(stretch) for stretch in record.stretches]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def identifier(name: bytes) -> bytes:
    """What other tools call a record: its name up to the first blank."""
    return (name.split(None, 1) or [b""])[0]


def shared_name(name: bytes, members: list[bytes]) -> InputError:
    named = ", ".join(map(printable, members[:MOST_NAMED]))
    more = f" and {len(members) - MOST_NAMED:,} more" * (len(members) > MOST_NAMED)
    return InputError(
        f"several members have a record named {printable(name)}: {named}{more}", advice=Advice.CHOOSE_MEMBER
    )


def read_records(text: bytes | bytearray, member: bytes | None = None) -> list[Record[Text]]:
    """Of all that a tar leaves, or of one member. Residues under no name get an empty one."""
    tree = Tree()
    found = list(join_passages(passages_in([Piece(memoryview(text))], LARGEST_BLOCK), tree, nameless=True))
    return in_member(found, tree, member)


def in_member(records: Iterable[Record[Holder]], tree: Tree, member: bytes | None) -> list[Record[Holder]]:
    """Or in any that survives, if none is named."""
    chosen = None if member is None else tree.find(member).number
    return [record for record in surviving(records, tree) if chosen in (None, record.member_number)]
