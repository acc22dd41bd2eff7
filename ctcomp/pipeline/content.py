"""The content of a file that is read for its sequence, however it is packed."""

import warnings
from collections.abc import Iterator
from contextlib import closing

from ctcomp.container.header import starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.jobs.workers import Threads
from ctcomp.pipeline.reader import Decoding, decode
from ctcomp.pipeline.unpack import Warn, unpacked


def as_python_warning(message: str) -> None:
    warnings.warn(f"ctcomp's input: {message}", stacklevel=2)


def content_of(source: Source, warn: Warn) -> Iterator[bytes | memoryview]:
    """Nothing is stored or removed on its word, so other bytes after packed data get only a warning."""
    if not starts_as_archive(source):
        yield from unpacked(source, warn, ignores_rest=True)
        return
    with closing(Threads()) as workers:
        yield from (block.data for block in decode(source, Decoding(workers)))
