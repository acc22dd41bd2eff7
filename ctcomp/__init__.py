"""Lossless compression of genomes, reads and other files with interval-switching context trees."""

from importlib import import_module
from typing import TYPE_CHECKING

from ctcomp.errors import (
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
    from ctcomp.access.library import (
        MemberInfo,
        RecordInfo,
        list_members,
        list_records,
        read_member,
        read_region,
    )
    from ctcomp.api import compress, decompress, open
    from ctcomp.segments.change_patterns import segment
    from ctcomp.settings.parameters import Parameters

__all__ = [
    "DamagedError",
    "Error",
    "InputError",
    "LimitError",
    "MemberInfo",
    "NotAnArchiveError",
    "ParameterError",
    "Parameters",
    "RecordInfo",
    "UnsupportedError",
    "WrongReferenceError",
    "compress",
    "decompress",
    "list_members",
    "list_records",
    "open",
    "read_member",
    "read_region",
    "segment",
]

# Loaded on first use, so that the command can prepare the process before NumPy starts.
_HOMES = {
    "compress": "api",
    "decompress": "api",
    "open": "api",
    "Parameters": "settings.parameters",
    "segment": "segments.change_patterns",
    "MemberInfo": "access.library",
    "RecordInfo": "access.library",
    "list_members": "access.library",
    "list_records": "access.library",
    "read_member": "access.library",
    "read_region": "access.library",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'ctcomp' has no attribute {name!r}")
        return getattr(import_module(f"ctcomp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
