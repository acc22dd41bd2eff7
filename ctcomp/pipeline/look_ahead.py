"""Holds blocks back, from the first that has short reads, until there are enough to assemble."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ctcomp.blocks import Block
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.formats.splitting import Splitter
from ctcomp.pipeline.assembly import ReadEncoder
from ctcomp.pipeline.block_encoder import CodedBlock
from ctcomp.pipeline.encoder import encode_alone, encode_or_hold
from ctcomp.pipeline.held_blocks import HeldBlock
from ctcomp.progress import Progress
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.cutting import best_cut

BYTES_PER_BASE = 2  # of the window, or of the reference if that is longer, since each assembly indexes it
# A large input's first reads stand before the contigs, and need none, so that `| head` answers at once.
LARGE_INPUT, HEAD = 96 << 20, 1 << 18
PLACEMENT_SIZE = 8  # for each read, once it is mapped


class LookAhead:
    def __init__(
        self, archive: ArchiveHeader, encoder: ReadEncoder, progress: Progress, opening: bytearray | None
    ) -> None:
        """`opening` is the text of the first block that will be added, if the archive starts with that."""
        self._archive, self._encoder, self._progress, self._opening = archive, encoder, progress, opening
        self._limit = BYTES_PER_BASE * max(archive.settings.window or 0, archive.reference_length)
        self._tries_literals = archive.settings.choices.thorough
        self._blocks: list[CodedBlock | HeldBlock] = []
        self.memory, self._work = 0, 0.0

    def add(self, blocks: list[CodedBlock | HeldBlock], work: float) -> Iterator[CodedBlock]:
        """Takes those of one chunk, with the progress that is left for them. Gives those that are ready."""
        if self.memory >= self._limit:
            yield from self._release(is_last=False)
        if any(isinstance(block, HeldBlock) for block in blocks):
            self._work += work
        else:
            self._progress(work)
            if not self._blocks:
                yield from (block for block in blocks if isinstance(block, CodedBlock))
                return
        self._blocks += blocks
        self.memory += sum(map(_memory, blocks))

    def finish(self) -> Iterator[CodedBlock]:
        if self._blocks:
            yield from self._release(is_last=True)

    def cancel(self) -> None:
        self._encoder.cancel()

    def _release(self, is_last: bool) -> Iterator[CodedBlock]:
        blocks, work = self._blocks, self._work
        self._blocks, self.memory, self._work = [], 0, 0
        opening, self._opening = self._opening, None
        first = next(
            at for at, block in enumerate(blocks) if isinstance(block, HeldBlock) or block.header.size
        )
        if opening and _needs_head(blocks[first:]):
            split = partial(_split_off_head, opening, self._archive)
            head, blocks[first] = self._encoder.here(split, 0)
            yield from (block for block in [*blocks[:first], head] if isinstance(block, CodedBlock))
            del blocks[:first]
        held = _held(blocks)
        shared, coded = self._encoder.encode(held, work, is_last)
        if self._tries_literals and is_last and len(held) == 1:  # the model weights many earlier reads
            placed, literal = list(coded), list(self._encoder.as_literals(held))
            shared, coded = (
                ([], iter(literal)) if _size(literal) <= _size(shared + placed) else (shared, iter(placed))
            )
        yield from shared
        yield from (block if isinstance(block, CodedBlock) else next(coded) for block in blocks)


def _held(blocks: list[CodedBlock | HeldBlock]) -> list[HeldBlock]:
    return [block for block in blocks if isinstance(block, HeldBlock)]


def _needs_head(blocks: list[CodedBlock | HeldBlock]) -> bool:
    first = blocks[0].block if isinstance(blocks[0], HeldBlock) else None
    if not first or first.hides_records or first.size < 2 * HEAD:
        return False
    return sum(held.block.size for held in _held(blocks)) >= LARGE_INPUT


def _split_off_head(
    text: bytearray, archive: ArchiveHeader, progress: Progress
) -> list[CodedBlock | HeldBlock]:
    cut, settings = best_cut(text[:HEAD]), archive.settings
    parts = (replace(Block.of(np.asarray(part)), mates=archive.mates) for part in (text[:cut], text[cut:]))
    head, rest = block_transforms.forward(parts)
    Splitter(settings.model, in_sequence=True).split(head)
    return [encode_alone(head, settings, progress), encode_or_hold(rest, settings, progress)]


def _memory(block: CodedBlock | HeldBlock) -> int:
    """A coded block counts at its text's size, since its own may follow zstd's version."""
    if isinstance(block, CodedBlock):
        return block.header.size or len(block.body)
    return block.memory + PLACEMENT_SIZE * len(block.reads.layout.starts)


def _size(blocks: list[CodedBlock]) -> int:
    return sum(len(block.body) + len(block.header.to_bytes(block.header.size)) for block in blocks)
