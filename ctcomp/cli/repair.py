"""`ctcomp repair`."""

from pathlib import Path
from typing import Any

import click

from ctcomp.api.damage import checked_repair, mended_bytes
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.compression import refuse_terminal
from ctcomp.cli.files import Input
from ctcomp.progress import Progress


@click.command()
@click.argument("file", type=options.FILE)
@options.only_once(
    "-o",
    "--output",
    type=options.OutputPath(readable=False, path_type=Path),
    required=True,
    help="Write to this file.",
)
@options.force
@options.reference
@options.memory_limit
@options.threads
@options.quiet
def repair(file: str, **given: Any) -> None:
    """Write a damaged archive as it was, byte for byte. FILE itself is never changed.

    One flipped bit in each block or header can always be mended. With --parity when it was made, so can lost
    sectors, bursts and a cut end. If it cannot all be mended, nothing is written.

    \b
    Example:
      ctcomp repair set.tar.ctc -o good.tar.ctc
    """
    batch = Batch(files=[file], **given)
    with batch.start() as decoding:

        def mend(source: Input, progress: Progress) -> None:
            with batch.destination([source], [None if batch.all_to_stdout else batch.output]) as (output,):
                refuse_terminal(output, batch)
                made = checked_repair(source.file, decoding, progress)
                for data in mended_bytes(made):
                    output.write(data)
            is_changed = made.file.changed_pages or made.file.size != source.size
            batch.warn(
                f"{source.name}: " + (f"repaired, as {output.name}" if is_changed else "is not damaged")
            )

        batch.run(mend, decoding.workers)
