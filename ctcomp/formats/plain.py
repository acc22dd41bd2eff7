"""Bytes of no known format. Long repeats and noise are set aside, and the model gets the rest."""

import numpy as np

from ctcomp.blocks import Dna
from ctcomp.errors import DamagedError
from ctcomp.formats.base import Format, Joined, Split
from ctcomp.kernel.text.bare_bases import count_bytes
from ctcomp.kernel.text.shortcuts import looks_like_noise, remove_repeats, restore_repeats
from ctcomp.streams import SideInfo, StreamId, Streams, StreamSource, Symbols

PIECE = 1 << 14  # noise is looked for, and set aside, in pieces of this size


class Ranked(Format):
    """As the paper's models want it: whole, over an alphabet of just the bytes that occur."""

    name = "plain"

    def serves(self, model: str) -> bool:
        return model != "full"

    def split(self, text: Symbols) -> Split:
        present = count_bytes(text) > 0
        ranks = (np.cumsum(present) - 1).astype(np.uint8)
        streams = Streams()
        streams.add(StreamId.ALPHABET, np.flatnonzero(present).astype(np.uint8))
        streams.add(StreamId.CONTENT, ranks[text], SideInfo(alphabet_size=int(present.sum())))
        return Split(streams)

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        if not len(alphabet := source.symbols(StreamId.ALPHABET)):
            raise DamagedError("its alphabet is missing")
        ranks = source.symbols(StreamId.CONTENT, SideInfo(alphabet_size=len(alphabet)))
        return Joined(np.resize(alphabet, 256)[ranks])


class Plain(Format):
    name = "plain"

    def find_cut(self, text: bytearray, earliest: int) -> int:
        line_start = last_line_start(text)
        return line_start if line_start >= earliest else len(text)

    def split(self, text: Symbols) -> Split:
        kept, repeats = remove_repeats(text)
        pieces = kept[: len(kept) // PIECE * PIECE].reshape(-1, PIECE)
        noisy = np.array([looks_like_noise(piece) for piece in pieces], bool)
        streams = Streams()
        streams.add_numbers(StreamId.REPEATS, repeats)
        if noisy.any():
            streams.add_numbers(StreamId.NOISE_PLACES, np.diff(np.flatnonzero(noisy), prepend=-1) - 1)
            streams.add(StreamId.NOISE, pieces[noisy].ravel())
            kept = np.concatenate([pieces[~noisy].ravel(), kept[pieces.size :]])
        streams.add(StreamId.CONTENT, kept)
        return Split(streams)

    def join(self, source: StreamSource, dna: Dna | None, size: int) -> Joined:
        kept = source.symbols(StreamId.CONTENT)
        if StreamId.NOISE in source.counts:
            kept = _with_noise(kept, source)
        repeats = source.table(StreamId.REPEATS, columns=3)
        return Joined(restore_repeats(kept, repeats, size) if len(repeats) else kept)


def last_line_start(text: bytearray, start: int = 0) -> int:
    after_line_feed = max(text.rfind(b"\n", start) + 1, start)
    return max(after_line_feed, text.rfind(b"\r", after_line_feed) + 1)


def _with_noise(content: Symbols, source: StreamSource) -> Symbols:
    places = np.cumsum(source.numbers(StreamId.NOISE_PLACES).astype(np.int64) + 1) - 1
    noise = source.symbols(StreamId.NOISE, count=len(places) * PIECE)
    kept = np.empty(len(content) + len(noise), np.uint8)
    pieces = kept[: len(kept) // PIECE * PIECE].reshape(-1, PIECE)
    if not len(places) or places[-1] >= len(pieces):
        raise DamagedError("noise lies outside the block")
    quiet = np.ones(len(pieces), bool)
    quiet[places] = False
    in_pieces = pieces.size - len(noise)
    pieces[places] = noise.reshape(-1, PIECE)
    pieces[quiet] = content[:in_pieces].reshape(-1, PIECE)
    kept[pieces.size :] = content[in_pieces:]
    return kept
