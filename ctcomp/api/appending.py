"""An archive that grows. Its blocks are copied to a new file, and those of the new input follow."""

import io
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path
from posixpath import normpath
from typing import Any, BinaryIO, cast

import numpy as np

from ctcomp.access.extract import fetch
from ctcomp.access.members import has_tar, members
from ctcomp.access.records import Layer, Stretch
from ctcomp.access.summary import summarise
from ctcomp.api.bundle import Bundle
from ctcomp.api.inputs import Earlier, NamedInput, Write, compress_inputs, write_archive
from ctcomp.api.locking import locked
from ctcomp.blocks import Dna
from ctcomp.container.archive_header import PARITY_UNIT, VERSION, ArchiveHeader
from ctcomp.container.recipes import MEMBERS
from ctcomp.container.wire import Source
from ctcomp.dedup.reference import reference_for
from ctcomp.display import printable
from ctcomp.errors import Advice, InputError, ParameterError, about, blame, concerning
from ctcomp.formats.table import FASTA, FASTQ, FORMATS, RECIPES, ZEROS
from ctcomp.pipeline.block_streams import BlockStreams, sequences_of
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reader import decode
from ctcomp.pipeline.reassembly import load_recipes
from ctcomp.pipeline.stored_blocks import StoredBlock, load, survey
from ctcomp.pipeline.writer import Encoding
from ctcomp.progress import Progress, ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.settings.resuming import check_choices, parameters_of, resumed
from ctcomp.streams import StreamId
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.mates import LINE_ENDS
from ctcomp.transforms.tar import without_closing_zeros


@dataclass(frozen=True)
class Choices:
    """Those that the archive has made already must agree with it."""

    parameters: Mapping[str, Any]  # the fields of `Parameters` that have been given
    parity: int | None
    verify: bool
    replaces: bool  # a member that has a new one's name


class Growing:
    def __init__(self, file: BinaryIO, decoding: Decoding, choices: Choices) -> None:
        self._decoding, self._choices = decoding, choices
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
        self._is_tar = has_tar(self._blocks)

    def prepare(self, folder: Path, files: ExitStack) -> None:
        """If its blocks cannot go on as they are, it is compressed again, to a file without a name."""
        is_open_tar = self._is_tar and self._blocks[-1].header.format != ZEROS
        if self._header.version == VERSION and not (self._joined or is_open_tar):
            return
        if any(other.mates != self._header.mates for other in self._joined) or (
            self._joined and self._is_tar
        ):
            raise InputError("it joins several archives, which cannot become one")
        old = f"is of format version {self._header.version}" if self._header.version != VERSION else None
        reason = old or (
            "joins several archives" if self._joined else "has the end of its tar within a block"
        )
        self._decoding.warn(
            f"{getattr(self._file, 'name', 'the archive')}: {reason}, so it is converted first"
        )
        if self._header.mates > 1 and any(block.header.format == RECIPES for block in self._blocks):
            raise InputError("it joins several archives of packed mates, which cannot become one")
        encoding = replace(
            self._encoding(), settings=resolve(parameters_of(self._header.settings)), verify=True
        )
        converted = cast("BinaryIO", files.enter_context(tempfile.TemporaryFile(dir=folder)))  # noqa: SIM115
        self._file.seek(0)
        with closing(decode(Source(self._file), self._decoding)) as texts:
            pieces = as_pieces(without_closing_zeros(texts))
            write_archive(pieces, lambda: 0, converted.write, encoding, ignore_progress, self._header.mates)
        self._take(converted)

    def _encoding(self) -> Encoding:
        header, workers = self._header, self._decoding.workers
        return Encoding(
            resumed(header.settings),
            workers,
            self._reference,
            self._choices.verify,
            header.files,
            header.parity,
        )

    def _earlier(self, line_end: bytes = b"") -> Earlier:
        return Earlier(
            map(self._load, (block for block in self._blocks if block.header.format != ZEROS)), line_end
        )

    def _load(self, block: StoredBlock) -> tuple[StoredBlock, bytes]:
        self._decoding.check_work(block)
        return load(self._file, block)

    @cached_property
    def _packed_mates(self) -> set[int]:
        """Those that come back as gzip data."""
        textless = takewhile(lambda block: not block.header.size, self._blocks)
        first = [block for block in textless if block.header.format == RECIPES]
        return {recipe.layer for block in first for recipe in load_recipes(self._file, block)} - {MEMBERS}

    def add_tar(self, bundle: Bundle, output: Write, progress: Progress) -> int:
        if self._blocks and (not self._is_tar or self._packed_mates):
            raise InputError(
                "it holds a packed tar"
                if self._is_tar
                else "it holds no tar, so files cannot join it as members"
            )
        there = (
            {normpath(stored.member.name) for stored in members(self._file, self._decoding)}
            if self._blocks
            else set()
        )
        if twin := next(
            (name for name in bundle.file_names() if name in there and not self._choices.replaces), None
        ):
            raise InputError(f"it has {printable(twin)} already", advice=Advice.REPLACE_MEMBER)
        self._file.seek(0)
        closing_zeros = sum(block.header.size for block in self._blocks if block.header.format == ZEROS)
        pieces = as_pieces(bundle.pieces(summarise(self._file).original_bytes - closing_zeros))
        return write_archive(
            pieces, lambda: bundle.position, output, self._encoding(), progress, 1, self._earlier()
        )

    def add_inputs(self, inputs: Sequence[NamedInput], output: Write, progress: Progress) -> int:
        """One for each mate."""
        if self._is_tar:
            raise InputError("it holds a tar", advice=Advice.APPEND_AS_TAR)
        if len(inputs) != self._header.mates:
            held = f"{self._header.mates} mates" if self._header.mates > 1 else "one file"
            raise InputError(f"it holds {held}, and what is appended must be as many")
        for mate, named in enumerate(inputs if self._blocks else ()):
            named.wait()
            if named.packing and mate not in self._packed_mates:
                raise about(
                    named.name,
                    InputError(
                        f"is {named.packing} data, unlike what the archive holds",
                        advice=Advice.APPEND_CONTENT,
                    ),
                )
            if named.packing != "gzip" and mate in self._packed_mates:
                raise about(named.name, InputError("is no gzip data, unlike what the archive holds"))
        return compress_inputs(
            inputs, output, self._encoding(), progress, self._earlier(self._missing_line_end())
        )

    def _missing_line_end(self) -> bytes:
        """Or the first new name would run on from the last old line."""
        last = next((block for block in reversed(self._blocks) if block.header.size), None)
        if not last:
            return b""
        has_added = StreamId.ADDED_LINE_END in last.header.entries
        if self._packed_mates and has_added:
            raise InputError("its packed mates lack their last line ends, so nothing can follow them")
        if (
            last.is_section
            or last.header.format not in (FASTA, FASTQ)
            or _ends_line(self._file, last, self._decoding)
        ):
            return b""
        if self._packed_mates:
            raise InputError("its packed text lacks its last line end, so nothing can follow it")
        self._decoding.warn("the archive's last line had no end, and gets one")
        return LINE_ENDS[0]


