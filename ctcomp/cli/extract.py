"""`ctcomp extract`."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

import click

from ctcomp.access.extract import AnyStretch, fetch, work_of
from ctcomp.access.locating import Strand, locate
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.members import find_member
from ctcomp.access.numbered_reads import numbered_reads
from ctcomp.access.record_list import AnyRecord
from ctcomp.access.records import Layer
from ctcomp.access.regions import TO_THE_END, Region
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import Input, Output, open_input, open_output, read_list
from ctcomp.cli.messages import Failure, complain
from ctcomp.cli.progress import progress_bar
from ctcomp.pipeline.decoding import Decoding

LINE_WIDTH = 60
LETTERS_AT_ONCE = 1 << 20
STRAND_MARKS = {"rc": ("", "/rc"), "no": ("", ""), "sign": ("(+)", "(-)")}


@click.command()
@click.argument("file", type=options.FILE)
@click.argument("regions", nargs=-1, metavar="[NAME[:START-END]]...")
@options.only_once("--member", metavar="NAME", help="Look in this file of a tar; with no region, print it.")
@options.only_once(
    "--reads", metavar="FIRST-LAST", help="Print these reads, or sets of mates, counted from 1."
)
@click.option(
    "-r",
    "--region-file",
    "region_files",
    type=options.FILE,
    multiple=True,
    metavar="FILE",
    help="Regions, one to a line.",
)
@click.option(
    "-n",
    "--length",
    "width",
    type=click.IntRange(min=0),
    metavar="WIDTH",
    help=f"Letters to a line; 0 for one line.  [default: {LINE_WIDTH}]",
)
@click.option("-i", "--reverse-complement", "reverse", is_flag=True, help="Print the other strand.")
@click.option("--mark-strand", type=click.Choice(list(STRAND_MARKS)), help="In the name.  [default: rc]")
@click.option("-f", "--fastq", is_flag=True, help="Print reads with their qualities, as samtools fqidx.")
@options.reference
@options.memory_limit
@options.threads
@options.quiet
def extract(
    file: str,
    regions: list[str],
    member: str | None,
    reads: str | None,
    region_files: list[str],
    width: int | None,
    reverse: bool,
    mark_strand: str | None,
    fastq: bool,
    **given: Any,
) -> None:
    """Print records or parts of them, as `samtools faidx` does; reads by number; or one file of a tar.

    Positions count from 1, and END is included. Only what a region is made from is decoded.

    \b
    Examples:
      ctcomp extract genome.fa.ctc chr2:10,001-12,000 chrM
      ctcomp extract run.ctc --reads 1200001-1200010
      ctcomp extract strains.tar.ctc --member strains/k12.fa > k12.fa
    """
    by_regions = bool(regions or region_files)
    numbers = None if reads is None else _first_and_last(reads)
    if by_regions and numbers:
        raise click.UsageError("--reads cannot be used with a region")
    if not (by_regions or numbers) and member is None:
        raise click.UsageError("name a region, or use -r, --reads or --member")
    if not by_regions and (reverse or fastq or width is not None or mark_strand):
        raise click.UsageError("-n, -i, --mark-strand and --fastq need a region")
    listed = [line for name in region_files for line in read_list(name)]
    asked = [line.strip() for line in listed if line.strip()] + [os.fsencode(region) for region in regions]
    mark = STRAND_MARKS[mark_strand or "rc"][reverse].encode()
    layers = [Layer.RESIDUES, Layer.QUALITIES] if fastq else [Layer.RESIDUES]
    style = _Style((LINE_WIDTH if width is None else width) or TO_THE_END, Strand(reverse), mark, layers)
    batch, in_member = Batch(files=[file], **given), None if member is None else os.fsencode(member)
    with batch.start() as decoding, open_input(file) as source, open_output(None, source, False) as output:
        if source.size is None:
            raise Failure(f"{source.name}: extract needs a file, not a pipe")
        batch.refuse_reference_as_output(None)
        extraction = _Extraction(source, output, decoding, batch.quiet)
        if numbers:
            extraction.write_reads(*numbers, in_member)
        elif in_member is not None and not by_regions:
            extraction.write_member(in_member)
        else:
            extraction.write_regions(asked, in_member, style)


def _first_and_last(given: str) -> tuple[int, int]:
    if found := re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", given.replace(",", "")):
        first, last = int(found[1]), int(found[2] or found[1])
        if 1 <= first <= last:
            return first, last
    raise click.BadParameter(f"{given!r} is not FIRST-LAST, counted from 1, as in 1-10", param_hint="--reads")


@dataclass(frozen=True)
class _Style:
    width: int
    strand: Strand
    mark: bytes
    layers: list[Layer]


@dataclass(frozen=True)
class _Extraction:
    source: Input
    output: Output
    decoding: Decoding
    quiet: bool

    def write_member(self, name: bytes) -> None:
        stored = find_member(self.source.file, name, self.decoding)
        with self._fetched([*stored.stretches()]) as pieces:
            for piece in member_bytes(self.source.file, stored, pieces, self.decoding):
                self.output.write(piece)

    def write_reads(self, first: int, last: int, member: bytes | None) -> None:
        with closing(numbered_reads(self.source.file, first, last, member, self.decoding)) as pieces:
            for piece in pieces:
                self.output.write(piece)

    def write_regions(self, asked: list[bytes], member: bytes | None, style: _Style) -> None:
        located = locate(self.source.file, asked, member, self.decoding)
        plans = [[style.strand.stretches(*found, layer) for layer in style.layers] for found in located]
        with self._fetched([stretch for plan in plans for layer in plan for stretch in layer]) as pieces:
            for text, (region, record), plan in zip(asked, located, plans, strict=True):
                self._warn(os.fsdecode(text), region, record)
                first = b"@" if Layer.QUALITIES in style.layers else b">"
                headings = first + text + style.mark + b"\n", b"+\n"
                for heading, layer, stretches in zip(headings, style.layers, plan, strict=False):
                    letters = (style.strand.turned(piece, layer) for piece in islice(pieces, len(stretches)))
                    _write_lines(self.output, heading, letters, style.width)

    @contextmanager
    def _fetched(self, stretches: list[AnyStretch]) -> Iterator[Iterator[bytes]]:
        with (
            progress_bar(self.source.name, work_of(stretches), self.quiet or os.isatty(1)) as progress,
            closing(fetch(self.source.file, stretches, self.decoding, progress)) as pieces,
        ):
            yield pieces

    def _warn(self, text: str, region: Region, record: AnyRecord) -> None:
        if self.quiet:
            return
        if not region.end:
            complain(f"{text} is empty, since positions count from 1")
        elif record.length < region.end < TO_THE_END or 0 < record.length <= region.start:
            complain(f"{text} reaches past the record's end, at {record.length:,}")


def _write_lines(output: Output, heading: bytes, pieces: Iterable[bytes], width: int) -> None:
    """The heading is held back, so that a block which fails leaves no bare name."""
    column = 0
    for piece in pieces:
        for at in range(0, len(piece), LETTERS_AT_ONCE):
            letters = piece[at : at + LETTERS_AT_ONCE]
            ends = range(width - column, len(letters) + 1, width)
            lines = [letters[max(end - width, 0) : end] for end in ends]
            output.write(heading + b"\n".join([*lines, letters[ends[-1] if ends else 0 :]]))
            heading, column = b"", (column + len(letters)) % width
    output.write(heading + b"\n" * bool(column))
