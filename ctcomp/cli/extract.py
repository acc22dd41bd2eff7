"""`ctcomp extract`."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import click

from ctcomp.access.extract import AnyStretch, fetch, work_of
from ctcomp.access.lists import lines_of
from ctcomp.access.locating import Named, Strand
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.member_reads import member_reads
from ctcomp.access.members import catalogue
from ctcomp.access.queries import Query, Request, stretches_of
from ctcomp.access.records import Layer
from ctcomp.access.regions import TO_THE_END, Feature, parse_bed
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import Input, Output, open_input, open_output
from ctcomp.cli.messages import Failure, warning_about
from ctcomp.cli.progress import progress_bar
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import concerning
from ctcomp.pipeline.decoding import Decoding
from ctcomp.progress import ignore_progress

LINE_WIDTH = 60
LETTERS_AT_ONCE = 1 << 20
STRAND_MARKS = {"rc": ("", "/rc"), "no": ("", ""), "sign": ("(+)", "(-)")}


@click.command()
@click.argument("file", type=options.FILE)
@click.argument("regions", nargs=-1, metavar="[NAME[:START-END]]...")
@click.option(
    "--member",
    "members",
    multiple=True,
    metavar="PATTERN",
    help="Look in these files of a tar; with no region, print them.",
)
@click.option(
    "--bed",
    "bed_files",
    type=options.FILE,
    multiple=True,
    help="Regions with strands, as bedtools getfasta -s.",
)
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
    members: list[str],
    bed_files: list[str],
    reads: str | None,
    region_files: list[str],
    width: int | None,
    reverse: bool,
    mark_strand: str | None,
    fastq: bool,
    **given: Any,
) -> None:
    """Print records or parts of them, as `samtools faidx` does; reads by number; or files of a tar.

    Positions count from 1, and END is included. Only what a region is made from is decoded.

    \b
    Examples:
      ctcomp extract genome.fa.ctc chr2:10,001-12,000 chrM
      ctcomp extract run.ctc --reads 1200001-1200010
      ctcomp extract strains.tar.ctc --member '*.fna' --bed genes.bed
      ctcomp extract strains.tar.ctc --member strains/k12.fa > k12.fa
    """
    by_regions = bool(regions or region_files or bed_files)
    numbers = None if reads is None else _first_and_last(reads)
    if by_regions and numbers:
        raise click.UsageError("--reads cannot be used with a region")
    if not (by_regions or numbers or members):
        raise click.UsageError("name a region, or use -r, --bed, --reads or --member")
    if not by_regions and (reverse or fastq or width is not None or mark_strand):
        raise click.UsageError("-n, -i, --mark-strand and --fastq need a region")
    if bed_files and (reverse or mark_strand):
        raise click.UsageError("--bed goes with neither -i nor --mark-strand, as it has its own strands")
    batch, patterns = Batch(files=[file], **given), [os.fsencode(member) for member in members]
    listed = [line.strip() for name in region_files for line in _read_lines(name, batch.quiet)]
    features = [feature for name in bed_files for feature in _read_bed(name, batch.quiet)]
    query = Query(features, [*filter(None, listed), *map(os.fsencode, regions)], Strand(reverse))
    style = _Style(width, STRAND_MARKS[mark_strand or "rc"][reverse].encode(), fastq)
    with batch.start() as decoding, open_input(file) as source, open_output(None, source, False) as output:
        if source.size is None:
            raise Failure(f"{source.name}: extract needs a file, not a pipe")
        batch.refuse_reference_as_output(None)
        extraction = _Extraction(source, output, decoding, batch.quiet)
        if numbers:
            extraction.write_reads(*numbers, patterns)
        elif not by_regions:
            extraction.write_members(patterns)
        else:
            extraction.write_regions(query, patterns, style)


def _read_lines(name: str, quiet: bool) -> list[bytes]:
    with open_input(name) as source:
        return lines_of(Source(source.file), warning_about(source.name, quiet))


def _read_bed(name: str, quiet: bool) -> list[Feature]:
    with concerning(name):
        return list(parse_bed(_read_lines(name, quiet)))


def _first_and_last(given: str) -> tuple[int, int]:
    if found := re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", given.replace(",", "")):
        first, last = int(found[1]), int(found[2] or found[1])
        if 1 <= first <= last:
            return first, last
    raise click.BadParameter(f"{given!r} is not FIRST-LAST, counted from 1, as in 1-10", param_hint="--reads")


@dataclass(frozen=True)
class _Style:
    width: int | None
    mark: bytes  # of the strand
    is_fastq: bool

    @property
    def layers(self) -> list[Layer]:
        return [Layer.RESIDUES, Layer.QUALITIES] if self.is_fastq else [Layer.RESIDUES]

    def heading(self, request: Request, layer: Layer) -> bytes:
        if layer is Layer.QUALITIES:
            return b"+\n"
        member = b" " + printable(request.found.member).encode() if request.found.member else b""
        return (b"@" if self.is_fastq else b">") + request.text + self.mark + member + b"\n"

    def width_of(self, request: Request) -> int:
        """samtools wraps lines, and bedtools does not."""
        if self.width is None and not request.is_from_bed:
            return LINE_WIDTH
        return self.width or TO_THE_END


@dataclass(frozen=True)
class _Extraction:
    source: Input
    output: Output
    decoding: Decoding
    quiet: bool

    def write_members(self, patterns: list[bytes]) -> None:
        chosen = catalogue(self.source.file, self.decoding).select(patterns)
        with self._fetched([stretch for stored in chosen for stretch in stored.stretches()]) as pieces:
            for stored in chosen:
                for piece in member_bytes(self.source.file, stored, pieces, self.decoding):
                    self.output.write(piece)

    def write_reads(self, first: int, last: int, patterns: list[bytes]) -> None:
        file, decoding = self.source.file, self.decoding
        fetcher = partial(fetch, file, decoding=decoding, progress=ignore_progress)
        for member in catalogue(file, decoding).select(patterns) if patterns else [None]:
            with closing(member_reads(file, first, last, member, decoding, fetcher)) as pieces:
                for piece in pieces:
                    self.output.write(piece)

    def write_regions(self, query: Query, patterns: list[bytes], style: _Style) -> None:
        known = Named(self.source.file, self.decoding, query.names).among(patterns)
        requests = query.requests(known, self.decoding.warn)
        with self._fetched(stretches_of(requests, style.layers)) as pieces:
            for request in requests:
                request.warn_of_bounds(self.decoding.warn)
                for layer in style.layers:
                    heading, letters = style.heading(request, layer), request.letters(layer, pieces)
                    _write_lines(self.output, heading, letters, style.width_of(request))

    @contextmanager
    def _fetched(self, stretches: list[AnyStretch]) -> Iterator[Iterator[bytes]]:
        with (
            progress_bar(self.source.name, work_of(stretches), self.quiet or os.isatty(1)) as progress,
            closing(fetch(self.source.file, stretches, self.decoding, progress)) as pieces,
        ):
            yield pieces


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
