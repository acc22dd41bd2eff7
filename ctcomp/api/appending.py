"""An archive that grows. Its blocks are copied to a new file, and those of the new input follow."""

import io
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO, Protocol, cast

from ctcomp.access.members import has_tar
from ctcomp.access.summary import summarise
from ctcomp.api.bundle import Bundle
from ctcomp.api.holdings import Holdings
from ctcomp.api.inputs import Earlier, NamedInput, Write, compress_inputs, write_archive
from ctcomp.api.joining import Series, check_mate_packing, with_whole_gzip
from ctcomp.api.kinds import TAR
from ctcomp.api.locking import locked
from ctcomp.api.name_clashes import check_names
from ctcomp.container.archive_header import PARITY_UNIT, VERSION, ArchiveHeader
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import reference_for
from ctcomp.errors import Advice, InputError, ParameterError, concerning
from ctcomp.formats.table import ZEROS
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import by_archive, decode_blocks
from ctcomp.pipeline.stored_blocks import StoredBlock, check_stored_bytes, load, survey
from ctcomp.pipeline.writer import Encoding
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.settings.resuming import check_choices, parameters_of, resumed
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.gzip.deflation import original
from ctcomp.transforms.tar import without_closing_zeros

Addition = Bundle | Series | Sequence[NamedInput]  # the last are mates
TAKE_APART = "decompress it, and compress each part on its own"


@dataclass(frozen=True)
class Choices:
    """Those that the archive has made already must agree with it."""

    parameters: Mapping[str, Any]  # the fields of `Parameters` that have been given
    parity: int | None
    verify: bool
    replaces: bool  # a member that has a new one's name


class NewFile(Protocol):
    @property
    def partial_path(self) -> Path | None: ...
    def write(self, data: bytes, /) -> object: ...
    def end(self) -> None: ...


def append(
    path: Path,
    addition: Addition,
    choices: Choices,
    decoding: Decoding,
    replacing: Callable[[os.stat_result | None], AbstractContextManager[Sequence[NewFile]]],
    progress: Progress,
) -> int:
    """`replacing` opens the file that takes the old one's name. Returns the size of what has been added."""
    with concerning(path), locked(path) as old, ExitStack() as files:
        status = os.fstat(old.fileno()) if old else None
        if old and status and status.st_size:
            file = old
        else:
            file = _empty_archive(len(addition) if isinstance(addition, Sequence) else 1, choices, decoding)

        def scratch_file() -> BinaryIO:
            return cast("BinaryIO", files.enter_context(tempfile.TemporaryFile(dir=path.parent)))

        growing = Growing(file, decoding, choices, scratch_file)
        with replacing(status) as (output,):
            if isinstance(addition, Bundle):
                size = growing.add_tar(addition, output.write, progress)
            elif isinstance(addition, Series):
                size = growing.add_series(addition, output.write, progress)
            else:
                size = growing.add_mates(addition, output.write, progress)
            _make_sure_of(output, choices.verify)
        return size


def _empty_archive(mates: int, choices: Choices, decoding: Decoding) -> BinaryIO:
    settings, reference = resolve(Parameters(**choices.parameters)), next(iter(decoding.references), None)
    file, encoding = io.BytesIO(), Encoding(settings, decoding.workers, reference, parity=choices.parity or 0)
    write_archive([], lambda: 0, file.write, encoding, ignore_progress, mates)
    return file


def _make_sure_of(output: NewFile, verify: bool) -> None:
    """It is about to be the only copy of what the old file held."""
    output.end()
    if output.partial_path:
        with output.partial_path.open("rb") as written:
            os.fsync(written.fileno())
            if verify:
                check_stored_bytes(Source(written))


