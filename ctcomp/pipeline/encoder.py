"""The stages that a chunk goes down: first in order, and then on any worker."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from ctcomp.blocks import Block
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Expander
from ctcomp.dedup.literal import literal_reduction
from ctcomp.dedup.reads.suitability import assembles, suits_assembly
from ctcomp.dedup.reference import Reference
from ctcomp.dedup.table import reducers_for
from ctcomp.formats.short_reads import is_short_fastq
from ctcomp.formats.splitting import Splitter
from ctcomp.pipeline.block_encoder import CodedBlock, encode_block
from ctcomp.pipeline.plain_fallback import plain_is_smaller
from ctcomp.progress import Progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.cutting import Chunk
from ctcomp.transforms.multiplex import Multiplexer

if TYPE_CHECKING:
    from ctcomp.pipeline.held_blocks import HeldBlock

GENOME_SHARE = 1 / 8  # of a block's letters; the last few reads of an earlier file are fewer


class Encoder:
    """The stages that keep a state from one chunk to the next."""

    def __init__(self, archive: ArchiveHeader, reference: Reference | None) -> None:
        self._settings, self._multiplexer = archive.settings, Multiplexer(archive.mates)
        self._splitter = Splitter(archive.settings.model, partial(plain_is_smaller, archive))
        self._reducers = reducers_for(archive, reference)

    def blocks(self, chunk: Chunk, progress: Progress) -> Iterator[Block]:
        """Short reads keep their DNA, or even their text. Progress is in bytes that will need no codec."""
        for block in block_transforms.forward(self._multiplexer.forward([chunk])):
            if assembles(self._settings) and is_short_fastq(block.text):
                self._splitter.in_sequence = True
            else:
                self._splitter.split(block)
            for reducer in () if self._is_for_assembly(block) else self._reducers:
                reducer.reduce(block, progress)
            yield block

    def _is_for_assembly(self, block: Block) -> bool:
        """Short FASTA records after a genome are likely its genes or probes, which copy from it."""
        if not (block.dna and suits_assembly(block, self._settings)):
            return False
        known = max(reducer.known_letters for reducer in self._reducers)
        return block.dna.layout.are_reads or known < GENOME_SHARE * block.dna.layout.count

    def resuming(self) -> dict[int, Expander[Any]]:
        """By method."""
        return {one.method: expander for one in self._reducers if (expander := one.resuming())}

    @property
    def memory(self) -> int:
        return sum(reducer.memory for reducer in self._reducers)

    @property
    def longest_dictionary(self) -> int:
        return max(reducer.longest_dictionary for reducer in self._reducers)


def encode_blocks(
    blocks: list[Block], settings: Settings, progress: Progress
) -> "list[CodedBlock | HeldBlock]":
    """Those that one chunk has become. Progress is in fractions of them all."""
    weights = [0 if block.sections else block.size for block in blocks]
    return [
        encode_or_hold(block, settings, scaled(progress, weight / max(sum(weights), 1)))
        for block, weight in zip(blocks, weights, strict=True)
    ]


def encode_or_hold(block: Block, settings: Settings, progress: Progress) -> "CodedBlock | HeldBlock":
    Splitter(settings.model, in_sequence=True).split(block)
    if suits_assembly(block, settings):
        from ctcomp.pipeline.held_blocks import hold

        return hold(block, settings, progress)
    return encode_alone(block, settings, progress)


def encode_alone(block: Block, settings: Settings, progress: Progress) -> CodedBlock:
    if block.dna:
        block.reduction, block.dna = literal_reduction(block.dna), None
    return encode_block(block, settings, progress)
