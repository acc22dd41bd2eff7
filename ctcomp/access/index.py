"""Where each record's residues lie among the blocks, from the outlines in their heads."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ctcomp.container.block_finder import Block, blame, find_blocks
from ctcomp.container.wire import Source
from ctcomp.formats.cutting import whole_lines
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import Outline
from ctcomp.formats.records import read_piece
from ctcomp.pipeline.codec import Codec
from ctcomp.pipeline.reader import Decoding
from ctcomp.progress import ignore_progress


@dataclass(frozen=True)
class Stretch:
    """Some of a block's residues."""

    block: Block
    start: int
    end: int


@dataclass
class Record:
    name: bytes
    stretches: list[Stretch] = field(default_factory=list)

    @property
    def length(self) -> int:
        return sum(stretch.end - stretch.start for stretch in self.stretches)

    def between(self, start: int, end: int) -> Iterator[Stretch]:
        for stretch in self.stretches:
            size = stretch.end - stretch.start
            if max(start, 0) < min(end, size):
                yield Stretch(stretch.block, stretch.start + max(start, 0), stretch.start + min(end, size))
            start, end = start - size, end - size


def records(source: Source, decoding: Decoding) -> Iterator[Record]:
    current = None
    for block in find_blocks(source):
        if not isinstance(block, Block):
            continue
        outline = _outline(source, block, decoding)
        if current:
            current.stretches.append(Stretch(block, 0, outline.carried_over))
        with blame(block.number):
            found = outline.records()
        for place, (name, start, end) in enumerate(found):
            if current and place == 0 and block.head.within_name:
                current.name += name
            else:
                yield from [current] if current else []
                current = Record(name)
            current.stretches.append(Stretch(block, start, end))
        if current and outline.closed:
            yield current
            current = None
    yield from [current] if current else []


def _outline(source: Source, block: Block, decoding: Decoding) -> Outline:
    head, codec = block.head, Codec(block.header)  # only bases need the reference
    decoding.check_memory(replace(block, window_memory=0))
    with blame(block.number):
        if head.format is not Format.PLAIN:
            return codec.outline(head)
        # A block too short or too odd to be split has no outline, but may hold records all the same.
        text = codec.decode(head, source.take(head.body_size), ignore_progress)
    return read_piece(whole_lines(text, head.within_name))[0]
