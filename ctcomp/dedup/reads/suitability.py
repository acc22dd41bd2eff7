"""Which blocks are for the assembly."""

import numpy as np

from ctcomp.blocks import LONG_READ, Block, DnaLayout
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.dedup.letters import is_sure_to_shrink
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId

ASSEMBLY = 2  # the method's id
FEWEST_FASTA_READS = 256
USUAL_LENGTH = 0.8  # of the longest, which most reads reach, and most exons or contigs do not
LONGEST_TRIMMED, USUAL_TRIMMED_LENGTH = 310, 0.4  # if none is longer than a short read, many may be trimmed


def assembles(settings: Settings) -> bool:
    return (settings.window or 0) >= PAGE_SIZE


def suits_assembly(block: Block, settings: Settings) -> bool:
    if not (block.dna and assembles(settings)):
        return False
    layout = block.dna.layout
    reads = len(layout.starts)
    if not layout.are_reads and (StreamId.GAPS in block.streams or not _look_like_reads(layout)):
        return False
    return layout.count <= LONG_READ * reads and is_sure_to_shrink(block, block.dna, reads + WORD_SIZE)


def _look_like_reads(layout: DnaLayout) -> bool:
    if len(layout.starts) < FEWEST_FASTA_READS:
        return False
    median, longest = np.quantile(np.diff(layout.edges), [0.5, 0.99], method="lower")
    return bool(median >= (USUAL_TRIMMED_LENGTH if longest <= LONGEST_TRIMMED else USUAL_LENGTH) * longest)
