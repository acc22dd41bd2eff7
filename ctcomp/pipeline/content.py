"""Content, however it is packed: that of an archive, and that of a file which is read for its sequence."""

import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain

from ctcomp.container.archive_header import starts_as_archive
from ctcomp.container.wire import Pulled, Source
from ctcomp.errors import Advice, WrongReferenceError
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import by_archive, decode_blocks
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.gzip.deflation import without_recipes
from ctcomp.transforms.packings import GZIP_START, packing_of
from ctcomp.transforms.unpack import Unpacked, Warn, can_unpack


def as_python_warning(message: str) -> None:
    warnings.warn(f"ctcomp's input: {message}", stacklevel=2)


def content_of(source: Source, warn: Warn) -> Iterator[bytes | memoryview]:
    """Nothing is stored or removed on its word, so other bytes after packed data get only a warning."""
    unpacked = Unpacked(source, warn, on_rest=warn)
    if not starts_as_archive(unpacked.content):
        yield from unpacked
        return
    with closing(Threads()) as workers:
        try:
            yield from decode_content(unpacked.content, Decoding(workers, warn=warn))
        except WrongReferenceError as error:
            raise WrongReferenceError(error.cause, advice=Advice.DECOMPRESS_FIRST) from None


def decode_content(
    source: Source,
    decoding: Decoding,
    progress: Progress = ignore_progress,
    member_sizes: Iterable[int] = (),
    on_fault: Warn | None = None,
) -> Generator[bytes | memoryview, None, None]:
    """With no deflating. `member_sizes` has those of a tar's packed members' content, if they are known.

    `on_fault` hears, in place of a warning, that the content is not all that the packed data held.
    """
    from ctcomp.transforms.tar_entries import with_members_unpacked  # and with it `tarfile`

    sizes, on_fault = iter(member_sizes), on_fault or decoding.warn
    with closing(decode_blocks(source, decoding, progress)) as decoded:
        for _, pieces in by_archive(decoded):
            texts = with_members_unpacked(without_recipes(pieces, on_fault), sizes)
            yield from _unpacked(filter(None, texts), decoding.warn, on_fault)


def _unpacked(texts: Iterator[bytes | memoryview], warn: Warn, on_rest: Warn) -> Iterator[bytes | memoryview]:
    """One archive's text, which is still packed if it was stored as it is."""
    first = next(texts, b"")
    if can_unpack(packing_of(Source(bytes(first[:GZIP_START])))):
        yield from Unpacked(Source(Pulled(chain([first], texts))), warn, on_rest=on_rest)
        return
    yield from [first] if first else ()
    del first  # or it would stay in memory while the rest is decoded
    yield from texts
