"""Which blocks are for the assembly."""

from ctcomp.blocks import LONG_READ, Block
from ctcomp.container.block_header import WORD_SIZE
from ctcomp.dedup.letters import is_sure_to_shrink
from ctcomp.kernel.long_copies.window import PAGE_SIZE
from ctcomp.settings.parameters import Settings
from ctcomp.streams import StreamId

ASSEMBLY = 2  # the method's id
FEWEST_FASTA_READS = 256


def assembles(settings: Settings) -> bool:
    return (settings.window or 0) >= PAGE_SIZE


def suits_assembly(block: Block, settings: Settings) -> bool:
    if not (block.dna and assembles(settings)):
        return False
    layout = block.dna.layout
    reads = len(layout.starts)
    if not layout.are_reads and (reads < FEWEST_FASTA_READS or StreamId.GAPS in block.streams):
        return False
    return layout.count <= LONG_READ * reads and is_sure_to_shrink(block, block.dna, reads + WORD_SIZE)
