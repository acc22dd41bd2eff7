"""Decodes the archive of a pair to its two files."""

from collections import deque
from collections.abc import Generator
from contextlib import closing

from ctcomp.container.block_finder import Block, blame
from ctcomp.container.header import Header
from ctcomp.container.wire import READ_SIZE, Source
from ctcomp.errors import InputError
from ctcomp.formats.mates import Separator
from ctcomp.models.streams import Symbols
from ctcomp.pipeline.reader import Decoding, decode
from ctcomp.progress import Progress


def decode_pair(
    source: Source, decoding: Decoding, progress: Progress
) -> Generator[tuple[Symbols, Symbols], None, None]:
    """A piece of each file at a time. Joined archives give joined files."""
    blocks: deque[Block] = deque()

    def meet(item: Header | Block) -> None:
        if isinstance(item, Block):
            blocks.append(item)
        elif not item.paired:
            raise InputError("it was not made with --mate, so it holds one file")

    separator, last = Separator(), None
    with closing(decode(source, decoding, progress, meet)) as texts:
        for text in texts:
            block = blocks.popleft()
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


def _end(separator: Separator, last: Block) -> tuple[Symbols, Symbols]:
    with blame(last.number):
        return separator.end(last.head.mended)
