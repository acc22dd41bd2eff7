"""Fetches stretches of records and members, decoding only what they are made from."""

from collections import deque
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from ctcomp.access.records import Layer, Stretch, Text
from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.dedup import copy_tracing
from ctcomp.dedup.copies import Copies, Rows
from ctcomp.formats import detect, residues
from ctcomp.formats.alphabets import among
from ctcomp.formats.parts import StreamId, StreamSource
from ctcomp.jobs.workers import Job, OrderedJobs
from ctcomp.legacy import records as version_1
from ctcomp.pipeline.codec import Codec, Wanted, restore
from ctcomp.pipeline.reader import Decoding
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import Symbols
from ctcomp.transforms.cutting import whole_lines

BATCH_SIZE = 256 << 20  # residues that may wait for their turn; to hold no more, blocks are decoded again

AnyStretch = Stretch[Block] | Stretch[Text]


def fetch(
    file: BinaryIO, stretches: Sequence[AnyStretch], decoding: Decoding, progress: Progress
) -> Generator[bytes, None, None]:
    """What each stretch holds, in the order given. Progress is in bytes of the stretches' blocks."""
    in_blocks: list[Any] = [stretch for stretch in stretches if isinstance(stretch.holder, Block)]
    with closing(_fetch_batches(file, in_blocks, decoding, progress)) as decoded:
        for stretch in stretches:
            yield (
                next(decoded) if isinstance(stretch.holder, Block) else stretch.holder.cut(stretch).tobytes()
            )


def work_of(stretches: Sequence[AnyStretch]) -> int:
    """What the progress of `fetch` comes to."""
    holders = (stretch.holder for stretch in stretches)
    return sum({block.number: block.head.size for block in holders if isinstance(block, Block)}.values())


def _fetch_batches(
    file: BinaryIO, stretches: list[Stretch[Block]], decoding: Decoding, progress: Progress
) -> Generator[bytes, None, None]:
    for batch in _batches(stretches):
        yield from _fetch_batch(file, batch, decoding, progress)


def _batches(stretches: list[Stretch[Block]]) -> Iterator[list[Stretch[Block]]]:
    """Blocks are decoded in their own order, so stretches that come in that order make one batch."""
    batch: list[Stretch[Block]] = []
    furthest = out_of_order = in_furthest = 0
    for stretch in stretches:
        if out_of_order + max(in_furthest - stretch.holder.head.size, 0) >= BATCH_SIZE:
            yield batch
            batch, furthest, out_of_order = [], 0, 0
        batch.append(stretch)
        if stretch.holder.number > furthest:
            furthest, in_furthest = stretch.holder.number, 0
        if stretch.holder.number < furthest:
            out_of_order += stretch.end - stretch.start
        else:
            in_furthest += stretch.end - stretch.start
    yield from [batch] if batch else []


def _fetch_batch(
    file: BinaryIO, batch: list[Stretch[Block]], decoding: Decoding, progress: Progress
) -> Iterator[bytes]:
    by_block: dict[int, list[Stretch[Block]]] = {}
    for stretch in batch:
        by_block.setdefault(stretch.holder.number, []).append(stretch)
    jobs: OrderedJobs[dict[int, list[bytes]]] = decoding.jobs(lambda done: progress(done * share))
    try:
        fetches = [_Fetch(file, blocks, by_block, decoding, jobs) for blocks in _archives(file, by_block)]
        share = work_of(batch) / sum(one.work for one in fetches)
        results = chain(*(one.submit() for one in fetches), jobs.drain())
        ready: dict[int, deque[bytes]] = {}
        for stretch in batch:
            while stretch.holder.number not in ready:
                ready |= {number: deque(cut) for number, cut in next(results).items()}
            yield ready[stretch.holder.number].popleft()
    finally:
        jobs.cancel()


def _archives(file: BinaryIO, wanted: Collection[int]) -> list[list[Block]]:
    """For each joined archive that has wanted blocks: those, and all before that add to the window."""
    archives: list[list[Block]] = []
    last = max(wanted)
    file.seek(0)
    for item in find_blocks(Source(file)):
        if not isinstance(item, Block):
            archives.append([])
        elif item.number in wanted or item.head.step.letters or item.head.is_placed:
            archives[-1].append(item)
            if item.number == last:
                break
    return [blocks for blocks in archives if any(block.number in wanted for block in blocks)]


