"""`ctcomp decompress`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from ctcomp.api.outputs import decompress_to
from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output
from ctcomp.cli.messages import Failure, complain
from ctcomp.container.archive_header import starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError, Error
from ctcomp.pipeline.stored_blocks import read_header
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
                if batch.force and paths == [None] and not starts_as_archive(reader):
                    for piece in iter(reader.read, b""):
                        outputs[0].write(piece)
                else:
                    decompress_to(outputs, reader, decoding, progress)
            if batch.verbose:
                complain(f"{source.name}: {reader.position:,} -> {sum(one.size for one in outputs):,} bytes")

        batch.run(restore, decoding.workers, one_block_memory)


def one_block_memory(name: str) -> int | None:
    from ctcomp.access.summary import summarise

    if regular_size(name) is None:  # a pipe can be read only once
        return None
    with suppress(Error, OSError), Path(name).open("rb") as file:  # its own turn will report the fault
        summary = summarise(file)
        if summary.blocks <= 1:
            return summary.memory_bytes
    return None


def _original_path(path: Path, reader: Source, suffix: str) -> Path:
    for known in suffix, SUFFIX:
        if path.name.endswith(known) and path.name != known:
            return path.with_name(path.name.removesuffix(known))
    read_header(reader)  # not to be an archive at all is the more useful thing to hear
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
        error.args = (error.cause + written,)
        raise
