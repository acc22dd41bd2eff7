"""The stage that gives each block to its format."""

from collections.abc import Callable, Iterable, Iterator

from ctcomp.blocks import Block
from ctcomp.container.block_header import SLACK
from ctcomp.formats import fasta
from ctcomp.formats.base import Split
from ctcomp.formats.table import FASTA, FORMATS, PLAIN, RANKED
from ctcomp.kernel.text.bare_bases import count_letters
from ctcomp.streams import Symbols


class Splitter:
    """Takes the blocks of one archive in order."""

    def __init__(self, model: str, is_better_plain: Callable[[Symbols], bool] = lambda _: False) -> None:
        self._formats = {key: found for key, found in FORMATS.items() if found.serves(model)}
        self._is_paper, self._is_better_plain = model != "full", is_better_plain
        self._in_fasta = False  # then what no format recognises may be the rest of a record

    def split(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            if len(block.text):
                self._take_apart(block, block.take_text())
            yield block

    def _take_apart(self, block: Block, text: Symbols) -> None:
        is_plain, totals = self._is_better_plain(text), None
        self._in_fasta |= is_plain
        for format_id, found in {PLAIN: FORMATS[PLAIN]}.items() if is_plain else self._formats.items():
            if (split := found.split(text)) is None:
                continue
            is_bytes = format_id in (PLAIN, RANKED)
            if not (is_bytes or totals):
                totals, self._in_fasta = (split.records, split.residues), format_id == FASTA
            if is_bytes or (_fits(split, len(text)) and (_has_bases(split) or not self._is_paper)):
                block.format, block.dna = format_id, split.dna
                block.streams.update(split.streams)
                break
        if block.is_counted and not totals and self._in_fasta:
            outline = fasta.read_regardless(text)[0]
            totals = len(outline.starts), outline.total
        if block.is_counted and totals:
            block.records, block.residues = block.records + totals[0], totals[1]


def _fits(split: Split, size: int) -> bool:
    """The limits of a block header."""
    counts = [*split.streams.counts.values(), split.dna.layout.count if split.dna else 0]
    return max(counts) < size + SLACK and sum(counts) < 2 * size + SLACK


def _has_bases(split: Split) -> bool:
    """The paper's models take all else whole."""
    return split.dna is not None and (
        split.dna.layout.are_reads or count_letters(split.dna.letters, b"ACGT") > 0
    )
