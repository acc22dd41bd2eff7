"""Finds the records that regions name."""

from typing import Any, BinaryIO

from ctcomp.access.listing import AnyRecord, all_records
from ctcomp.access.records import identifier, in_member, shared_name
from ctcomp.access.regions import Region, parse_region, possible_names
from ctcomp.access.tree import Tree
from ctcomp.pipeline.reader import Decoding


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
