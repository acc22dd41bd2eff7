"""Bytes and file objects, as in the standard `lzma` module."""

import atexit
import io
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, BinaryIO, Literal, TextIO, cast, overload
from weakref import WeakKeyDictionary

from ctcomp.api.options import decoding_for, encoding_for, opened, path_of
from ctcomp.api.outputs import reading
from ctcomp.errors import ParameterError
from ctcomp.pipeline.file_objects import ArchiveReader, ArchiveWriter, BufferedArchive, write_all
from ctcomp.pipeline.reference_file import FileName, References
from ctcomp.pipeline.writer import Writer
from ctcomp.settings.parameters import Parameters

# In the order of opening; closed the other way round, as one may write to an earlier one.
_writers: WeakKeyDictionary[IO[Any], None] = WeakKeyDictionary()


def compress(
    data: bytes | bytearray | memoryview,
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    parity: float | None = None,
    reference: References = None,
    threads: int | None = None,
) -> bytes:
    """The archive of `data`, the same as the command writes.

    `preset` is a level from 0 to 9, and overrides the level of `parameters`. `reference` names a FASTA
    file. `threads` defaults to the cores that the process may use, and does not change the result.
    `parity` adds so many per cent, from which `repair` can mend damage.
    """
    archive = io.BytesIO()
    with open(
        archive,
        "wb",
        preset=preset,
        parameters=parameters,
        parity=parity,
        reference=reference,
        threads=threads,
    ) as file:
        file.write(data)
    return archive.getvalue()


def decompress(
    data: bytes | bytearray | memoryview,
    *,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    unpack: bool = False,
) -> bytes:
    """The original of an archive, or of several joined, which may need several references.

    `memlimit` is in bytes. With `unpack`, packed data comes as its content, which is quicker.
    """
    with open(
        io.BytesIO(data), "rb", reference=reference, memlimit=memlimit, threads=threads, unpack=unpack
    ) as file:
        return file.read()


@overload
def open(
    filename: FileName | bytes | IO[bytes],
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    parity: float | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    unpack: bool = False,
) -> BinaryIO: ...
@overload
def open(
    filename: FileName | bytes | IO[bytes],
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    preset: int | None = None,
    parameters: Parameters | None = None,
    parity: float | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    unpack: bool = False,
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
    parity: float | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
    unpack: bool = False,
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
    if action == "r" and (preset, parameters, parity) != (None, None, None):
        raise ParameterError("preset and parameters apply only to writing; an archive holds its own")
    if memlimit is not None and (action != "r" or memlimit <= 0):
        raise ParameterError("memlimit applies only to reading, and must be above 0")
    if unpack and action != "r":
        raise ParameterError("unpack applies only to reading; `compress_file` takes it for its input")
    path_of(filename, "read" if action == "r" else "write")
    io.TextIOWrapper(io.BytesIO(), encoding or "ascii", errors, newline)  # refuses before a file is emptied
    with ExitStack() as owned:
        binary: io.BufferedIOBase
        if action == "r":
            decoding = owned.enter_context(decoding_for(filename, reference, memlimit, threads))
            archive = owned.enter_context(opened(filename, "rb"))
            binary = BufferedArchive(
                ArchiveReader(archive, reading(archive, decoding, unpack), owned.pop_all())
            )
        else:
            chosen = owned.enter_context(
                encoding_for(filename, preset, parameters, reference, threads, parity=parity)
            )
            archive = owned.enter_context(opened(filename, action + "b"))
            binary = ArchiveWriter(Writer(partial(write_all, archive), chosen), archive, owned.pop_all())
    file = cast(BinaryIO, binary)
    result: IO[Any] = file
    if as_text:  # text that it held back would be lost if the collector closed the file beneath it first
        result = io.TextIOWrapper(file, io.text_encoding(encoding), errors, newline, write_through=True)
    if action != "r":
        _writers[result] = None
    return result


@atexit.register
def _close_writers() -> None:
    """By the time that Python would close them, it can no longer load the model for their last block."""
    with ExitStack() as closes:
        for file in list(_writers):
            closes.callback(file.close)
