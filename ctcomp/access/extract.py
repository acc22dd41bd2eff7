"""Fetches stretches of records and members, decoding only what they are made from."""

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ctcomp.access.records import Layer, Stretch, Text
from ctcomp.blocks import Dna, DnaLayout
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.base import Found, Rows, Step
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import DamagedError, blame
from ctcomp.formats.alphabets import among
from ctcomp.formats.residues import Sequences, join_residues
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.block_decoder import BlockDecoder, Result, Use
from ctcomp.pipeline.block_streams import BlockStreams, join, sequences_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.remains import sound_survey
from ctcomp.pipeline.stored_blocks import StoredBlock, load
from ctcomp.progress import Progress
from ctcomp.streams import StreamId, StreamSource, Symbols, no_symbols

BATCH_SIZE = 256 << 20  # residues that may wait for their turn; to hold no more, blocks are decoded again

AnyStretch = Stretch[StoredBlock] | Stretch[Text]
Fetcher = Callable[[Sequence[AnyStretch]], Generator[bytes, None, None]]
Cuts = dict[int, list[bytes]]  # by the block's number
UseFor = Callable[[BlockHeader, list[Stretch[StoredBlock]], Step], Use[Result]]


def fetch(
    file: BinaryIO, stretches: Sequence[AnyStretch], decoding: Decoding, progress: Progress
) -> Generator[bytes, None, None]:
    """What each stretch holds, in the order given. Progress is in bytes of the stretches' blocks."""
    in_blocks: list[Any] = [stretch for stretch in stretches if isinstance(stretch.holder, StoredBlock)]
    with closing(_fetch_batches(file, in_blocks, decoding, progress)) as decoded:
        for stretch in stretches:
            yield (
                next(decoded)
                if isinstance(stretch.holder, StoredBlock)
                else stretch.holder.cut(stretch).tobytes()
            )


def fetch_whole(file: BinaryIO, blocks: Sequence[StoredBlock], decoding: Decoding) -> dict[int, "Layers"]:
    """By their numbers. Of other blocks, only what these are made from is decoded."""
    wanted = {block.number: [Stretch(block, 0, block.header.size, Layer.BYTES)] for block in blocks}
    jobs: OrderedJobs[Layers | None] = decoding.new_jobs()
    try:
        fetches = [_Fetch(file, own, wanted, decoding, jobs) for own in _archives(file, wanted)]
        results = chain(*(one.submit(_whole_use) for one in fetches), jobs.drain())
        return dict(zip(sorted(wanted), filter(None, results), strict=True))
    finally:
        jobs.cancel()


def work_of(stretches: Sequence[AnyStretch]) -> int:
    """What the progress of `fetch` comes to."""
    holders = (stretch.holder for stretch in stretches)
    return sum(
        {block.number: block.header.size for block in holders if isinstance(block, StoredBlock)}.values()
    )


def _fetch_batches(
    file: BinaryIO, stretches: list[Stretch[StoredBlock]], decoding: Decoding, progress: Progress
) -> Generator[bytes, None, None]:
    for batch in _batches(stretches):
        yield from _fetch_batch(file, batch, decoding, progress)


def _batches(stretches: list[Stretch[StoredBlock]]) -> Iterator[list[Stretch[StoredBlock]]]:
    """Blocks are decoded in their own order, so stretches that come in that order make one batch."""
    batch: list[Stretch[StoredBlock]] = []
    furthest = out_of_order = in_furthest = 0
    for stretch in stretches:
        if out_of_order + max(in_furthest - stretch.holder.header.size, 0) >= BATCH_SIZE:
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
    file: BinaryIO, batch: list[Stretch[StoredBlock]], decoding: Decoding, progress: Progress
) -> Iterator[bytes]:
    by_block: dict[int, list[Stretch[StoredBlock]]] = {}
    for stretch in batch:
        by_block.setdefault(stretch.holder.number, []).append(stretch)
    jobs: OrderedJobs[Cuts | None] = decoding.jobs(lambda done: progress(done * share))
    try:
        fetches = [_Fetch(file, blocks, by_block, decoding, jobs) for blocks in _archives(file, by_block)]
        share = work_of(batch) / sum(one.work for one in fetches)
        results = chain(*(one.submit(_cutting_use) for one in fetches), jobs.drain())
        ready: dict[int, deque[bytes]] = {}
        for stretch in batch:
            while stretch.holder.number not in ready:
                ready |= {number: deque(cut) for number, cut in (next(results) or {}).items()}
            yield ready[stretch.holder.number].popleft()
    finally:
        jobs.cancel()


def _archives(file: BinaryIO, wanted: Collection[int]) -> list[dict[int, StoredBlock]]:
    """For each joined archive that has wanted blocks: those, and all before that others may copy from."""
    archives: list[dict[int, StoredBlock]] = []
    last = max(wanted)
    for item in sound_survey(file, lambda _: None):  # whoever found the blocks has said so
        if isinstance(item, ArchiveHeader):
            archives.append({})
        elif isinstance(item, StoredBlock) and (item.number in wanted or item.step.in_order):
            archives[-1][item.number] = item
            if item.number == last:
                break
    return [blocks for blocks in archives if any(number in wanted for number in blocks)]


