"""What a reader brings to an archive: workers, references and limits."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from ctcomp.dedup.reference import Reference
from ctcomp.display import human_size
from ctcomp.errors import Advice, DamagedError, LimitError
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline import memory
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.progress import Progress, ignore_progress


@dataclass(frozen=True)
class Decoding:
    workers: Workers
    references: Sequence[Reference] = ()
    memory_limit: int | None = None
    warn: Callable[[str], object] = warnings.warn
    first_only: bool = False  # of joined archives; whatever follows it is ignored
    on_damage: Callable[[DamagedError], object] | None = None  # in place of a warning, where a part is read

    def jobs(self, progress: Progress) -> "OrderedJobs[Any]":
        """A queue that runs no more blocks at once than the limit allows."""
        shared = memory.INTERPRETER + sum(len(reference.packed) for reference in self.references)
        return OrderedJobs(self.workers, progress, self.memory_limit - shared if self.memory_limit else inf)

    def new_jobs(self) -> "OrderedJobs[Any]":
        return self.jobs(ignore_progress)

    def warn_of_damage(self, error: DamagedError) -> None:
        if self.on_damage:
            self.on_damage(error)
        else:
            self.warn(f"{error.cause}; only what is sound is used")

    def check_work(self, block: StoredBlock) -> None:
        """Before its body is decoded."""
        self.check_memory(block, block.shared_memory)
        if cost := memory.excess(block.archive, block.header):
            self.warn(f"block {block.number} will be slow: {cost}")

    def check_memory(self, block: StoredBlock, shared: int = 0) -> None:
        own = memory.with_overhead(block.memory, block.archive)
        for needed, limit in (own + shared, self.memory_limit or inf), (own, memory.LIMIT):
            if needed > limit:
                raise LimitError(
                    f"block {block.number} needs {human_size(needed)} of memory, "
                    f"and the limit is {human_size(int(limit))}",
                    advice=Advice.RAISE_MEMORY_LIMIT if limit == self.memory_limit else None,
                )
