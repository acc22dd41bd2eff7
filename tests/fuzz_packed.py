"""The fuzzer's targets for gzip data, index reads and damaged archives."""

import gzip
import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from unittest import mock

import forging
import numpy as np
import samples

import ctcomp
from ctcomp.access.salvage.repair import Repair
from ctcomp.blocks import Block
from ctcomp.container.block_header import STORED, Entry
from ctcomp.container.frames import Frame, FrameType
from ctcomp.container.parity import PIECE, Group
from ctcomp.container.recipes import Recipe
from ctcomp.container.wire import numbers
from ctcomp.formats.table import RECIPES
from ctcomp.progress import ignore_progress
from ctcomp.streams import StreamId, Streams
from ctcomp.transforms.gzip import parsing
from ctcomp.transforms.gzip.instructions import VERBATIM, rebuild, recipe_for
from ctcomp.transforms.index_reads import IndexReads

READS = samples.fastq(12, length=60)
PACKED = [gzip.compress(READS, level, mtime=0) for level in (0, 1, 6, 9)]
PACKED += [gzip.compress(b"a" * 3000, mtime=0) + gzip.compress(READS[:90], mtime=0) + b"\0\0junk"]
SETS = b"".join(
    b"@r%d 1:N:ACGTAC%b\n%b\n+\n%b\n" % (n // 3, b"GT"[: n // 3 % 3], bases, b"F" * len(bases))
    for n, bases in enumerate([samples.random_bases(40), b"ACGTACGT", b"TTGACCAGTACAGT"] * 16)
)


def stretches(packed: bytes, size: int, step: int) -> list[parsing.Parsed]:
    with mock.patch.object(parsing, "USUAL_STRETCH", size):
        parser = parsing.Parser()
    fed = [parsed for at in range(0, len(packed), step) for parsed in parser.feed(packed[at : at + step])]
    return [*fed, *parser.finish()]


def check_inflater(data: bytes) -> None:
    """Any bytes come back from their recipes, however they arrive; and zlib agrees on their content."""
    size, packed = 1 << 9 + sum(data[:1]) % 8, data[1:]
    found = stretches(packed, size, len(packed) + 1)
    assert [one.packed for one in stretches(packed, size, 7)] == [one.packed for one in found]
    assert b"".join(one.packed for one in found) == packed
    for parsed in found[:4]:
        assert recipe_for(parsed, ignore_progress).instructions.startswith(numbers([VERBATIM])) != bool(
            parsed.members
        )
    with suppress(zlib.error):
        expected = zlib.decompressobj(31).decompress(packed)
        content = b"".join(one.stretch.content.tobytes() for one in found)
        assert content[: len(expected)] == expected[: len(content)]


def check_rebuilding(data: bytes) -> None:
    """Any instructions, for one content."""
    with suppress(ctcomp.DamagedError, ctcomp.UnsupportedError):
        assert rebuild(Recipe(len(READS), 0, 0, data), READS[:500], READS) == b""


def rebuilding_seeds() -> Iterator[bytes]:
    for strategy in zlib.Z_DEFAULT_STRATEGY, zlib.Z_RLE, zlib.Z_FIXED:
        writer = zlib.compressobj(6, zlib.DEFLATED, 31, 1, strategy)
        for packed in *PACKED[:2], writer.compress(READS) + writer.flush():
            yield recipe_for(stretches(packed, 1 << 16, 99)[0], ignore_progress).instructions


@cache
def packed_tar() -> bytes:
    text = samples.tar([("a.fq.gz", PACKED[2]), ("b", b"text"), ("c.gz", PACKED[2] + b"junk")])[:4096]
    return ctcomp.compress(gzip.compress(text, mtime=0), preset=0)


def check_recipes(data: bytes) -> None:
    """As the list of recipes in a sound archive."""
    entries = {StreamId.RECIPES: Entry(STORED, len(data), len(data))}
    blocks = [
        (replace(header, entries=entries), data) if header.format == RECIPES else (header, body)
        for header, body in forging.blocks_of(packed_tar())
    ]
    archive = forging.seal(forging.fields_of(packed_tar()), blocks)
    for read in ctcomp.decompress, lambda one: ctcomp.read_member(one, "c.gz"), unpacked, salvaged:
        with suppress(ctcomp.Error):
            read(archive)


def recipe_seeds() -> Iterator[bytes]:
    return (body for header, body in forging.blocks_of(packed_tar()) if header.format == RECIPES)


def unpacked(archive: bytes) -> bytes:
    with warnings.catch_warnings(record=True):
        return ctcomp.decompress(archive, unpack=True, threads=1)


def salvaged(archive: bytes) -> bytes:
    ctcomp.salvage(archive, output := io.BytesIO(), threads=1)
    return output.getvalue()


def check_index_reads(data: bytes) -> None:
    """Any text comes back; and any columns are refused, or give a text of the right size."""
    text, _, columns = data.partition(b"\xfe|\xfe")
    block, transform = Block.of(np.array(list(text or b"@"), np.uint8)), IndexReads()
    original, block.mates = block.text, 3
    transform.forward(block)
    if transform.stream in block.streams:
        assert np.array_equal(transform.inverse(block.text, block.streams.as_source(), block.size), original)
    forged = Streams(block.streams)
    forged.add(transform.stream, np.array(list(columns), np.uint8))
    with suppress(ctcomp.DamagedError):
        assert len(transform.inverse(block.text, forged.as_source(), block.size)) == block.size


def index_read_seeds() -> Iterator[bytes]:
    block = Block.of(np.frombuffer(SETS, np.uint8))
    block.mates = 3
    IndexReads().forward(block)
    yield SETS + b"\xfe|\xfe" + block.streams[StreamId.INDEX_READS].symbols.tobytes()


@cache
def small_archives() -> list[bytes]:
    chosen = ctcomp.Parameters(level=0, block_size=700)
    return [packed_tar(), *(ctcomp.compress(READS, parameters=chosen, parity=parity) for parity in (0, 1))]


def check_damage(data: bytes) -> None:
    """Edits of a sound archive. A repair gives just that, and all else gives an error of ours."""
    sound = small_archives()[sum(data[:1]) % 3]
    archive = bytearray(sound)
    for at in range(1, min(len(data), 40) - 3, 4):
        place, size = int.from_bytes(data[at : at + 2], "big") % len(sound), data[at + 2] ** 2 // 16
        edited = bytes(byte ^ data[at + 3] for byte in archive[place : place + size + 1])
        archive[place : place + size + 1] = edited if data[at + 3] else bytes(len(edited))
    damaged = bytes(archive[: len(archive) - sum(data[40:42])])
    with suppress(ctcomp.Error):
        salvaged(damaged)
    with suppress(ctcomp.Error):
        ctcomp.repair(damaged, mended := io.BytesIO(), threads=1)
        assert mended.getvalue() == sound


def check_parity(data: bytes) -> None:
    """As the header of a frame of parity, whose checksums are made to fit."""
    archive = small_archives()[2]
    for size in PIECE, PIECE + 4, PIECE + 12:
        frame = Frame(len(archive), FrameType.PARITY, 0, data[:40], size, zlib.crc32(bytes(size)))
        with suppress(ctcomp.Error):
            Repair(io.BytesIO(archive + frame.to_bytes() + bytes(size)))


def parity_seeds() -> Iterator[bytes]:
    return (numbers([*Group(100, 0, size), number]) for size in (900, 9000, 20_000) for number in (0, 4))
