"""Holds the names of new members to those that a tar has, as they would meet once it is unpacked."""

import io
import os
import tarfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from ctcomp.access.members import listing_of, members
from ctcomp.api.bundle import Bundle, stored_name
from ctcomp.display import printable
from ctcomp.errors import Advice, InputError, blame
from ctcomp.formats.table import MIXED
from ctcomp.pipeline.block_decoder import decode_alone
from ctcomp.pipeline.block_streams import restore
from ctcomp.pipeline.decoding import Decoding
from ctcomp.pipeline.stored_blocks import StoredBlock, load
from ctcomp.transforms import multiplex
from ctcomp.transforms.base import Piece
from ctcomp.transforms.tar import FIELDS, ROW, TYPE, entries_in
from ctcomp.transforms.tar_entries import Start, entries


def check_names(
    bundle: Bundle, file: BinaryIO, blocks: Sequence[StoredBlock], decoding: Decoding, replaces: bool
) -> None:
    """Only a file can replace a file: tar fails to put one in a folder's place, or below one."""
    files = {stored_name(os.fsdecode(stored.member.name)) for stored in members(file, decoding)}
    folders = _all_folders(files, map(stored_name, _folder_entries(file, blocks, decoding)))
    new_files = set(bundle.names(of_folders=False))
    new_folders = _all_folders(new_files, bundle.names(of_folders=True))
    for clashes, old, new in (new_files & folders, "folder", "file"), (new_folders & files, "file", "folder"):
        if clashes:
            name = printable(min(clashes))
            raise InputError(f"it has {name} as a {old}, which a {new} cannot replace; rename the new one")
    if not replaces and (twins := new_files & files):
        raise InputError(f"it has {printable(min(twins))} already", advice=Advice.REPLACE_MEMBER)


def _all_folders(files: Iterable[str], named: Iterable[str]) -> set[str]:
    """With those that have no entries of their own."""
    folders = {""}
    for folder in [*named, *(name.rpartition("/")[0] for name in files)]:
        while folder not in folders:
            folders.add(folder)
            folder = folder.rpartition("/")[0]
    return folders


def _folder_entries(file: BinaryIO, blocks: Sequence[StoredBlock], decoding: Decoding) -> Iterator[str]:
    """Listings lack them, so an empty folder shows only in the tar's own headers."""
    pieces = (_without_content(file, block, decoding) for block in blocks if block.header.format == MIXED)
    for start in (entry for entry in entries(pieces) if isinstance(entry, Start)):
        for headers in entries_in(start.rows):
            if FIELDS.unpack(headers[-ROW:])[TYPE] == tarfile.DIRTYPE:
                with suppress(tarfile.TarError), tarfile.open(fileobj=io.BytesIO(headers), mode="r:") as tar:
                    yield from [info.name] if (info := tar.next()) else []


def _without_content(file: BinaryIO, block: StoredBlock, decoding: Decoding) -> Piece:
    """Zeros stand for its sections, which need not be decoded then."""
    sizes = listing_of(block, decoding).section_sizes().values()
    block, body = load(file, block)
    with blame(block.number):
        mixed = decode_alone(block, body, partial(restore, block.header))
        return multiplex.inverse(mixed, [Piece(memoryview(bytes(size))) for size in sizes], block.header.size)
