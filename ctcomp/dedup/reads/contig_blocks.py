"""Contigs and sites as blocks, to encode. Contigs are coded as a genome is, each block by itself."""

from dataclasses import replace

from ctcomp.blocks import Block, Dna, DnaLayout, Reduction
from ctcomp.container.archive_header import ArchiveHeader
from ctcomp.container.block_header import LARGEST_SHARED
from ctcomp.dedup.copy_finder import CopyFinder
from ctcomp.dedup.reads.planes import Places, Plane, joined, whole_words, words_of
from ctcomp.dedup.reads.site_list import MOST_SITE_BYTES, write_sites
from ctcomp.dedup.reads.suitability import ASSEMBLY
from ctcomp.kernel.reads.packing import PLACES_PER_WORD, bases_of
from ctcomp.kernel.text.bare_bases import from_bases
from ctcomp.progress import Progress
from ctcomp.settings.parameters import Parameters, Settings, resolve
from ctcomp.streams import StreamId, Streams, no_numbers, no_symbols

LARGE_ASSEMBLY = 1 << 24  # bases; the first read would wait too long for the model to decode more


def settings_for(settings: Settings, length: int) -> Settings:
    if length <= LARGE_ASSEMBLY or settings.choices.thorough:
        return settings
    quick = resolve(Parameters(level=0))
    return replace(settings, dna_config=quick.dna_config, copy_costs=quick.copy_costs, choices=quick.choices)


def cut_contigs(plane: Plane, length: int) -> list[tuple[Plane, int]]:
    """Into equal pieces, with their lengths."""
    step = whole_words(-(-length // -(-length // LARGEST_SHARED)))
    words, per_piece = words_of(plane), step // PLACES_PER_WORD
    return [
        (joined([words[number * per_piece :][:per_piece]]), min(step, length - start))
        for number, start in enumerate(range(0, length, step))
    ]


def contig_block(
    plane: Plane, count: int, starts_anew: bool, settings: Settings, progress: Progress
) -> Block:
    """Progress is in the bases that need no codec."""
    letters = from_bases(bases_of(plane, 0, count), no_numbers().reshape(0, 3), True, count)
    block, dna = Block(0, 0, no_symbols()), Dna(DnaLayout(count, no_numbers()), letters)
    reduction = CopyFinder(ASSEMBLY, ArchiveHeader(settings), None).reduction(dna, progress)
    block.streams.add_numbers(StreamId.COUNTS, [count])
    block.reduction = reduction._replace(fields=(1,) if starts_anew else ())
    return block


def site_blocks(sites: Places) -> list[Block]:
    most, blocks = LARGEST_SHARED // MOST_SITE_BYTES, []
    for start in range(0, len(sites), most):
        streams = Streams()
        streams.add(StreamId.SITES, write_sites(sites[start : start + most]))
        blocks.append(Block(0, 0, no_symbols(), reduction=Reduction(ASSEMBLY, streams)))
    return blocks
