"""Bytes of no known format. Long repeats and noise are set aside, and the model gets the rest."""

import numpy as np

from ctcomp.errors import DamagedError
from ctcomp.formats.parts import StreamId, Streams, StreamSource
from ctcomp.kernel.text.bare_bases import count_bytes
from ctcomp.kernel.text.shortcuts import looks_like_noise, remove_repeats, restore_repeats
from ctcomp.streams import SideInfo, Symbols

PIECE = 1 << 14  # noise is looked for, and set aside, in pieces of this size


def ranked(text: Symbols) -> Streams:
    """As the paper's models want it: whole, over an alphabet of just the bytes that occur."""
    present = count_bytes(text) > 0
    ranks = (np.cumsum(present) - 1).astype(np.uint8)
    streams = Streams()
    streams.add(StreamId.ALPHABET, np.flatnonzero(present).astype(np.uint8))
    streams.add(StreamId.CONTENT, ranks[text], SideInfo(alphabet_size=int(present.sum())))
    return streams


def split(text: Symbols) -> Streams:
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
    return streams


def join(source: StreamSource, size: int) -> Symbols:
    if len(alphabet := source.symbols(StreamId.ALPHABET)):
        ranks = source.symbols(StreamId.CONTENT, SideInfo(alphabet_size=len(alphabet)))
        return np.resize(alphabet, 256)[ranks]
    kept = source.symbols(StreamId.CONTENT)
    if StreamId.NOISE in source.counts:
        kept = _with_noise(kept, source)
    repeats = source.table(StreamId.REPEATS, columns=3)
    return restore_repeats(kept, repeats, size) if len(repeats) else kept


def _with_noise(content: Symbols, source: StreamSource) -> Symbols:
    places = np.cumsum(source.numbers(StreamId.NOISE_PLACES).astype(np.int64) + 1) - 1
    noise = source.symbols(StreamId.NOISE, count=len(places) * PIECE)
    kept = np.empty(len(content) + len(noise), np.uint8)
    pieces = kept[: len(kept) // PIECE * PIECE].reshape(-1, PIECE)
    if places[-1] >= len(pieces):
        raise DamagedError("noise lies outside the block")
    quiet = np.ones(len(pieces), bool)
    quiet[places] = False
    in_pieces = pieces.size - len(noise)
    pieces[places] = noise.reshape(-1, PIECE)
    pieces[quiet] = content[:in_pieces].reshape(-1, PIECE)
    kept[pieces.size :] = content[in_pieces:]
    return kept
