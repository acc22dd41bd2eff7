"""Decodes an archive in one pass. Nothing comes out that has not passed its checksum."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from itertools import groupby

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import DamagedError, Error, InputError, blame
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import Reassembler
from ctcomp.pipeline.stored_blocks import StoredBlock, scan
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.base import Piece
from ctcomp.transforms.mates import Mates


def decode(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress
) -> Generator[memoryview, None, None]:
    """The original, block by block. Progress is in bytes of the archive."""
    with closing(decode_blocks(source, decoding, progress)) as pieces:
        yield from map(lambda decoded: decoded[1].text, pieces)  # noqa: C417  # a loop would hold each text


def decode_mates(
    source: Source, decoding: Decoding, progress: Progress
) -> Generator[list[Piece], None, None]:
    """A piece of each file at a time. Joined archives give joined files."""
    last: StoredBlock | None = None  # that has been decoded, while a fault would be the transform's

    def watched(decoded: Iterable[tuple[StoredBlock, Piece]]) -> Iterator[Piece]:
        nonlocal last
        for block, piece in decoded:
            last = block
            yield piece
            last = None
        last = block

    with closing(decode_blocks(source, decoding, progress, _require_mates)) as pieces:
        for _, of_archive in groupby(pieces, lambda decoded: id(decoded[0].archive)):
            try:
                yield from Mates(2).inverse(watched(of_archive))
            except DamagedError:
                with blame(last.number) if last else nullcontext():
                    raise


def _require_mates(archive: ArchiveHeader) -> None:
    if archive.mates == 1:
        raise InputError("it was not made of mates, so it holds one file")


def decode_blocks(
    source: Source,
    decoding: Decoding,
    progress: Progress,
    check: Callable[[ArchiveHeader], None] = lambda _: None,
) -> Generator[tuple[StoredBlock, Piece], None, None]:
    """Each piece with its last block. `check` sees each header before any text of its archive comes."""
    jobs: OrderedJobs[Piece] = decoding.jobs(progress)
    blocks, last, reassembler = _read_blocks(source, decoding, jobs, check), None, Reassembler()
    try:
        while True:
            try:
                decoder, block, body = next(blocks)
            except StopIteration:
                break
            except Error:
                yield from reassembler.pieces(jobs.drain())  # the blocks before the fault are still good
                raise
            if decoder is not last and decoding.memory_limit:  # the archive before has its own window
                yield from reassembler.pieces(jobs.drain())
            last = decoder
            yield from reassembler.pieces(jobs.make_room(block.memory + block.shared_memory))
            reassembler.expect(block)
            decoder.restore(block, body, check is _require_mates)
        yield from reassembler.pieces(jobs.drain())
    finally:
        jobs.cancel()


def _read_blocks(
    source: Source, decoding: Decoding, jobs: OrderedJobs[Piece], check: Callable[[ArchiveHeader], None]
) -> Iterator[tuple[BlockDecoder, StoredBlock, bytes]]:
    for item in scan(source, first_only=decoding.first_only):
        if isinstance(item, ArchiveHeader):
            check(item)
            decoder = BlockDecoder(reference_for(item, decoding.references), jobs)
            continue
        decoding.check_work(item)
        with blame(item.number):
            body = source.take(item.header.body_size)
        yield decoder, item, body
