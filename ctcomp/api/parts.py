"""The library's functions for one question to an archive, which is a path, bytes or a binary file."""

from collections.abc import Iterator

from ctcomp.api.archive import Archive, ArchiveFile, MemberInfo, RecordInfo
from ctcomp.api.archive_info import ArchiveInfo
from ctcomp.pipeline.reference_file import References


def info(archive: ArchiveFile) -> ArchiveInfo:
    """What `ctcomp info` tells, without decoding."""
    with Archive(archive) as opened:
        return opened.info()


def list_members(archive: ArchiveFile) -> list[MemberInfo]:
    """The files of a tar, in order, without decoding it."""
    with Archive(archive) as opened:
        return opened.members()


def list_records(archive: ArchiveFile, *, reference: References = None) -> Iterator[RecordInfo]:
    """The records, in order. The reference is needed only for the few archives that must be decoded."""
    with Archive(archive, reference=reference) as opened:
        yield from opened.records()


def read_member(
    archive: ArchiveFile,
    name: str,
    *,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """The bytes of one file in a tar."""
    with Archive(archive, reference=reference, memlimit=memlimit, threads=threads) as opened:
        return opened.read_member(name)


def read_region(
    archive: ArchiveFile,
    region: str,
    *,
    member: str | None = None,
    reverse_complement: bool = False,
    qualities: bool = False,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """As `Archive.read_region`."""
    with Archive(archive, reference=reference, memlimit=memlimit, threads=threads) as opened:
        return opened.read_region(
            region, member=member, reverse_complement=reverse_complement, qualities=qualities
        )


def read_reads(
    archive: ArchiveFile,
    first: int,
    last: int,
    *,
    member: str | None = None,
    reference: References = None,
    memlimit: int | None = None,
    threads: int | None = None,
) -> bytes:
    """As `Archive.reads`."""
    with Archive(archive, reference=reference, memlimit=memlimit, threads=threads) as opened:
        return opened.reads(first, last, member=member)
