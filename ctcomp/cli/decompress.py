"""`ctcomp decompress`."""

from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size
from ctcomp.cli.files import Input, Output
from ctcomp.cli.messages import Failure, complain
from ctcomp.container.header import read_header, starts_as_archive
from ctcomp.container.summary import summarise
from ctcomp.container.wire import Chain, Source
from ctcomp.errors import DamagedError, Error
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
    archive passes through unchanged.

    \b
    Examples:
      ctcomp decompress genome.fa.ctc
      ctcomp decompress -c --ref k12.fa strain.fa.ctc | head
    """
    decompress_files(Batch(**given))


def decompress_files(batch: Batch) -> None:
    with batch.start() as decoding:

        def restore(source: Input, progress: Progress) -> None:
            batch.refuse_terminal(source)
            reader = Source(source.file)
            with batch.destination(source, lambda path: _original_path(path, reader)) as output:
                if batch.force and output.descriptor == 1 and not starts_as_archive(reader):
                    for piece in iter(reader.read, b""):
                        output.write(piece)
                else:
                    _write_original(reader, output, decoding, progress)
            if batch.verbose:
                complain(f"{source.name}: {reader.position:,} -> {output.size:,} bytes")

        batch.run(restore, decoding.workers, one_block_memory)


def one_block_memory(name: str) -> int | None:
    if regular_size(name) is None:  # a pipe can be read only once
        return None
    with suppress(Error, OSError), Path(name).open("rb") as file:  # its own turn will report the fault
        summary = summarise(Source(file))
        if summary.blocks <= 1:
            return summary.memory_bytes
    return None


def _original_path(path: Path, reader: Source) -> Path:
    if path.suffix != SUFFIX:
        read_header(reader, Chain())  # not to be an archive at all is the more useful thing to hear
        raise Failure(f"{path}: does not end in {SUFFIX}, so name the output with -o, or use -c")
    return path.with_suffix("")


def _write_original(reader: Source, output: Output, decoding: Decoding, progress: Progress) -> None:
    try:
        with closing(decode(reader, decoding, progress)) as blocks:
            for text in blocks:
                output.write(text.data)
                del text  # or it would stay in memory while the next is decoded
    except DamagedError as error:
        if output.partial_path:
            raise
        written = f"; the {output.size:,} bytes written before it are sound" if output.size else ""
        raise DamagedError(f"{error}{written}") from None