class _Fetch:
    """From one archive."""

    def __init__(
        self,
        file: BinaryIO,
        blocks: list[Block],
        wanted: dict[int, list[Stretch[Block]]],
        decoding: Decoding,
        jobs: OrderedJobs[dict[int, list[bytes]]],
    ) -> None:
        self._file, self._blocks, self._wanted, self._decoding, self._jobs = (
            file,
            blocks,
            wanted,
            decoding,
            jobs,
        )
        self._codec = Codec(blocks[0].header)
        self._replay = decoding.replay(blocks[0].header, jobs, by_original=True)
        self._planned = self._plan()
        # Every read changes the graph, so a block of them needs the bases of all before it.
        last = max(
            (block.number for block in blocks if block.head.is_placed and block.number in wanted), default=0
        )
        placed = {block.number for block in blocks if block.head.is_placed and block.number <= last}
        self._needed = {*wanted, *self._planned, *placed}
        self.work = sum(block.head.size for block in blocks if block.number in self._needed)

    def submit(self) -> Iterator[dict[int, list[bytes]]]:
        """Gives the results that had to make room."""
        for block in self._blocks:
            stretches = self._wanted.get(block.number, [])
            if block.number not in self._needed:
                self._replay.pass_over(block)
                continue
            yield from self._jobs.make_room(block.memory + block.window_memory)
            use = partial(_cut_from_streams, block, stretches)
            if block.number in self._planned:
                self._replay.expand(block, self._body(block), use, self._planned[block.number])
            elif block.head.is_placed:
                self._replay.place(block, self._body(block), use)
            else:
                job = partial(_cut_from_text, self._replay.job_alone(block, self._body(block)), stretches)
                self._jobs.submit(job, block.memory, block.head.size)

    def _plan(self) -> dict[int, Wanted]:
        in_window = [block for block in self._blocks if block.head.step.letters]
        letters = {block.number: self._letters(block) for block in in_window if block.number in self._wanted}
        return copy_tracing.plan(in_window, letters, self._copies) if letters else {}

    def _letters(self, block: Block) -> Rows:
        """The wanted residues, as stretches of the block's DNA."""
        if _need_whole(block, self._wanted[block.number]):
            return np.array([[0, block.head.step.letters]], np.int64)
        places = np.array([(stretch.start, stretch.end) for stretch in self._wanted[block.number]], np.uint32)
        body = self._body(block)
        with blame(block.number):
            return among(places, self._codec.sequences(block.head, body).dna).astype(np.int64)

    def _copies(self, block: Block) -> Copies:
        body = self._body(block)
        with blame(block.number):
            return self._codec.copies(block.head, body, block.start)

    def _body(self, block: Block) -> bytes:
        self._decoding.check_work(block)
        self._file.seek(block.body_offset)
        with blame(block.number):
            return Source(self._file).take(block.head.body_size)


def _cut_from_streams(
    block: Block, stretches: list[Stretch[Block]], source: StreamSource
) -> dict[int, list[bytes]]:
    if not stretches:
        return {}
    if not _need_whole(block, stretches):
        sequences = detect.sequences(block.head.format, source, block.head.size + block.head.within_name)
        if not _cover(stretches, sequences.dna):
            letters = residues.read_residues(source, sequences)
            return {block.number: [letters[stretch.start : stretch.end].tobytes() for stretch in stretches]}
    # All of the block is right, so it can be held to its checksum.
    return _cut_from_text(lambda _: restore(block.head, source), stretches, ignore_progress)


def _need_whole(block: Block, stretches: list[Stretch[Block]]) -> bool:
    only_residues = all(stretch.layer is Layer.RESIDUES for stretch in stretches)
    return block.head.is_placed or StreamId.GAPS in block.head.entries or not only_residues


def _cover(stretches: list[Stretch[Block]], dna: list[slice]) -> bool:
    reached = 0
    for stretch in sorted(stretches, key=lambda stretch: stretch.start):
        reached = max(reached, stretch.end) if stretch.start <= reached else reached
    return bool(reached >= dna[-1].stop)


def _cut_from_text(
    decode: Job[Symbols], stretches: list[Stretch[Block]], progress: Progress
) -> dict[int, list[bytes]]:
    block, text = stretches[0].holder, decode(progress)
    text = text if stretches[0].layer is Layer.BYTES else whole_lines(text, block.head.within_name)
    holder = Text(text, version_1.grammar_of(block))
    return {block.number: [holder.cut(stretch).tobytes() for stretch in stretches]}
