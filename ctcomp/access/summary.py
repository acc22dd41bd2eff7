"""What an archive says of itself, from its header and block heads alone."""

from collections import Counter
from dataclasses import dataclass, field

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_finder import Block, find_blocks
from ctcomp.container.wire import Source
from ctcomp.pipeline import memory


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
    excess: str | None = None  # the cost of a block that is past today's limits on work

    def add(self, block: Block) -> None:
        self.excess = self.excess or memory.excess(block.head.counts, block.header)
        self.blocks += 1
        self.original_bytes += 0 if block.is_section else block.head.size
        self.memory_bytes = max(
            self.memory_bytes, memory.with_overhead(block.memory + block.window_memory, block.header)
        )
        self.formats[block.head.format.name.lower()] += 1
        self.stream_bytes.update(
            {part.name.lower(): entry.size for part, entry in block.head.entries.items()}
        )


def summarise(source: Source) -> Summary:
    items = find_blocks(source)
    header = next(items)
    assert isinstance(header, ArchiveHeader)
    summary = Summary(header)
    for item in items:
        if isinstance(item, Block):
            summary.add(item)
        else:
            summary.archives += 1
    summary.archive_bytes = source.position
    return summary
