"""A few symbols over and over, as the lengths of reads mostly are."""

import numpy as np

from ctcomp.codecs.base import Codec, Offer, StreamSpec
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.errors import DamagedError
from ctcomp.progress import Progress
from ctcomp.streams import SideInfo, StreamType, Symbols

PERIOD = 12  # and so whatever divides it
SHORTEST = 1024


class Periodic(Codec):
    """Its words are the stream's first symbols."""

    types = (StreamType.SIDE,)

    def offer(self, spec: StreamSpec) -> Offer:
        return Offer.FIRST if spec.count >= SHORTEST else Offer.NONE

    def memory(self, spec: StreamSpec) -> int:
        return 0

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        for period in WORD_SIZE, PERIOD:
            if spec.count >= period and np.array_equal(symbols[period:], symbols[:-period]):
                progress(spec.count)
                return symbols[:period].tobytes()
        return b""

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        if not coded:
            raise DamagedError("a stream does not decode")
        progress(spec.count)
        return np.frombuffer(coded * -(-spec.count // len(coded)), np.uint8, spec.count)
