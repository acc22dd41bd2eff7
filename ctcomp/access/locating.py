"""Finds the records that regions name, and the stretches of either strand."""

from dataclasses import dataclass, replace
from typing import Any, BinaryIO

from ctcomp.access.extract import AnyStretch
from ctcomp.access.record_list import AnyRecord, all_records
from ctcomp.access.records import Layer, identifier, in_member, shared_name
from ctcomp.access.regions import Region, parse_region, possible_names
from ctcomp.access.tree import Tree
from ctcomp.display import printable
from ctcomp.errors import InputError
from ctcomp.pipeline.decoding import Decoding

COMPLEMENTS = bytes.maketrans(b"ACGTURYKMBDHVacgturykmbdhv", b"TGCAAYRMKVHDBtgcaayrmkvhdb")


def locate(
    file: BinaryIO, given: list[bytes], member: bytes | None, decoding: Decoding
) -> list[tuple[Region, AnyRecord]]:
    """Of a file's records that share a name, the first counts."""
    wanted, tree = {name for text in given for name in possible_names(text)}, Tree()
    firsts: dict[tuple[bytes, int], Any] = {}
    for record in all_records(file, decoding, tree):
        if (name := identifier(record.name)) in wanted:
            firsts.setdefault((name, record.member_number), record)
    found: dict[bytes, dict[bytes | None, AnyRecord]] = {}
    for record in in_member(firsts.values(), tree, member):
        found.setdefault(identifier(record.name), {})[record.member.name if record.member else None] = record
    regions = [parse_region(text, found) for text in given]
    for name in (region.name for region in regions if len(found[region.name]) > 1):
        raise shared_name(name, [owner or b"(outside the tar)" for owner in found[name]])
    return [(region, next(iter(found[region.name].values()))) for region in regions]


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
