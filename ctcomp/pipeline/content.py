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
    unpacked = Unpacked(source, warn, ignores_rest=True)
    if not starts_as_archive(unpacked.content):
        yield from unpacked
        return
    with closing(Threads()) as workers:
        try:
            yield from decode_content(unpacked.content, Decoding(workers, warn=warn))
        except WrongReferenceError as error:
            raise WrongReferenceError(error.cause, advice=Advice.DECOMPRESS_FIRST) from None


def decode_content(
    source: Source, decoding: Decoding, progress: Progress = ignore_progress, member_sizes: Iterable[int] = ()
) -> Generator[bytes | memoryview, None, None]:
    """With no deflating. `member_sizes` has those of a tar's packed members' content, if they are known."""
    from ctcomp.transforms.tar_entries import with_members_unpacked  # and with it `tarfile`

    with closing(decode_blocks(source, decoding, progress)) as decoded:
        sizes = iter(member_sizes)
        texts: Iterator[bytes | memoryview] = chain.from_iterable(
            with_members_unpacked(without_recipes(pieces, decoding.warn), sizes)
            for _, pieces in by_archive(decoded)
        )
        first = next(texts := filter(None, texts), b"")
        if can_unpack(packing_of(Source(bytes(first[:GZIP_START])))):  # it was stored as it is
            yield from Unpacked(Source(Pulled(chain([first], texts))), decoding.warn, ignores_rest=True)
            return
        yield first
        del first
        yield from texts
