"""Reads by their numbers, of one among many members. What is said of them names the member."""

from collections.abc import Generator
from dataclasses import replace
from typing import BinaryIO

from ctcomp.access.extract import Fetcher
from ctcomp.access.members import Stored
from ctcomp.access.numbered_reads import numbered_reads
from ctcomp.display import printable
from ctcomp.errors import InputError
from ctcomp.pipeline.decoding import Decoding


def member_reads(
    file: BinaryIO, first: int, last: int, stored: Stored | None, decoding: Decoding, fetch: Fetcher
) -> Generator[bytes, None, None]:
    """With no member, those of the whole archive."""
    if stored is None:
        yield from numbered_reads(file, first, last, None, decoding, fetch)
        return
    name = printable(stored.member.name)
    naming = replace(decoding, warn=lambda message: decoding.warn(f"{name}: {message}"))
    try:
        yield from numbered_reads(file, first, last, stored, naming, fetch)
    except InputError as error:
        if name in error.cause.split():
            raise
        raise InputError(f"{name}: {error.cause}", advice=error.advice) from None
