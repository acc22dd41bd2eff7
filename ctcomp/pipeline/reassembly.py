"""Turns what blocks decode to into the original, in which a mixed block and its sections are one text."""

from collections import deque
from collections.abc import Iterable, Iterator

from ctcomp.container.block_finder import Block, blame
from ctcomp.pipeline.codec import checked
from ctcomp.streams import Symbols
from ctcomp.transforms.multiplex import Framed, reassemble

Restored = Symbols | Framed


class Reassembler:
    def __init__(self) -> None:
        self._blocks: deque[Block] = deque()
        self._mixed: tuple[Block, Framed] | None = None
        self._sections: list[Symbols] = []

    def expect(self, block: Block) -> None:
        self._blocks.append(block)

    def texts(self, results: Iterable[Restored]) -> Iterator[tuple[Block, Symbols]]:
        """Each with the last block that it is made from."""
        for result in results:
            block = self._blocks.popleft()
            if isinstance(result, Framed):
                self._mixed = block, result
            else:
                self._sections.append(result)
            del result  # or it would stay in memory while the next is decoded
            if not self._mixed:
                yield block, self._sections.pop()
            elif len(self._sections) == self._mixed[0].head.sections:
                yield block, self._reassembled(*self._mixed)

    def _reassembled(self, block: Block, framed: Framed) -> Symbols:
        sections, self._sections, self._mixed = self._sections, [], None
        with blame(block.number):
            return checked(block.head, reassemble(framed, sections))
