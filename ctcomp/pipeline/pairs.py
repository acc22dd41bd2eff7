"""Decodes the archive of a pair to its two files."""

from collections.abc import Generator
from contextlib import closing

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_finder import Block, blame
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import InputError
from ctcomp.pipeline.reader import Decoding, decode_blocks
from ctcomp.progress import Progress
from ctcomp.streams import Symbols
from ctcomp.transforms.mates import Separator


def decode_pair(
    source: Source, decoding: Decoding, progress: Progress
) -> Generator[tuple[Symbols, Symbols], None, None]:
    """A piece of each file at a time. Joined archives give joined files."""
    separator, last = Separator(), None
    with closing(decode_blocks(source, decoding, progress, _require_pair)) as texts:
        for block, text in texts:
            if last and block.header is not last.header:
                yield _end(separator, last)
                separator = Separator()
            last = block
            for start in range(0, len(text), READ_SIZE):  # so that two pipes are fed in step
                with blame(block.number):
                    pieces = separator.add(text[start : start + READ_SIZE])
                yield pieces
    if last:
        yield _end(separator, last)


def _require_pair(header: ArchiveHeader) -> None:
    if not header.paired:
        raise InputError("it was not made with --mate, so it holds one file")


def _end(separator: Separator, last: Block) -> tuple[Symbols, Symbols]:
    with blame(last.number):
        return separator.end(last.head.mended)
