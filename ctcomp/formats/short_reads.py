"""Tells short reads from samples of a text, before it is split. A wrong guess costs bytes or time."""

from ctcomp.blocks import LONG_READ
from ctcomp.kernel.text.reads import last_read_end
from ctcomp.streams import Symbols

SAMPLES, SAMPLE_SIZE = 4, 1 << 14


def is_short_fastq(text: bytearray | Symbols) -> bool:
    return len(text) > 0 and all(map(_has_short_fastq, _samples(text)))


def is_short_fasta(text: bytearray) -> bool:
    return len(text) > 0 and all(map(_has_short_fasta, _samples(text)))


def _samples(text: bytearray | Symbols) -> list[bytearray]:
    starts = {max(len(text) - SAMPLE_SIZE, 0) * number // (SAMPLES - 1) for number in range(SAMPLES)}
    return [bytearray(text[start : start + SAMPLE_SIZE]) for start in starts]


def _has_short_fastq(sample: bytearray) -> bool:
    reads = sample.count(b"\n+") or sample.count(b"\r+")
    return 2 * LONG_READ * reads >= len(sample) and last_read_end(sample, 0) > 0


def _has_short_fasta(sample: bytearray) -> bool:
    reads, bases = sample.count(b"\n>"), len(sample) - len(sample.translate(None, b"ACGTacgt"))
    return LONG_READ * reads >= len(sample) and 3 * bases >= len(sample) and b"--" not in sample
