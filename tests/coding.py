"""One stream through a codec, or one text through the formats, with no archive around it."""

from dataclasses import replace

import numpy as np
from forging import usual_codec

from ctcomp.blocks import Block, Reduction
from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.table import CODECS
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import SLACK
from ctcomp.dedup.literal import LITERAL, LiteralReducer, LiteralStep
from ctcomp.formats.splitting import Splitter
from ctcomp.formats.table import FORMATS
from ctcomp.progress import ignore_progress
from ctcomp.settings.parameters import Parameters, resolve
from ctcomp.streams import StreamId, Streams
from ctcomp.transforms import table as block_transforms


def codec_and_spec(stream_type, count, side_info, settings, codec=None):
    """The usual codec, unless one is given."""
    spec = StreamSpec(stream_type, count, settings, side_info.alphabet_size, len(side_info.dictionary))
    return codec or CODECS[usual_codec(stream_type, count, settings)], spec


def predictor(stream_type, count, side_info, settings, codec=None):
    codec, spec = codec_and_spec(stream_type, count, side_info, settings, codec)
    return codec.predictor(spec, side_info)


def encode(stream_type, symbols, side_info, settings, progress=ignore_progress, codec=None):
    codec, spec = codec_and_spec(stream_type, len(symbols), side_info, settings, codec)
    return codec.encode(symbols, spec, side_info, progress)


def decode(stream_type, coded, count, side_info, settings, progress=ignore_progress, codec=None):
    codec, spec = codec_and_spec(stream_type, count, side_info, settings, codec)
    return codec.decode(coded, spec, side_info, progress)


def split(text, model="full"):
    """Its format and all its streams, with their side information. The DNA is left whole."""
    (block,) = block_transforms.forward([Block.of(np.frombuffer(text, np.uint8).copy())])
    Splitter(model).split(block)
    LiteralReducer(LITERAL, ArchiveHeader(resolve(Parameters(model=model))), None).reduce(
        block, ignore_progress
    )
    reduction = block.reduction or Reduction(LITERAL, Streams())
    streams = Streams(block.streams | reduction.streams)
    if scores := streams.get(StreamId.QUALITIES):
        streams.add(StreamId.QUALITIES, scores.symbols, replace(scores.side_info, bases=reduction.marked))
    return block.format, streams


def join(format_id, source, size):
    found, dna = FORMATS[format_id], None
    if sequences := found.sequences(source, size + SLACK):
        dna = LiteralStep().finish(LiteralStep().read(source, sequences.layout), source, sequences.layout)
    return block_transforms.inverse(lambda size: found.join(source, dna, size), source, size)[1]
