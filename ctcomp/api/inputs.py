"""Inputs on their way into an archive: unpacked if that is asked for, and mates side by side."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from ctcomp.container.archive_header import StoredFile
from ctcomp.container.recipes import MEMBERS
from ctcomp.container.wire import Source
from ctcomp.errors import Advice, InputError, ParameterError, about, concerning
from ctcomp.jobs.buffering import ReadAhead
from ctcomp.jobs.workers import OrderedJobs, Workers
from ctcomp.pipeline.stored_blocks import StoredBlock
from ctcomp.pipeline.writer import Encoding, Writer
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms import packings
from ctcomp.transforms.base import Piece, as_pieces, verified
from ctcomp.transforms.gzip.inflation import inflated_mate
from ctcomp.transforms.mates import MateError, Mates
from ctcomp.transforms.unpack import Unpacked, Warn, can_unpack

Write = Callable[[bytes], object]
FAULTY_GZIP = "is cut, damaged or followed by other bytes, and will come back as it is"
FAULTY_MEMBER = f"a member's gzip data {FAULTY_GZIP}"


class Earlier(NamedTuple):
    """What an archive that is appended to starts with."""

    blocks: Iterable[tuple[StoredBlock, bytes]] | None
    line_end: bytes = b""  # that their text lacks


NOTHING = Earlier(None)


@dataclass
class NamedInput:
    name: str
    source: Source
    unpack: bool
    warn: Warn
    wait: Callable[[], object] = lambda: None  # for the writer of a pipe that was opened without one
    is_doubted: bool = False  # its packing suggests that it is not whole

    @cached_property
    def unpacked(self) -> Unpacked:
        if (packing := packings.packing_of(self.source)) in packings.NEED_THEIR_GZIP:
            raise InputError(f"is {packing} data, whose readers need it packed", advice=Advice.KEEP_PACKED)
        return Unpacked(self.source, self._doubt)

    @property
    def packing(self) -> str | None:
        """That the stored content still has."""
        return self.unpacked.packing_left if self.unpack else packings.packing_of(self.source)

    def as_file(self) -> Iterator[bytes]:
        with concerning(self.name):
            if self.unpack and self.packing:
                self.warn(f"holds {self.packing} data, which stays packed")
            yield from iter(self.content.read, b"")

    def as_mate(self) -> Iterator[bytes]:
        with concerning(self.name):
            self.wait()
            packing = None if self.packing == "gzip" else self.packing
            if can_unpack(packing):
                raise InputError(f"is {packing} data", advice=Advice.UNPACK_READS)
            if packing:
                raise InputError(f"is {packing} data; another program must take the reads out of it")
            yield from iter(self.content.read, b"")

    @property
    def content(self) -> Source:
        return self.unpacked.content if self.unpack else self.source

    def _doubt(self, message: str) -> None:
        self.warn(message)
        self.is_doubted = True


def stored_files(
    inputs: Sequence[NamedInput], statuses: Sequence[os.stat_result | None]
) -> tuple[StoredFile, ...]:
    files = []
    for named, status in zip(inputs, statuses, strict=True):
        if status is None:
            raise ParameterError("only files that are given by name can keep it")
        with concerning(named.name):
            name = packings.content_name(
                Path(named.name).name, len(named.unpacked.layers) if named.unpack else 0
            )
        files.append(StoredFile(os.fsencode(name), status.st_mode & 0o777, status.st_mtime_ns))
    if len({file.name for file in files}) < len(files):
        raise ParameterError("mates that keep their names must differ in them")
    return tuple(files)


def compress_inputs(
    inputs: Sequence[NamedInput],
    output: Write,
    encoding: Encoding,
    progress: Progress,
    earlier: Earlier = NOTHING,
) -> int:
    """One file, or mates. Returns the size of what is stored. Progress is in bytes of the files."""

    def position() -> int:
        return sum(one.source.position for one in inputs)

    def warn_of_fault(layer: int) -> None:
        if layer == MEMBERS:
            inputs[0].warn(FAULTY_MEMBER)
        else:
            inputs[layer].warn(f"the gzip data {FAULTY_GZIP}")

    encoding = replace(encoding, on_faulty_gzip=warn_of_fault)
    if len(inputs) == 1:
        return write_archive(as_pieces(inputs[0].as_file()), position, output, encoding, progress, 1, earlier)
    with ExitStack() as threads:
        files = [_mate(one, number, encoding.workers, threads) for number, one in enumerate(inputs)]
        mates = Mates(len(files))
        pieces = verified(mates, *files) if encoding.verify else mates.forward(*files)
        try:
            size = write_archive(pieces, position, output, encoding, progress, len(inputs), earlier)
        except MateError as error:
            raise about(inputs[error.mate].name, error) from None
    return size if inputs[0].unpack else position()


def _mate(named: NamedInput, number: int, workers: Workers, threads: ExitStack) -> Iterator[Piece]:
    """Each is read and inflated on a thread of its own."""
    jobs: OrderedJobs[Piece] = OrderedJobs(workers, ignore_progress)
    threads.callback(jobs.cancel)
    ahead = ReadAhead(inflated_mate(named.as_mate(), number, jobs), attrgetter("weight"))
    return threads.enter_context(closing(ahead)).pieces()


def write_archive(
    pieces: Iterable[Piece],
    position: Callable[[], int],
    output: Write,
    encoding: Encoding,
    progress: Progress,
    mates: int = 1,
    earlier: Earlier = NOTHING,
) -> int:
    """`position` tells how much of the files the pieces so far have come from."""
    size = 0
    writer: Writer = Writer(
        output, encoding, lambda done: progress(done * position() / max(writer.text_size, 1)), mates
    )
    try:
        if earlier.blocks is not None:
            writer.resume(earlier.blocks)
            writer.write(Piece(memoryview(earlier.line_end)))
        for piece in pieces:
            size += len(piece.text)
            writer.write(piece)
        writer.finish()
    finally:
        writer.cancel()
    return size
