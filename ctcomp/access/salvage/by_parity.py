"""Mends what an archive's parity can."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, cast

import numpy as np

from ctcomp.access.salvage.patched import Patched
from ctcomp.container.frames import MARKER, FrameType, find_all, read_frame
from ctcomp.container.parity import PIECE, WIDTH, WORD, Group, read_parity_header, recover
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError

LONGEST_HEADER = 40


def mend_by_parity(file: Patched, origin: int) -> Iterator[str]:
    """Of the archive that starts there. Gives the reason for each group that it leaves damaged."""
    for group, places in sorted(_frames(file, origin).items()):
        parity, checksums = {}, dict[int, int]()
        for number, (start, size, checksum) in places.items():
            if zlib.crc32(body := file.get(start, size)) == checksum:
                parity[number] = body[:PIECE]
                checksums.update(
                    zip(group.listed(number), np.frombuffer(body[PIECE:], "<u4").tolist(), strict=False)
                )
        start, data = origin + group.first * PIECE, np.zeros((group.pieces, WIDTH), WORD)
        found = np.frombuffer(file.get(start, group.size), np.uint8)
        data.view(np.uint8).reshape(-1)[: len(found)] = found
        del found
        lost = [piece for piece, checksum in checksums.items() if zlib.crc32(data[piece]) != checksum]
        unknown = [piece for piece in range(group.pieces) if piece not in checksums]
        if len(lost) > len(parity):
            yield f"{len(lost):,} sectors of a group are damaged, and its parity can mend {len(parity):,}"
            continue
        if lost := lost + (unknown if len(lost) + len(unknown) <= len(parity) else []):
            recover(group, data, lost, parity)
        if all(zlib.crc32(data[piece]) == checksums[piece] for piece in lost if piece in checksums):
            for piece in lost:
                file.put(start + piece * PIECE, data[piece].tobytes()[: group.size - piece * PIECE])


def _frames(file: Patched, origin: int) -> dict[Group, dict[int, tuple[int, int, int]]]:
    """The place, size and checksum of each body."""
    groups: dict[Group, dict[int, tuple[int, int, int]]] = {}
    source = Source(file)
    for place in find_all(cast("BinaryIO", file), origin, [MARKER + bytes([FrameType.PARITY])]):
        with suppress(DamagedError):
            source.seek(place)
            frame = read_frame(source, place - origin, LONGEST_HEADER)
            group, number = read_parity_header(frame.header, frame.body_size)
            if group.first * PIECE + group.size <= frame.place:
                groups.setdefault(group, {})[number] = source.position, frame.body_size, frame.body_checksum
    return groups
