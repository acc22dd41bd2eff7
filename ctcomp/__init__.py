"""Lossless compression of genomes, reads and other files with interval-switching context trees."""

from importlib import import_module
from typing import TYPE_CHECKING

from ctcomp.errors import (
    ClusterError,
    DamagedError,
    Error,
    InputError,
    LimitError,
    NotAnArchiveError,
    ParameterError,
    UnsupportedError,
    WrongReferenceError,
)
from ctcomp.version import __version__ as __version__

if TYPE_CHECKING:
    from ctcomp.access.salvage.losses import Losses
    from ctcomp.api.archive import Archive, Excerpt, MemberInfo, RecordInfo
    from ctcomp.api.archive_info import ArchiveInfo, ReferenceInfo
    from ctcomp.api.damage import assess, repair, salvage
    from ctcomp.api.file_like import compress, decompress, open
    from ctcomp.api.files import compress_file, compress_tar, decompress_file, find_mates, verify
    from ctcomp.api.growth import append_file, append_tar
    from ctcomp.api.parts import (
        info,
        list_members,
        list_records,
        read_member,
        read_reads,
        read_region,
    )
    from ctcomp.segments.change_patterns import segment
    from ctcomp.settings.parameters import Parameters

__all__ = [
    "Archive",
    "ArchiveInfo",
    "ClusterError",
    "DamagedError",
    "Error",
    "Excerpt",
    "InputError",
    "LimitError",
    "Losses",
    "MemberInfo",
    "NotAnArchiveError",
    "ParameterError",
    "Parameters",
    "RecordInfo",
    "ReferenceInfo",
    "UnsupportedError",
    "WrongReferenceError",
    "append_file",
    "append_tar",
    "assess",
    "compress",
    "compress_file",
    "compress_tar",
    "decompress",
    "decompress_file",
    "find_mates",
    "info",
    "list_members",
    "list_records",
    "open",
    "read_member",
    "read_reads",
    "read_region",
    "repair",
    "salvage",
    "segment",
    "verify",
]

# Loaded on first use, so that the command can prepare the process before NumPy starts.
_HOMES = {
    **dict.fromkeys(["compress", "decompress", "open"], "api.file_like"),
    **dict.fromkeys(
        ["compress_file", "compress_tar", "decompress_file", "find_mates", "verify"], "api.files"
    ),
    **dict.fromkeys(["ArchiveInfo", "ReferenceInfo"], "api.archive_info"),
    **dict.fromkeys(["info", "list_members", "list_records"], "api.parts"),
    **dict.fromkeys(["read_member", "read_reads", "read_region"], "api.parts"),
    **dict.fromkeys(["assess", "repair", "salvage"], "api.damage"),
    **dict.fromkeys(["Archive", "Excerpt", "MemberInfo", "RecordInfo"], "api.archive"),
    **dict.fromkeys(["append_file", "append_tar"], "api.growth"),
    "Losses": "access.salvage.losses",
    "Parameters": "settings.parameters",
    "segment": "segments.change_patterns",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'ctcomp' has no attribute {name!r}")
        return getattr(import_module(f"ctcomp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
