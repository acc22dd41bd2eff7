"""`ctcomp test`."""

from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.decompress import one_block_memory
from ctcomp.cli.files import Input
from ctcomp.cli.messages import complain
from ctcomp.container.wire import Source
from ctcomp.pipeline.reader import decode
from ctcomp.progress import Progress


@click.command()
@options.files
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
    with batch.start() as decoding:

        def check(source: Input, progress: Progress) -> None:
            batch.refuse_terminal(source)
            size = sum(map(len, decode(Source(source.file), decoding, progress)))
            if batch.verbose:
                complain(f"{source.name}: sound, {size:,} bytes")

        batch.run(check, decoding.workers, one_block_memory)
