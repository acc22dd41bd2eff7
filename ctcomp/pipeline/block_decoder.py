"""The one decoder: takes blocks up the stages, side by side but for what they share, which goes in order."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ctcomp.blocks import Dna, DnaLayout
from ctcomp.container.block_header import BlockHeader
from ctcomp.dedup.base import Expander, Step
from ctcomp.dedup.reference import Reference
from ctcomp.errors import DamagedError, ParameterError, blame
from ctcomp.jobs.workers import Job, OrderedJobs
from ctcomp.pipeline.block_streams import BlockStreams, restore, sequences_of
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.pipeline.versions import version_of
from ctcomp.progress import Progress, ignore_progress
from ctcomp.streams import StreamId, StreamSource, Symbols
from ctcomp.transforms.base import Piece
from ctcomp.transforms.mates import deal

Result = TypeVar("Result")
Use = Callable[[StreamSource, Dna | None], Result]  # it may travel to a cluster


class BlockDecoder:
    """For the blocks of one archive. Results come out of `jobs` in order; its owner makes room there."""

    def __init__(
        self,
        reference: Reference | None,
        jobs: OrderedJobs[Any],
        by_original: bool = False,
        keeps_going: bool = False,
    ) -> None:
        """Progress is in bytes of the archive, or else of the original.

        If it `keeps_going`, a damaged block gives None, and leaves a blank in what blocks share.
        """
        self._guard: Callable[..., Any] = _or_none if keeps_going else _blamed
        self._reference, self._jobs, self._by_original = reference, jobs, by_original
        self.expanders: dict[int, Expander[Any]] = {}

    def expander(self, block: StoredBlock) -> Expander[Any]:
        if (method := block.header.method) not in self.expanders:
            self.expanders[method] = (
                version_of(block.archive.version).methods[method].expander(self._reference)
            )
        return self.expanders[method]

    def restore(self, block: StoredBlock, body: bytes, deals: bool = False) -> None:
        """The result is a piece with the block's text. If it `deals`, that has its mates apart too."""
        mates = block.archive.mates
        self.submit(
            block, body, partial(_dealt, block.header, mates) if deals else partial(restore, block.header)
        )

    def submit(self, block: StoredBlock, body: bytes, use: Use[object] | None) -> None:
        """The result is what `use` makes of it; or None, if it is only what later blocks copy from."""
        step, expander = block.step, self.expander(block)
        streams, weight = BlockStreams(block.archive, block.header, body), self._weight(block)

        guarded = partial(self._guard, block.number)

        def first_job(work: Callable[..., Result], *arguments: object) -> Job[Result]:
            with_dictionary = replace(streams, dictionary=expander.dictionary(step))
            return partial(guarded, work, with_dictionary, step, *arguments)

        def last_job(half: _Half | None) -> Job[object]:
            if not half or (expanded := guarded(expander.expand, step, half.reduced, half.layout)) is None:
                expander.lose(step)
                return _nothing
            known = replace(streams, decoded=half.decoded)
            return partial(guarded, _finish, known, step, half.layout, expanded, use)

        def only_job(_progress: Progress) -> Job[object]:
            ready = guarded(expander.ready, step)
            return partial(guarded, _decode_alone, streams, ready, use) if ready else _nothing

        if step.waits and not step.in_order:
            self._jobs.prepare_and_submit(only_job, block.memory, weight)
            return
        if not step.in_order:
            self._jobs.submit(first_job(_decode_alone, use), block.memory, weight)
            return
        prepare = partial(first_job, _read, use is not None)
        if use and block.header.entries.keys() & {StreamId.QUALITIES, StreamId.PROTEIN}:
            self._jobs.submit_and_relay(prepare, last_job, block.memory, weight, waits=step.waits)
        else:  # what is left is quicker than a trip to a worker
            self._jobs.submit_and_finish(
                prepare, lambda half: last_job(half)(ignore_progress), block.memory, weight, waits=step.waits
            )

    def _weight(self, block: StoredBlock) -> int:
        if self._by_original:
            return 0 if block.header.sections else block.header.size
        return sum(entry.size for entry in block.header.entries.values())


def decode_alone(block: StoredBlock, body: bytes, use: Use[Result]) -> Result:
    """Here and now, for a block that has no DNA."""
    return _decode_alone(BlockStreams(block.archive, block.header, body), block.step, use, ignore_progress)


class _Half(NamedTuple):
    """A block that has been decoded as far as it can be without the others."""

    layout: DnaLayout
    reduced: Any
    decoded: dict[StreamId, Symbols]


def _dealt(header: BlockHeader, mates: int, source: StreamSource, dna: Dna | None) -> Piece:
    return deal(restore(header, source, dna), mates)


def _blamed(block_number: int, work: Callable[..., Result], *arguments: object) -> Result:
    with blame(block_number):
        return work(*arguments)


def _or_none(_block_number: int, work: Callable[..., Result], *arguments: object) -> Result | None:
    with suppress(DamagedError, ParameterError):
        return work(*arguments)
    return None


def _nothing(_progress: Progress) -> None:
    pass


def _decode_alone(streams: BlockStreams, step: Step, use: Use[Result], progress: Progress) -> Result:
    streams.header.check_body(streams.body)
    source, dna = streams.source(progress), None
    if layout := _layout(streams, source):
        dna = step.finish(step.read(source, layout), source, layout)
    return use(source, dna)


def _read(streams: BlockStreams, step: Step, is_used: bool, progress: Progress) -> _Half:
    streams.header.check_body(streams.body)
    source = streams.source(progress)
    if not (layout := _layout(streams, source)):
        raise DamagedError("it shares its DNA with other blocks, and has none")
    reduced = step.read(source, layout)
    for stream_id in source.counts if is_used else ():
        if not stream_id.type.has_side_info:
            source.symbols(stream_id)
    return _Half(layout, reduced, streams.decoded)


def _finish(
    streams: BlockStreams,
    step: Step,
    layout: DnaLayout,
    expanded: Symbols,
    use: Use[Result] | None,
    progress: Progress,
) -> Result | None:
    if use is None:
        return None
    source = streams.source(progress)
    # A cluster hands over arrays that cannot be written to.
    return use(source, step.finish(np.require(expanded, requirements="W"), source, layout))


def _layout(streams: BlockStreams, source: StreamSource) -> DnaLayout | None:
    sequences = sequences_of(streams.header, source)
    return sequences.layout if sequences else None
