"""`ctcomp decompress`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from ctcomp.access.summary import summarise
from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output
from ctcomp.cli.messages import Failure, complain
from ctcomp.container.archive_header import read_header, starts_as_archive
from ctcomp.container.wire import Chain, Source
from ctcomp.errors import DamagedError, Error
from ctcomp.jobs.buffering import WriteBehind
from ctcomp.pipeline.pairs import decode_pair
from ctcomp.pipeline.reader import Decoding, decode
from ctcomp.progress import Progress


@click.command()
@options.files
@options.destination
@options.reference
@options.memory_limit
@options.threads
@options.scheduler
@options.verbosity
def decompress(**given: Any) -> None:
    """Restore each FILE.ctc to FILE, and keep the archive.

    With no FILE, or with -, standard input goes to standard output. With -c and -f, data that is not an
    archive passes through unchanged. Without --mate, the reads of a pair come interleaved.

    \b
    Examples:
      ctcomp decompress genome.fa.ctc
      ctcomp decompress pair.ctc -o R1.fq --mate R2.fq
      ctcomp decompress -c --ref k12.fa strain.fa.ctc | head
    """
    decompress_files(Batch(**with_listed(given)))


def decompress_files(batch: Batch) -> None:
    with batch.start() as decoding:

        def restore(source: Input, progress: Progress) -> None:
            batch.refuse_terminal(source)
            reader = Source(source.file)
            paths = _paths(
                batch, batch.output_path(source, lambda path: _original_path(path, reader, batch.suffix))
            )
            with (
                batch.destination([source], paths) as outputs,
                _telling_what_is_sound(outputs),
                ExitStack() as checks,
            ):
                for output in outputs if batch.verifies([source], paths) else ():
                    checks.enter_context(output.checked())
                if batch.mate is not None:
                    _write_pair(reader, outputs, decoding, progress)
                elif batch.force and outputs[0].descriptor == 1 and not starts_as_archive(reader):
                    for piece in iter(reader.read, b""):
                        outputs[0].write(piece)
                else:
                    _write_original(reader, outputs[0], decoding, progress)
            if batch.verbose:
                complain(f"{source.name}: {reader.position:,} -> {sum(one.size for one in outputs):,} bytes")

        batch.run(restore, decoding.workers, one_block_memory)


def one_block_memory(name: str) -> int | None:
    if regular_size(name) is None:  # a pipe can be read only once
        return None
    with suppress(Error, OSError), Path(name).open("rb") as file:  # its own turn will report the fault
        summary = summarise(Source(file))
        if summary.blocks <= 1:
            return summary.memory_bytes
    return None


def _original_path(path: Path, reader: Source, suffix: str) -> Path:
    for known in suffix, SUFFIX:
        if path.name.endswith(known) and path.name != known:
            return path.with_name(path.name.removesuffix(known))
    read_header(reader, Chain())  # not to be an archive at all is the more useful thing to hear
    raise Failure(f"{path}: does not end in {suffix}, so name the output with -o, or use -c")


def _paths(batch: Batch, first: Path | None) -> list[Path | None]:
    if batch.mate is None:
        return [first]
    second = None if batch.mate == STANDARD else Path(batch.mate)
    places = {os.path.realpath(path or "/dev/stdout") for path in (first, second)}
    if len(places) == 1 and places != {os.devnull}:
        raise Failure(f"{batch.mate}: is the first output too; without --mate, the reads come interleaved")
    if batch.mate.endswith(("/", "/.")):
        raise Failure(f"{batch.mate}: names a folder, and a file is needed")
    return [first, second]


@contextmanager
def _telling_what_is_sound(outputs: list[Output]) -> Iterator[None]:
    try:
        yield
    except DamagedError as error:
        size = sum(output.size for output in outputs if not output.partial_path)
        written = f"; the {size:,} bytes written before it are sound" if size else ""
        raise DamagedError(f"{error}{written}") from None


def _write_original(reader: Source, output: Output, decoding: Decoding, progress: Progress) -> None:
    with closing(decode(reader, decoding, progress)) as blocks:
        for text in blocks:
            output.write(text.data)
            del text  # or it would stay in memory while the next is decoded


def _write_pair(reader: Source, outputs: list[Output], decoding: Decoding, progress: Progress) -> None:
    with ExitStack() as stack:
        writers = [stack.enter_context(closing(WriteBehind(output.write))) for output in outputs]
        for writer in writers:
            writer.write(memoryview(b""))  # opens a named pipe
        for pieces in stack.enter_context(closing(decode_pair(reader, decoding, progress))):
            for writer, piece in zip(writers, pieces, strict=True):
                writer.write(piece.data)
        for writer, output in zip(writers, outputs, strict=True):
            writer.then(output.end)
        for writer in writers:
            writer.flush()
