"""Recognises data that another compressor has packed, by its content and by its name."""

import re
import zlib
from contextlib import suppress

from ctcomp.container.wire import Source

LONGEST_MAGIC = 16
GZIP_MAGIC = b"\x1f\x8b\x08"

_MAGICS = {
    "gzip": GZIP_MAGIC,
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    # It has no magic: these are the usual properties or an unknown size, and the range coder's first byte.
    "lzma": rb"(\x5d\0.{3}.{5}\0{3}|[\1-\xe0]\0.{3}\xff{8})\0",
    "zstd": rb"\(\xb5/\xfd|[P-_]\*M\x18",  # pzstd starts with a frame that is to be skipped
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "7z": rb"7z\xbc\xaf'\x1c",
    "lz4": rb'\x04"M\x18',
    "lzip": rb"LZIP\x01",
    "compress": rb"\x1f\x9d[\x89-\x90]",
    "CRAM": rb"CRAM[\x01-\x04]",
}
# Their readers and indexes need the blocks of gzip that they come in, so their content is of no use alone.
WITHIN_GZIP = {b"BAM\1": "BAM", b"BCF\2": "BCF", b"BCF\4": "BCF", b"CSI\1": "CSI", b"TBI\1": "tabix"}
WITHIN_GZIP[b"PBI\1"] = "PacBio index"
NEED_THEIR_GZIP = frozenset(WITHIN_GZIP.values())
GZIP_START = 1024  # holds the header, the first code tables and some content

_SUFFIXES = {
    "gzip": ".gz .gzip .bgz .bgzf .bgzip",
    "bzip2": ".bz .bz2 .bzip2",
    "xz": ".xz",
    "lzma": ".lzma",
    "zstd": ".zst .zstd",
}
_TAR_SUFFIXES = {
    "gzip": ".tgz",
    "bzip2": ".tbz .tbz2 .tb2 .tz2",
    "xz": ".txz",
    "lzma": ".tlz",
    "zstd": ".tzst",
}
SEQUENCE_SUFFIXES = ".fq", ".fastq", ".fa", ".fasta", ".fna"
_KEPT_SUFFIXES = {"zip": ".zip", "7z": ".7z", "lz4": ".lz4", "gzip": ".bam .bcf"}


def _by_suffix(*tables: dict[str, str]) -> dict[str, str]:
    return {suffix: packing for table in tables for packing in table for suffix in table[packing].split()}


# What each becomes in the name of the content.
SUFFIXES = dict.fromkeys(_by_suffix(_SUFFIXES), "") | dict.fromkeys(_by_suffix(_TAR_SUFFIXES), ".tar")
KEPT_SUFFIXES = frozenset(_by_suffix(_KEPT_SUFFIXES))  # that unpacking cannot take off
_CLAIMS = _by_suffix(_SUFFIXES, _TAR_SUFFIXES, _KEPT_SUFFIXES)


def starts_as(packing: str, start: bytes) -> bool:
    return bool(re.match(_MAGICS[packing], start, re.DOTALL))


def packing_of(source: Source) -> str | None:
    packing = next((name for name in _MAGICS if starts_as(name, source.peek(LONGEST_MAGIC))), None)
    if packing == "gzip":
        with suppress(zlib.error):  # whoever unpacks it will say so
            start = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(source.peek(GZIP_START), 4)
            return WITHIN_GZIP.get(start, packing)
    return None if packing == "lzma" and not _is_lzma(source.peek(LONGEST_MAGIC)) else packing


def _is_lzma(start: bytes) -> bool:
    """Binary numbers can look like its header. But a dictionary has 2ⁿ or 3·2ⁿ bytes, from 4 KiB."""
    dictionary = int.from_bytes(start[1:5], "little")
    return dictionary >= 4096 and dictionary // (dictionary & -dictionary) in (1, 3)


def claimed_by(name: str) -> str | None:
    """The packing that a file's name leads one to expect."""
    return _CLAIMS.get(_split(name)[1])


def false_suffix(name: str, start: bytes) -> str | None:
    """What to warn of, if a file's name and its first bytes disagree about packing."""
    if (packing := claimed_by(name)) and not starts_as(packing, start):
        return f"is not {packing} data, though its name says so"
    if name.endswith(SEQUENCE_SUFFIXES) and starts_as("gzip", start):
        return "is gzip data, though its name does not say so"
    return None


def content_name(name: str, layers: int = 1) -> str:
    """The name without a packed suffix for each layer, as far as it has them."""
    for _ in range(layers):
        stem, suffix = _split(name)
        name = stem + SUFFIXES[suffix] if suffix in SUFFIXES else name
    return name


def _split(name: str) -> tuple[str, str]:
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + suffix.lower()) if stem.rpartition("/")[2].strip(".") else (name, "")
