"""What a block of reads depends on: the reference and the stored contigs as one text, and its sites."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from ctcomp.dedup.reads.planes import TASK_BASES, Places, Plane, Sampling, index_of, joined, words_of
from ctcomp.dedup.reference import Reference, packed_bases
from ctcomp.jobs.shared import Shared
from ctcomp.kernel.reads.packing import PLACES_PER_WORD
from ctcomp.kernel.reads.seeds import SeedIndex
from ctcomp.kernel.reads.sites import first_of_pages
from ctcomp.progress import Progress


class Contigs(Shared):
    """They never change. Each set of them starts on a word."""

    def __init__(self, words: Sequence[Plane]) -> None:
        self.plane = joined(words)
        self.size = PLACES_PER_WORD * len(self.words)
        self._index: tuple[Sampling, SeedIndex] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Contigs, ([self.words],)

    @property
    def words(self) -> Plane:
        return words_of(self.plane)

    def index(self, read_length: float, progress: Progress) -> SeedIndex:
        """It is made once, on each machine."""
        sampling = Sampling.of(read_length, self.size)
        with self._lock:
            if not self._index or self._index[0] != sampling:
                self._index, starts = None, np.arange(0, self.size, TASK_BASES)
                spans = np.column_stack([starts, np.minimum(starts + TASK_BASES + sampling.k - 1, self.size)])
                self._index = sampling, index_of(self.plane, spans, sampling, progress)
            return self._index[1]

    def drop_index(self) -> None:
        self._index = None


def reference_words(reference: Reference | None) -> Plane:
    return packed_bases(reference).view(np.uint64)


class Sites(Shared):
    """In rising order, as kernel/reads/sites.pyx has them."""

    def __init__(self, lists: Sequence[Places], contigs_size: int) -> None:
        self.all = np.sort(np.concatenate([np.empty(0, np.int64), *lists]), kind="stable")
        self.pages = first_of_pages(self.all, contigs_size)
