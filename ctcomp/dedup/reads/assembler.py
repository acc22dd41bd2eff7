"""Assembles reads in rounds. This is the encoder's alone, and may change freely.

A round takes the next reads, drops those that the contigs contain, and joins the ends that are each other's
best overlap. So the work follows the genome's length, and not the depth. Threads search only what stood
at the last barrier.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ctcomp.dedup.reads.held import HeldReads
from ctcomp.dedup.reads.planes import Places, Plane, Sampling, index_of, tasks_of
from ctcomp.dedup.reads.sequences import Sequences, concatenated, no_sequences
from ctcomp.jobs.work_sharing import share_each
from ctcomp.kernel.reads.overlaps import Targets, chains
from ctcomp.kernel.reads.packing import PLACES_PER_WORD, blank_plane
from ctcomp.progress import Progress, ignore_progress, scaled

FIRST_ROUND = 1 << 16  # bases
GROWTH = 3  # a round takes so many times the bases that the contigs have
SPARE_ROOM = 1.25  # of the room, which the contigs may take until they are joined
# The least score of an overlap, as a share of a read's length. Short ones wait until all reads have come,
# since in a repeat they would take the place of a true one.
EARLY_OVERLAP, LATE_OVERLAPS = 0.45, (0.3, 0.2, 0.1, 0.1)
LONGEST_NEEDED = 150  # a longer read counts as this long there
# What a sequence may differ from one that contains it, for each base: at first; and at last, at a depth of 1.
EARLY_TOLERANCE, LATE_TOLERANCE = 0.2, 1.0
ROUNDS_SHARE = 0.75  # of the work
# Reads that overlap none may still share a stretch, as a primer, a vector or a diverged gene. Where such
# reads are this share of all, the first with each stretch is kept.
MANY_LONE_READS = 1 / 8
EVERY_PLACE = np.uint64(0x5555_5555_5555_5555)


class Unplaced(NamedTuple):
    """Stretches of one block's reads."""

    reads: HeldReads
    spans: Places | None  # None for all of them
    first_read: int  # the block's, among all that are held

    def sequences(self, part: slice) -> Sequences:
        edges = self.reads.edges
        spans = (np.column_stack([edges[:-1], edges[1:]]) if self.spans is None else self.spans)[part]
        numbers = self.first_read + np.searchsorted(edges, spans[:, 0], side="right") - 1
        return Sequences(
            self.reads.plane, _trust(self.reads.grades()), spans, spans[:, 1] - spans[:, 0], 2 * numbers
        )

    @property
    def size(self) -> tuple[int, int]:
        """How many there are, and their bases."""
        if self.spans is None:
            return len(self.reads.edges) - 1, self.reads.layout.count
        return len(self.spans), int(np.diff(self.spans).sum())


class Assembly(NamedTuple):
    """Contigs end to end, in the order of their first reads."""

    plane: Plane
    edges: Places
    first_reads: Places
    saved: int  # bases of reads, less those of the contigs

    @property
    def length(self) -> int:
        return int(self.edges[-1])


def no_assembly() -> Assembly:
    return Assembly(blank_plane(0), np.zeros(1, np.int64), np.empty(0, np.int64), 0)


