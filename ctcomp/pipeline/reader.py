"""Decodes an archive in one pass. Nothing comes out that has not passed its checksum."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import groupby, zip_longest
from operator import attrgetter, itemgetter

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import Error, InputError, blame
from ctcomp.jobs.workers import OrderedJobs
from ctcomp.pipeline.block_decoder import BlockDecoder
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reassembly import Reassembler
from ctcomp.pipeline.stored_blocks import StoredBlock, scan
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.deflation import Deflation, original, without_recipes
from ctcomp.transforms.mates import Mates

Texts = Generator[bytes | memoryview, None, None]
Decoded = tuple[StoredBlock, Piece]


def decode(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress
) -> Generator[memoryview, None, None]:
    """The original; of mates, their content by turns. Progress is in bytes of the archive."""
    with closing(decode_blocks(source, decoding, progress)) as decoded:
        for archive, pieces in by_archive(decoded):
            pieces = pieces if archive.mates > 1 else original(pieces, decoding.new_jobs)
            yield from filter(None, map(attrgetter("text"), pieces))  # a loop would hold each text


def by_archive(decoded: Iterable[Decoded]) -> Iterator[tuple[ArchiveHeader, Iterator[Piece]]]:
    for key, group in groupby(decoded, lambda one: _Identity(one[0].archive)):
        yield key.archive, map(itemgetter(1), group)


@dataclass(frozen=True, eq=False)
class _Identity:
    archive: ArchiveHeader

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self.archive is other.archive


def separated(
    pieces: Iterable[Piece], mates: int, decoding: Decoding, unpacks: bool
) -> Iterator[list[Piece]]:
    def watched() -> Iterator[Piece]:
        for piece in without_recipes(pieces, decoding.warn) if unpacks else pieces:
            for deflation in deflations:
                deflation.expect(piece.recipes)
            yield piece

    with ExitStack() as jobs:
        deflations = [
            jobs.enter_context(closing(Deflation(mate, decoding.new_jobs()))) for mate in range(mates)
        ]
        for contents in Mates(mates).inverse(watched()):
            yield from _side_by_side(map(Deflation.feed, deflations, contents))
        yield from _side_by_side(map(Deflation.finish, deflations))


def _side_by_side(files: Iterable[Iterator[Piece]]) -> Iterator[list[Piece]]:
    return map(list, zip_longest(*files, fillvalue=Piece(NO_TEXT)))


def require_mates(archive: ArchiveHeader, mates: int) -> None:
    if archive.mates == 1:
        raise InputError("it was not made of mates, so it holds one file")
    if archive.mates != mates:
        raise InputError(f"it holds {archive.mates} mates, and each needs an output; {mates} are named")


def decode_blocks(
    source: Source, decoding: Decoding, progress: Progress, mates: int = 1
) -> Generator[Decoded, None, None]:
    """The text, each piece with its last block. Given several `mates`, it is to be separated into so many."""
    jobs: OrderedJobs[Piece] = decoding.jobs(progress)
    blocks, last, reassembler = _read_blocks(source, decoding, jobs, mates), None, Reassembler()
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
            decoder.restore(block, body, deals=mates > 1)
        yield from reassembler.pieces(jobs.drain())
    finally:
        jobs.cancel()


def _read_blocks(
    source: Source, decoding: Decoding, jobs: OrderedJobs[Piece], mates: int
) -> Iterator[tuple[BlockDecoder, StoredBlock, bytes]]:
    for item in scan(source, first_only=decoding.first_only):
        if isinstance(item, ArchiveHeader):
            if mates > 1:
                require_mates(item, mates)
            decoder = BlockDecoder(reference_for(item, decoding.references), jobs)
            continue
        decoding.check_work(item)
        with blame(item.number):
            body = source.take(item.header.body_size)
        yield decoder, item, body
