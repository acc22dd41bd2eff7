"""The library's functions for a damaged archive, and the work that the command shares with them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import BinaryIO

from ctcomp.access.salvage.losses import Losses
from ctcomp.access.salvage.repair import Repair, Unrepairable, is_repairable
from ctcomp.access.salvage.saving import Salvage
from ctcomp.api.destinations import destinations
from ctcomp.api.options import File, decoding_for, source_file, with_mates
from ctcomp.api.outputs import check_archive, write_mates
from ctcomp.container.wire import Source
from ctcomp.errors import DamagedError, InputError, NotAnArchiveError, WrongReferenceError
from ctcomp.pipeline.damaged_frames import Walker
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.reference_file import References, names_of
from ctcomp.progress import Progress, ignore_progress


def assess(
    archive: File, *, reference: References = None, memlimit: int | None = None, threads: int | None = None
) -> Losses:
    """Decode what is left of an archive, and tell what is damaged, lost and sound, as `ctcomp test` does."""
    with decoding_for(None, reference, memlimit, threads) as decoding, source_file(archive) as file:
        return losses_of(file, decoding)


def salvage(
    archive: File,
    destination: File,
    *,
    mates: Sequence[File] = (),
    unpack: bool = False,
    overwrite: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> Losses:
    """Write all that is sound, as `--keep-going` does. Packed data with a hole comes as its content."""
    reference = names_of(reference)
    with decoding_for(None, reference, memlimit, threads) as decoding, source_file(archive) as file:
        saving = Salvage(seekable(file), decoding)
        with destinations(with_mates(destination, mates), [file, *reference], overwrite) as outputs:
            write_mates(outputs, saving.files(len(outputs), unpack))
    return saving.losses


def repair(
    archive: File,
    destination: File,
    *,
    overwrite: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> None:
    """Write a damaged archive as it was, byte for byte; or raise DamagedError, and write nothing."""
    reference = names_of(reference)
    with (
        decoding_for(None, reference, memlimit, threads) as decoding,
        source_file(archive) as file,
        destinations([destination], [file, *reference], overwrite) as (output,),
    ):
        for data in mended_bytes(checked_repair(file, decoding, ignore_progress)):
            output.write(data)


def seekable(file: BinaryIO) -> BinaryIO:
    if not file.seekable():
        raise InputError("to go on past damage needs the archive as a file, not a pipe")
    return file


class UnassessedDamage(WrongReferenceError):
    """Checksums tell that it is damaged. Only decoding could tell what is lost."""

    def __init__(self, error: WrongReferenceError, losses: Losses) -> None:
        super().__init__(f"it is damaged from byte {losses.damaged_bytes[0][0]:,}, and {error.cause}")
        self.advice, self.losses = error.advice, losses


def losses_of(file: BinaryIO, decoding: Decoding) -> Losses:
    try:
        saving = Salvage(seekable(file), decoding)
    except (DamagedError, NotAnArchiveError) as error:  # in the header, without which nothing can be read
        repairable = is_repairable(file)
        walker = Walker(file)
        if isinstance(error, NotAnArchiveError) and not (repairable or walker.has_frames()):
            raise
        return Losses([(0, walker.first_frame())], is_complete=False, repairable=repairable)
    damaged = saving.losses.damaged_bytes
    repairable = bool(damaged) and is_repairable(file)
    try:
        return replace(saving.assess(), repairable=repairable)
    except WrongReferenceError as error:
        if not damaged:
            raise
        raise UnassessedDamage(error, Losses(damaged, is_complete=False, repairable=repairable)) from None


def checked_repair(file: BinaryIO, decoding: Decoding, progress: Progress) -> Repair:
    """A checksum that points to one bit may do so by chance. So that of the content must confirm it."""
    made = Repair(seekable(file))
    if made.flips:
        made.file.seek(0)
        try:
            check_archive(Source(made.file), decoding, progress)
        except DamagedError as error:
            raise Unrepairable(error.cause) from None
    return made


def mended_bytes(made: Repair) -> Iterator[bytes]:
    made.file.seek(0)
    return iter(Source(made.file).read, b"")
