"""`ctcomp compress`."""

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size
from ctcomp.cli.files import Input, Output
from ctcomp.cli.messages import Failure, complain, concerning
from ctcomp.cli.progress import on_terminal
from ctcomp.container import memory
from ctcomp.container.block_finder import check_stored_bytes
from ctcomp.container.wire import Source
from ctcomp.models.parameters import Parameters, Settings, resolve
from ctcomp.pipeline import unpack
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.writer import Writer, header_for
from ctcomp.progress import Progress

MOST_PACKING = 20  # times smaller than its content, as a guess at what a packed file will need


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
      ctcomp compress -9 --unpack --verify --rm reads.fq.gz
      ctcomp compress --ref k12.fa strains/*.fa
      ctcomp compress --model exact --depth 2 --alpha 0.0001 lambda.fa
    """
    compress_files(**given)


def compress_files(*, unpack: bool, verify: bool, **given: Any) -> None:
    chosen = {field.name: given.pop(field.name) for field in fields(Parameters)}
    settings = resolve(Parameters(**{name: value for name, value in chosen.items() if value is not None}))
    batch = Batch(**given)
    with batch.start() as shared:
        header = header_for(settings, shared.reference)

        def need(name: str) -> int | None:
            size = regular_size(name)
            if size is None or (content := size * (MOST_PACKING if unpack else 1)) > settings.block_size:
                return None
            return memory.to_encode(content, header)

        batch.run(_Compression(batch, settings, shared, unpack, verify), shared.workers, need)


@dataclass(frozen=True)
class _Compression:
    batch: Batch
    settings: Settings
    shared: Decoding
    unpack: bool
    verify: bool

    def __call__(self, source: Input, progress: Progress) -> None:
        batch, reader = self.batch, Source(source.file)
        with batch.destination(source, lambda path: self._archive_path(path, reader)) as output:
            if os.isatty(output.descriptor) and not batch.force:
                raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")
            packing = unpack.packing_of(reader)
            if packing and not self.unpack and not batch.quiet and on_terminal():
                complain(
                    f"{source.name}: is {packing} data, which hardly shrinks; --unpack compresses its content"
                )
            size = self._write(reader, output, progress, unpacking=bool(packing and self.unpack))
            if self.verify and output.partial_path:
                with concerning(output.name), output.partial_path.open("rb") as written:
                    check_stored_bytes(Source(written))
        if batch.verbose:
            rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
            complain(f"{source.name}: {size:,} -> {output.size:,} bytes{rate}")

    def _archive_path(self, path: Path, reader: Source) -> Path:
        if self.unpack and path.suffix in unpack.OTHER_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2 and .xz files; without it, this is kept exactly"
            )
        if self.unpack and path.suffix in unpack.SUFFIXES and unpack.packing_of(reader):
            path = path.with_suffix(unpack.SUFFIXES[path.suffix])
        return path.with_name(path.name + SUFFIX)

    def _write(self, reader: Source, output: Output, progress: Progress, unpacking: bool) -> int:
        """Returns the size of the content."""
        size = 0

        def advance(done: float) -> None:
            progress(done * reader.position / size)  # the bar counts bytes of the file, packed or not

        writer = Writer(
            output.write, self.settings, self.shared.workers, self.shared.reference, advance, self.verify
        )
        try:
            for piece in unpack.unpacked(reader) if unpacking else iter(reader.read, b""):
                size += len(piece)
                writer.write(piece)
            writer.finish()
        finally:
            writer.cancel()
        return size
