"""Takes the reads of the look-ahead through assembling, mapping and coding, on jobs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from ctcomp.blocks import Block
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Expander
from ctcomp.dedup.reads import contig_blocks
from ctcomp.dedup.reads.assembler import Assembly, Unplaced, assemble, no_assembly
from ctcomp.dedup.reads.contigs import Contigs, Sites, reference_words
from ctcomp.dedup.reads.pile_up import PileUp
from ctcomp.dedup.reads.placing import Fresh, map_reads
from ctcomp.dedup.reads.planes import Places, Plane, whole_words, words_of
from ctcomp.dedup.reads.site_list import MOST_SITE_BYTES
from ctcomp.dedup.reads.steps import AssemblyExpander
from ctcomp.dedup.reference import Reference
from ctcomp.formats.table import CONTIGS
from ctcomp.jobs.workers import Job, OrderedJobs, Result, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.block_encoder import CodedBlock, encode_block
from ctcomp.pipeline.held_blocks import HeldBlock, encode_held
from ctcomp.progress import Progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import Symbols

# Shares of the work. The rest is for coding the reads.
ASSEMBLING, MAPPING, STORING = 0.35, 0.15, 0.15
LEAST_SAVED, LEAST_SAVED_SHARE = 400, 1 / 2000  # bases; fewer would not repay a block, or mapping again
FEWEST_SITES = 32
STALE_SHARE = 1 / 4  # of the bases; contigs that place fewer make way, once they fill half the window


class _Mapping:
    """Of all the held reads."""

    def __init__(self, size: int) -> None:
        self.pile_up = PileUp(size)
        self.placements: list[Symbols] = []
        self.unplaced: list[Places] = []


class ReadEncoder:
    """Keeps the contigs of one archive from each look-ahead to the next."""

    def __init__(
        self, archive: ArchiveHeader, reference: Reference | None, workers: Workers, progress: Progress
    ) -> None:
        self._archive, self._settings, self._reference = archive, archive.settings, reference
        self._jobs: OrderedJobs[Any] = OrderedJobs(workers, progress)
        self._local_jobs: OrderedJobs[Any] = OrderedJobs(workers.local, progress)
        self._progress = progress
        self._start_anew()

    def _start_anew(self) -> None:
        self._contigs = Contigs([reference_words(self._reference)])
        self._origin, self._sites = self._contigs.size, Sites([], self._contigs.size)

    def resume(self, earlier: Expander[Any]) -> None:
        assert isinstance(earlier, AssemblyExpander)
        self._contigs, self._sites = earlier.shared()

    def cancel(self) -> None:
        self._jobs.cancel()
        self._local_jobs.cancel()

    def encode(
        self, held: Sequence[HeldBlock], work: float, is_last: bool
    ) -> tuple[list[CodedBlock], Iterator[CodedBlock]]:
        """The blocks of contigs and sites, and then one for each that is held."""
        window, bases = self._settings.window or 0, sum(one.reads.layout.count for one in held)
        mapping = self._map(held, no_assembly(), MAPPING * work) if self._contigs.size else None
        stored = self._contigs.size - self._origin
        is_stale = mapping and 2 * stored > window and mapping.pile_up.placed < STALE_SHARE * bases
        room = window if is_stale else window - stored
        assembly = self._assemble(held, None if is_stale else mapping, room, is_last, ASSEMBLING * work)
        shared = []
        promised = assembly.saved if is_last else assembly.saved + assembly.length
        if promised >= max(LEAST_SAVED, LEAST_SAVED_SHARE * bases):
            if is_stale:
                self._start_anew()
            shared = self._store(assembly, bool(is_stale), STORING * work)
            mapping = self._map(held, assembly, 0 if mapping else MAPPING * work)
        else:
            self._progress((STORING if mapping else STORING + MAPPING) * work)
        self._contigs.drop_index()
        shared += self._add_sites(mapping.pile_up) if mapping else []
        left = (1 - ASSEMBLING - MAPPING - STORING) * work
        return shared, self._code(held, mapping.placements if mapping else [None] * len(held), left)

    def as_literals(self, held: Sequence[HeldBlock]) -> Iterator[CodedBlock]:
        return self._code(held, [None] * len(held), 0)

    def _assemble(
        self, held: Sequence[HeldBlock], mapping: _Mapping | None, room: int, is_last: bool, work: float
    ) -> Assembly:
        spans = mapping.unplaced if mapping else [None] * len(held)
        blocks = [
            Unplaced(one.reads, own, first)
            for one, own, first in zip(held, spans, _first_reads(held), strict=False)
        ]
        self._contigs.drop_index()
        return self.here(partial(assemble, blocks, _read_length(held), room, not is_last), work)

    def _store(self, assembly: Assembly, starts_anew: bool, work: float) -> list[CodedBlock]:
        self._contigs = Contigs([self._contigs.words, words_of(assembly.plane)])
        settings = contig_blocks.settings_for(self._settings, assembly.length)
        jobs = (
            (partial(_encode_contigs, plane, count, starts_anew and not number, settings), count)
            for number, (plane, count) in enumerate(
                contig_blocks.cut_contigs(assembly.plane, assembly.length)
            )
        )
        return list(self._run(jobs, work / assembly.length))

    def _map(self, held: Sequence[HeldBlock], assembly: Assembly, work: float) -> _Mapping:
        """`assembly` has the last of the contigs."""
        contigs, read_length, firsts = self._contigs, _read_length(held), _first_reads(held)
        origin, mapping = contigs.size - whole_words(assembly.length), _Mapping(contigs.size)
        jobs = (
            (
                partial(map_reads, one.reads, contigs, Fresh.of(assembly, origin, *reads), read_length),
                one.block.size,
            )
            for one, reads in zip(held, pairwise(firsts), strict=True)
        )
        if self._jobs.is_local:  # all threads make it, rather than one while the others wait
            self.here(partial(contigs.index, read_length), 0)
        for one, mapped in zip(held, self._run(jobs, work / _size(held)), strict=True):
            mapping.pile_up.add(mapped.matches, mapped.changes)
            mapping.placements.append(mapped.placements)
            if not assembly.length:
                mapping.unplaced.append(mapped.unplaced(one.reads.edges))
        return mapping

    def _add_sites(self, pile_up: PileUp) -> list[CodedBlock]:
        size, known = self._contigs.size, self._sites
        most = size // (2 * MOST_SITE_BYTES) - len(known.all)
        sites = self.here(lambda _: pile_up.sites(known, max(most, 0)), 0)
        sites = sites if len(sites) >= FEWEST_SITES else sites[:0]
        self._sites = Sites([known.all, sites], size)
        blocks = contig_blocks.site_blocks(sites)
        return list(self._run(((partial(_encode_shared, block, self._settings), 1) for block in blocks), 0))

    def _code(
        self, held: Sequence[HeldBlock], placements: Sequence[Symbols | None], work: float
    ) -> Iterator[CodedBlock]:
        jobs = (
            (partial(encode_held, one, own, self._contigs, self._sites, self._settings), one.block.size)
            for one, own in zip(held, placements, strict=True)
        )
        return self._run(jobs, work / _size(held))

    def _run(self, jobs: Iterable[tuple[Job[Result], int]], work_per_byte: float) -> Iterator[Result]:
        """Each job comes with the size of its text."""
        for job, size in jobs:
            need = memory.to_encode(size, self._archive)
            yield from self._jobs.make_room(need)
            self._jobs.submit(job, need, work_per_byte * size)
        yield from self._jobs.drain()

    def here(self, job: Job[Result], work: float) -> Result:
        """On this machine's threads, and not on the main one, which must be free for signals."""
        self._local_jobs.submit(job, 0, work)
        result: Result = next(self._local_jobs.drain())
        return result


def _size(held: Sequence[HeldBlock]) -> int:
    return sum(one.block.size for one in held)


def _first_reads(held: Sequence[HeldBlock]) -> list[int]:
    return [0, *accumulate(len(one.reads.edges) - 1 for one in held)]


def _read_length(held: Sequence[HeldBlock]) -> float:
    return sum(one.reads.layout.count for one in held) / sum(len(one.reads.layout.starts) for one in held)


def _encode_contigs(
    plane: Plane, count: int, starts_anew: bool, settings: Settings, progress: Progress
) -> CodedBlock:
    block = contig_blocks.contig_block(plane, count, starts_anew, settings, scaled(progress, 0))
    return _encode_shared(block, settings, progress)


def _encode_shared(block: Block, settings: Settings, progress: Progress) -> CodedBlock:
    return encode_block(replace(block, format=CONTIGS), settings, progress)
