"""Finds out on a sample whether ragged sequence, such as a gappy alignment, is better left as plain bytes."""

from collections.abc import Callable

import numpy as np

from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.formats import detect, plain
from ctcomp.formats.detect import Format
from ctcomp.formats.parts import StreamId, Streams
from ctcomp.pipeline.codec import Codec
from ctcomp.progress import ignore_progress
from ctcomp.streams import Symbols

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


def plain_is_smaller(
    text: Symbols, header: ArchiveHeader, split: Callable[[Symbols], tuple[Format, Streams]]
) -> bool:
    if len(text) < SHORTEST or not _is_ragged(sample := _sample(text)):
        return False
    found, streams = split(sample)
    if found is not Format.FASTA:
        return False
    sizes = _coded_sizes(streams, header)
    if sum(size for part, size in sizes.items() if part in SEAMS) < RAGGED_ARCHIVE * sum(sizes.values()):
        return False
    return sum(_coded_sizes(plain.split(sample), header).values()) < CLEAR_GAIN * sum(sizes.values())


def _sample(text: Symbols) -> Symbols:
    size = min(max(len(text) // SAMPLE_SHARE, SMALLEST_SAMPLE), LARGEST_SAMPLE)
    if size >= len(text):
        return text
    return np.concatenate([piece[: size // SAMPLE_PIECES] for piece in np.array_split(text, SAMPLE_PIECES)])


def _is_ragged(sample: Symbols) -> bool:
    found, streams = detect.split(sample, has_window=True)
    seams = sum(len(stream.symbols) for part, stream in streams.items() if part in SEAMS)
    return found is Format.FASTA and seams >= RAGGED_TEXT * len(sample)


def _coded_sizes(streams: Streams, header: ArchiveHeader) -> dict[StreamId, int]:
    codec = Codec(header)
    return {part: len(codec.encode_stream(part, stream, ignore_progress)) for part, stream in streams.items()}
