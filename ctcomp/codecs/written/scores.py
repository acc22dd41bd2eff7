"""Quality scores under written-down trees. A read is an interval, and names its tree."""

import numpy as np

from ctcomp.codecs.base import StreamSpec
from ctcomp.codecs.score_trees import ScoreTrees
from ctcomp.codecs.written import score_fitting, trees
from ctcomp.codecs.written.lanes import Lanes
from ctcomp.codecs.written.parts import PartReader, PartWriter
from ctcomp.codecs.written.score_contexts import Alphabet, Feature, Layout, kmer_contexts
from ctcomp.codecs.written.trees import Forest
from ctcomp.kernel.machine import IeeeFloats
from ctcomp.kernel.written.lookup import Tables
from ctcomp.kernel.written.pruning import Prior, count_symbols
from ctcomp.progress import Progress, scaled
from ctcomp.streams import SideInfo, Stream, Symbols, read_edges

SAMPLE = 1 << 18
SLIGHT_LOSS = 1.03


def encode(symbols: Symbols, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> bytes:
    alphabet, stream = score_fitting.alphabet_for(symbols), Stream(spec.type, symbols, side_info)
    choices, g = spec.settings.choices, spec.settings.for_full_model().g
    assert isinstance(g, float)
    if not choices.quick:  # only binned scores and those of long reads, and only if little is lost
        if alphabet.group == 1 and not choices.has_long_reads:
            return b""
        sample, silently = stream.start(SAMPLE), scaled(progress, 0)
        weighted = ScoreTrees().encode(
            sample.symbols, StreamSpec.of(sample, spec.settings), sample.side_info, silently
        )
        if len(encode_scores(sample, alphabet, g, silently)) >= SLIGHT_LOSS * len(weighted):
            return b""
    return encode_scores(stream, alphabet, g, scaled(progress, spec.count))


def decode(coded: bytes, spec: StreamSpec, side_info: SideInfo, progress: Progress) -> Symbols:
    parts, score_edges = PartReader(coded), read_edges(side_info.starts, spec.count)
    alphabet, layout = Alphabet.read(parts), Layout.read(parts)
    edges = alphabet.symbol_edges(score_edges)
    lanes = Lanes.of(int(edges[-1]))
    classes = parts.choices(layout.bits(Feature.KMER), 4**layout.kmer_length)
    sources = parts.choices(layout.bits(Feature.SOURCE), len(edges) - 1)
    fitted = trees.read(parts, _forest(alphabet, layout), lanes.size)
    known = kmer_contexts(side_info.bases, layout.kmer_terms(classes), layout.ahead, lanes.size)
    contexts, tables = (
        layout.contexts(alphabet, known, edges, sources),
        Tables(fitted.counts, fitted.table_of),
    )
    symbols = lanes.read(parts, tables, contexts, scaled(progress, spec.count))
    parts.end()
    return alphabet.to_scores(symbols, score_edges)


def encode_scores(stream: Stream, alphabet: Alphabet, g: float, progress: Progress) -> bytes:
    scores, bases, parts = stream.symbols, stream.side_info.bases, PartWriter()
    score_edges = read_edges(stream.side_info.starts, len(scores))
    edges = alphabet.symbol_edges(score_edges)
    lanes, layout = (
        Lanes.of(int(edges[-1])),
        score_fitting.layout_for(alphabet, edges, len(scores), len(bases) > 0),
    )
    symbols = alphabet.to_symbols(scores, score_edges, lanes.size)
    classes = score_fitting.kmer_classes(symbols, alphabet, layout, bases, edges, lanes)
    known = kmer_contexts(bases, layout.kmer_terms(classes), layout.ahead, lanes.size)
    leaves = layout.contexts(alphabet, known, edges, np.zeros(len(edges), np.uint8)).leaves(
        symbols, lanes.length
    )
    with IeeeFloats():
        prior = Prior(alphabet.size, g)
        sources = score_fitting.likeliest_sources(symbols, leaves, edges, alphabet, layout, prior)
        leaves[: edges[-1]] += np.repeat(layout.class_terms(Feature.SOURCE, sources), np.diff(edges))
        progress(0)
        fitted = trees.fit(_forest(alphabet, layout), *count_symbols(symbols, leaves, alphabet.size), prior)
    alphabet.write(parts)
    layout.write(parts)
    parts.choices(layout.bits(Feature.KMER), classes)
    parts.choices(layout.bits(Feature.SOURCE), sources)
    trees.write(parts, fitted)
    lanes.write(parts, Tables(fitted.counts, fitted.table_of), symbols, leaves, progress)
    return parts.to_bytes()


def _forest(alphabet: Alphabet, layout: Layout) -> Forest:
    return Forest(1, len(layout.levels), 1, alphabet.size)
