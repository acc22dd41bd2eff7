"""A byte for each symbol: for what is too short, or would not shrink."""

from typing import cast

import numpy as np

from ctcomp.codecs.base import Codec, Offer, StreamSpec
from ctcomp.progress import Progress
from ctcomp.streams import SideInfo, StreamType, Symbols


class Stored(Codec):
    types = tuple(StreamType)

    def offer(self, spec: StreamSpec) -> Offer:
        return Offer.NONE

    def memory(self, spec: StreamSpec) -> int:
        return 0

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        progress(spec.count)
        return cast(bytes, symbols.data)  # a copy of a whole block would cost its memory again

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        progress(spec.count)
        return np.frombuffer(coded, np.uint8)
