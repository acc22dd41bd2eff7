"""An archive's content on its way into one output, or into one for each mate."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import IO, Protocol

from ctcomp.container.archive_header import LARGEST_HEADER, MAGIC, ArchiveHeader, StoredFile
from ctcomp.container.wire import CHECKSUM, Source
from ctcomp.errors import Error, InputError
from ctcomp.jobs.buffering import WriteBehind
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import Texts, by_archive, decode, decode_blocks, separated
from ctcomp.pipeline.stored_blocks import read_header
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.base import NO_TEXT, Piece
from ctcomp.transforms.gzip.deflation import original
from ctcomp.transforms.packings import content_name
from ctcomp.transforms.unpack import Warn

ENVELOPE_START = 12  # bytes that tell its length


class Sink(Protocol):
    def write(self, data: memoryview, /) -> object: ...
    def end(self) -> None: ...


def peek_header(source: Source) -> ArchiveHeader | None:
    """It is left to be read. None on any fault, which decoding will come to."""
    with suppress(Error):
        start = Source(source.peek(ENVELOPE_START)[len(MAGIC) :])
        size = start.number() and min(start.number(), LARGEST_HEADER)
        return read_header(Source(source.peek(len(MAGIC) + start.position + size + CHECKSUM.size)))[1]
    return None


def peek_files(source: Source, unpack: bool) -> list[StoredFile]:
    """Those whose names the archive holds."""
    files = header.files if (header := peek_header(source)) else ()
    return [
        file._replace(name=os.fsencode(content_name(os.fsdecode(file.name), int(unpack)))) for file in files
    ]


def require_names(headers: Iterable[ArchiveHeader], first: ArchiveHeader) -> None:
    """Joined archives give joined files, which is right only if they are the same files."""
    if any([one.name for one in header.files] != [one.name for one in first.files] for header in headers):
        raise InputError(
            "it joins archives whose files have different names; name the outputs, to have their reads joined"
        )


def check_archive(source: Source, decoding: Decoding, progress: Progress) -> int:
    """Decodes all, and rebuilds what was packed. Returns the size."""
    size = 0
    with closing(decode_blocks(source, decoding, progress)) as decoded:
        for archive, pieces in by_archive(decoded):
            if archive.mates > 1:
                pieces = chain.from_iterable(separated(pieces, archive.mates, decoding, unpacks=False))
            size += sum(map(attrgetter("weight"), original(pieces, decoding.new_jobs)))
    return size


def reading(
    file: IO[bytes],
    decoding: Decoding,
    unpack: bool,
    progress: Progress = ignore_progress,
    on_fault: Warn | None = None,
) -> Callable[[Source], Texts]:
    """What decodes this file as one text, from where it stands."""
    if not unpack:
        return partial(decode, decoding=decoding, progress=progress)
    from ctcomp.access.members import content_sizes
    from ctcomp.pipeline.content import decode_content

    return lambda source: decode_content(source, decoding, progress, content_sizes(file, decoding), on_fault)


def decompress_to(
    outputs: Sequence[Sink],
    file: IO[bytes],
    source: Source,
    decoding: Decoding,
    unpack: bool,
    progress: Progress,
    *,
    has_stored_names: bool = False,
    on_fault: Warn | None = None,
) -> None:
    """`source` reads `file`. With one output, mates come interleaved. Progress is in bytes of the archive.

    `on_fault` hears, in place of a warning, that what is unpacked is not all that the packed data held.
    """
    if len(outputs) == 1:
        return write_text(outputs[0], reading(file, decoding, unpack, progress, on_fault)(source))
    first, mates = peek_header(source) if has_stored_names else None, len(outputs)

    def sets() -> Generator[list[Piece], None, None]:
        with closing(decode_blocks(source, decoding, progress, mates)) as decoded:
            for archive, pieces in by_archive(decoded):
                require_names([archive], first or archive)
                yield from separated(pieces, mates, replace(decoding, warn=on_fault or decoding.warn), unpack)

    return write_mates(outputs, sets())


def write_text(output: Sink, texts: Texts) -> None:
    with closing(texts):
        for text in texts:
            output.write(memoryview(text))
            del text  # or it would stay in memory while the next is decoded
    output.end()


def write_mates(outputs: Sequence[Sink], sets: Generator[list[Piece], None, None]) -> None:
    with ExitStack() as stack:
        writers = [stack.enter_context(closing(WriteBehind(output.write))) for output in outputs]
        for writer in writers:
            writer.write(NO_TEXT)  # opens a named pipe
        for pieces in stack.enter_context(closing(sets)):
            for writer, piece in zip(writers, pieces, strict=True):
                if piece.text:
                    writer.write(piece.text)
        for writer, output in zip(writers, outputs, strict=True):
            writer.then(output.end)
        for writer in writers:
            writer.flush()
