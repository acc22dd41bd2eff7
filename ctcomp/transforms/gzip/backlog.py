"""Pieces in their order, of which some are still being made on workers."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from ctcomp.jobs.workers import Job, OrderedJobs
from ctcomp.transforms.base import Piece

MOST_WAITING = 4 << 20  # bytes that are ready, behind a job that is not
JOB_MEMORY, JOB_MEMORY_PER_BYTE = 2 << 20, 6  # the chains; and for the content, its copies and its tokens


class Backlog:
    def __init__(self, jobs: OrderedJobs[Piece]) -> None:
        self.jobs = jobs
        self._behind: deque[list[Piece]] = deque()  # each job
        self._waiting = 0

    def add(self, piece: Piece) -> Iterator[Piece]:
        if self._waiting + piece.weight > MOST_WAITING:
            yield from self.drain()
        if not self._behind:
            yield piece
            return
        self._behind[-1].append(
            replace(piece, text=memoryview(piece.text.tobytes()))
        )  # its owner may reuse it
        self._waiting += piece.weight

    def submit(self, job: Job[Piece], content_size: int) -> Iterator[Piece]:
        memory = JOB_MEMORY + JOB_MEMORY_PER_BYTE * content_size
        yield from self._with_followers(self.jobs.make_room(memory))
        self.jobs.submit(job, memory, 0)
        self._behind.append([])

    def drain(self) -> Iterator[Piece]:
        return self._with_followers(self.jobs.drain())

    def _with_followers(self, results: Iterator[Piece]) -> Iterator[Piece]:
        for result in results:
            followers = self._behind.popleft()
            self._waiting -= sum(piece.weight for piece in followers)
            yield from (result, *followers)
