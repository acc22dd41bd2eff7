"""`ctcomp segment`."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import click

from ctcomp.cli import options
from ctcomp.cli.batch import Batch
from ctcomp.cli.files import STANDARD, Input, Output, open_output
from ctcomp.cli.messages import Failure, warning_about
from ctcomp.cli.plots import OUT, load_plotter
from ctcomp.cli.progress import progress_bar
from ctcomp.display import printable
from ctcomp.progress import Progress
from ctcomp.segments.change_patterns import Interval, Record, Segmentation, segment_text
from ctcomp.segments.sequences import read_content
from ctcomp.settings.parameters import Parameters

LINES_AT_ONCE = 4096


@click.command()
@options.files
@click.option("--model", type=click.Choice(["pruned", "exact"]), default="pruned", show_default=True)
@options.prior
@options.as_json
@options.only_once("--bedgraph", type=OUT, metavar="OUT", help="Write local bits per base to this file.")
@options.only_once("--plot", type=OUT, metavar="OUT.png", help="Draw the intervals, as PNG, SVG or PDF.")
@click.option(
    "--window",
    type=click.IntRange(min=1),
    metavar="N",
    help="The width of a local window.  [default: 1000; less in a short record]",
)
@options.only_once("--member", metavar="NAME", help="Only this file of a tar.")
@click.option("-f", "--force", is_flag=True, help="Overwrite files.")
@options.quiet
def segment(
    files: list[str],
    as_json: bool,
    bedgraph: Path | None,
    plot: Path | None,
    window: int | None,
    member: str | None,
    force: bool,
    quiet: bool,
    **chosen: Any,
) -> None:
    """Find where each record of FILE changes character.

    Prints the likeliest change pattern as BED3+2: record, start, end, GC share and bits per base. FILE may be
    gzipped. A lower --alpha gives fewer intervals, and a lower --depth gives more.

    \b
    Examples:
      ctcomp segment genome.fa > genome.bed
      ctcomp segment --plot genome.png --bedgraph genome.bedgraph genome.fa.gz
      ctcomp segment --model exact --depth 2 --alpha 0.0001 --json lambda.fa
    """
    parameters = Parameters(**chosen)
    _check_outputs(files, bedgraph, plot)
    draw = load_plotter(plot, "segments", "plot_segments") if plot else None

    def show(source: Input, _progress: Progress) -> None:
        if source.file.isatty():
            raise Failure(f"{source.name}: is a terminal; name a file, or pipe one in")
        unnamed = replace(source, path=None)  # so that it lends the outputs neither its mode nor its times
        with ExitStack() as outputs:  # opened first, so that a bad path costs no work
            table = outputs.enter_context(open_output(None, unnamed, force))
            graph = bedgraph and outputs.enter_context(open_output(bedgraph, unnamed, force))
            picture = plot and outputs.enter_context(open_output(plot, unnamed, force))
            result = _segment_input(source, parameters, window, member, quiet)
            if graph:
                _write_lines(graph, _bedgraph(result.records))
                graph.warn_of_false_suffix(quiet)
            if picture and draw:
                picture.write(draw(result.records))
        _write_lines(table, [json.dumps(_facts(source.name, result))] if as_json else _bed(result.records))

    batch = Batch(files=files, quiet=True, threads=1)
    with batch.start() as shared:
        batch.run(show, shared.workers)


def _check_outputs(files: list[str], bedgraph: Path | None, plot: Path | None) -> None:
    if (bedgraph or plot) and len(files) > 1:
        raise click.UsageError("--bedgraph and --plot take one input file")
    if str(bedgraph) == STANDARD:
        raise click.UsageError("--bedgraph needs a file, since standard output carries the intervals")
    if plot and bedgraph and plot.resolve() == bedgraph.resolve():
        raise click.UsageError("--bedgraph and --plot name the same file")


def _segment_input(
    source: Input, parameters: Parameters, window: int | None, member: str | None, quiet: bool
) -> Segmentation:
    """Records without a name take the file's, as BED needs one."""
    text = read_content(source.file, warning_about(source.name, quiet))
    with progress_bar(source.name, len(text), quiet) as progress:
        result = segment_text(text, parameters, window, progress, member)
    stand_in = re.sub(r"\s", "_", source.path.name) if source.path else "stdin"
    records = (replace(record, name=record.name or stand_in) for record in result.records)
    return replace(result, records=tuple(records))


def _write_lines(output: Output, lines: Iterable[str]) -> None:
    rest = iter(lines)
    while some := list(islice(rest, LINES_AT_ONCE)):
        output.write("\n".join([*some, ""]).encode())


def _bed(records: Sequence[Record]) -> Iterator[str]:
    for record in records:
        name = printable(record.name)
        for interval in record.intervals:
            gc = "." if interval.gc is None else f"{interval.gc:.4f}"
            yield f"{name}\t{interval.start}\t{interval.end}\t{gc}\t{interval.bits_per_symbol:.4f}"


def _bedgraph(records: Sequence[Record]) -> Iterator[str]:
    for record in records:
        name = printable(record.name)
        for window in record.windows:
            yield f"{name}\t{window.start}\t{window.end}\t{window.bits_per_symbol:.4f}"


def _facts(name: str, result: Segmentation) -> dict[str, Any]:
    return {
        "file": printable(name),
        **{
            key: getattr(result.settings, key)
            for key in ["model", "depth", "alpha", "g", "beta", "hypotheses"]
        },
        "bits": result.bits,
        "change_points": result.change_points,
        "records": [
            {
                "name": printable(record.name),
                "length": record.length,
                "bits": record.bits,
                "change_points": record.change_points,
                "intervals": [_interval_facts(interval) for interval in record.intervals],
            }
            for record in result.records
        ],
    }


def _interval_facts(interval: Interval) -> dict[str, Any]:
    return {
        key: getattr(interval, key) for key in ["start", "end", "symbols", "gc", "bits", "bits_per_symbol"]
    }
