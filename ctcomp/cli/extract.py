"""`ctcomp extract`."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import click

from ctcomp.access.extract import AnyStretch, fetch, work_of
from ctcomp.access.locating import Choice, Found, Named, Strand
from ctcomp.access.member_bytes import member_bytes
from ctcomp.access.members import catalogue
from ctcomp.access.numbered_reads import numbered_reads
from ctcomp.access.record_list import AnyRecord
from ctcomp.access.records import Layer
from ctcomp.access.regions import TO_THE_END, Feature, Region, parse_bed, parse_region, possible_names
from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import Input, Output, open_input, open_output, read_list
from ctcomp.cli.messages import Failure, complain
from ctcomp.cli.progress import progress_bar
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
    listed = [line for name in region_files for line in read_list(name)]
    asked = [line.strip() for line in listed if line.strip()] + [os.fsencode(region) for region in regions]
    features = [feature for name in bed_files for feature in _read_bed(name)]
    mark = STRAND_MARKS[mark_strand or "rc"][reverse].encode()
    style = _Style(
        width, Strand(reverse), mark, [Layer.RESIDUES, Layer.QUALITIES] if fastq else [Layer.RESIDUES]
    )
    batch, patterns = Batch(files=[file], **given), [os.fsencode(member) for member in members]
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
            wanted = {name for text in asked for name in possible_names(text)} | {
                one.region.name for one in features
            }
            known = Named(source.file, decoding, wanted).among(patterns)
            requests = [*_of_features(features, known, style, batch.warn), *_of_regions(asked, known, style)]
            extraction.write_regions(requests, style.layers)


def _read_bed(name: str) -> list[Feature]:
    with concerning(name):
        return list(parse_bed(read_list(name)))


def _first_and_last(given: str) -> tuple[int, int]:
    if found := re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", given.replace(",", "")):
        first, last = int(found[1]), int(found[2] or found[1])
        if 1 <= first <= last:
            return first, last
    raise click.BadParameter(f"{given!r} is not FIRST-LAST, counted from 1, as in 1-10", param_hint="--reads")


@dataclass(frozen=True)
class _Style:
    width: int | None
    strand: Strand
    mark: bytes
    layers: list[Layer]


class _Request(NamedTuple):
    text: bytes
    mark: bytes
    region: Region
    found: Found
    strand: Strand
    width: int

    @property
    def title(self) -> bytes:
        member = b" " + printable(self.found.member).encode() if self.found.member else b""
        return self.text + self.mark + member


def _of_regions(asked: list[bytes], known: Choice, style: _Style) -> Iterator[_Request]:
    width = (LINE_WIDTH if style.width is None else style.width) or TO_THE_END
    for text in asked:
        region = parse_region(text, known)
        yield from (
            _Request(text, style.mark, region, one, style.strand, width) for one in known.find(region.name)
        )


def _of_features(
    features: list[Feature], known: Choice, style: _Style, warn: Callable[[str], None]
) -> Iterator[_Request]:
    for region, sign in features:
        text, mark = b"%b:%d-%d" % region, b"(%b)" % sign if sign else b""
        for found in known.find(region.name):
            request = _Request(text, mark, region, found, Strand(sign == b"-"), style.width or TO_THE_END)
            if region.start < region.end and (region.end <= found.record.length or found.record.gap):
                yield request
            else:
                warn(
                    f"{os.fsdecode(request.title)} is empty or reaches past the record's end, and is left out"
                )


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
            with closing(numbered_reads(file, first, last, member, decoding, fetcher)) as pieces:
                for piece in pieces:
                    self.output.write(piece)

    def write_regions(self, requests: list[_Request], layers: list[Layer]) -> None:
        plans = [
            [one.strand.stretches(one.region, one.found.record, layer) for layer in layers]
            for one in requests
        ]
        with self._fetched([stretch for plan in plans for layer in plan for stretch in layer]) as pieces:
            for request, plan in zip(requests, plans, strict=True):
                self._warn(os.fsdecode(request.text), request.region, request.found.record)
                headings = (b"@" if Layer.QUALITIES in layers else b">") + request.title + b"\n", b"+\n"
                for heading, layer, stretches in zip(headings, layers, plan, strict=False):
                    letters = (
                        request.strand.turned(piece, layer) for piece in islice(pieces, len(stretches))
                    )
                    _write_lines(self.output, heading, letters, request.width)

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