class _Fetch:
    """From one archive."""

    def __init__(
        self,
        file: BinaryIO,
        blocks: dict[int, StoredBlock],
        wanted: dict[int, list[Stretch[StoredBlock]]],
        decoding: Decoding,
        jobs: OrderedJobs[Any],
    ) -> None:
        self._file, self._blocks, self._wanted = file, blocks, wanted
        self._decoding, self._jobs = decoding, jobs
        reference = reference_for(next(iter(blocks.values())).archive, decoding.references)
        self._decoder = BlockDecoder(reference, jobs, by_original=True)
        self._steps: dict[int, Step] = {}
        for expander in {self._decoder.expander(blocks[number]) for number in blocks.keys() & wanted.keys()}:
            steps = {
                number: block.step
                for number, block in blocks.items()
                if self._decoder.expander(block) is expander
            }
            self._steps |= expander.plan(steps, steps.keys() & wanted.keys(), self)
        self.work = sum(blocks[number].header.size for number in self._steps)

    def submit(self, use_for: UseFor[Result]) -> Iterator[Result | None]:
        """Gives the results that had to make room."""
        for number, step in sorted(self._steps.items()):
            yield from self._jobs.make_room(self._blocks[number].memory + self._blocks[number].shared_memory)
            block, body = self._load(number)
            stretches = self._wanted.get(number)
            use = use_for(block.header, stretches, step) if stretches else None
            self._decoder.submit(replace(block, step=step), body, use)

    def wanted_letters(self, number: int) -> Rows:
        """The wanted residues, as stretches of the block's DNA."""
        header, stretches = self._blocks[number].header, self._wanted[number]
        if _need_whole(header, stretches):
            return np.array([[0, header.letters]], np.int64)
        places = np.array([(stretch.start, stretch.end) for stretch in stretches], np.uint32)
        return self._with_sequences(
            number, lambda _, sequences: among(places, sequences.dna).astype(np.int64)
        )

    def read(self, number: int, reader: Callable[[StreamSource, DnaLayout], Found]) -> Found:
        return self._with_sequences(number, lambda source, sequences: reader(source, sequences.layout))

    def _with_sequences(self, number: int, use: Callable[[StreamSource, Sequences], Found]) -> Found:
        block, body = self._load(number)
        with blame(number):
            block.header.check_body(body)
            source = BlockStreams(block.archive, block.header, body).source()
            if not (sequences := sequences_of(block.header, source)):
                raise DamagedError("it shares its DNA with other blocks, and has none")
            return use(source, sequences)

    def _load(self, number: int) -> tuple[StoredBlock, bytes]:
        self._decoding.check_work(self._blocks[number])
        return load(self._file, self._blocks[number])


def _cutting_use(header: BlockHeader, stretches: list[Stretch[StoredBlock]], step: Step) -> Use[Cuts]:
    return partial(_cut, header, stretches, step.is_partial)


def _whole_use(header: BlockHeader, _stretches: list[Stretch[StoredBlock]], _step: Step) -> Use["Layers"]:
    return partial(whole_layers, header)


def _cut(
    header: BlockHeader,
    stretches: list[Stretch[StoredBlock]],
    is_partial: bool,
    source: StreamSource,
    dna: Dna | None,
) -> Cuts:
    number = stretches[0].holder.number
    sequences = sequences_of(header, source) if is_partial and not _need_whole(header, stretches) else None
    if dna and sequences and not _cover(stretches, sequences.dna):
        layers = Layers({Layer.RESIDUES: join_residues(source, dna.letters, sequences)})
    else:  # all of the block is right, so it can be held to its checksum
        layers = whole_layers(header, source, dna)
    return {number: [layers.cut(stretch) for stretch in stretches]}


class Layers(NamedTuple):
    """Of one block."""

    made: dict[Layer, Symbols]
    unsplit: Text = Text(no_symbols())  # in which the others are looked for

    def cut(self, stretch: Stretch[StoredBlock]) -> bytes:
        made = self.made.get(stretch.layer)
        return (self.unsplit.cut(stretch) if made is None else made[stretch.start : stretch.end]).tobytes()


def whole_layers(header: BlockHeader, source: StreamSource, dna: Dna | None) -> Layers:
    joined, text = join(header, source, dna)
    if joined.residues is None:
        return Layers({Layer.BYTES: text}, Text(joined.text))
    qualities = no_symbols() if joined.qualities is None else joined.qualities
    return Layers({Layer.BYTES: text, Layer.RESIDUES: joined.residues, Layer.QUALITIES: qualities})


def _need_whole(header: BlockHeader, stretches: list[Stretch[StoredBlock]]) -> bool:
    return StreamId.GAPS in header.entries or any(
        stretch.layer is not Layer.RESIDUES or stretch.holder.follows_gap for stretch in stretches
    )


def _cover(stretches: list[Stretch[StoredBlock]], dna: list[slice]) -> bool:
    reached = 0
    for stretch in sorted(stretches, key=lambda stretch: stretch.start):
        reached = max(reached, stretch.end) if stretch.start <= reached else reached
    return bool(reached >= dna[-1].stop)
