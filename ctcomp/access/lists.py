"""Files that list regions, which often come packed."""

from codecs import BOM_UTF8

from ctcomp.container.wire import Source
from ctcomp.errors import InputError
from ctcomp.transforms.unpack import Unpacked, Warn


def lines_of(source: Source, warn: Warn) -> list[bytes]:
    """But for empty ones."""
    text = b"".join(Unpacked(source, warn))
    if b"\0" in text:
        raise InputError("has zero bytes, so it is no list of lines")
    return [*filter(None, text.removeprefix(BOM_UTF8).splitlines())]
