"""Bytes of no known format at the quick level. Only these words follow the version of a library."""

import numpy as np

from ctcomp.codecs.base import Codec, Offer, StreamSpec
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.errors import DamagedError
from ctcomp.progress import Progress
from ctcomp.streams import SideInfo, StreamType, Symbols
from ctcomp.zstandard import zstd_module

LEVEL = 8
SHORT, LEVEL_IF_SHORT = 1 << 17, 14  # the usual level may lose to gzip there
# A shorter stream takes our own model little time, and zstd has too little to go on.
SHORTEST = {StreamType.BYTES: 1 << 15, StreamType.NOTES: 1 << 18}
PIECE = 1 << 20
WINDOW_BITS = 23
ENCODER_MEMORY = 16 << 20


class Zstd(Codec):
    types = tuple(SHORTEST)

    def offer(self, spec: StreamSpec) -> Offer:
        return Offer.TAKE if spec.settings.choices.quick and spec.count >= SHORTEST[spec.type] else Offer.NONE

    def memory(self, spec: StreamSpec) -> int:
        return ENCODER_MEMORY

    def encode(self, symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
        zstd, pieces = zstd_module(), []
        options = zstd.CompressionParameter
        window_bits = min(max(spec.count.bit_length(), 10), WINDOW_BITS)
        level = LEVEL_IF_SHORT if spec.count < SHORT else LEVEL
        compressor = zstd.ZstdCompressor(
            options={options.compression_level: level, options.window_log: window_bits}
        )
        compressor.set_pledged_input_size(spec.count)
        for start in range(0, spec.count, PIECE):
            pieces.append(compressor.compress(symbols[start : start + PIECE].data))
            progress(min(PIECE, spec.count - start))
        frame = b"".join([*pieces, compressor.flush()])
        return frame + bytes(-len(frame) % WORD_SIZE)

    def decode(self, coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
        zstd = zstd_module()
        decompressor = zstd.ZstdDecompressor(
            options={zstd.DecompressionParameter.window_log_max: WINDOW_BITS}
        )
        try:
            content = decompressor.decompress(coded, spec.count + 1)
        except zstd.ZstdError:
            raise DamagedError("a stream does not decode") from None
        if not decompressor.eof or len(content) != spec.count or len(decompressor.unused_data) >= WORD_SIZE:
            raise DamagedError("a stream does not decode")
        progress(spec.count)
        return np.frombuffer(content, np.uint8)
