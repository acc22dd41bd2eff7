"""`ctcomp test`."""

import json
from dataclasses import asdict
from typing import Any

import click

from ctcomp.access.salvage.losses import Losses
from ctcomp.api.outputs import check_archive, peek_header
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.decompress import one_block_memory
from ctcomp.cli.files import Input
from ctcomp.cli.losses import report
from ctcomp.cli.messages import complain
from ctcomp.cli.recursion import Totals, run_on_archives
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import Advice, DamagedError, Error, NotAnArchiveError, WrongReferenceError
from ctcomp.pipeline.decoding import Decoding
from ctcomp.progress import Progress


@click.command()
@options.files
@options.recursive
@options.as_json
@options.reference
@options.memory_limit
@options.threads
@options.scheduler
@options.verbosity
def test(as_json: bool, **given: Any) -> None:
    """Decode each FILE and check it, writing no file.

    Of a damaged one it tells the damaged bytes, what is lost and sound, and whether `repair` can help.

    \b
    Examples:
      ctcomp test -v *.ctc
      ctcomp test -r --json run/
    """
    check_files(Batch(**given), as_json, reports=True)


def check_files(batch: Batch, as_json: bool = False, reports: bool = False) -> None:
    totals = Totals()
    with batch.start() as decoding:

        def check(source: Input, progress: Progress) -> None:
            batch.refuse_terminal(source)
            header = peek_header(reader := Source(source.file))
            try:
                size = check_archive(reader, decoding, progress)
            except (DamagedError, NotAnArchiveError, WrongReferenceError) as error:
                if source.size and (as_json or (reports and not batch.quiet)):
                    _report_damage(source, error, decoding, as_json)
                elif as_json and not isinstance(error, WrongReferenceError):
                    _print_json(source, error, Losses(is_complete=False))
                raise
            totals.add(header.mates if header else 1, size, reader.position)
            if as_json:
                _print_json(source, None, _nothing_lost(source, decoding))
            if batch.verbose:
                complain(f"{source.name}: sound, {size:,} bytes")

        run_on_archives(batch, check, decoding.workers, one_block_memory, totals)


def _report_damage(source: Input, error: Error, decoding: Decoding, as_json: bool) -> None:
    """Then raises what is to be said of it."""
    from ctcomp.api.damage import UnassessedDamage, losses_of

    try:
        losses = losses_of(source.file, decoding)
    except UnassessedDamage as unassessed:
        _print_report(source, unassessed, unassessed.losses, as_json)
        raise
    if isinstance(error, WrongReferenceError):  # though no block is left that needs it
        raise error
    if isinstance(error, NotAnArchiveError):
        error = DamagedError("the header is damaged")
    _print_report(source, error, losses, as_json)
    error.advice = None if losses.repairable else Advice.KEEP_GOING
    raise error


def _print_report(source: Input, error: Error, losses: Losses, as_json: bool) -> None:
    if as_json:
        _print_json(source, error, losses)
    else:
        print(report(printable(source.name), losses), flush=True)


def _nothing_lost(source: Input, decoding: Decoding) -> Losses:
    from ctcomp.access.salvage.saving import list_all_as_sound

    losses = Losses()
    if source.size is not None:
        list_all_as_sound(source.file, decoding, losses)
    return losses


def _print_json(source: Input, error: Error | None, losses: Losses) -> None:
    facts = {"file": printable(source.name), "ok": not error, "error": error.cause if error else None}
    print(json.dumps(facts | asdict(losses)) + "\n", end="", flush=True)
