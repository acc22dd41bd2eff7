"""The transforms of one block's text, in the order in which they are applied."""

from collections.abc import Callable, Iterable, Iterator

from ctcomp.blocks import Block
from ctcomp.formats.base import Joined
from ctcomp.streams import StreamSource, Symbols
from ctcomp.transforms.base import BlockTransform
from ctcomp.transforms.continued_name import ContinuedName
from ctcomp.transforms.index_reads import IndexReads
from ctcomp.transforms.utf16 import Utf16

BLOCK_TRANSFORMS: list[BlockTransform] = [ContinuedName(), Utf16(), IndexReads()]
STREAMS = {stream for one in BLOCK_TRANSFORMS for stream in (one.stream, *one.further_streams)}


def forward(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        for transform in BLOCK_TRANSFORMS if len(block.text) else ():
            transform.forward(block)
        yield block


def inverse(join: Callable[[int], Joined], source: StreamSource, size: int) -> tuple[Joined, Symbols]:
    """`join` makes the text that they left, given its size. Returns that, and the text as it was cut."""
    applied, sizes = (
        [transform for transform in BLOCK_TRANSFORMS if transform.stream in source.counts],
        [size],
    )
    for transform in applied:
        sizes.append(transform.size_after(source, sizes[-1]))
    joined = join(sizes.pop())
    text = joined.text
    for transform in reversed(applied):
        text = transform.inverse(text, source, sizes.pop())
    return joined, text
