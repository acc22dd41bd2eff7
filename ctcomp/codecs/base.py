"""What every codec is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, auto

from ctcomp.codecs import range_coding
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.predictor import Predictor
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, Stream, StreamType, Symbols

FEWEST_TABLE_BITS = 8


@dataclass(frozen=True)
class StreamSpec:
    """What the headers tell of a stream."""

    type: StreamType
    count: int
    settings: Settings
    alphabet_size: int = 256
    dictionary_length: int = 0

    @staticmethod
    def of(stream: Stream, settings: Settings) -> "StreamSpec":
        known = stream.side_info
        return StreamSpec(
            stream.type, len(stream.symbols), settings, known.alphabet_size, len(known.dictionary)
        )


class Offer(Enum):
    """How a codec bids for a stream. This is the encoder's alone, and may change freely."""

    NONE = auto()
    FIRST = auto()  # it sees the stream before the one that would take it, and declines by returning no words
    TAKE = auto()  # the first in the table that offers this codes the stream
    TRY = auto()  # it codes the stream too, and wins if it is smaller
    SAMPLE = auto()  # likewise, but only if it clearly wins on a sample
    QUICKER = auto()  # to decode, so it wins even if it is a little larger


class Codec(ABC):
    """A stream to 32-bit words, and back. Progress is in symbols."""

    types: tuple[StreamType, ...]

    def accepts(self, spec: StreamSpec) -> bool:
        """A block that names it for any other stream is damaged."""
        return spec.type in self.types

    def offer(self, spec: StreamSpec) -> Offer:
        """For a stream that it accepts."""
        return Offer.TAKE

    @abstractmethod
    def memory(self, spec: StreamSpec) -> int:
        """The bytes of table that it may come to touch. Raises if the stream is past its limits."""

    def excess(self, spec: StreamSpec) -> str | None:
        """What the stream costs, if that is too much to write, though not to decode."""
        return None

    @abstractmethod
    def encode(
        self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress
    ) -> bytes: ...

    @abstractmethod
    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        """It must trust nothing in `coded`, and raise DamagedError."""


class AdaptiveCodec(Codec):
    """One predictor, which learns as it goes, in front of the range coder."""

    @abstractmethod
    def predictor(self, spec: StreamSpec, side_info: SideInfo) -> Predictor: ...

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        return range_coding.encode(self._started(spec, side_info), symbols, progress)

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        stop = spec.count if side_info.wanted is None else int(side_info.wanted.max(initial=0))
        return range_coding.decode(self._started(spec, side_info), coded, spec.count, progress, stop)

    def _started(self, spec: StreamSpec, side_info: SideInfo) -> Predictor:
        with IeeeFloats():  # for its set-up; each batch has its own guard
            return self.predictor(spec, side_info)


def table_bits(entries: int, most: int) -> int:
    return min(max(entries.bit_length(), FEWEST_TABLE_BITS), most)
