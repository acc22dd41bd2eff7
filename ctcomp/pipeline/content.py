"""The content of a file that is read for its sequence, however it is packed."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import IO, cast

from ctcomp.container.archive_header import starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.errors import Advice, WrongReferenceError
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.file_objects import ArchiveReader
from ctcomp.transforms.unpack import Unpacked, Warn


def as_python_warning(message: str) -> None:
    warnings.warn(f"ctcomp's input: {message}", stacklevel=2)


def content_of(source: Source, warn: Warn) -> Iterator[bytes]:
    """Nothing is stored or removed on its word, so other bytes after packed data get only a warning."""
    unpacked = Unpacked(source, warn, ignores_rest=True)
    if not starts_as_archive(unpacked.content):
        yield from unpacked
        return
    archive = cast("IO[bytes]", unpacked.content)
    with closing(Threads()) as workers, ArchiveReader(archive, Decoding(workers), ExitStack()) as file:
        try:
            yield from Unpacked(Source(file), warn, ignores_rest=True)
        except WrongReferenceError as error:
            raise WrongReferenceError(error.cause, advice=Advice.DECOMPRESS_FIRST) from None
