"""The library's keywords, as what a reader or a writer brings to an archive."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, BinaryIO, cast

from ctcomp.container.archive_header import MOST_MATES, MOST_PARITY, PARITY_UNIT
from ctcomp.errors import ParameterError
from ctcomp.jobs.choice import start_workers
from ctcomp.kernel.simd import chosen_form
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reference_file import FileName, References, load_references
from ctcomp.pipeline.writer import Encoding
from ctcomp.settings.parameters import Parameters, resolve

File = FileName | bytes | IO[bytes]  # a name, or a binary file


@contextmanager
def encoding_for(
    archive: File,
    preset: int | None,
    parameters: Parameters | None,
    reference: References,
    threads: int | None,
    scheduler: str | None = None,
    verify: bool = False,
    parity: float | None = None,
    sources: Sequence[File] = (),
) -> Iterator[Encoding]:
    """It refuses what it can before any file is emptied."""
    chosen = parameters or Parameters()
    settings = resolve(chosen if preset is None else replace(chosen, level=preset))
    inputs = [*map(unless_content, sources)]
    loaded = next(iter(load_references(reference, archive, writes=True, inputs=inputs)), None)
    chosen_form()
    with closing(start_workers(threads, scheduler)) as workers:
        yield Encoding(settings, workers, loaded, verify, parity=parity_of(parity))


@contextmanager
def decoding_for(
    archive: object,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Decoding]:
    if memlimit is not None and memlimit <= 0:
        raise ParameterError("memlimit must be above 0")
    references = load_references(reference, archive)
    with closing(start_workers(threads, scheduler)) as workers:
        yield Decoding(workers, references, memlimit)


def named_path(file: FileName | bytes) -> Path:
    if (name := os.fsdecode(file)).endswith(("/", "/.")):
        os.stat(name)  # noqa: PTH116  # fails unless it is a folder; a Path would name a file
    return Path(name)


def path_of(file: File, method: str, role: str = "filename") -> Path | None:
    """None if it is a binary file that has this method."""
    if isinstance(file, str | bytes | os.PathLike):
        return named_path(file)
    if not hasattr(file, method) or isinstance(file, io.TextIOBase):
        raise TypeError(f"{role} must be a name or a binary file, not {type(file).__name__}")
    return None


@contextmanager
def opened(file: File, mode: str) -> Iterator[BinaryIO]:
    """A file that was passed in is left open."""
    if path := path_of(file, "read" if mode == "rb" else "write"):
        with path.open(mode) as own:
            yield cast(BinaryIO, own)
    else:
        yield cast(BinaryIO, file)


def with_mates(first: File, mates: Sequence[File]) -> list[File]:
    if isinstance(mates, str | bytes) or not isinstance(mates, Sequence):
        raise TypeError("mates must be a list of names or binary files")
    if len(mates) >= MOST_MATES:
        raise ParameterError(f"an archive holds at most {MOST_MATES} mates")
    return [first, *mates]


def source_file(file: File) -> AbstractContextManager[BinaryIO]:
    """Bytes are the content, as for `info`, and no name."""
    return opened(io.BytesIO(file) if isinstance(file, bytes) else file, "rb")


def unless_content(source: File) -> File | None:
    return None if isinstance(source, bytes) else source


def parity_of(percent: float | None) -> int:
    if percent and not 0.1 <= percent <= 100 * MOST_PARITY / PARITY_UNIT:
        raise ParameterError(f"parity must be 0, or from 0.1 to {100 * MOST_PARITY // PARITY_UNIT} per cent")
    return round((percent or 0) * PARITY_UNIT / 100)