def assemble(
    blocks: Sequence[Unplaced], read_length: float, room: int, keeps_lone_reads: bool, progress: Progress
) -> Assembly:
    """In at most `room` bases. Progress is in fractions."""
    assembler, silently = _Assembler(read_length, scaled(progress, 0)), scaled(progress, 0)
    total, supply = max(sum(block.size[1] for block in blocks), 1), _Supply(blocks)
    while parts := list(
        supply.take(min(max(GROWTH * assembler.length, FIRST_ROUND), max(room // 2, FIRST_ROUND)))
    ):
        assembler.add(parts)
        assembler.join(EARLY_OVERLAP, is_late=False)
        assembler.trim(int(SPARE_ROOM * room))
        progress(ROUNDS_SHARE * sum(part.bases for part in parts) / total)
    for least_overlap in LATE_OVERLAPS:
        assembler.join(least_overlap, is_late=True)
        progress((1 - ROUNDS_SHARE) / len(LATE_OVERLAPS))
    contigs = assembler.contigs
    kept = _deepest(contigs, room // PLACES_PER_WORD * PLACES_PER_WORD)
    saved = contigs.weights - contigs.lengths
    if not keeps_lone_reads:
        if contigs.lengths[saved <= 0].sum() > MANY_LONE_READS * total:
            saved = saved + assembler.lent()
        kept = kept[saved[kept] > 0]
    kept = kept[np.argsort(contigs.firsts[kept], kind="stable")]
    edges = np.append(0, np.cumsum(contigs.lengths[kept]))
    plane = contigs.end_to_end(kept, silently) if len(kept) else blank_plane(0)
    return Assembly(plane, edges, contigs.firsts[kept] >> 1, int(saved[kept].sum()))


class _Part(NamedTuple):
    block: Unplaced
    reads: slice
    bases: int  # about


class _Supply:
    def __init__(self, blocks: Sequence[Unplaced]) -> None:
        self._blocks, self._done = [(block, *block.size) for block in reversed(blocks)], 0

    def take(self, bases: int) -> Iterator[_Part]:
        while self._blocks and bases > 0:
            block, count, length = self._blocks[-1]
            stop = min(self._done + bases * count // max(length, 1) + 1, count)
            if stop > self._done:
                yield (part := _Part(block, slice(self._done, stop), length * (stop - self._done) // count))
                bases -= part.bases
            self._done = stop
            if stop == count:
                self._done, _ = 0, self._blocks.pop()


class _Assembler:
    def __init__(self, read_length: float, progress: Progress) -> None:
        self.contigs, self._read_length, self._progress = no_sequences(), read_length, progress

    @property
    def length(self) -> int:
        return int(self.contigs.lengths.sum())

    def add(self, parts: list[_Part]) -> None:
        found = share_each(partial(_sift, self._targets()), self._progress, parts)
        for _, contained in found:
            self.contigs.absorb(*contained)
        self.contigs = concatenated([self.contigs, *(new for new, _ in found)])

    def join(self, least_overlap: float, is_late: bool) -> None:
        contigs, lengths = self.contigs, self.contigs.lengths
        at_depth_one = LATE_TOLERANCE if is_late else 0.0
        tolerance = np.maximum(at_depth_one * lengths / contigs.weights, EARLY_TOLERANCE)
        allowed = (tolerance * lengths).astype(np.int64)
        least_score = int(least_overlap * min(self._read_length, LONGEST_NEEDED))
        containers, links = np.empty(len(lengths), np.int32), np.empty((2 * len(lengths), 3), np.int32)
        tasks = tasks_of(np.minimum(lengths, LONGEST_NEEDED))
        share_each(
            partial(self._targets(is_late).link, allowed, least_score, containers, links),
            self._progress,
            tasks,
        )
        contained = np.flatnonzero(containers >= 0)
        contigs.absorb(
            containers[contained].astype(np.int64), contigs.weights[contained], contigs.firsts[contained]
        )
        self.contigs = contigs.merged(*chains(contigs.spans, containers, links), self._progress)

    def lent(self) -> Places:
        """The bases that each shares with later reads that overlap none."""
        lengths, loans = self.contigs.lengths, np.zeros((len(self.contigs.spans), 2), np.int32)
        are_lone = (self.contigs.weights <= lengths).view(np.uint8)
        share_each(
            partial(self._targets(is_late=True).lend, are_lone, loans), self._progress, tasks_of(lengths)
        )
        return np.bincount(loans[:, 0], loans[:, 1], len(lengths)).astype(np.int64)

    def trim(self, room: int) -> None:
        if self.length > room:
            self.contigs = self.contigs.only(_deepest(self.contigs, room), self._progress)

    def _targets(self, is_late: bool = False) -> Targets:
        contigs = self.contigs
        sampling = Sampling.of(self._read_length, self.length, for_long_overlaps=not is_late)
        index = index_of(contigs.bases, contigs.spans, sampling, self._progress)
        owners = np.repeat(
            np.arange(len(contigs.spans), dtype=np.uint32), -(-contigs.lengths // PLACES_PER_WORD)
        )
        return Targets(contigs, index, owners)


def _sift(targets: Targets, part: _Part) -> tuple[Sequences, tuple[Places, Places, Places]]:
    """The reads that are new; and the containers, weights and numbers of the others."""
    reads = part.block.sequences(part.reads)
    allowed = (EARLY_TOLERANCE * reads.lengths).astype(np.int64)
    containers = targets.containers(reads, allowed).astype(np.int64)
    new, contained = np.flatnonzero(containers < 0), np.flatnonzero(containers >= 0)
    return reads.only(new, ignore_progress), (
        containers[contained],
        reads.weights[contained],
        reads.firsts[contained],
    )


def _trust(grades: Plane) -> Plane:
    """1 for the two higher grades."""
    return grades >> np.uint64(1) & EVERY_PLACE


def _deepest(contigs: Sequences, room: int) -> Places:
    """As many as fit, in their order."""
    order = np.argsort(contigs.lengths / contigs.weights, kind="stable")
    return np.sort(order[: np.searchsorted(np.cumsum(contigs.lengths[order]), room, side="right")])
