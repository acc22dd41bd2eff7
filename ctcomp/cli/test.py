"""`ctcomp test`."""

from typing import Any

import click

from ctcomp.api.outputs import check_archive, peek_header
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.decompress import one_block_memory
from ctcomp.cli.files import Input
from ctcomp.cli.messages import complain
from ctcomp.cli.recursion import Totals, run_on_archives
from ctcomp.container.wire import Source
from ctcomp.progress import Progress


@click.command()
@options.files
@options.recursive
@options.reference
@options.memory_limit
@options.threads
@options.scheduler
@options.verbosity
def test(**given: Any) -> None:
    """Decode each FILE and check it, writing nothing.

    \b
    Example:
      ctcomp test -v *.ctc
    """
    check_files(Batch(**given))


def check_files(batch: Batch) -> None:
    totals = Totals()
    with batch.start() as decoding:

        def check(source: Input, progress: Progress) -> None:
            batch.refuse_terminal(source)
            header = peek_header(reader := Source(source.file))
            size = check_archive(reader, decoding, progress)
            totals.add(header.mates if header else 1, size, reader.position)
            if batch.verbose:
                complain(f"{source.name}: sound, {size:,} bytes")

        run_on_archives(batch, check, decoding.workers, one_block_memory, totals)
