"""Walks through the block headers of an archive, or of several joined with `cat`, and checks each."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import BinaryIO

from ctcomp.container import index
from ctcomp.container.archive_header import (
    ArchiveHeader,
    Envelope,
    may_start_archive,
    read_envelope,
    starts_as_archive,
)
from ctcomp.container.block_header import BlockHeader
from ctcomp.container.sequence import Located
from ctcomp.container.wire import Source
from ctcomp.dedup.base import Ledger, Step
from ctcomp.dedup.literal import LITERAL, LiteralStep
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.errors import DamagedError, LimitError, NotAnArchiveError, blame, needs_newer
from ctcomp.formats.table import CONTIGS, FORMATS, MIXED, RECIPES
from ctcomp.pipeline import memory
from ctcomp.pipeline.versions import version_of
from ctcomp.streams import StreamId

TEXTLESS = {CONTIGS: ASSEMBLY, RECIPES: LITERAL}  # each format with its method


@dataclass(frozen=True)
class StoredBlock:
    number: int  # from 1, counting on through joined archives
    archive: ArchiveHeader
    header: BlockHeader
    offset: int
    body_offset: int | None  # None if it is known from the index, which has only a part of its header
    origin: int  # where its archive starts
    step: Step
    memory: int  # to decode it
    shared_memory: int  # of what blocks share, once it has been added
    is_section: bool  # of the mixed block before it
    follows_gap: bool = False  # so what blocks share may lie elsewhere than its step says


class Admission:
    """Holds the block headers of one archive to those before them, and works out what each block needs."""

    def __init__(self, archive: ArchiveHeader) -> None:
        self.archive, self.sections_due = archive, 0
        self._methods, self._ledgers = version_of(archive.version).methods, dict[int, Ledger]()
        self._shared: dict[int, int] = {}
        self._mixed_memory = self._mixed_size = self._for_recipes = 0

    def admit(self, located: Located, number: int) -> StoredBlock:
        header, is_section = located.header, self.sections_due > 0
        if header.format not in FORMATS:
            raise needs_newer(f"block format {header.format}")
        if header.method not in self._methods:
            raise needs_newer(f"deduplication {header.method}")
        if header.method if header.format == MIXED else header.sections:
            raise DamagedError("its header is malformed")
        if (not header.size or header.format in TEXTLESS) and (
            header.size or TEXTLESS.get(header.format) != header.method or is_section or header.records
        ):
            raise DamagedError("its size is past the limit")
        step = self._step(header)
        try:
            need = memory.to_decode(self.archive, header, step)
        except LimitError as error:  # its advice is for those who compress
            raise LimitError(f"block {number} asks for too much work ({error.cause})") from None
        if is_section:
            if header.format == MIXED or header.size > 2 * self._mixed_size:
                raise DamagedError("it cannot be a section of the mixed block before it")
            # What has been decoded of the others waits for the last section.
            need = self._mixed_memory + max(need, header.size + self._mixed_size)
            self.sections_due, self._mixed_memory = self.sections_due - 1, self._mixed_memory + header.size
        else:
            self.sections_due, self._mixed_size = header.sections, header.size
            self._mixed_memory = memory.of_listing(header)
        shared = sum(self._shared.values()) + self._for_recipes
        return StoredBlock(number, self.archive, *located, step, need, shared, is_section)

    def pass_over(self, count: int) -> None:
        """Blocks that are lost."""
        self.sections_due = max(self.sections_due - count, 0)

    def _step(self, header: BlockHeader) -> Step:
        if header.format == RECIPES:
            if len(header.fields) != 2 or header.entries.keys() != {StreamId.RECIPES}:
                raise DamagedError("its header is malformed")
            self._for_recipes = max(self._for_recipes, memory.to_deflate(header.fields[0]))
            return LiteralStep()
        if header.method not in self._ledgers:
            self._ledgers[header.method] = self._methods[header.method].ledger(self.archive)
        step = self._ledgers[header.method].admit(header)
        self._shared[header.method] = step.shared_memory
        return step

    def admit_all(self, blocks: Iterator[Located], number: int) -> Iterator[StoredBlock]:
        for located in blocks:
            with blame(number):
                block = self.admit(located, number)
            yield block
            number += 1
        if self.sections_due:
            raise DamagedError(f"block {number} is damaged (it is missing)")


def read_header(source: Source) -> tuple[Envelope, ArchiveHeader]:
    try:
        envelope = read_envelope(source)
    except NotAnArchiveError:
        if source.at_end() or not (may_start_archive(source) or _ends_with_index(source)):
            raise
        raise NotAnArchiveError(
            "not a ctcomp archive, or its start is damaged; try `ctcomp repair`"
        ) from None
    with blame("the header"):
        return envelope, version_of(envelope.version).parse_header(envelope.fields)


def _ends_with_index(source: Source) -> bool:
    """As every archive with parity does."""
    if not (file := source.seekable_file):
        return False
    place = file.tell()
    with suppress(OSError, EOFError):  # not all that can seek can do so from its end
        try:
            return index.read_index(file) is not None
        finally:
            file.seek(place)
    return False


def scan(source: Source, *, first_only: bool = False) -> Iterator[ArchiveHeader | StoredBlock]:
    """A block comes with the source at the start of its body. If that is not read, it is skipped.

    With `first_only`, whatever follows the first archive is left unread.
    """
    number = 1
    while True:
        envelope, archive = read_header(source)
        yield archive
        located = version_of(archive.version).read_blocks(source, envelope, archive, number)
        for block in Admission(archive).admit_all(located, number):
            body_end, number = source.position + block.header.body_size, block.number + 1
            yield block
            with blame(block.number):
                source.skip(body_end - source.position)
        if first_only or not source.skip_zeros():  # tar pads what it writes to a pipe or a tape
            return
        if not starts_as_archive(source):
            raise DamagedError("the archive is damaged (other data follows its end)")


def survey(file: BinaryIO) -> Iterator[ArchiveHeader | StoredBlock]:
    """As `scan`, from the file's start; but through the index if there is one, and so without outlines."""
    listed = None
    if file.seekable():
        listed = index.read_index(file)
        file.seek(0)
    if listed is None:
        yield from scan(Source(file))
        return
    yield (archive := read_header(Source(file))[1])
    located = index.indexed_blocks(listed, archive.settings.block_size)
    yield from Admission(archive).admit_all(located, 1)


def load(file: BinaryIO, block: StoredBlock) -> tuple[StoredBlock, bytes]:
    """With its whole header, and its body."""
    block = with_whole_header(source := Source(file), block)
    with blame(block.number):
        return block, source.take(block.header.body_size)


def load_or_fail_later(file: BinaryIO, block: StoredBlock) -> tuple[StoredBlock, bytes]:
    """For a decoder that keeps going, which must lose a damaged block in its turn."""
    try:
        return load(file, block)
    except DamagedError:
        return replace(block, header=replace(block.header, body_checksum=-1)), b""


def with_whole_header(source: Source, block: StoredBlock) -> StoredBlock:
    """Leaves the source at its body."""
    source.seek(block.offset if block.body_offset is None else block.body_offset)
    if block.body_offset is not None:
        return block
    with blame(block.number):
        place, block_size = block.offset - block.origin, block.archive.settings.block_size
        header = index.read_whole_header(source, place, block.header, block_size)
    return replace(block, header=header, body_offset=source.position)


def check_stored_bytes(source: Source) -> None:
    """Hold every byte of the archive to its checksum, without running a model."""
    for block in scan(source):
        if isinstance(block, StoredBlock):
            with blame(block.number):
                block.header.check_body(source.take(block.header.body_size))
