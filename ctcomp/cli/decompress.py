"""`ctcomp decompress`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctcomp.api.outputs import decompress_to, peek_files, require_names, write_mates
from ctcomp.cli import options
from ctcomp.cli.batch import SUFFIX, Batch, regular_size, with_listed
from ctcomp.cli.files import STANDARD, Input, Output
from ctcomp.cli.messages import Failure, complain, warning_about
from ctcomp.cli.recursion import Comparison, Totals, run_on_archives, sync_left, way_past
from ctcomp.container.archive_header import ArchiveHeader, StoredFile, envelope_for, starts_as_archive
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError, Error, NotAnArchiveError
from ctcomp.formats.table import RECIPES
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.stored_blocks import StoredBlock, read_header, survey
from ctcomp.progress import Progress
from ctcomp.transforms.packings import content_name


@click.command()
@options.files
@options.destination
@click.option("--unpack", is_flag=True, help="Write the content of packed data, which is quicker.")
@click.option("--keep-going", is_flag=True, help="Of a damaged archive, write all that is sound.")
@options.reference
@options.memory_limit
@options.threads
@options.scheduler
@options.verbosity
def decompress(unpack: bool, keep_going: bool, **given: Any) -> None:
    """Restore each FILE.ctc to FILE, and keep the archive.

    With no FILE, or with -, standard input goes to standard output. With -c and -f, data that is not an
    archive passes through unchanged. Mates come under the names that -r has kept, or under those given with
    -o and --mate; else their reads come interleaved.

    \b
    Examples:
      ctcomp decompress genome.fa.ctc
      ctcomp decompress -r run/
      ctcomp decompress pair.ctc -o R1.fq.gz --mate R2.fq.gz
      ctcomp decompress -c --unpack reads.fq.gz.ctc | head
    """
    decompress_files(Batch(**with_listed(given)), unpack, keep_going)


def decompress_files(batch: Batch, unpack: bool = False, keeps_going: bool = False) -> None:
    with batch.start() as decoding:
        task = _Decompression(batch, decoding, unpack, totals := Totals())
        run_on_archives(
            batch,
            task.going_on if keeps_going else task,
            decoding.workers,
            one_block_memory,
            totals,
            tidies=True,
        )


@dataclass(frozen=True)
class _Decompression:
    batch: Batch
    decoding: Decoding
    unpack: bool
    totals: Totals

    def __call__(self, source: Input, progress: Progress) -> None:
        batch, reader = self.batch, Source(source.file)
        batch.refuse_terminal(source)
        files = self._files(source, reader)
        is_rerun = batch.recursive and not batch.force
        left = {path for path, _ in files if path and is_rerun and _is_plain_file(path)}
        paths = [path for path, _ in files if path not in left]
        if len(files) == 1 and batch.removes([source], paths) and _interleaving_loses(source, self.unpack):
            raise Failure(
                f"{source.name}: holds mates, whose names or gzip bytes --rm would lose if their reads come "
                "interleaved; give each an output with --mate, or leave out --rm"
            )
        faults: list[str] = []
        with (
            batch.destination([source], paths, before_removal=partial(_fail_on, faults, source)) as outputs,
            _telling_what_is_sound(outputs),
            ExitStack() as checks,
        ):
            new, sinks = iter(outputs), list[Output | Comparison]()
            for path, stored in files:
                if path in left:
                    if batch.removes([source], paths):
                        sync_left(path)
                    content = Source(checks.enter_context(path.open("rb")))
                    sinks.append(Comparison(str(path), content, way_past(path)))
                    continue
                sinks.append(output := next(new))
                output.stored = stored
                if batch.verifies([source], paths):
                    checks.enter_context(output.checked())
            if batch.force and paths == [None] and not starts_as_archive(reader):
                for piece in iter(reader.read, b""):
                    outputs[0].write(piece)
            else:
                decompress_to(
                    sinks,
                    source.file,
                    reader,
                    self.decoding,
                    self.unpack,
                    progress,
                    has_stored_names=files[0][1] is not None,
                    on_fault=faults.append,
                )
        self.totals.add(len(files), size := sum(sink.size for sink in sinks), reader.position)
        if batch.verbose:
            complain(f"{source.name}: {reader.position:,} -> {size:,} bytes")

    def going_on(self, source: Input, progress: Progress) -> None:
        try:
            self._save(source, progress)
        except DamagedError as error:
            if error.advice or _is_repairable(source):
                raise
            raise Failure(f"{source.name}: {error.cause}") from None  # and so without the advice to repair

    def _save(self, source: Input, progress: Progress) -> None:
        from ctcomp.access.salvage.saving import Salvage
        from ctcomp.api.damage import seekable
        from ctcomp.cli.losses import lost_rows
        from ctcomp.pipeline.remains import find_remains

        decoding = replace(self.decoding, warn=warning_about(source.name, quiet=False))
        saving = Salvage(seekable(source.file), decoding, progress)
        if not saving.losses.damaged_bytes:
            source.file.seek(0)
            return self(source, progress)
        header = Source(envelope_for(saving.header).to_bytes())
        files = replace(self, unpack=self.unpack or saving.gives_content)._files(source, header)
        if files[0][1]:
            items = find_remains(source.file).items
            require_names((item for item in items if isinstance(item, ArchiveHeader)), saving.header)
        with replace(self.batch, remove=False).destination([source], [path for path, _ in files]) as outputs:
            for output, (_, stored) in zip(outputs, files, strict=True):
                output.stored = stored
            write_mates(outputs, saving.files(len(outputs), self.unpack))
        self.totals.add(len(outputs), sum(output.size for output in outputs), source.size or 0)
        rows = list(lost_rows(saving.losses))
        for kind, what in rows:
            complain(f"{source.name}: {'left out' if kind == 'lost' else kind} {what}")
        written = " and ".join(output.name for output in outputs)
        if rows and not any(output.size for output in outputs):
            raise DamagedError("it is damaged, and nothing could be saved")
        if saving.losses.lost and not saving.losses.sound:
            raise DamagedError(f"it is damaged, and no member could be saved in {written}")
        raise DamagedError(f"it is damaged; {'what is sound' if rows else 'all of it'} is in {written}")

    def _files(self, source: Input, reader: Source) -> list[tuple[Path | None, StoredFile | None]]:
        batch = self.batch
        is_named = batch.mates or batch.output or batch.to_stdout
        if source.path and not is_named and (stored := peek_files(reader, self.unpack)):
            return [(source.path.with_name(os.fsdecode(file.name)), file) for file in stored]
        first = batch.output_path(source, partial(self._original_path, reader))
        return [(path, None) for path in _paths(batch, first)]

    def _original_path(self, reader: Source, path: Path) -> Path:
        for known in self.batch.suffix, SUFFIX:
            if path.name.endswith(known) and path.name != known:
                return path.with_name(content_name(path.name.removesuffix(known), int(self.unpack)))
        read_header(reader)  # not to be an archive at all is the more useful thing to hear
        raise Failure(f"{path}: does not end in {self.batch.suffix}, so name the output with -o, or use -c")


def _fail_on(faults: list[str], source: Input) -> None:
    """What there is has been written, as gzip does. Only the archive has the rest."""
    if faults:
        raise Failure(f"{source.name}: {faults[0]}; the archive is kept, and without --unpack it gives all")


def _interleaving_loses(source: Input, unpack: bool) -> bool:
    """Whether it holds mates with their names, or with gzip bytes that are wanted."""
    if source.size is None:  # a pipe can be read only once
        return False
    with suppress(Error), Path(source.name).open("rb") as file:  # decoding will report the fault
        blocks = (item for item in survey(file) if isinstance(item, StoredBlock) and item.archive.mates > 1)
        return any(one.archive.files or (one.header.format == RECIPES and not unpack) for one in blocks)
    return False


def _is_repairable(source: Input) -> bool:
    from ctcomp.access.salvage.repair import Repair

    with suppress(DamagedError, NotAnArchiveError):
        return bool(Repair(source.file))
    return False


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def one_block_memory(name: str) -> int | None:
    from ctcomp.access.summary import summarise

    if regular_size(name) is None:  # a pipe can be read only once
        return None
    with suppress(Error, OSError), Path(name).open("rb") as file:  # its own turn will report the fault
        summary = summarise(file)
        if summary.blocks <= 1:
            return summary.memory_bytes
    return None


def _paths(batch: Batch, first: Path | None) -> list[Path | None]:
    paths = [first]
    for mate in batch.mates:
        path = None if mate == STANDARD else Path(mate)
        place, taken = _place(path), [_place(other) for other in paths]
        if place in taken and place != os.devnull:
            which = "the first" if place == taken[0] else "another"
            raise Failure(f"{mate}: is {which} output too; without --mate, the reads come interleaved")
        if mate.endswith(("/", "/.")):
            raise Failure(f"{mate}: names a folder, and a file is needed")
        paths.append(path)
    return paths


def _place(path: Path | None) -> str:
    return os.path.realpath(path or "/dev/stdout")


@contextmanager
def _telling_what_is_sound(outputs: list[Output]) -> Iterator[None]:
    try:
        yield
    except DamagedError as error:
        size = sum(output.size for output in outputs if not output.partial_path)
        written = f"; the {size:,} bytes written before it are sound" if size else ""
        error.args = (error.cause + written,)
        raise
