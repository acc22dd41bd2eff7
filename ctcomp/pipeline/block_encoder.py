"""The last stage down: codes a block's streams. It needs no other block, so any worker may run it."""

import zlib
from dataclasses import replace
from typing import NamedTuple

from ctcomp.blocks import LONG_READ, Block, Reduction
from ctcomp.codecs import selection
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.selection import Coded
from ctcomp.container.block_header import ENTRY_SIZE, SLACK, STORED, BlockHeader
from ctcomp.dedup.literal import LITERAL, LiteralStep
from ctcomp.formats.table import FORMATS, MIXED, PLAIN, RECIPES
from ctcomp.progress import Progress, ignore_progress, scaled
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId, Streams, StreamType
from ctcomp.transforms import table as block_transforms
from ctcomp.transforms.base import SIDE_DATA

MANY_BASES = 1 << 23


class CodedBlock(NamedTuple):
    header: BlockHeader
    body: bytes


def encode_block(
    block: Block, settings: Settings, progress: Progress, coded_before: dict[StreamId, Coded] | None = None
) -> CodedBlock:
    reduction = block.reduction or Reduction(LITERAL, Streams())
    streams = Streams(block.streams | reduction.streams)
    if _has_long_reads(streams):
        settings = replace(settings, choices=replace(settings.choices, has_long_reads=True))
    for stream in streams.values():  # before any work
        selection.check_limits(StreamSpec.of(stream, settings))
    per_symbol = scaled(progress, 1 / max(sum(streams.counts.values()), 1))
    coded = encode_streams(streams, reduction, settings, per_symbol) | (coded_before or {})
    stands_alone = (
        reduction.method == LITERAL and block.format not in (MIXED, RECIPES) and coded_before is None
    )
    if stands_alone and _size(coded) + ENTRY_SIZE * (len(coded) - 1) > block.size:
        stored = _stored(block, reduction, coded, settings)
        return _assembled(replace(block, format=PLAIN), Reduction(LITERAL, Streams()), stored)
    return _assembled(block, reduction, coded)


def _has_long_reads(streams: Streams) -> bool:
    """So many that their time matters, and so noisy, or so shallow, that long copies have left most bases."""
    if not (scores := streams.get(StreamId.QUALITIES)):
        return False
    count, novel = len(scores.symbols), streams.counts.get(StreamId.BASES, 0)
    return count > LONG_READ * len(scores.side_info.starts) and novel >= max(count // 2, MANY_BASES)


def encode_streams(
    streams: Streams, reduction: Reduction, settings: Settings, progress: Progress
) -> dict[StreamId, Coded]:
    coded = {}
    for stream_id, stream in streams.items():
        side_info = stream.side_info
        if stream.type is StreamType.BASES:
            side_info = replace(side_info, dictionary=reduction.dictionary)
        elif stream_id is StreamId.QUALITIES:
            side_info = replace(side_info, bases=reduction.marked)
        coded[stream_id] = selection.encode(replace(stream, side_info=side_info), settings, progress)
    return coded


def _size(coded: dict[StreamId, Coded]) -> int:
    return sum(len(stream.data) for stream in coded.values())


def _stored(
    block: Block, reduction: Reduction, coded: dict[StreamId, Coded], settings: Settings
) -> dict[StreamId, Coded]:
    """Its text in place of what its format made of it. That was let go, so it is joined again."""
    source, found, dna = Streams(block.streams | reduction.streams).as_source(), FORMATS[block.format], None
    if sequences := found.sequences(source, block.size + SLACK):
        step, layout = LiteralStep(), sequences.layout
        dna = step.finish(step.read(source, layout), source, layout)
    joined, _ = block_transforms.inverse(lambda size: found.join(source, dna, size), source, block.size)
    content = Streams()
    content.add(StreamId.CONTENT, joined.text)
    kept = {*SIDE_DATA, *block_transforms.STREAMS}
    stored = selection.encode_by(STORED, content[StreamId.CONTENT], settings, ignore_progress)
    return {stream_id: coded[stream_id] for stream_id in coded.keys() & kept} | {StreamId.CONTENT: stored}


def _assembled(block: Block, reduction: Reduction, coded: dict[StreamId, Coded]) -> CodedBlock:
    order = sorted(coded)
    body = b"".join(coded[stream_id].data for stream_id in order if not stream_id.in_outline)
    header = BlockHeader(
        format=block.format,
        size=block.size,
        entries={stream_id: coded[stream_id].entry for stream_id in order},
        method=reduction.method,
        letters=reduction.letters,
        fields=reduction.fields,
        sections=block.sections,
        records=max(block.records, 0),
        residues=block.residues,
        hides_records=block.hides_records,
        checksum=block.checksum,
        body_checksum=zlib.crc32(body),
        outline={stream_id: bytes(coded[stream_id].data) for stream_id in order if stream_id.in_outline},
    )
    return CodedBlock(header, body)
