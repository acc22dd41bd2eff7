"""Finds the records that regions name, and the stretches of either strand."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, NamedTuple

from ctcomp.access.extract import AnyStretch
from ctcomp.access.record_list import AnyRecord, all_records
from ctcomp.access.records import Layer, identifier, shared_name, surviving
from ctcomp.access.regions import Region, no_record
from ctcomp.access.tree import File, Tree
from ctcomp.display import printable
from ctcomp.errors import DamagedError, Error, InputError
from ctcomp.pipeline.decoding import Decoding

COMPLEMENTS = bytes.maketrans(b"ACGTURYKMBDHVacgturykmbdhv", b"TGCAAYRMKVHDBtgcaayrmkvhdb")


class Found(NamedTuple):
    record: AnyRecord
    member: bytes | None  # if several could have had it


class Named:
    """Records by their names. Of a file's that share one, the first counts."""

    def __init__(self, file: BinaryIO, decoding: Decoding, wanted: Container[bytes] | None = None) -> None:
        self._tree, self._records = Tree(), dict[bytes, dict[int, Any]]()
        for record in all_records(file, decoding, self._tree):
            name = identifier(record.name)
            if wanted is None or name in wanted:
                self._records.setdefault(name, {}).setdefault(record.member_number, record)

    def within(self, member: bytes | None) -> "Choice":
        return Choice(self._records, self._tree, None if member is None else [self._tree.find(member)], False)

    def among(self, members: Sequence[bytes]) -> "Choice":
        """With none, all that a tar leaves; of which only one may then have a name."""
        files, has_pattern = self._tree.select(members) if members else (None, False)
        return Choice(self._records, self._tree, files, has_pattern or len(members) > 1)


@dataclass(frozen=True)
class Choice:
    """The names of the records of some members."""

    records: dict[bytes, dict[int, Any]]
    tree: Tree
    files: list[File] | None
    names_members: bool

    def __contains__(self, name: object) -> bool:
        return isinstance(name, bytes) and bool(self._found(name))

    def find(self, name: bytes) -> list[Found]:
        if not (found := self._found(name)):
            raise self.missing(name)
        owners = {one.record.member.name if one.record.member else None: one for one in found}
        if self.files is None and len(owners) > 1:
            raise shared_name(name, [owner or b"(outside the tar)" for owner in owners])
        return found if self.files else found[:1]

    def missing(self, name: bytes) -> Error:
        """A record that is lost must not pass for one that was never there."""
        if gap := self.tree.gap:
            return DamagedError(f"{printable(name)} is not among the records that are left: {gap}")
        return no_record(name)

    def _found(self, name: bytes) -> list[Found]:
        own = self.records.get(name, {})
        if self.files is None:
            return [Found(record, None) for record in surviving(own.values(), self.tree)]
        files = (file for file in self.files if file.number in own)
        return [Found(own[file.number], file.member.name if self.names_members else None) for file in files]


@dataclass(frozen=True)
class Strand:
    is_reverse: bool

    def stretches(self, region: Region, record: AnyRecord, layer: Layer) -> list[AnyStretch]:
        """In the order in which this strand runs."""
        if layer is Layer.QUALITIES and not record.is_read:
            raise InputError(f"{printable(region.name)} is FASTA, so it has no qualities")
        found: list[Any] = [replace(one, layer=layer) for one in record.between(region.start, region.end)]
        return found[::-1] if self.is_reverse else found

    def turned(self, piece: bytes, layer: Layer) -> bytes:
        table = COMPLEMENTS if layer is Layer.RESIDUES else None
        return piece[::-1].translate(table) if self.is_reverse else piece
