"""`ctcomp compress --append`."""

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from ctcomp.api.appending import Addition, Choices, append
from ctcomp.api.bundle import Bundle
from ctcomp.api.inputs import NamedInput
from ctcomp.api.joining import Series, refuse_repeated
from ctcomp.cli.batch import Batch, regular_size
from ctcomp.cli.compression import opened_inputs
from ctcomp.cli.files import STANDARD, Input, Output, open_input, open_outputs, status_of
from ctcomp.cli.messages import Failure, complain
from ctcomp.cli.progress import progress_bar


def append_files(
    chosen: dict[str, Any], parity: int | None, tar: bool, unpack: bool, given: dict[str, Any]
) -> None:
    names, is_recursive = given.pop("files") or [STANDARD], given.pop("recursive")
    batch = Batch(files=[], **given)
    if not batch.output or batch.all_to_stdout:
        raise click.UsageError("--append needs -o, with the archive's name")
    if tar and (batch.mates or STANDARD in names or (batch.remove and not batch.keep)):
        raise click.UsageError("--tar needs files or folders, and goes with neither --mate nor --rm")
    if (is_recursive and not tar) or (batch.mates and len(names) > 1):
        raise click.UsageError("--append takes files, or one set of mates; folders need --tar")
    path = batch.output.resolve() if batch.output.is_symlink() else batch.output
    if (status := status_of(path)) and not stat.S_ISREG(status.st_mode):
        raise Failure(f"{path}: is not a regular file")
    with batch.start(writes=True) as decoding, ExitStack() as files:
        batch.refuse_reference_as_output(path)
        addition: Addition
        if tar:
            sources, addition = list[Input](), Bundle(names, unpack, status, batch.warn)
        elif batch.mates:
            first = files.enter_context(open_input(names[0]))
            sources, addition = opened_inputs(first, batch.mates, batch, unpack, files)
        else:
            sources = [_looked_at(name, files) for name in names]
            refuse_repeated((source.name, source.status) for source in sources)
            addition = Series([partial(_opened, source, batch, unpack) for source in sources])
        total = addition.size if isinstance(addition, Bundle) else sum(one.size or 0 for one in sources)
        choices = Choices(chosen, parity, batch.verifies(sources, [path]), batch.force)
        with (
            batch.removal(sources, [path], partial(_doubted, addition)),
            progress_bar(str(path), total or None, batch.quiet) as progress,
        ):
            size = append(path, addition, choices, decoding, partial(_replacing, path, sources), progress)
    if batch.verbose:
        complain(f"{path}: {size:,} bytes added; it now takes {path.stat().st_size:,}")


def _looked_at(name: str, files: ExitStack) -> Input:
    """A file is closed until its turn. A pipe can be opened only once, so it stays open."""
    if name == STANDARD or regular_size(name) is None:
        return files.enter_context(open_input(name, waits=name == STANDARD))
    with open_input(name) as source:
        return source


@contextmanager
def _opened(source: Input, batch: Batch, unpack: bool) -> Iterator[NamedInput]:
    with ExitStack() as files:
        source = files.enter_context(open_input(source.name)) if source.file.closed else source
        _, (named,) = opened_inputs(source, (), batch, unpack, files)
        yield named


def _doubted(addition: Addition) -> list[str]:
    if isinstance(addition, Series):
        return addition.doubted
    return [] if isinstance(addition, Bundle) else [mate.name for mate in addition if mate.is_doubted]


@contextmanager
def _replacing(path: Path, sources: Sequence[Input], old: os.stat_result | None) -> Iterator[list[Output]]:
    with open_outputs([path], sources, force=old is not None, sync=True) as outputs:
        outputs[0].like = old
        yield outputs
