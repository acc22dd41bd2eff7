"""The jobs for a block of short reads: to hold it until the assembly, and to code it afterwards."""

from dataclasses import replace
from typing import NamedTuple

from ctcomp.blocks import Block, Reduction
from ctcomp.codecs.selection import Coded
from ctcomp.dedup.literal import LITERAL, literal_reduction
from ctcomp.dedup.reads.contigs import Contigs, Sites
from ctcomp.dedup.reads.held import HeldReads
from ctcomp.dedup.reads.placing import placed
from ctcomp.pipeline.block_encoder import CodedBlock, encode_block, encode_streams
from ctcomp.progress import Progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import SideInfo, StreamId, Streams, Symbols


class HeldBlock(NamedTuple):
    block: Block  # with the streams that are neither coded nor among the reads
    coded: dict[StreamId, Coded]
    reads: HeldReads

    @property
    def memory(self) -> int:
        coded = sum(len(stream.data) for stream in self.coded.values())
        return self.reads.memory + coded + sum(self.block.streams.counts.values())


def hold(block: Block, settings: Settings, progress: Progress) -> HeldBlock:
    """Notes may go to zstd, whose version must not move the end of the look-ahead. So they wait too."""
    assert block.dna
    streams = Streams(block.streams)
    qualities, notes = streams.pop(StreamId.QUALITIES, None), streams.pop(StreamId.NOTES, None)
    reads = HeldReads.of(block.dna, qualities.symbols if qualities else None)
    per_symbol = scaled(progress, 1 / max(sum(streams.counts.values()), 1))
    coded = encode_streams(streams, Reduction(LITERAL, Streams()), settings, per_symbol)
    return HeldBlock(
        replace(block, dna=None, streams=Streams({StreamId.NOTES: notes} if notes else {})), coded, reads
    )


def encode_held(
    held: HeldBlock,
    placements: Symbols | None,
    contigs: Contigs,
    sites: Sites,
    settings: Settings,
    progress: Progress,
) -> CodedBlock:
    reads, block = held.reads, replace(held.block, streams=Streams(held.block.streams))
    scores = reads.packed_scores.scores() if reads.packed_scores else None
    reduction = None if placements is None else placed(reads, scores, placements, contigs, sites)
    if not reduction or reduction.streams.counts[StreamId.PLACEMENTS] > block.size:
        reduction = literal_reduction(reads.dna())
    if scores is not None:
        block.streams.add(StreamId.QUALITIES, scores, SideInfo(reads.layout.starts))
    block.reduction = reduction
    return encode_block(block, settings, progress, held.coded)
