"""`ctcomp compress --append`."""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import click

from ctcomp.api.appending import Addition, Choices, append
from ctcomp.api.bundle import Bundle
from ctcomp.api.inputs import NamedInput, Write, joined
from ctcomp.cli.batch import Batch
from ctcomp.cli.compression import check_written, opened_inputs
from ctcomp.cli.files import STANDARD, Input, open_input, open_outputs, status_of
from ctcomp.cli.messages import Failure, complain
from ctcomp.cli.progress import progress_bar
from ctcomp.container.wire import Pulled, Source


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
    path, sources = batch.output.resolve() if batch.output.is_symlink() else batch.output, list[Input]()
    if (status := status_of(path)) and not stat.S_ISREG(status.st_mode):
        raise Failure(f"{path}: is not a regular file")
    with batch.start(writes=True) as decoding, ExitStack() as files:
        inputs: list[NamedInput] = []
        for name in () if tar else names:
            opened = opened_inputs(files.enter_context(open_input(name)), batch.mates, batch, unpack, files)
            sources, inputs = sources + opened[0], inputs + opened[1]
        addition: Addition = Bundle(names, unpack, status, batch.warn) if tar else _as_mates(inputs, batch)
        total = (
            addition.size if isinstance(addition, Bundle) else sum(one.size or 0 for one in sources) or None
        )
        choices = Choices(chosen, parity, batch.verifies(sources, [path]), batch.force)

        @contextmanager
        def new_file(old: BinaryIO | None) -> Iterator[Write]:
            batch.refuse_reference_as_output(path)
            with open_outputs([path], sources, force=old is not None, sync=True) as (output,):
                output.like = os.fstat(old.fileno()) if old else None
                yield output.write
                check_written(output, choices.verify)

        def doubted() -> list[str]:
            return [one.name for one in inputs if one.is_doubted]

        with batch.removal(sources, [path], doubted), progress_bar(str(path), total, batch.quiet) as progress:
            size = append(path, addition, choices, decoding, new_file, progress)
    if batch.verbose:
        complain(f"{path}: {size:,} bytes added; it now takes {path.stat().st_size:,}")


def _as_mates(inputs: list[NamedInput], batch: Batch) -> list[NamedInput]:
    """Several files that are no mates become one."""
    if batch.mates or len(inputs) == 1:
        return inputs
    return [replace(inputs[0], source=Source(Pulled(joined(inputs))), unpack=False)]
