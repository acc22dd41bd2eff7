"""Finds out on a sample whether ragged sequence, such as a gappy alignment, is better left as plain bytes."""

import numpy as np

from ctcomp.blocks import Block, Reduction
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.dedup.base import Reducer
from ctcomp.dedup.literal import LITERAL, LiteralReducer
from ctcomp.dedup.table import reducers_for
from ctcomp.formats.plain import Plain
from ctcomp.formats.splitting import Splitter
from ctcomp.formats.table import FASTA
from ctcomp.pipeline.block_encoder import encode_streams
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId, Streams, Symbols

SHORTEST = 4096
SAMPLE_SHARE = 32
SMALLEST_SAMPLE, LARGEST_SAMPLE = 64 << 10, 256 << 10
SAMPLE_PIECES = 2
# What the pieces of the sequence cost, beyond the letters themselves.
SEAMS = {
    StreamId.SHAPES,
    StreamId.WIDTHS,
    StreamId.COUNTS,
    StreamId.SEPARATORS,
    StreamId.LOWER_CASE,
    StreamId.URACIL,
    StreamId.OTHER_LETTERS,
}
RAGGED_TEXT = 0.02  # bytes of seams for each byte, before coding
RAGGED_ARCHIVE = 0.08  # and after
CLEAR_GAIN = 0.95  # a sample has few of the repeats that the DNA model gains by, and plain bytes are slower


def plain_is_smaller(archive: ArchiveHeader, text: Symbols) -> bool:
    if archive.settings.model != "full" or len(text) < SHORTEST:
        return False
    sample, alone = _sample(text), ArchiveHeader(archive.settings)
    counts = _as_fasta(sample, [LiteralReducer(LITERAL, alone, None)]).counts
    if _seams(counts) < RAGGED_TEXT * len(sample):
        return False
    sizes = _coded_sizes(_as_fasta(sample, reducers_for(alone, None)), archive.settings)
    if _seams(sizes) < RAGGED_ARCHIVE * sum(sizes.values()):
        return False
    plain = _coded_sizes(Plain().split(sample).streams, archive.settings)
    return sum(plain.values()) < CLEAR_GAIN * sum(sizes.values())


def _sample(text: Symbols) -> Symbols:
    size = min(max(len(text) // SAMPLE_SHARE, SMALLEST_SAMPLE), LARGEST_SAMPLE)
    if size >= len(text):
        return text
    return np.concatenate([piece[: size // SAMPLE_PIECES] for piece in np.array_split(text, SAMPLE_PIECES)])


def _as_fasta(sample: Symbols, reducers: list[Reducer]) -> Streams:
    """No streams, if it is of another format."""
    Splitter("full").split(block := Block.of(sample))
    if block.format != FASTA:
        return Streams()
    for reducer in reducers:
        reducer.reduce(block, ignore_progress)
    return Streams(block.streams | block.reduction.streams) if block.reduction else block.streams


def _seams(sizes: dict[StreamId, int]) -> int:
    return sum(size for stream_id, size in sizes.items() if stream_id in SEAMS)


def _coded_sizes(streams: Streams, settings: Settings) -> dict[StreamId, int]:
    coded = encode_streams(streams, Reduction(LITERAL, Streams()), settings, ignore_progress)
    return {stream_id: stream.entry.size for stream_id, stream in coded.items()}
