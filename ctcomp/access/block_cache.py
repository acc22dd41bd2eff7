"""Fetches for one who asks often. It keeps decoded blocks, and what they share."""

from collections import OrderedDict
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import BinaryIO

from ctcomp.access.extract import AnyStretch, Layers, fetch, whole_layers
from ctcomp.dedup.reference import reference_for
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.remains import sound_survey
from ctcomp.pipeline.stored_blocks import StoredBlock, load_or_fail_later
from ctcomp.progress import ignore_progress

LAYERS_PER_BYTE = 2  # a block's text; and its residues, with any qualities


class BlockCache:
    """The first request decodes only what it needs, as it may be the last. Later ones decode whole blocks."""

    def __init__(self, file: BinaryIO, decoding: Decoding, room: Callable[[], int]) -> None:
        self._file, self._decoding, self._room = file, decoding, room
        self._kept: OrderedDict[int, tuple[Layers, int]] = (
            OrderedDict()
        )  # with their memory; the stalest first
        self._blocks: dict[int, StoredBlock] = {}
        self._jobs: OrderedJobs[Layers | None] = decoding.jobs(ignore_progress)
        self._decoders: dict[int, BlockDecoder] = {}  # by the archive's origin
        self._expanded: dict[tuple[int, int], int] = {}  # the last block, by origin and method
        self._is_first = True

    def fetch(self, stretches: Sequence[AnyStretch]) -> Generator[bytes, None, None]:
        wanted = {one.holder.number for one in stretches if isinstance(one.holder, StoredBlock)}
        if not self._is_first:
            self._decode(wanted)
        self._is_first = False
        kept = {number: self._kept[number][0] for number in wanted & self._kept.keys()}
        if kept.keys() != wanted:  # it also tells what is wrong with a block that has failed
            yield from fetch(self._file, stretches, self._decoding, ignore_progress)
            return
        for stretch in stretches:
            if isinstance(stretch.holder, StoredBlock):
                yield kept[stretch.holder.number].cut(stretch)
            else:
                yield stretch.holder.cut(stretch).tobytes()

    def _decode(self, wanted: set[int]) -> None:
        for number in wanted & self._kept.keys():
            self._kept.move_to_end(number)
        needed = self._needed(wanted - self._kept.keys())
        size = sum(self._blocks[number].header.size for number in wanted | {block.number for block in needed})
        if not needed or LAYERS_PER_BYTE * size > self._room():
            return
        try:
            results: list[Layers | None] = []
            self._forget(self._room() - LAYERS_PER_BYTE * sum(block.header.size for block in needed))
            for block in needed:
                results += self._jobs.make_room(block.memory + block.shared_memory)
                self._submit(block)
            for block, layers in zip(needed, [*results, *self._jobs.drain()], strict=True):
                if layers:
                    self._kept[block.number] = layers, LAYERS_PER_BYTE * block.header.size
        except BaseException:  # what blocks share may be half made
            self.close()
            self._jobs = self._decoding.jobs(ignore_progress)
            raise

    def _needed(self, missing: set[int]) -> list[StoredBlock]:
        """With those before them that add to what they share. None if that has gone past one of them."""
        if not self._blocks:
            items = sound_survey(self._file, lambda _: None)  # whoever found the blocks has said so
            self._blocks = {item.number: item for item in items if isinstance(item, StoredBlock)}
        lasts = {_sharing(self._blocks[number]): number for number in sorted(missing)}
        if any(self._expanded.get(_sharing(self._blocks[number]), 0) >= number for number in missing):
            return []
        return [
            block
            for number, block in self._blocks.items()
            if number in missing
            or (
                block.step.in_order
                and self._expanded.get(key := _sharing(block), 0) < number < lasts.get(key, 0)
            )
        ]

    def _submit(self, block: StoredBlock) -> None:
        if block.origin not in self._decoders:
            reference = reference_for(block.archive, self._decoding.references)
            self._decoders[block.origin] = BlockDecoder(reference, self._jobs, keeps_going=True)
        self._decoding.check_work(block)
        block, body = load_or_fail_later(self._file, block)
        use = partial(whole_layers, block.header) if block.header.size else None
        self._decoders[block.origin].submit(block, body, use)
        if block.step.in_order:
            self._expanded[_sharing(block)] = block.number

    def _forget(self, room: int) -> None:
        taken = sum(memory for _, memory in self._kept.values())
        while taken > room:
            taken -= self._kept.popitem(last=False)[1][1]

    def close(self) -> None:
        self._jobs.cancel()
        for held in self._kept, self._decoders, self._expanded:
            held.clear()


def _sharing(block: StoredBlock) -> tuple[int, int]:
    return block.origin, block.header.method
