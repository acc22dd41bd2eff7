"""Compressing one file, or one set of mates, for the command."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ctcomp.api.inputs import NamedInput, compress_inputs, stored_files
from ctcomp.cli.batch import Batch, regular_size
from ctcomp.cli.files import Input, Output, open_input
from ctcomp.cli.messages import Failure, complain, warning_about
from ctcomp.cli.progress import on_terminal
from ctcomp.container.wire import Source
from ctcomp.errors import concerning
from ctcomp.pipeline import memory
from ctcomp.pipeline.stored_blocks import check_stored_bytes
from ctcomp.pipeline.writer import Encoding
from ctcomp.progress import Progress
from ctcomp.transforms import packings
from ctcomp.transforms.unpack import can_unpack

MOST_PACKING = 20  # times smaller than its content, as a guess at what a packed file will need


@dataclass(frozen=True)
class Compression:
    batch: Batch
    encoding: Encoding
    unpack: bool

    def need(self, name: str) -> int | None:
        size, is_packed = regular_size(name), self.unpack or packings.claimed_by(name) == "gzip"
        if (
            size is None
            or (content := size * (MOST_PACKING if is_packed else 1)) > self.encoding.settings.block_size
        ):
            return None
        return memory.to_encode(content, self.encoding.header())

    def __call__(self, source: Input, progress: Progress) -> None:
        with ExitStack() as files:
            sources, inputs = opened_inputs(source, self.batch.mates, self.batch, self.unpack, files)
            path = self.batch.output_path(source, partial(self.archive_path, inputs[0]))
            self.compress(sources, inputs, path, progress)

    def archive_path(self, first: NamedInput, path: Path) -> Path:
        if self.unpack and path.suffix.lower() in packings.KEPT_SUFFIXES:
            raise Failure(
                f"{path}: --unpack is for .gz, .bz2, .xz and .zst files; without it, this is kept exactly"
            )
        name = packings.content_name(path.name, len(first.unpacked.layers)) if self.unpack else path.name
        return path.with_name(name + self.batch.suffix)

    def compress(
        self, sources: list[Input], inputs: list[NamedInput], path: Path | None, progress: Progress
    ) -> tuple[int, int]:
        """Returns the sizes of what is stored, and of the archive."""
        batch, encoding = self.batch, replace(self.encoding, verify=self.batch.verifies(sources, [path]))
        if batch.recursive and len(inputs) > 1:
            encoding = replace(encoding, files=stored_files(inputs, [source.status for source in sources]))
        with batch.destination(sources, [path], lambda: [one.name for one in inputs if one.is_doubted]) as (
            output,
        ):
            refuse_terminal(output, batch)
            if len(inputs) == 1 and not self.unpack and on_terminal():
                _hint_at_packing(inputs[0])
            size = compress_inputs(inputs, output.write, encoding, progress)
            conclude(" and ".join(one.name for one in inputs), size, output, batch, encoding.verify)
        return size, output.size


def opened_inputs(
    first: Input, mates: Sequence[str], batch: Batch, unpack: bool, files: ExitStack
) -> tuple[list[Input], list[NamedInput]]:
    sources = [first]
    for name in mates:
        mate = files.enter_context(open_input(name, waits=False))
        if twin := next((one for one in sources if os.path.samestat(one.status, mate.status)), None):
            raise Failure(f"{mate.name}: is {'the first file' if twin is first else 'another mate'} too")
        sources.append(mate)
    files.enter_context(concerning(first.name))
    # Mates are unbuffered, so as not to wait on one pipe for more than it has.
    readers = [Source(one.unbuffered if mates else one.file) for one in sources]
    return sources, [
        NamedInput(one.name, reader, unpack, warning_about(one.name, batch.quiet), one.wait)
        for one, reader in zip(sources, readers, strict=True)
    ]


def _hint_at_packing(named: NamedInput) -> None:
    if named.packing not in (None, "gzip"):
        way_out = "; --unpack compresses its content" if can_unpack(named.packing) else ""
        way_out = "; CRAM suits it, as `samtools view -C` writes" if named.packing == "BAM" else way_out
        named.warn(f"is {named.packing} data, which hardly shrinks{way_out}")


def refuse_terminal(output: Output, batch: Batch) -> None:
    if os.isatty(output.descriptor) and not batch.force:
        raise Failure("an archive is not written to a terminal; redirect it, or use -o or -f")


def check_written(output: Output, verify: bool) -> None:
    if verify and output.partial_path:
        with concerning(output.name), output.partial_path.open("rb") as written:
            check_stored_bytes(Source(written))


def conclude(name: str, size: int, output: Output, batch: Batch, verify: bool) -> None:
    check_written(output, verify)
    if batch.verbose:
        rate = f", {8 * output.size / size:.3f} bits per byte" if size else ""
        complain(f"{name}: {size:,} -> {output.size:,} bytes{rate}")
