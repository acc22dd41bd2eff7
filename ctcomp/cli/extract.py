"""`ctcomp extract`."""

import os
from collections.abc import Iterable
from itertools import islice
from typing import Any

import click

from ctcomp.access.extract import fetch, locate
from ctcomp.access.regions import TO_THE_END
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import Output, open_input, open_output
from ctcomp.cli.messages import Failure, complain
from ctcomp.cli.progress import progress_bar

LINE_WIDTH = 60
LINES_AT_ONCE = 1 << 14


@click.command()
@click.argument("file", type=options.FILE)
@click.argument("regions", nargs=-1, required=True, metavar="NAME[:START-END]...")
@options.reference
@options.memory_limit
@options.threads
@options.quiet
def extract(file: str, regions: list[str], **given: Any) -> None:
    """Print records or parts of them, as `samtools faidx` does.

    Positions count from 1, and END is included. Only what a region is made from is decoded.

    \b
    Example:
      ctcomp extract genome.fa.ctc chr2:10,001-12,000 chrM
    """
    batch, spelled = Batch(files=[file], **given), [os.fsencode(region) for region in regions]
    with batch.start() as decoding, open_input(file) as source, open_output(None, source, False) as output:
        if source.size is None:
            raise Failure(f"{source.name}: extract needs a file, not a pipe")
        located = locate(source.file, spelled, decoding)
        plans = [list(record.between(region.start, region.end)) for region, record in located]
        stretches = [stretch for plan in plans for stretch in plan]
        total = sum({stretch.block.number: stretch.block.head.size for stretch in stretches}.values())
        with progress_bar(file, total, batch.quiet or os.isatty(1)) as progress:
            pieces = fetch(source.file, stretches, decoding, progress)
            for text, (region, record), plan in zip(spelled, located, plans, strict=True):
                past_end = record.length < region.end < TO_THE_END or 0 < record.length <= region.start
                if past_end and not batch.quiet:
                    complain(f"{os.fsdecode(text)} reaches past the record's end, at {record.length:,}")
                _write_record(output, text, islice(pieces, len(plan)))


def _write_record(output: Output, name: bytes, pieces: Iterable[bytes]) -> None:
    heading, rest = b">%b\n" % name, b""  # held back, so that a block which fails leaves no bare name
    for piece in pieces:
        for at in range(0, len(piece), LINE_WIDTH * LINES_AT_ONCE):
            letters = rest + piece[at : at + LINE_WIDTH * LINES_AT_ONCE]
            whole = len(letters) // LINE_WIDTH * LINE_WIDTH
            lines = [letters[start : start + LINE_WIDTH] + b"\n" for start in range(0, whole, LINE_WIDTH)]
            output.write(heading + b"".join(lines))
            heading, rest = b"", letters[whole:]
    output.write(heading + rest + b"\n" * bool(rest))
