"""`ctcomp compress`."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import click

from ctcomp.api.inputs import FAULTY_MEMBER, write_archive
from ctcomp.api.options import parity_of
from ctcomp.cli import options
from ctcomp.cli.batch import Batch, with_listed
from ctcomp.cli.compression import Compression, conclude, refuse_terminal
from ctcomp.cli.files import STANDARD, status_of
from ctcomp.cli.messages import Failure, warning_about
from ctcomp.cli.progress import on_terminal, progress_bar
from ctcomp.errors import concerning
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.writer import Encoding
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.transforms.base import as_pieces

FOLDER_HINT = "-r compresses each file in it, and --tar makes one archive of it"


@click.command()
@options.files
@options.destination
@options.compression
@options.reference
@options.threads
@options.scheduler
@options.verbosity
def compress(**given: Any) -> None:
    """Compress each FILE to FILE.ctc, and keep it.

    With no FILE, or with -, standard input goes to standard output. A .gz file comes back bit for bit.
    With -r, each set of mates goes into one archive, which keeps their names.

    \b
    Examples:
      ctcomp compress genome.fa
      ctcomp compress -r --rm run/
      ctcomp compress R1.fq.gz --mate R2.fq.gz --mate I1.fq.gz -o sample.ctc
      ctcomp compress --tar --unpack -o strains.tar.ctc strains/
      ctcomp compress --append --tar -o strains.tar.ctc this_week/
      ctcomp compress --ref k12.fa strains/*.fa
      ctcomp compress --model exact --depth 2 --alpha 0.0001 lambda.fa
    """
    compress_files(**with_listed(given))


def compress_files(*, tar: bool, append: bool, unpack: bool, parity: float | None, **given: Any) -> None:
    named = {field.name: given.pop(field.name) for field in fields(Parameters)}
    chosen = {name: value for name, value in named.items() if value is not None}
    if len(set(given["references"])) > 1:
        raise click.UsageError("an archive is made with one --ref; join the files to use several")
    if append:
        from ctcomp.cli.append import append_files

        return append_files(chosen, None if parity is None else parity_of(parity), tar, unpack, given)
    encoding = partial(_encoding, resolve(Parameters(**chosen)), parity_of(parity))
    if tar:
        del given["recursive"]  # as it is anyway
        return _compress_tar(given.pop("files"), Batch(files=[], **given), encoding, unpack)
    return _compress_each(Batch(**given), encoding, unpack)


def _compress_each(batch: Batch, encoding_on: Callable[[Decoding], Encoding], unpack: bool) -> None:
    if batch.mates and not (batch.output or batch.to_stdout or STANDARD in batch.names):
        raise click.UsageError("--mate needs -o or -c, as the archive is neither file's alone")
    if batch.recursive and batch.to_stdout:
        raise click.UsageError("-r writes each archive beside its files; --tar makes one of them all")
    with batch.start(writes=True) as shared:
        compression = Compression(batch, encoding_on(shared), unpack)
        if batch.recursive:
            from ctcomp.cli.compress_folders import compress_folders

            compress_folders(compression, shared)
        else:
            batch.run(compression, shared.workers, compression.need, batch.mates, FOLDER_HINT)


def _compress_tar(
    paths: Sequence[str], batch: Batch, encoding_on: Callable[[Decoding], Encoding], unpack: bool
) -> None:
    if not paths or not (batch.output or batch.to_stdout):
        raise click.UsageError("--tar needs files or folders, and -o or -c")
    if batch.mates or (batch.remove and not batch.keep):
        raise click.UsageError("--tar goes with neither --mate nor --rm")
    if STANDARD in paths:
        raise Failure("--tar takes files and folders, not standard input")
    from ctcomp.api.bundle import Bundle

    path = None if batch.all_to_stdout else batch.output
    bundle = Bundle(paths, unpack, status_of(path), batch.warn)
    if not unpack and on_terminal() and (packed := bundle.first_packed()):
        warning_about(packed, batch.quiet)("is packed, and hardly shrinks; --unpack stores its content")
    label = str(path or "(stdout)")
    with (
        batch.start(writes=True) as shared,
        concerning(label),
        progress_bar(label, bundle.size, batch.quiet) as progress,
        batch.destination([], [path]) as (output,),
    ):
        encoding = replace(
            encoding_on(shared),
            verify=bool(batch.verify),
            on_faulty_gzip=lambda _: batch.warn(f"{label}: {FAULTY_MEMBER}"),
        )
        refuse_terminal(output, batch)
        size = write_archive(
            as_pieces(bundle.pieces()), lambda: bundle.position, output.write, encoding, progress
        )
        conclude(label, size, output, batch, encoding.verify)


def _encoding(settings: Settings, parity: int, shared: Decoding) -> Encoding:
    return Encoding(settings, shared.workers, next(iter(shared.references), None), parity=parity)
