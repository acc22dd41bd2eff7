"""What an archive says of itself, from its index, or else from its block headers."""

import io
from collections import Counter
from dataclasses import dataclass, field
from typing import BinaryIO

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError
from ctcomp.formats.table import FORMATS, RECIPES, ZEROS
from ctcomp.pipeline import memory
from ctcomp.pipeline.remains import sound_survey
from ctcomp.pipeline.stored_blocks import StoredBlock, scan
from ctcomp.streams import StreamId

LABELS = {StreamId.TAR_HEADERS: "frames"}  # programs know it by this key


@dataclass
class Summary:
    header: ArchiveHeader  # of the first, if several archives are joined
    archives: int = 1
    blocks: int = 0
    original_bytes: int = 0
    archive_bytes: int = 0
    memory_bytes: int = memory.INTERPRETER  # to decode on one thread
    formats: Counter[str] = field(default_factory=Counter)  # blocks of each
    stream_bytes: Counter[str] = field(default_factory=Counter)
    # Records of FASTQ and of FASTA, and the sum of their lengths. None if only decoding could tell.
    reads: int | None = 0
    bases: int | None = 0
    most_records: int = 0  # even where their number is not known
    excess: str | None = None  # the cost of a block that is past today's limits on work
    damage: DamagedError | None = None  # that was found on the way; the totals are then those of what is left

    def add(self, block: StoredBlock) -> None:
        header = block.header
        self.original_bytes += 0 if block.is_section else header.size
        if header.format == ZEROS:  # they are no content, and no work
            return
        self.excess = self.excess or memory.excess(block.archive, header)
        need = memory.with_overhead(block.memory + block.shared_memory, block.archive)
        self.memory_bytes = max(self.memory_bytes, need)
        if header.format == RECIPES:
            self.original_bytes += header.fields[1] - header.fields[0]
        if not header.size:
            self.stream_bytes[FORMATS[header.format].name] += sum(
                entry.size for entry in header.entries.values()
            )
            return
        self.blocks += 1
        is_known = header.records is not None and not header.hides_records
        self.most_records += (
            (header.records or 0) if is_known else header.counts.get(StreamId.NAMES, header.size) // 2
        )
        self.formats[FORMATS[header.format].name] += 1
        for stream_id, entry in header.entries.items():
            self.stream_bytes += Counter({LABELS.get(stream_id, stream_id.name.lower()): entry.size})
        self.reads = None if header.hides_records else _sum(self.reads, header.records)
        self.bases = None if header.hides_records else _sum(self.bases, header.residues)


def _sum(total: int | None, more: int | None) -> int | None:
    return None if total is None or more is None else total + more


def summarise(file: BinaryIO, first_only: bool = False) -> Summary:
    source, is_whole_file = Source(file), file.seekable() and not (file.tell() or first_only)
    faults: list[DamagedError] = []
    items = sound_survey(file, faults.append) if is_whole_file else scan(source, first_only=first_only)
    header = next(items)
    assert isinstance(header, ArchiveHeader)
    summary = Summary(header)
    for item in items:
        if isinstance(item, StoredBlock):
            summary.add(item)
        elif isinstance(item, ArchiveHeader):
            summary.archives += 1
    summary.damage = next(iter(faults), None)
    summary.archive_bytes = file.seek(0, io.SEEK_END) if is_whole_file else source.position
    return summary
