"""`ctcomp bench`."""

import json
import os
import shutil
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

from ctcomp.bench import tools
from ctcomp.bench.comparison import Comparison, compare
from ctcomp.bench.inputs import FASTQ, LAMBDA, Specimen, combine, files_in, odd_one_out, prepare
from ctcomp.bench.processes import Scratch
from ctcomp.bench.table import as_text
from ctcomp.bench.tool import Tool
from ctcomp.cli import options, signals
from ctcomp.cli.files import STANDARD, Output, is_folder, open_input, open_output
from ctcomp.cli.messages import Failure, attempt, complain, warning_about
from ctcomp.cli.plots import OUT, load_plotter
from ctcomp.cli.progress import progress_bar
from ctcomp.container.wire import Source
from ctcomp.display import printable
from ctcomp.errors import concerning
from ctcomp.jobs.workers import InOrder
from ctcomp.kernel.simd import chosen_form
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.mates import MateError, Mates

MOST_PLOTTED = 16


@click.command()
@click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE|FOLDER]...")
@options.only_once(
    "--mate", type=click.Path(readable=False), metavar="FILE", help="The second file of a pair of reads."
)
@click.option("--only", multiple=True, metavar="NAME", help="Run this tool, as xz or ctcomp-9; repeatable.")
@click.option(
    "--repeat", type=click.IntRange(min=1), default=1, metavar="N", help="Take the median of N runs."
)
@options.as_json
@options.only_once("--plot", type=OUT, metavar="OUT.png", help="Draw size against time (PNG, SVG, PDF).")
@click.option("-f", "--force", is_flag=True, help="Overwrite the plot.")
@options.quiet
def bench(
    files: list[str],
    mate: str | None,
    only: list[str],
    repeat: int,
    as_json: bool,
    plot: Path | None,
    force: bool,
    quiet: bool,
) -> None:
    """Compare ctcomp with other compressors on each FILE or FOLDER.

    Runs the four presets, and those of these that are on the PATH and suit the input: gzip, xz, bzip2, zstd,
    zpaq, NAF, GeCo3, JARVIS3, MBGC, AGC, SPRING, fqzcomp5 and CoLoRd. Each has one thread, and every
    round trip is checked. With no FILE it uses phage lambda.

    \b
    Examples:
      ctcomp bench --plot genome.png genome.fa
      ctcomp bench --only ctcomp --only MBGC strains/
      ctcomp bench --only ctcomp-6 --only SPRING --repeat 3 --json R1.fq.gz --mate R2.fq.gz
    """
    if mate is not None and (len(files) != 1 or files[0] == mate):
        raise click.UsageError("--mate takes one input file, and is another")
    chosen_form()  # a bad choice would otherwise show as a failure of every preset
    chosen, names = tools.choose(only), files or [str(LAMBDA)]
    draw = load_plotter(plot, "bench", "plot_comparisons") if plot else None
    if plot:
        _check_plot(plot, names if mate is None else [*names, mate])
    comparisons: list[Comparison] = []
    with ExitStack() as stack:
        picture = plot and stack.enter_context(open_output(plot, None, force))  # a bad path costs no work
        table = stack.enter_context(open_output(None, None, force))
        scratch = stack.enter_context(scratch_space())
        outputs = [table, picture] if picture else [table]

        def run(name: str) -> None:
            comparison = _compare(_specimen(name, mate, scratch, outputs), chosen, scratch, repeat, quiet)
            comparisons.append(comparison)

        for name in names:
            if attempt(partial(run, name)):
                last, gap = comparisons[-1], "\n" * (len(comparisons) > 1)
                table.write(f"{json.dumps(asdict(last)) if as_json else gap + as_text(last)}\n".encode())
        if not comparisons:
            raise click.exceptions.Exit(1)
        if picture and draw:
            picture.write(draw(comparisons))
    ours = [result for comparison in comparisons for result in comparison.results if result.is_ours]
    if len(comparisons) < len(names) or any(result.status != "ok" for result in ours):
        raise click.exceptions.Exit(1)


@contextmanager
def scratch_space() -> Iterator[Scratch]:
    scratch = Scratch()
    signals.cleanups.append(scratch.close)
    try:
        yield scratch
    finally:
        scratch.close()
        signals.cleanups.remove(scratch.close)


def _check_plot(plot: Path, names: Sequence[str]) -> None:
    if len(names) > MOST_PLOTTED:
        raise click.UsageError(f"--plot takes at most {MOST_PLOTTED} input files")
    if plot.resolve() in (Path(name).resolve() for name in names):
        raise Failure(f"{plot}: is the input too; choose another output")


def _specimen(name: str, mate: str | None, scratch: Scratch, outputs: Sequence[Output]) -> Specimen:
    if mate is not None:
        # One program may be writing both, into pipes.
        with closing(InOrder()) as beside:
            second = beside.submit(partial(_of_file, mate, scratch.new_folder()))
            return _of_pair([_of_file(name, scratch.new_folder()), second.result()], scratch)
    if is_folder(name):
        return _of_folder(name, scratch, [os.fstat(output.descriptor) for output in outputs])
    return _of_file(name, scratch.new_folder())


def _of_pair(mates: Sequence[Specimen], scratch: Scratch) -> Specimen:
    for one in mates:
        if one.content not in FASTQ:
            raise Failure(f"{one.name}: is not FASTQ, and --mate is for a pair of reads")
    name = " and ".join(one.name for one in mates)
    with concerning(name):
        with mates[0].path.open("rb") as first, mates[1].path.open("rb") as second:
            try:
                inputs = (as_pieces(iter(Source(file).read, b"")) for file in (first, second))
                deque(Mates(2).forward(*inputs), maxlen=0)
            except MateError as error:
                raise Failure(f"{mates[error.mate].name}: {error}") from None
        return combine(name, mates, scratch.new_folder(), is_pair=True)


def _of_folder(name: str, scratch: Scratch, left_out: Sequence[os.stat_result]) -> Specimen:
    with concerning(None):  # an error names the file or the folder within
        paths = [
            path
            for path in files_in(Path(name))
            if not any(os.path.samestat(path.stat(), own) for own in left_out)
        ]
    parts = [
        _of_file(f"./{path}" if str(path) == STANDARD else str(path), scratch.new_folder()) for path in paths
    ]
    if not parts:
        raise Failure(f"{name}: holds no files")
    if odd := odd_one_out(parts):
        stray, usual = odd
        complain(f"{stray.name}: is not {usual.value}, as other files there are, so specialists are left out")
    with concerning(name):
        return combine(printable(name), parts, scratch.new_folder())


def _of_file(name: str, folder: Path) -> Specimen:
    with open_input(name) as source:
        if source.file.isatty():
            raise Failure(f"{source.name}: is a terminal; name a file, or pipe one in")
        label = "phage lambda" if source.path == LAMBDA else printable(source.name)
        return prepare(label, source.file, folder, warning_about(source.name, False))


def _compare(
    specimen: Specimen, chosen: Sequence[Tool], scratch: Scratch, repeat: int, quiet: bool
) -> Comparison:
    with (
        concerning(specimen.name),
        progress_bar(specimen.name, specimen.size * len(chosen) * repeat, quiet) as progress,
    ):
        comparison = compare(specimen, chosen, scratch, repeat, progress)
        shutil.rmtree(specimen.path.parent)
    return comparison
