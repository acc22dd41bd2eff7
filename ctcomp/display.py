"""Names and sizes as they are shown to people."""

import os

UNITS = {"GiB": 1 << 30, "MiB": 1 << 20, "KiB": 1 << 10}


def printable(text: str | bytes | os.PathLike[str]) -> str:
    """Escape control characters and stray bytes, so that a name cannot steer a terminal."""
    decoded = text.decode("utf-8", "surrogateescape") if isinstance(text, bytes) else os.fspath(text)
    if decoded.isprintable():
        return decoded
    return "".join(letter if letter.isprintable() else _escape(letter) for letter in decoded)


def _escape(letter: str) -> str:
    if "\udc80" <= letter <= "\udcff":  # how Python holds a byte that is not UTF-8
        return f"\\x{ord(letter) & 0xFF:02x}"
    return letter.encode("unicode_escape").decode()


def human_size(size: int) -> str:
    for unit, factor in UNITS.items():
        if size >= factor:
            return f"{size / factor:.1f}".removesuffix(".0") + f" {unit}"
    return f"{size} B"