def _ends_line(file: BinaryIO, block: StoredBlock, decoding: Decoding) -> bool:
    """Any letters will do for FASTA, whose own would need all that it copies from."""
    block, body = load(file, block)
    with blame(block.number):
        source = BlockStreams(block.archive, block.header, body).source()
        if block.header.format == FASTA:
            sequences = sequences_of(block.header, source)
            dna = (
                Dna(sequences.layout, np.full(sequences.layout.count, ord("A"), np.uint8))
                if sequences
                else None
            )
            _, text = block_transforms.inverse(
                partial(FORMATS[FASTA].join, source, dna), source, block.header.size
            )
            return text[-1:].tobytes() in LINE_ENDS
    (last,) = fetch(
        file,
        [Stretch(block, block.header.size - 1, block.header.size, Layer.BYTES)],
        decoding,
        ignore_progress,
    )
    return last in LINE_ENDS


Addition = Bundle | Sequence[NamedInput]


def append(
    path: Path,
    addition: Addition,
    choices: Choices,
    decoding: Decoding,
    new_file: Callable[[BinaryIO | None], AbstractContextManager[Write]],
    progress: Progress,
) -> int:
    """`new_file` takes the old one's name once it is whole. Returns the size of what has been added."""
    with concerning(path), locked(path) as old, ExitStack() as files:
        mates = 1 if isinstance(addition, Bundle) else len(addition)
        has_bytes = old and os.fstat(old.fileno()).st_size
        growing = Growing(
            old if old and has_bytes else _empty_archive(mates, choices, decoding), decoding, choices
        )
        growing.prepare(path.parent, files)
        with new_file(old) as output:
            if isinstance(addition, Bundle):
                return growing.add_tar(addition, output, progress)
            return growing.add_inputs(addition, output, progress)


def _empty_archive(mates: int, choices: Choices, decoding: Decoding) -> BinaryIO:
    settings, reference = resolve(Parameters(**choices.parameters)), next(iter(decoding.references), None)
    file, encoding = io.BytesIO(), Encoding(settings, decoding.workers, reference, parity=choices.parity or 0)
    write_archive([], lambda: 0, file.write, encoding, ignore_progress, mates)
    return file
