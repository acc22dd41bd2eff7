"""The standard library's zstd, or its backport. It is loaded only when it is needed."""

import sys
from importlib import import_module
from types import ModuleType


def zstd_module() -> ModuleType:
    return import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