class Growing:
    """Conversion is slow, so each way of adding refuses what it can before that."""

    def __init__(
        self, file: BinaryIO, decoding: Decoding, choices: Choices, scratch_file: Callable[[], BinaryIO]
    ) -> None:
        self._decoding, self._choices, self._scratch_file = decoding, choices, scratch_file
        self._take(file)
        check_choices(self._header.settings, choices.parameters)
        if choices.parity not in (None, self._header.parity):
            raise ParameterError(f"its parity is {100 * self._header.parity / PARITY_UNIT:g}%, and stays so")
        if decoding.references and not self._header.reference:
            raise ParameterError("it was made without a reference, and cannot go on with one")
        self._reference = reference_for(self._header, decoding.references)

    def _take(self, file: BinaryIO) -> None:
        items = list(survey(file))
        self._file, self._blocks = file, [item for item in items if isinstance(item, StoredBlock)]
        self._header, *self._joined = (item for item in items if isinstance(item, ArchiveHeader))
        parts = [list(blocks) for _, blocks in groupby(self._blocks, attrgetter("origin"))]
        self._held, *self._held_later = (Holdings(file, blocks, self._decoding) for blocks in parts or [[]])

    def add_tar(self, bundle: Bundle, output: Write, progress: Progress) -> int:
        self._check_tar(bundle)
        if self._convert():
            self._check_tar(bundle)
        self._file.seek(0)
        closing_zeros = sum(block.header.size for block in self._blocks if block.header.format == ZEROS)
        pieces = as_pieces(bundle.pieces(summarise(self._file).original_bytes - closing_zeros))
        return write_archive(
            pieces, lambda: bundle.position, output, self._encoding(), progress, 1, self._earlier()
        )

    def add_series(self, series: Series, output: Write, progress: Progress) -> int:
        self._check_text(mates=1)
        with closing(series.pieces(bool(self._held.packed_mates) if self._blocks else None)) as texts:
            pieces = as_pieces(series.started(texts, self._decoding.workers))
            earlier = self._earlier_text()
            return write_archive(
                pieces, lambda: series.position, output, self._encoding(), progress, 1, earlier
            )

    def add_mates(self, mates: Sequence[NamedInput], output: Write, progress: Progress) -> int:
        self._check_text(len(mates))
        for number, mate in enumerate(mates if self._blocks else ()):
            check_mate_packing(mate, number in self._held.packed_mates)
        earlier = self._earlier_text()
        return compress_inputs([*map(with_whole_gzip, mates)], output, self._encoding(), progress, earlier)

    def _check_tar(self, bundle: Bundle) -> None:
        self._check_parts()
        if self._blocks and self._held.kind != TAR:
            raise InputError("it holds no tar, so files cannot join it as members; name another archive")
        if has_tar(self._blocks):  # the oldest archives list their members only once they are converted
            check_names(bundle, self._file, self._blocks, self._decoding, self._choices.replaces)

    def _check_text(self, mates: int) -> None:
        if mates != self._header.mates:
            held = f"{self._header.mates} mates" if self._header.mates > 1 else "one file"
            raise InputError(f"it holds {held}, and what is appended must be as many")
        self._check_parts()
        if self._held.kind == TAR:
            raise InputError("it holds a tar", advice=Advice.APPEND_AS_TAR)

    def _check_parts(self) -> None:
        if any(other.mates != self._header.mates for other in self._joined):
            raise InputError(f"it joins archives with different numbers of mates; {TAKE_APART}")
        first = self._held
        for part in self._held_later:
            if (part.kind, part.packed_mates) != (first.kind, first.packed_mates):
                raise InputError(f"it joins archives of different kinds of data; {TAKE_APART}")
        if self._joined and self._header.mates > 1 and first.packed_mates:
            raise InputError("it joins several archives of packed mates; decompress it, and compress it anew")
        for part in first, *self._held_later:
            part.check_can_grow()

    def _reason_to_convert(self) -> str | None:
        if self._header.version != VERSION:
            return f"is of format version {self._header.version}"
        if self._joined:
            return "joins several archives"
        if self._held.kind == TAR and self._blocks[-1].header.format != ZEROS:
            return "has the end of its tar within a block"
        return None

    def _convert(self) -> bool:
        """If its blocks cannot go on as they are, it is compressed again, to a file without a name."""
        if not (reason := self._reason_to_convert()):
            return False
        name = getattr(self._file, "name", "the archive")
        self._decoding.warn(f"{name}: {reason}, so it is converted first")
        settings = resolve(parameters_of(self._header.settings))
        encoding, converted = replace(self._encoding(), settings=settings, verify=True), self._scratch_file()
        pieces = as_pieces(self._open_ended_text())
        write_archive(pieces, lambda: 0, converted.write, encoding, ignore_progress, self._header.mates)
        self._take(converted)
        return True

    def _open_ended_text(self) -> Iterator[bytes | memoryview]:
        """Each tar loses the zeros that close it, so joined tars become one."""
        self._file.seek(0)
        with closing(decode_blocks(Source(self._file), self._decoding, ignore_progress)) as decoded:
            for _, pieces in by_archive(decoded):
                texts = map(attrgetter("text"), original(pieces, self._decoding.new_jobs))
                yield from without_closing_zeros(filter(None, texts))

    def _encoding(self) -> Encoding:
        header, workers, verify = self._header, self._decoding.workers, self._choices.verify
        return Encoding(
            resumed(header.settings), workers, self._reference, verify, header.files, header.parity
        )

    def _earlier_text(self) -> Earlier:
        if self._convert():
            self._check_text(self._header.mates)
        if line_end := self._held.missing_line_end():
            self._decoding.warn("the archive's last line had no end, and gets one")
        return self._earlier(line_end)

    def _earlier(self, line_end: bytes = b"") -> Earlier:
        kept = (block for block in self._blocks if block.header.format != ZEROS)
        return Earlier(map(self._load, kept), line_end)

    def _load(self, block: StoredBlock) -> tuple[StoredBlock, bytes]:
        self._decoding.check_work(block)
        return load(self._file, block)
