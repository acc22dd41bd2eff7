"""What an archive holds, as far as that decides what can be appended to it."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cached_property, partial
from typing import BinaryIO

import numpy as np

from ctcomp.access.extract import fetch
from ctcomp.access.members import has_tar, listing_of
from ctcomp.access.records import Layer, Stretch
from ctcomp.api.kinds import GZIP, START_SIZE, TAR, TEXT, WIDE_TEXT, Ending, kind_of, kind_within_gzip
from ctcomp.blocks import Dna
from ctcomp.container.archive_header import VERSION
from ctcomp.container.recipes import MEMBERS, Recipe
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, blame
from ctcomp.formats.table import FASTA, FASTQ, FORMATS, MIXED, RECIPES
from ctcomp.pipeline.block_streams import BlockStreams, sequences_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import load_recipes
from ctcomp.pipeline.stored_blocks import StoredBlock, load
from ctcomp.progress import ignore_progress
from ctcomp.streams import StreamId
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.mates import LINE_ENDS
from ctcomp.transforms.packings import packing_of
from ctcomp.transforms.unpack import can_unpack

UNPACK_FIRST = "make an archive of its unpacked content, and append to that"
LONGEST_DOUBTED = 1 << 16  # a packer may store a short text as it is, which can then pass for sequence


class Holdings:
    """Of one archive, if several are joined."""

    def __init__(self, file: BinaryIO, blocks: Sequence[StoredBlock], decoding: Decoding) -> None:
        self._file, self._blocks, self._decoding = file, blocks, decoding
        self._chunks = [block for block in blocks if block.header.size and not block.is_section]

    @property
    def kind(self) -> str | None:
        """Of the content, if it comes back as gzip data. None if there is none."""
        return kind_within_gzip(self._start) if self._stored_kind == GZIP else self._stored_kind

    @cached_property
    def packed_mates(self) -> frozenset[int]:
        """Those that come back as gzip data."""
        return frozenset([0] if self._stored_kind == GZIP else (recipe.layer for recipe in self._recipes))

    def check_can_grow(self) -> None:
        if (kind := self.kind) not in (TEXT, TAR, None):
            is_packed = can_unpack(packing_of(Source(self._start)))
            way_out = UNPACK_FIRST if is_packed else "name another archive"
            raise InputError(f"it holds {kind}, which nothing can follow; {way_out}")
        if kind == TAR and self.packed_mates:
            raise InputError(f"it holds a packed tar, which cannot grow; {UNPACK_FIRST}")
        # Conversion takes the content out of an older archive's gzip data.
        if self._stored_kind == GZIP and self._blocks[0].archive.version == VERSION:
            raise InputError(f"its gzip data is stored as it is, and nothing can follow it; {UNPACK_FIRST}")
        if any(recipe.is_faulty or _is_padding(recipe) for recipe in self._recipes):
            raise InputError(
                "its gzip data is cut short, damaged or followed by other bytes, "
                f"so zcat would stop before anything new; {UNPACK_FIRST}"
            )

    def missing_line_end(self) -> bytes:
        """Without it, the first new name would run on from the last old line."""
        if not self._chunks:
            return b""
        ending = Ending()
        for text in self._last_texts():
            ending.add(text)
        if ending.is_within_read():
            raise InputError(
                "its last read is cut short, and would run into the next; "
                "make an archive of its whole reads, and append to that"
            )
        has_added = StreamId.ADDED_LINE_END in self._chunks[-1].header.entries
        if self.packed_mates and (has_added or ending.lacks_line_end):
            raise InputError(
                f"its packed text lacks its last line end, so nothing can follow it; {UNPACK_FIRST}"
            )
        return LINE_ENDS[0] if ending.lacks_line_end else b""

    @cached_property
    def _stored_kind(self) -> str | None:
        if not self._chunks:
            return None
        if has_tar(self._blocks):
            return TAR
        first, header = self._chunks[0], self._chunks[0].header
        if first.archive.version == VERSION and header.format in (FASTA, FASTQ):
            if StreamId.HIGH_BYTES in header.entries:
                return WIDE_TEXT
            if header.size > LONGEST_DOUBTED:
                return TEXT
        return kind_of(self._start)

    @cached_property
    def _start(self) -> bytes:
        first = self._stretches(self._chunks[0])[0]
        start = Stretch(first.holder, first.start, min(first.end, first.start + START_SIZE), Layer.BYTES)
        return b"".join(fetch(self._file, [start], self._decoding, ignore_progress))

    @cached_property
    def _recipes(self) -> list[Recipe]:
        """Those of whole files, without their instructions."""
        return [
            recipe._replace(instructions=b"")
            for block in self._blocks
            if block.header.format == RECIPES
            for recipe in load_recipes(self._file, block)
            if recipe.layer != MEMBERS
        ]

    def _last_texts(self) -> Iterator[bytes]:
        """From where a record starts, which a read that is longer than a block puts further back."""
        first = len(self._chunks) - 1
        while first and self._chunks[first - 1].header.hides_records:
            first -= 1
        block, *later = self._chunks[first:]
        if not later and block.header.format == FASTA and block.header.records:
            yield _with_any_letters(self._file, block)
            return
        stretches = [self._stretches(block)[-1], *(one for chunk in later for one in self._stretches(chunk))]
        with closing(fetch(self._file, stretches, self._decoding, ignore_progress)) as texts:
            yield from texts

    def _stretches(self, block: StoredBlock) -> list[Stretch[StoredBlock]]:
        """Of its text, which is no tar's."""
        if block.header.format != MIXED:
            return [Stretch(block, 0, block.header.size, Layer.BYTES)]
        listing = listing_of(block, self._decoding)
        following = self._blocks[block.number - self._blocks[0].number + 1 :]
        sections = dict(zip(listing.sections, following, strict=False))
        return [
            Stretch(sections[run.section], start, start + run.size, Layer.BYTES)
            for run, _, start in listing.places()
            if run.size
        ]


def _is_padding(recipe: Recipe) -> bool:
    return not recipe.size and recipe.checksum == zlib.crc32(bytes(recipe.packed_size))


def _with_any_letters(file: BinaryIO, block: StoredBlock) -> bytes:
    """The text of a block of FASTA, whose own letters would need all that it copies from."""
    block, body = load(file, block)
    with blame(block.number):
        block.header.check_body(body)
        source, dna = BlockStreams(block.archive, block.header, body).source(), None
        if sequences := sequences_of(block.header, source):
            dna = Dna(sequences.layout, np.full(sequences.layout.count, ord("A"), np.uint8))
        join = partial(FORMATS[FASTA].join, source, dna)
        return block_transforms.inverse(join, source, block.header.size)[1].tobytes()
