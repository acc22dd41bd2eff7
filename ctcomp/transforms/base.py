"""What every transform is. One works on whole inputs as they stream past, or on one block's text."""

import zlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ctcomp.blocks import Block
from ctcomp.container.recipes import Recipe
from ctcomp.errors import Error
from ctcomp.streams import StreamId, StreamSource, Symbols

# The streams that are still needed once a block's own text is back.
SIDE_DATA = StreamId.LISTING, StreamId.TAR_HEADERS, StreamId.ADDED_LINE_END, StreamId.RECIPES
NO_TEXT = memoryview(b"")


@dataclass(frozen=True)
class Piece:
    """Some text. Its side data travels with the block in which it ends."""

    text: memoryview
    side_data: Mapping[StreamId, bytes] = field(default_factory=dict)
    recipes: Sequence[Recipe] = ()  # for this text or for later text

    @property
    def weight(self) -> int:
        return len(self.text) + sum(len(recipe.instructions) for recipe in self.recipes)

    def __reduce__(self) -> tuple[object, ...]:  # for a cluster; a view cannot be pickled
        return _piece_of, (type(self), vars(self) | {"text": self.text.tobytes()})


def _piece_of(kind: type[Piece], fields: dict[str, Any]) -> Piece:
    return kind(memoryview(fields.pop("text")), **fields)


def as_pieces(data: Iterable[bytes | memoryview]) -> Iterator[Piece]:
    return (Piece(memoryview(text)) for text in data)


class Transform(ABC):
    """Makes one text of its inputs. Those may come from other transforms."""

    @abstractmethod
    def forward(self, *inputs: Iterable[Piece]) -> Iterator[Piece]: ...

    @abstractmethod
    def inverse(self, pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
        """What follows of each input. The pieces may be cut otherwise than `forward` gave them."""


def verified(transform: Transform, *inputs: Iterable[Piece]) -> Iterator[Piece]:
    """As `forward`, but it fails at the end unless `inverse` has given the inputs back."""
    given, restored, passed = [0] * len(inputs), [0] * len(inputs), deque[Piece]()

    def summed(number: int) -> Iterator[Piece]:
        for piece in inputs[number]:
            given[number] = zlib.crc32(piece.text, given[number])
            yield piece

    def kept() -> Iterator[Piece]:
        for piece in transform.forward(*map(summed, range(len(inputs)))):
            passed.append(piece)
            yield piece

    for pieces in transform.inverse(kept()):
        restored = [zlib.crc32(piece.text, crc) for piece, crc in zip(pieces, restored, strict=True)]
        while passed:
            yield passed.popleft()
    yield from passed
    if restored != given:
        raise Error("the archive would not restore its files")


class BlockTransform(ABC):
    stream: StreamId  # what it needs to be undone; a block without that was left alone
    further_streams: tuple[StreamId, ...] = ()

    @abstractmethod
    def forward(self, block: Block) -> None:
        """Changes the block's text and adds its stream, if the block suits it. It may grow by a few bytes."""

    @abstractmethod
    def size_after(self, source: StreamSource, size: int) -> int: ...

    @abstractmethod
    def inverse(self, text: Symbols, source: StreamSource, size: int) -> Symbols:
        """`size` is that of the result. It must trust nothing, and raise DamagedError."""
