"""Finds the records that regions name."""

from typing import BinaryIO

from ctcomp.access.index import AnyRecord, records
from ctcomp.access.members import find_member
from ctcomp.access.regions import Region, parse_region, possible_names
from ctcomp.container.wire import Source
from ctcomp.formats.records import identifier, shared_name
from ctcomp.pipeline.reader import Decoding


def locate(
    file: BinaryIO, spelled: list[bytes], member: bytes | None, decoding: Decoding
) -> list[tuple[Region, AnyRecord]]:
    """Of a file's records that share a name, the first counts."""
    chosen = None if member is None else find_member(Source(file), member, decoding).number
    file.seek(0)
    wanted = {name for text in spelled for name in possible_names(text)}
    found: dict[bytes, dict[bytes | None, AnyRecord]] = {}
    for record in records(file, decoding):
        if (name := identifier(record.name)) in wanted and chosen in (None, record.member_number):
            in_members, owner = found.setdefault(name, {}), record.member.name if record.member else None
            if owner not in in_members or in_members[owner].member_number != record.member_number:
                in_members[owner] = record
    regions = [parse_region(text, found) for text in spelled]
    for name in (region.name for region in regions if len(found[region.name]) > 1):
        raise shared_name(name, [owner or b"(outside the tar)" for owner in found[name]])
    return [(region, next(iter(found[region.name].values()))) for region in regions]
