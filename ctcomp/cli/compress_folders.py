"""`ctcomp compress -r`: each file, or set of mates, where it lies."""

import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ctcomp.api.inputs import NamedInput
from ctcomp.api.mate_sets import SET_MARK, find_sets
from ctcomp.api.outputs import decompress_to, peek_files, peek_header
from ctcomp.cli.compression import Compression, opened_inputs
from ctcomp.cli.files import Input, open_input
from ctcomp.cli.messages import Failure, attempt, explain
from ctcomp.cli.recursion import Comparison, Totals, found_files, run_with_totals, sync_left, way_past
from ctcomp.container.wire import Source
from ctcomp.errors import InputError, file_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.progress import Progress, ignore_progress
from ctcomp.transforms.mates import MateError
from ctcomp.transforms.packings import content_name


class _Set(NamedTuple):
    archive: Path
    files: list[str | None]  # None for one that is in the archive, and has been removed

    @property
    def present(self) -> list[str]:
        return [name for name in self.files if name]


def compress_folders(compression: Compression, decoding: Decoding) -> None:
    batch, totals = compression.batch, Totals()
    archives, files = found_files(batch, totals, tidies=True)
    sets = {one.present[0]: one for one in _sets(compression, archives, files)}
    if compression.encoding.parity:
        with_input = {one.archive for one in sets.values()}
        with_input |= {_archive_alone(compression, name) for name in files}
        _warn_of_less_parity(compression, set(map(Path, archives)) - with_input)
    beside = dict.fromkeys(name for one in sets.values() for name in one.present[1:])

    def need(name: str) -> int | None:
        needs = [compression.need(file) for file in (sets[name].present if name in sets else [name])]
        return None if None in needs else sum(filter(None, needs))

    task, names = _Task(compression, decoding, sets, totals), [name for name in files if name not in beside]
    run_with_totals(batch, names, task, decoding.workers, need, totals, list(beside))


def _warn_of_less_parity(compression: Compression, archives: set[Path]) -> None:
    """They are passed over, and their owner might believe them protected."""
    count = 0
    for archive in archives:
        with suppress(OSError), archive.open("rb") as file:
            header = peek_header(Source(file))
            count += header is not None and header.parity < compression.encoding.parity
    if count:
        compression.batch.warn(
            f"archives left with less parity than asked: {count:,}; decompress them, and run again"
        )


def _archive_alone(compression: Compression, name: str) -> Path:
    """By its name only, since it is not open yet."""
    return Path(content_name(name, int(compression.unpack)) + compression.batch.suffix)


def _sets(compression: Compression, archives: list[str], files: list[str]) -> list[_Set]:
    """Those that an earlier run has made, and then new ones."""
    suffix, layers, sets = compression.batch.suffix, int(compression.unpack), []
    free = {Path(content_name(name, layers)): name for name in files}
    for archive in map(Path, archives):
        if archive.name.endswith(SET_MARK + suffix):
            with suppress(OSError), archive.open("rb") as file:  # new files will then find it in their way
                stored = [archive.with_name(os.fsdecode(one.name)) for one in peek_files(Source(file), False)]
                sets.append(_Set(archive, [free.pop(path, None) for path in stored]))
    apart = set(map(Path, archives))
    unclaimed = [name for name in free.values() if _archive_alone(compression, name) not in apart]
    for shared, mates in find_sets(unclaimed).items():
        name = content_name(shared.removesuffix(SET_MARK), layers) + SET_MARK + suffix
        sets += [] if Path(name) in apart else [_Set(Path(name), [*mates])]
    return [one for one in sets if one.present]


def _parted(names: list[str], error: InputError) -> tuple[list[str], list[str]]:
    """Those that may still be a set, and the others."""
    misfits = [names[mate] for mate in error.misfits] if isinstance(error, MateError) else [file_of(error)]
    fit = [name for name in names if name not in misfits]
    fit = fit if 1 < len(fit) < len(names) else []
    return fit, [name for name in names if name not in fit]


@dataclass(frozen=True)
class _Task:
    compression: Compression
    decoding: Decoding
    sets: dict[str, _Set]  # by the first file that is there
    totals: Totals

    def __call__(self, source: Input, progress: Progress) -> None:
        if not (own := self.sets.get(source.name)):
            return self._do(source, None, progress)
        was_there = os.path.lexists(own.archive)
        try:
            self._do(source, own, progress)
        except InputError as error:  # some only look like mates
            if was_there:
                raise
            fit, apart = _parted(own.present, error)
            self.compression.batch.warn(f"{' and '.join(apart)}: compressed apart ({explain(error)})")
        else:
            return None
        jobs = [(fit[0], {fit[0]: _Set(own.archive, [*fit])})] if fit else []
        for name, sets in jobs + [(name, {}) for name in apart]:
            if not attempt(partial(replace(self, sets=sets)._open_and_do, name, progress)):
                self.totals.fail()
        return None

    def _open_and_do(self, name: str, progress: Progress) -> None:
        with open_input(name) as source:
            self(source, progress)

    def _do(self, source: Input, own: _Set | None, progress: Progress) -> None:
        with ExitStack() as files:
            sources, inputs = opened_inputs(
                source, own.present[1:] if own else [], self.compression.batch, self.compression.unpack, files
            )
            own = own or _Set(self.compression.archive_path(inputs[0], Path(source.name)), [source.name])
            if own.archive.is_file() and (None in own.files or not self.compression.batch.force):
                sizes = self._compare(sources, inputs, own)
                progress(sum(one.size or 0 for one in sources))
            else:
                sizes = self.compression.compress(sources, inputs, own.archive, progress)
        self.totals.add(len(sources), *sizes)

    def _compare(self, sources: list[Input], inputs: list[NamedInput], own: _Set) -> tuple[int, int]:
        contents = {one.name: one.content for one in inputs}
        way_out = way_past(own.archive)
        if None in own.files:
            way_out = f"{own.archive} has the only copy of a mate, so even -f leaves it; move this file away"
        sinks = [Comparison(name or "", contents[name] if name else None, way_out) for name in own.files]
        with (
            self.compression.batch.removal(
                sources, [], lambda: [one.name for one in inputs if one.is_doubted]
            ),
            open_input(str(own.archive)) as archive,
        ):
            header = peek_header(reader := Source(archive.file))
            decompress_to(sinks, archive.file, reader, self.decoding, False, ignore_progress)
            if header and header.parity < self.compression.encoding.parity:  # it may become the only copy
                way_out = "decompress it, and run again with -f" if None in own.files else "-f makes it anew"
                raise Failure(f"{own.archive}: has less parity than asked, so its input stays; {way_out}")
            sync_left(own.archive)
        return sum(sink.size for sink in sinks if sink.content), archive.size or 0
