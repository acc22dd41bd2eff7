"""`ctcomp compress`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output, is_folder, open_input, status_of
from ctcomp.cli.messages import Failure, complain, concerning, warning_about
from ctcomp.cli.progress import on_terminal, progress_bar
from ctcomp.container import memory
from ctcomp.container.block_finder import check_stored_bytes
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.formats.mates import Interleaver, MateError, VerifiedInterleaver
from ctcomp.jobs.buffering import ReadAhead
from ctcomp.models.parameters import Parameters, Settings, resolve
from ctcomp.pipeline import unpack
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.writer import Writer, header_for
from ctcomp.progress import Progress

if TYPE_CHECKING:
    from ctcomp.cli.bundle import Bundle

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
      ctcomp compress --tar --unpack -o strains.tar.ctc strains/
      ctcomp compress --ref k12.fa strains/*.fa
      ctcomp compress --model exact --depth 2 --alpha 0.0001 lambda.fa
    """
    compress_files(**with_listed(given))


def compress_files(*, tar: bool, unpack: bool, verify: bool, **given: Any) -> None:
    chosen = {field.name: given.pop(field.name) for field in fields(Parameters)}
    settings = resolve(Parameters(**{name: value for name, value in chosen.items() if value is not None}))
    if tar:
        _compress_tar(given.pop("files"), Batch(files=[], **given), settings, unpack, verify)
    else:
        _compress_each(Batch(**given), settings, unpack, verify)


def _compress_each(batch: Batch, settings: Settings, unpack: bool, verify: bool) -> None:
    mates = [] if batch.mate is None else [batch.mate]
    if mates and not (batch.output or batch.to_stdout or STANDARD in batch.names):
        raise click.UsageError("--mate needs -o or -c, as the archive is neither file's alone")
    if batch.files and all(map(is_folder, batch.files)):
        raise Failure(f"{batch.files[0]}: Is a directory; --tar makes one archive of it")
    with batch.start() as shared:
        header = header_for(settings, shared.reference)

        def need(name: str) -> int | None:
            size = regular_size(name)
            if size is None or (content := size * (MOST_PACKING if unpack else 1)) > settings.block_size:
                return None
            return memory.to_encode(content, header)

        batch.run(_Compression(batch, settings, shared, unpack, verify), shared.workers, need, mates)


def _compress_tar(paths: Sequence[str], batch: Batch, settings: Settings, unpack: bool, verify: bool) -> None:
    if not paths or not (batch.output or batch.to_stdout):
        raise click.UsageError("--tar needs files or folders, and -o or -c")
    if batch.mate is not None or (batch.remove and not batch.keep):
        raise click.UsageError("--tar goes with neither --mate nor --rm")
    from ctcomp.cli.bundle import Bundle

    path = None if batch.all_to_stdout else batch.output
    bundle = Bundle(paths, unpack, status_of(path), bool if batch.quiet else complain)
    if not unpack and on_terminal() and (packed := bundle.first_packed()):
        warning_about(packed, batch.quiet)("is packed, and hardly shrinks; --unpack stores its content")
    label = str(path or "(stdout)")
    with (
        batch.start() as shared,
        concerning(label),
        progress_bar(label, bundle.size, batch.quiet) as progress,
        batch.destination([], [path]) as (output,),
    ):
        _Compression(batch, settings, shared, unpack, verify).write(label, bundle, [bundle], output, progress)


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
        doubted: list[str] = []
        with batch.destination(sources, [path], doubted) as (output,), ExitStack() as threads:
            text: Iterable[bytes | memoryview]
            if batch.mate is None:
                text = self._content(sources[0], readers[0], READ_SIZE, doubted)
            else:
                contents = map(partial(self._content, size=MATE_READ_SIZE, doubted=doubted), sources, readers)
                text = (VerifiedInterleaver if self.verify else Interleaver)(
                    *[threads.enter_context(closing(ReadAhead(one))).pieces() for one in contents]
                )
            try:
                self.write(" and ".join(source.name for source in sources), text, readers, output, progress)
            except MateError as error:
                raise Failure(f"{sources[error.mate].name}: {error}") from None

    def _content(self, source: Input, reader: Source, size: int, doubted: list[str]) -> Iterator[bytes]:
        warn = warning_about(source.name, self.batch.quiet)

        def doubt(message: str) -> None:
            warn(message)
            doubted.append(source.name)

        with concerning(source.name):
            packing = unpack.packing_of(reader)
            if packing and not self.unpack and self.batch.mate is not None:
                raise Failure(f"{source.name}: is {packing} data; --unpack takes the reads out of it")
            if packing and not self.unpack and on_terminal():
                warn(f"is {packing} data, which hardly shrinks; --unpack compresses its content")
            if packing and self.unpack:
                yield from unpack.unpacked(reader, doubt)
            else:
                yield from iter(partial(reader.read, size), b"")

    def _archive_path(self, path: Path, reader: Source) -> Path:
        if self.unpack and path.suffix in unpack.OTHER_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2, .xz and .zst files; without it, this is kept exactly"
            )
        is_unpacked = self.unpack and unpack.packing_of(reader)
        return path.with_name(
            (unpack.content_name(path.name) if is_unpacked else path.name) + self.batch.suffix
        )

    def write(
        self,
        name: str,
        text: Iterable[bytes | memoryview],
        readers: "Sequence[Source | Bundle]",
        output: Output,
        progress: Progress,
    ) -> None:
        if os.isatty(output.descriptor) and not self.batch.force:
            raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")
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
        if self.verify and output.partial_path:
            with concerning(output.name), output.partial_path.open("rb") as written:
                check_stored_bytes(Source(written))
        if self.batch.verbose:
            rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
            complain(f"{name}: {size:,} -> {output.size:,} bytes{rate}")
