"""Fetches for one who asks often. It keeps decoded blocks, and what they share."""

from collections import OrderedDict
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from ctcomp.access.extract import AnyStretch, Layers, fetch, fetch_whole, whole_layers
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import DamagedError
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
        self._kept: OrderedDict[int, Layers] = OrderedDict()  # the stalest first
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
        kept = {number: self._kept[number] for number in wanted & self._kept.keys()}
        if kept.keys() != wanted:  # it also tells what is wrong with a block that has failed
            self._make_way_for_a_window(self._room() - self._memory(self._kept))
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
        if wanted <= self._kept.keys():
            return
        if not self._blocks:
            items = sound_survey(self._file, lambda _: None)  # whoever found the blocks has said so
            self._blocks = {item.number: item for item in items if isinstance(item, StoredBlock)}
        if self._memory(wanted) > self._room():
            return
        missing = wanted - self._kept.keys()
        spare = self._make_room(self._memory(missing))
        if any(self._has_passed(self._blocks[number]) for number in missing):
            self._make_way_for_a_window(spare)
        passed = {number for number in missing if self._has_passed(self._blocks[number])}
        if passed:  # what blocks share has moved on, and to start it again would decode all before them
            with suppress(DamagedError):
                self._kept |= fetch_whole(self._file, [self._blocks[one] for one in passed], self._decoding)
        self._go_on_to(missing - passed, spare)

    def _go_on_to(self, missing: set[int], spare: int) -> None:
        """Those on the way are kept too, as far as they fit in what is `spare`."""
        needed, keeping = self._needed(missing), set(missing)
        for block in reversed(needed):
            if block.number not in missing and 0 < (memory := self._memory([block.number])) <= spare:
                keeping.add(block.number)
                spare -= memory
        try:
            results: list[Layers | None] = []
            for block in needed:
                results += self._jobs.make_room(block.memory + block.shared_memory)
                self._submit(block, block.number in keeping)
            results += self._jobs.drain()
        except BaseException:  # what blocks share may be half made
            self.close()
            self._jobs = self._decoding.jobs(ignore_progress)
            raise
        for block, layers in zip(needed, results, strict=True):
            if layers:
                self._kept[block.number] = layers
                self._kept.move_to_end(block.number, last=block.number in missing)

    def _make_way_for_a_window(self, spare: int) -> None:
        """The room allows for what blocks share once. It is let go if it cannot be there twice."""
        if sum(self._blocks[number].shared_memory for number in self._expanded.values()) > spare:
            self._decoders.clear()
            self._expanded.clear()

    def _has_passed(self, block: StoredBlock) -> bool:
        return block.number <= self._expanded.get(_sharing(block), 0)

    def _needed(self, missing: set[int]) -> list[StoredBlock]:
        """With those before them that add to what they share."""
        lasts = {_sharing(self._blocks[number]): number for number in sorted(missing)}
        return [
            block
            for number, block in self._blocks.items()
            if number in missing
            or (
                block.step.in_order and not self._has_passed(block) and number < lasts.get(_sharing(block), 0)
            )
        ]

    def _submit(self, block: StoredBlock, is_kept: bool) -> None:
        if block.origin not in self._decoders:
            reference = reference_for(block.archive, self._decoding.references)
            self._decoders[block.origin] = BlockDecoder(reference, self._jobs, keeps_going=True)
        self._decoding.check_work(block)
        block, body = load_or_fail_later(self._file, block)
        use = partial(whole_layers, block.header) if is_kept else None
        self._decoders[block.origin].submit(block, body, use)
        if block.step.in_order:
            self._expanded[_sharing(block)] = block.number

    def _memory(self, numbers: Iterable[int]) -> int:
        return LAYERS_PER_BYTE * sum(self._blocks[number].header.size for number in numbers)

    def _make_room(self, memory: int) -> int:
        """Returns the room that is left beside it."""
        spare = self._room() - memory - self._memory(self._kept)
        while spare < 0:
            spare += self._memory([self._kept.popitem(last=False)[0]])
        return spare

    def close(self) -> None:
        self._jobs.cancel()
        for held in self._kept, self._decoders, self._expanded:
            held.clear()


def _sharing(block: StoredBlock) -> tuple[int, int]:
    return block.origin, block.header.method
