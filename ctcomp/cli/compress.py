"""`ctcomp compress`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, fields
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output, open_input, status_of
from ctcomp.cli.messages import Failure, complain, concerning, warning_about
from ctcomp.cli.progress import on_terminal, progress_bar
from ctcomp.container.block_finder import check_stored_bytes
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import Reference
from ctcomp.jobs.buffering import ReadAhead
from ctcomp.pipeline import memory
from ctcomp.pipeline.reader import Decoding
from ctcomp.pipeline.writer import Writer, header_for
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.transforms import packings
from ctcomp.transforms.mates import Interleaver, MateError, VerifiedInterleaver
from ctcomp.transforms.unpack import Unpacked, can_unpack

if TYPE_CHECKING:
    from ctcomp.cli.bundle import Bundle

MOST_PACKING = 20  # times smaller than its content, as a guess at what a packed file will need
MATE_READ_SIZE = 1 << 16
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
    with batch.start() as shared:
        compression = _Compression(batch, settings, shared, unpack)
        header = header_for(settings, compression.reference)

        def need(name: str) -> int | None:
            size = regular_size(name)
            if size is None or (content := size * (MOST_PACKING if unpack else 1)) > settings.block_size:
                return None
            return memory.to_encode(content, header)

        batch.run(compression, shared.workers, need, mates, FOLDER_HINT)


def _compress_tar(paths: Sequence[str], batch: Batch, settings: Settings, unpack: bool) -> None:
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
        compression = _Compression(batch, settings, shared, unpack)
        compression.write(label, bundle, [bundle], output, progress, bool(batch.verify))


@dataclass
class _Reading:
    """One input, on its way to the text that is stored."""

    source: Input
    reader: Source
    unpack: bool
    quiet: bool
    doubted: list[str]  # takes its name, if it may not be whole

    @cached_property
    def _unpacked(self) -> Unpacked:
        if (packing := packings.packing_of(self.reader)) in packings.NEED_THEIR_GZIP:
            raise Failure(
                f"{self.source.name}: is {packing} data, whose readers need it packed; "
                "without --unpack, it is kept exactly"
            )
        return Unpacked(self.reader, self._doubt)

    def _warn(self, message: str) -> None:
        warning_about(self.source.name, self.quiet)(message)

    def _doubt(self, message: str) -> None:
        self._warn(message)
        self.doubted.append(self.source.name)

    def stored_name(self, path: Path) -> str:
        if self.unpack and path.suffix.lower() in packings.KEPT_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2, .xz and .zst files; without it, this is kept exactly"
            )
        return packings.content_name(path.name, len(self._unpacked.layers)) if self.unpack else path.name

    def as_file(self) -> Iterator[bytes]:
        content, packing = self._content()
        if packing and self.unpack:
            self._warn(f"holds {packing} data, which stays packed")
        elif packing and on_terminal():
            way_out = "; --unpack compresses its content" * can_unpack(packing)
            self._warn(f"is {packing} data, which hardly shrinks{way_out}")
        yield from iter(content.read, b"")

    def as_mate(self) -> Iterator[bytes]:
        with concerning(self.source.name):
            self.source.wait()
            content, packing = self._content()
            if packing:
                way_out = "--unpack takes" if can_unpack(packing) else "another program must take"
                raise Failure(f"{self.source.name}: is {packing} data; {way_out} the reads out of it")
            yield from iter(partial(content.read, MATE_READ_SIZE), b"")

    def _content(self) -> tuple[Source, str | None]:
        """With the packing that it still has."""
        if self.unpack:
            return self._unpacked.content, self._unpacked.packing_left
        return self.reader, packings.packing_of(self.reader)


@dataclass(frozen=True)
class _Compression:
    batch: Batch
    settings: Settings
    shared: Decoding
    unpack: bool

    @property
    def reference(self) -> Reference | None:
        return next(iter(self.shared.references), None)

    def __call__(self, source: Input, progress: Progress) -> None:
        if self.batch.mate is None:
            return self._compress([source], [Source(source.file)], progress)
        with open_input(self.batch.mate, waits=False) as mate, concerning(source.name):
            if os.path.samestat(source.status, mate.status):
                raise Failure(f"{mate.name}: is the first file too; --mate takes the second")
            # Unbuffered, so as not to wait on one pipe for more than it has.
            return self._compress(
                [source, mate], [Source(one.unbuffered) for one in (source, mate)], progress
            )

    def _compress(self, sources: list[Input], readers: list[Source], progress: Progress) -> None:
        batch = self.batch
        doubted: list[str] = []
        readings = [
            _Reading(*one, self.unpack, batch.quiet, doubted) for one in zip(sources, readers, strict=True)
        ]
        path = batch.output_path(
            sources[0], lambda path: path.with_name(readings[0].stored_name(path) + batch.suffix)
        )
        verify = batch.verifies(sources, [path])
        with batch.destination(sources, [path], doubted) as (output,), ExitStack() as threads:
            text: Iterable[bytes | memoryview]
            if batch.mate is None:
                text = readings[0].as_file()
            else:
                text = (VerifiedInterleaver if verify else Interleaver)(
                    *[threads.enter_context(closing(ReadAhead(one.as_mate()))).pieces() for one in readings]
                )
            try:
                self.write(
                    " and ".join(source.name for source in sources), text, readers, output, progress, verify
                )
            except MateError as error:
                raise Failure(f"{sources[error.mate].name}: {error}") from None

    def write(
        self,
        name: str,
        text: Iterable[bytes | memoryview],
        readers: "Sequence[Source | Bundle]",
        output: Output,
        progress: Progress,
        verify: bool,
    ) -> None:
        if os.isatty(output.descriptor) and not self.batch.force:
            raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")
        size = 0

        def advance(done: float) -> None:  # the bar counts bytes of the files, packed or not
            progress(done * sum(reader.position for reader in readers) / size)

        workers, reference, paired = self.shared.workers, self.reference, isinstance(text, Interleaver)
        writer = Writer(output.write, self.settings, workers, reference, advance, verify, paired)
        try:
            for piece in text:
                size += len(piece)
                writer.write(piece)
            writer.finish(mended=isinstance(text, Interleaver) and text.mended)
        finally:
            writer.cancel()
        if verify and output.partial_path:
            with concerning(output.name), output.partial_path.open("rb") as written:
                check_stored_bytes(Source(written))
        if self.batch.verbose:
            rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
            complain(f"{name}: {size:,} -> {output.size:,} bytes{rate}")
