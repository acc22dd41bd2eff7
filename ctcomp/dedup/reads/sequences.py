"""Reads, and the contigs that they grow into."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ctcomp.dedup.reads.planes import Places, Plane, joined, tasks_of, words_of
from ctcomp.jobs.work_sharing import share_each
from ctcomp.kernel.reads.consensus import lay_out
from ctcomp.kernel.reads.packing import PLACES_PER_WORD, blank_plane
from ctcomp.progress import Progress


class Sequences(NamedTuple):
    bases: Plane
    trust: Plane  # as kernel/reads/consensus.pyx has it
    spans: Places  # rows of start and stop
    weights: Places  # the bases of the reads that each stands for
    firsts: Places  # the number of the first of those · 2, plus 1 if that is on the other strand

    @property
    def lengths(self) -> Places:
        return self.spans[:, 1] - self.spans[:, 0]

    def merged(self, rows: Places, starts: Places, progress: Progress) -> "Sequences":
        """One for each chain, as `chains` gives them. Each starts on a word."""
        ends, places = rows.T
        members, sizes = ends >> 1, np.diff(starts, append=len(rows))
        lasts, lengths = starts + sizes - 1, self.lengths
        made_lengths = places[lasts] + lengths[members[lasts]]
        edges = PLACES_PER_WORD * np.append(0, np.cumsum(-(-made_lengths // PLACES_PER_WORD)))
        made = Sequences(
            blank_plane(edges[-1]),
            blank_plane(edges[-1]),
            np.column_stack([edges[:-1], edges[:-1] + made_lengths]),
            np.add.reduceat(self.weights[members], starts),
            np.minimum.reduceat(self.firsts[members] ^ ends & 1, starts),
        )
        ends, places = np.ascontiguousarray(ends), places + np.repeat(edges[:-1], sizes)
        tasks = [slice(starts[first], lasts[stop - 1] + 1) for first, stop in tasks_of(made_lengths)]
        share_each(lambda task: lay_out(self, ends[task], places[task], made), progress, tasks)
        return made

    def only(self, numbers: Places, progress: Progress) -> "Sequences":
        rows = np.column_stack([2 * numbers, np.zeros_like(numbers)])
        return self.merged(rows, np.arange(len(numbers)), progress)

    def end_to_end(self, numbers: Places, progress: Progress) -> Plane:
        """Each on the strand of its first read."""
        lengths = self.lengths[numbers]
        rows = np.column_stack([2 * numbers + (self.firsts[numbers] & 1), np.cumsum(lengths) - lengths])
        return self.merged(rows, np.zeros(1, np.int64), progress).bases

    def absorb(self, containers: Places, weights: Places, firsts: Places) -> None:
        """Other sequences, which these contain on the strand that the lowest bit tells."""
        np.add.at(self.weights, containers >> 1, weights)
        np.minimum.at(self.firsts, containers >> 1, firsts ^ containers & 1)


def concatenated(parts: Sequence[Sequences]) -> Sequences:
    starts = PLACES_PER_WORD * np.cumsum([0, *(len(words_of(part.bases)) for part in parts)])
    return Sequences(
        joined([words_of(part.bases) for part in parts]),
        joined([words_of(part.trust) for part in parts]),
        np.concatenate([part.spans + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.firsts for part in parts]),
    )


def no_sequences() -> Sequences:
    none = np.empty(0, np.int64)
    return Sequences(blank_plane(0), blank_plane(0), none.reshape(0, 2), none, none)
