"""The library's functions, shaped like those of the standard `lzma` module."""

import atexit
import io
import os
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any, BinaryIO, Literal, TextIO, cast, overload
from weakref import WeakKeyDictionary

from ctcomp.errors import ParameterError
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.simd import chosen_form
from ctcomp.pipeline.file_objects import ArchiveReader, ArchiveWriter, BufferedArchive, write_all
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.reference_file import FileName, References, load_references
from ctcomp.pipeline.writer import Writer, header_for
from ctcomp.settings.parameters import Parameters, resolve

# In the order of opening; closed the other way round, as one may write to an earlier one.
_writers: WeakKeyDictionary[IO[Any], None] = WeakKeyDictionary()


def compress(
    data: bytes | bytearray | memoryview,
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    threads: int | None = None,
) -> bytes:
    """The archive of `data`, the same as the command writes.

    `preset` is a level from 0 to 9, and overrides the level of `parameters`. `reference` names a FASTA
    file. `threads` defaults to the cores that the process may use, and does not change the result.
    """
    archive = io.BytesIO()
    with open(
        archive, "wb", preset=preset, parameters=parameters, reference=reference, threads=threads
    ) as file:
        file.write(data)
    return archive.getvalue()


def decompress(
    data: bytes | bytearray | memoryview,
    *,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The original of an archive, or of several joined, which may need several references.

    `memlimit` is in bytes.
    """
    with open(io.BytesIO(data), "rb", reference=reference, memlimit=memlimit, threads=threads) as file:
        return file.read()


@overload
def open(
    filename: FileName | bytes | IO[bytes],
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> BinaryIO: ...
@overload
def open(
    filename: FileName | bytes | IO[bytes],
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> TextIO: ...
def open(
    filename: FileName | bytes | IO[bytes],
    mode: str = "rb",
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Open an archive by name or on a binary file, to read ("r"), write ("w", "x") or append ("a").

    With "t" in the mode the file takes text. It streams: memory follows the block size and the window.
    A file that was passed in is left open.
    """
    action, as_text = mode[:1], mode[1:] == "t"
    if action not in ("r", "w", "x", "a") or mode[1:] not in ("", "b", "t"):
        raise ParameterError(f"the mode must be r, w, x or a, then b or t, not {mode!r}")
    if not as_text and (encoding, errors, newline) != (None, None, None):
        raise ParameterError("encoding, errors and newline apply only in text mode")
    if action == "r" and (preset, parameters) != (None, None):
        raise ParameterError("preset and parameters apply only to writing; an archive holds its own")
    if memlimit is not None and (action != "r" or memlimit <= 0):
        raise ParameterError("memlimit applies only to reading, and must be above 0")
    _check_file(filename, action)
    io.TextIOWrapper(io.BytesIO(), encoding or "ascii", errors, newline)  # refuses before a file is emptied
    chosen = parameters or Parameters()
    settings = resolve(chosen if preset is None else replace(chosen, level=preset))
    references = load_references(reference, filename, writes=action != "r")
    loaded = next(iter(references), None)
    if action != "r":  # refuse before the file is emptied
        header_for(settings, loaded)
        chosen_form()
    with ExitStack() as owned:
        workers = owned.enter_context(closing(Threads(threads)))
        if isinstance(filename, str | bytes | os.PathLike):
            filename = owned.enter_context(Path(os.fsdecode(filename)).open(action + "b"))
        binary: io.BufferedIOBase
        if action == "r":
            binary = BufferedArchive(
                ArchiveReader(filename, Decoding(workers, references, memlimit), owned.pop_all())
            )
        else:
            binary = ArchiveWriter(
                Writer(partial(write_all, filename), settings, workers, loaded), filename, owned.pop_all()
            )
    file = cast(BinaryIO, binary)
    opened: IO[Any] = file
    if as_text:  # text that it held back would be lost if the collector closed the file beneath it first
        opened = io.TextIOWrapper(file, io.text_encoding(encoding), errors, newline, write_through=True)
    if action != "r":
        _writers[opened] = None
    return opened


def _check_file(file: object, action: str) -> None:
    is_binary = hasattr(file, "read" if action == "r" else "write") and not isinstance(file, io.TextIOBase)
    if not (is_binary or isinstance(file, str | bytes | os.PathLike)):
        raise TypeError(f"filename must be a name or a binary file, not {type(file).__name__}")


@atexit.register
def _close_writers() -> None:
    """By the time that Python would close them, it can no longer load the model for their last block."""
    with ExitStack() as closes:
        for file in list(_writers):
            closes.callback(file.close)
