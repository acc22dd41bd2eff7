"""The stages that a block goes down in order, before its streams can be coded on any worker."""

from collections.abc import Iterable, Iterator
from functools import partial

from ctcomp.blocks import Block
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.reference import Reference
from ctcomp.dedup.table import reducers_for
from ctcomp.formats.splitting import Splitter
from ctcomp.pipeline.plain_fallback import plain_is_smaller
from ctcomp.progress import Progress
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.cutting import Chunk
from ctcomp.transforms.multiplex import Multiplexer


class Encoder:
    """Each stage keeps its state from one call to the next, so it may hold blocks back until the last."""

    def __init__(self, archive: ArchiveHeader, reference: Reference | None) -> None:
        self._multiplexer = Multiplexer()
        self._splitter = Splitter(archive.settings.model, partial(plain_is_smaller, archive))
        self._reducers = reducers_for(archive, reference)

    def blocks(self, chunks: Iterable[Chunk], progress: Progress) -> Iterator[Block]:
        """Progress is in bytes that will need no codec."""
        blocks = self._splitter.split(block_transforms.forward(self._multiplexer.forward(chunks)))
        for reducer in self._reducers:
            blocks = reducer.reduce(blocks, progress)
        return blocks

    @property
    def memory(self) -> int:
        return sum(reducer.memory for reducer in self._reducers)

    @property
    def longest_dictionary(self) -> int:
        return max(reducer.longest_dictionary for reducer in self._reducers)
