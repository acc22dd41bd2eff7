"""`ctcomp compress`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctcomp.api.inputs import NamedInput, compress_inputs, write_archive
from ctcomp.cli import options
from ctcomp.cli.batch import Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output, open_input, status_of
from ctcomp.cli.messages import Failure, complain, warning_about
from ctcomp.cli.progress import on_terminal, progress_bar
from ctcomp.container.wire import Source
from ctcomp.errors import concerning
from ctcomp.pipeline import memory
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.stored_blocks import check_stored_bytes
from ctcomp.pipeline.writer import Encoding
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.transforms import packings
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.unpack import can_unpack

MOST_PACKING = 20  # times smaller than its content, as a guess at what a packed file will need
FOLDER_HINT = "--tar makes one archive of it"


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

    With no FILE, or with -, standard input goes to standard output.

    \b
    Examples:
      ctcomp compress genome.fa
      ctcomp compress -9 --unpack --rm reads.fq.gz
      ctcomp compress R1.fq.gz --mate R2.fq.gz --unpack -o pair.ctc
      ctcomp compress --tar --unpack -o strains.tar.ctc strains/
      ctcomp compress --ref k12.fa strains/*.fa
      ctcomp compress --model exact --depth 2 --alpha 0.0001 lambda.fa
    """
    compress_files(**with_listed(given))


def compress_files(*, tar: bool, unpack: bool, **given: Any) -> None:
    chosen = {field.name: given.pop(field.name) for field in fields(Parameters)}
    settings = resolve(Parameters(**{name: value for name, value in chosen.items() if value is not None}))
    if len(set(given["references"])) > 1:
        raise click.UsageError("an archive is made with one --ref; join the files to use several")
    if tar:
        _compress_tar(given.pop("files"), Batch(files=[], **given), settings, unpack)
    else:
        _compress_each(Batch(**given), settings, unpack)


def _compress_each(batch: Batch, settings: Settings, unpack: bool) -> None:
    mates = [] if batch.mate is None else [batch.mate]
    if mates and not (batch.output or batch.to_stdout or STANDARD in batch.names):
        raise click.UsageError("--mate needs -o or -c, as the archive is neither file's alone")
    with batch.start(writes=True) as shared:
        encoding = _encoding(settings, shared)

        def need(name: str) -> int | None:
            size = regular_size(name)
            if size is None or (content := size * (MOST_PACKING if unpack else 1)) > settings.block_size:
                return None
            return memory.to_encode(content, encoding.header())

        batch.run(_Compression(batch, encoding, unpack), shared.workers, need, mates, FOLDER_HINT)


def _compress_tar(paths: Sequence[str], batch: Batch, settings: Settings, unpack: bool) -> None:
    if not paths or not (batch.output or batch.to_stdout):
        raise click.UsageError("--tar needs files or folders, and -o or -c")
    if batch.mate is not None or (batch.remove and not batch.keep):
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
        encoding = replace(_encoding(settings, shared), verify=bool(batch.verify))
        _refuse_terminal(output, batch)
        size = write_archive(as_pieces(bundle), lambda: bundle.position, output.write, encoding, progress)
        _conclude(label, size, output, batch, encoding.verify)


def _encoding(settings: Settings, shared: Decoding) -> Encoding:
    return Encoding(settings, shared.workers, next(iter(shared.references), None))


@dataclass(frozen=True)
class _Compression:
    batch: Batch
    encoding: Encoding
    unpack: bool

    def __call__(self, source: Input, progress: Progress) -> None:
        if self.batch.mate is None:
            return self._compress([source], [self._named(source, Source(source.file))], progress)
        with open_input(self.batch.mate, waits=False) as mate, concerning(source.name):
            if os.path.samestat(source.status, mate.status):
                raise Failure(f"{mate.name}: is the first file too; --mate takes the second")
            # Unbuffered, so as not to wait on one pipe for more than it has.
            inputs = [self._named(one, Source(one.unbuffered)) for one in (source, mate)]
            return self._compress([source, mate], inputs, progress)

    def _named(self, source: Input, reader: Source) -> NamedInput:
        return NamedInput(
            source.name, reader, self.unpack, warning_about(source.name, self.batch.quiet), source.wait
        )

    def _compress(self, sources: list[Input], inputs: list[NamedInput], progress: Progress) -> None:
        batch, first = self.batch, inputs[0]
        path = batch.output_path(sources[0], partial(self._archive_path, first))
        encoding = replace(self.encoding, verify=batch.verifies(sources, [path]))
        with batch.destination(sources, [path], lambda: [one.name for one in inputs if one.is_doubted]) as (
            output,
        ):
            _refuse_terminal(output, batch)
            if len(inputs) == 1 and not self.unpack and on_terminal() and first.packing:
                way_out = "; --unpack compresses its content" if can_unpack(first.packing) else ""
                first.warn(f"is {first.packing} data, which hardly shrinks{way_out}")
            size = compress_inputs(inputs, output.write, encoding, progress)
            _conclude(" and ".join(one.name for one in inputs), size, output, batch, encoding.verify)

    def _archive_path(self, first: NamedInput, path: Path) -> Path:
        if self.unpack and path.suffix.lower() in packings.KEPT_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2, .xz and .zst files; without it, this is kept exactly"
            )
        name = packings.content_name(path.name, len(first.unpacked.layers)) if self.unpack else path.name
        return path.with_name(name + self.batch.suffix)


def _refuse_terminal(output: Output, batch: Batch) -> None:
    if os.isatty(output.descriptor) and not batch.force:
        raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")


def _conclude(name: str, size: int, output: Output, batch: Batch, verify: bool) -> None:
    if verify and output.partial_path:
        with concerning(output.name), output.partial_path.open("rb") as written:
            check_stored_bytes(Source(written))
    if batch.verbose:
        rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
        complain(f"{name}: {size:,} -> {output.size:,} bytes{rate}")
