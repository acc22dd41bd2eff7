"""Walks through the headers and block heads of an archive, or of several joined with `cat`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ctcomp.container.archive_header import ArchiveHeader, read_header, starts_as_archive
from ctcomp.container.block_header import BlockHeader, largest_head, parse_head
from ctcomp.container.wire import Chain, Source, counted
from ctcomp.dedup.window_step import WindowSize
from ctcomp.errors import DamagedError, LimitError, ParameterError
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId
from ctcomp.pipeline import memory


@dataclass(frozen=True)
class Block:
    number: int  # from 1, counting on through joined archives
    header: ArchiveHeader
    head: BlockHeader
    body_offset: int
    memory: int  # to decode it
    start: int  # the place of its first letter in the window
    window_memory: int  # once it has been added
    is_section: bool = False  # of the mixed block before it


class BlockPlacer:
    """Reads the heads of one archive in turn, and works out where each block stands and what it needs."""

    def __init__(self, header: ArchiveHeader) -> None:
        self.header = header
        self._window = WindowSize(header)
        self._parts_seen: set[StreamId] = set()
        self.sections_due = self._mixed_memory = self._mixed_size = 0

    def place(self, serialised_head: bytes, number: int, body_offset: int) -> Block:
        head = parse_head(serialised_head, self.header)
        start = self._window.take(head.step)
        if head.is_placed:
            self._window.take_cells(head.cells, head.size)
        self._parts_seen.update(head.entries if head.step.letters else ())
        try:
            need = memory.to_decode(head, self.header)
        except LimitError as error:  # its advice is for those who compress
            raise LimitError(f"block {number} asks for too much work ({error.cause})") from None
        window_need = memory.of_window(self._window, self._parts_seen)
        is_section = self.sections_due > 0
        if is_section:
            if head.format is Format.MIXED or head.size > 2 * self._mixed_size:
                raise DamagedError("it cannot be a section of the mixed block before it")
            # What has been decoded of the mixture waits for its last section.
            need = self._mixed_memory + max(need, head.size + self._mixed_size)
            self.sections_due, self._mixed_memory = self.sections_due - 1, self._mixed_memory + head.size
        else:
            self.sections_due, self._mixed_size = head.sections, head.size
            self._mixed_memory = memory.of_frames(head)
        return Block(number, self.header, head, body_offset, need, start, window_need, is_section)


@contextmanager
def blame(block_number: int) -> Iterator[None]:
    """Say which block it is that turns out to be damaged."""
    try:
        yield
    except (DamagedError, ParameterError) as error:
        raise DamagedError(f"block {block_number} is damaged ({error})") from None


def find_blocks(source: Source, *, first_only: bool = False) -> Iterator[ArchiveHeader | Block]:
    """A block comes with the source at the start of its body. If that is not read, it is skipped.

    With `first_only`, whatever follows the first archive is left unread.
    """
    number = 1
    while True:
        chain = Chain()
        placer = BlockPlacer(read_header(source, chain))
        yield placer.header
        while block := _next_block(source, chain, placer, number):
            yield block
            with blame(number):
                source.skip(block.body_offset + block.head.body_size - source.position)
            number += 1
        if first_only or not source.skip_zeros():  # tar pads what it writes to a pipe or a tape
            return
        if not starts_as_archive(source):
            raise DamagedError("the archive is damaged (other data follows its end)")


def _next_block(source: Source, chain: Chain, placer: BlockPlacer, number: int) -> Block | None:
    if source.at_end():
        raise DamagedError("the archive is damaged (it is cut short)")
    with blame(number):
        data = source.counted(largest_head(placer.header))
        chain.check(counted(data), source)
        if placer.sections_due and not data:
            raise DamagedError("it is missing")
        return placer.place(data, number, source.position) if data else None


def check_stored_bytes(source: Source) -> None:
    """Hold every byte of the archive to its checksum, without running a model."""
    for block in find_blocks(source):
        if isinstance(block, Block):
            with blame(block.number):
                block.head.check_body(source.take(block.head.body_size))
