"""`ctcomp compress`."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size
from ctcomp.cli.files import STANDARD, Input, Output, open_input
from ctcomp.cli.messages import Failure, complain, concerning
from ctcomp.cli.progress import on_terminal
from ctcomp.container import memory
from ctcomp.container.block_finder import check_stored_bytes
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.formats.mates import Interleaver, MateError
from ctcomp.jobs.buffering import ReadAhead
from ctcomp.models.parameters import Parameters, Settings, resolve
from ctcomp.pipeline import unpack
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.writer import Writer, header_for
from ctcomp.progress import Progress

MOST_PACKING = 20  # times smaller than its content, as a guess at what a packed file will need
MATE_READ_SIZE = 1 << 16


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
      ctcomp compress R1.fq.gz --mate R2.fq.gz --unpack -o pair.ctc
      ctcomp compress --ref k12.fa strains/*.fa
      ctcomp compress --model exact --depth 2 --alpha 0.0001 lambda.fa
    """
    compress_files(**given)


def compress_files(*, unpack: bool, verify: bool, **given: Any) -> None:
    chosen = {field.name: given.pop(field.name) for field in fields(Parameters)}
    settings = resolve(Parameters(**{name: value for name, value in chosen.items() if value is not None}))
    batch = Batch(**given)
    mates = [] if batch.mate is None else [batch.mate]
    if mates and not (batch.output or batch.to_stdout or STANDARD in batch.names):
        raise click.UsageError("--mate needs -o or -c, as the archive is neither file's alone")
    with batch.start() as shared:
        header = header_for(settings, shared.reference)

        def need(name: str) -> int | None:
            size = regular_size(name)
            if size is None or (content := size * (MOST_PACKING if unpack else 1)) > settings.block_size:
                return None
            return memory.to_encode(content, header)

        batch.run(_Compression(batch, settings, shared, unpack, verify), shared.workers, need, mates)


@dataclass(frozen=True)
class _Compression:
    batch: Batch
    settings: Settings
    shared: Decoding
    unpack: bool
    verify: bool

    def __call__(self, source: Input, progress: Progress) -> None:
        if self.batch.mate is None:
            return self._compress([source], [Source(source.file)], progress)
        with open_input(self.batch.mate) as mate, concerning(source.name):
            if os.path.samestat(source.status, mate.status):
                raise Failure(f"{mate.name}: is the first file too; --mate takes the second")
            # Unbuffered, so as not to wait on one pipe for more than it has.
            return self._compress(
                [source, mate], [Source(one.unbuffered) for one in (source, mate)], progress
            )

    def _compress(self, sources: list[Input], readers: list[Source], progress: Progress) -> None:
        batch = self.batch
        path = batch.output_path(sources[0], lambda path: self._archive_path(path, readers[0]))
        with batch.destination(sources, [path]) as (output,), ExitStack() as threads:
            if os.isatty(output.descriptor) and not batch.force:
                raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")
            text: Iterable[bytes | memoryview]
            if batch.mate is None:
                text = self._content(sources[0], readers[0], READ_SIZE)
            else:
                contents = map(partial(self._content, size=MATE_READ_SIZE), sources, readers)
                text = Interleaver(
                    *[threads.enter_context(closing(ReadAhead(one))).pieces() for one in contents]
                )
            try:
                size = self._write(text, readers, output, progress)
            except MateError as error:
                raise Failure(f"{sources[error.mate].name}: {error}") from None
            if self.verify and output.partial_path:
                with concerning(output.name), output.partial_path.open("rb") as written:
                    check_stored_bytes(Source(written))
        if batch.verbose:
            names = " and ".join(source.name for source in sources)
            rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
            complain(f"{names}: {size:,} -> {output.size:,} bytes{rate}")

    def _content(self, source: Input, reader: Source, size: int) -> Iterator[bytes]:
        with concerning(source.name):
            packing = unpack.packing_of(reader)
            if packing and not self.unpack and self.batch.mate is not None:
                raise Failure(f"{source.name}: is {packing} data; --unpack takes the reads out of it")
            if packing and not self.unpack and not self.batch.quiet and on_terminal():
                complain(
                    f"{source.name}: is {packing} data, which hardly shrinks; --unpack compresses its content"
                )
            yield from (
                unpack.unpacked(reader) if packing and self.unpack else iter(partial(reader.read, size), b"")
            )

    def _archive_path(self, path: Path, reader: Source) -> Path:
        if self.unpack and path.suffix in unpack.OTHER_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2 and .xz files; without it, this is kept exactly"
            )
        if self.unpack and path.suffix in unpack.SUFFIXES and unpack.packing_of(reader):
            path = path.with_suffix(unpack.SUFFIXES[path.suffix])
        return path.with_name(path.name + SUFFIX)

    def _write(
        self, text: Iterable[bytes | memoryview], readers: list[Source], output: Output, progress: Progress
    ) -> int:
        """Returns the size of the content."""
        size = 0

        def advance(done: float) -> None:  # the bar counts bytes of the files, packed or not
            progress(done * sum(reader.position for reader in readers) / size)

        workers, reference, paired = self.shared.workers, self.shared.reference, isinstance(text, Interleaver)
        writer = Writer(output.write, self.settings, workers, reference, advance, self.verify, paired)
        try:
            for piece in text:
                size += len(piece)
                writer.write(piece)
            writer.finish(mended=isinstance(text, Interleaver) and text.mended)
        finally:
            writer.cancel()
        return size
