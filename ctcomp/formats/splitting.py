"""The stage that gives each block to its format."""

from collections.abc import Callable

from ctcomp.blocks import Block
from ctcomp.container.block_header import SLACK
from ctcomp.formats import fasta, fastq
from ctcomp.formats.base import Split
from ctcomp.formats.plain import Plain
from ctcomp.formats.table import FORMATS, PLAIN, RANKED
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.streams import Symbols


class Splitter:
    """Takes the blocks of one archive in order."""

    def __init__(
        self,
        model: str,
        is_better_plain: Callable[[Symbols], bool] = lambda _: False,
        in_sequence: bool = False,
    ) -> None:
        self._formats = {key: found for key, found in FORMATS.items() if found.serves(model)}
        self._is_paper, self._is_better_plain = model != "full", is_better_plain
        self.in_sequence = in_sequence  # from then on, a block that stays plain may hold records

    def split(self, block: Block) -> None:
        if len(block.text):
            self._take_apart(block, block.take_text())

    def _take_apart(self, block: Block, text: Symbols) -> None:
        block.format, split = self._choose(text)
        block.dna = split.dna
        block.streams.update(split.streams)
        if block.is_counted:
            records, residues = split.records, split.residues
            if block.format in (PLAIN, RANKED) and self.in_sequence:
                outline = (fastq.read(text) or fasta.read_regardless(text))[0]
                records, residues = len(outline.starts), outline.total
            block.records, block.residues = block.records + records, block.residues + residues

    def _choose(self, text: Symbols) -> tuple[int, Split]:
        if self._is_better_plain(text):
            self.in_sequence = True
            return PLAIN, Plain().split(text)
        for format_id, found in self._formats.items():
            if split := found.split(text):
                if format_id in (PLAIN, RANKED):
                    return format_id, split
                self.in_sequence = True
                if _fits(split, len(text)) and (_has_bases(split) or not self._is_paper):
                    return format_id, split
        raise AssertionError("plain bytes take any text")


def _fits(split: Split, size: int) -> bool:
    """The limits of a block header."""
    counts = [*split.streams.counts.values(), split.dna.layout.count if split.dna else 0]
    return max(counts) < size + SLACK and sum(counts) < 2 * size + SLACK


def _has_bases(split: Split) -> bool:
    """The paper's models take all else whole."""
    return split.dna is not None and (
        split.dna.layout.are_reads or count_letters(split.dna.letters, b"ACGT") > 0
    )
