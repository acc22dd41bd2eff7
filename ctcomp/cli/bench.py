"""`ctcomp bench`."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path

import click

from ctcomp.bench import tools
from ctcomp.bench.comparison import Comparison, compare
from ctcomp.bench.inputs import LAMBDA, prepare
from ctcomp.bench.processes import Scratch
from ctcomp.bench.table import as_text
from ctcomp.cli import options, signals
from ctcomp.cli.files import open_input, open_output
from ctcomp.cli.messages import Failure, complain, warning_about
from ctcomp.cli.plots import OUT, load_plotter
from ctcomp.cli.progress import progress_bar
from ctcomp.display import printable
from ctcomp.kernel.simd import chosen_form

MOST_PLOTTED = 16


@click.command()
@options.files
@click.option("--only", multiple=True, metavar="NAME", help="Run this tool, as xz or ctcomp-9; repeatable.")
@click.option(
    "--repeat", type=click.IntRange(min=1), default=1, metavar="N", help="Take the median of N runs."
)
@options.as_json
@click.option("--plot", type=OUT, metavar="OUT.png", help="Draw size against time (PNG, SVG, PDF).")
@click.option("-f", "--force", is_flag=True, help="Overwrite the plot.")
@options.quiet
def bench(
    files: list[str], only: list[str], repeat: int, as_json: bool, plot: Path | None, force: bool, quiet: bool
) -> None:
    """Compare ctcomp with other compressors on each FILE.

    Runs the three presets, and gzip, xz, bzip2, zstd, zpaq, NAF, GeCo3 and JARVIS3 where they are on the
    PATH, on one thread each, and checks every round trip. With no FILE it uses phage lambda.

    \b
    Examples:
      ctcomp bench
      ctcomp bench --plot genome.png genome.fa
      ctcomp bench --only ctcomp --only xz --only JARVIS3-l27 --repeat 3 --json genome.fa.gz
    """
    chosen_form()  # a bad choice would otherwise show as a failure of every preset
    chosen, names = tools.choose(only), files or [str(LAMBDA)]
    draw = load_plotter(plot, "bench", "plot_comparisons") if plot else None
    if plot:
        _check_plot(plot, names)
    comparisons: list[Comparison] = []
    with ExitStack() as stack:
        picture = plot and stack.enter_context(open_output(plot, None, force))  # a bad path costs no work
        table = stack.enter_context(open_output(None, None, force))
        scratch = stack.enter_context(scratch_space())
        for name in names:
            try:
                comparison = _compare_file(name, chosen, scratch, repeat, quiet)
            except Failure as failure:
                complain(str(failure))
                continue
            text = (
                json.dumps(asdict(comparison)) if as_json else "\n" * bool(comparisons) + as_text(comparison)
            )
            table.write(f"{text}\n".encode())
            comparisons.append(comparison)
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


def _compare_file(
    name: str, chosen: Sequence[tools.Tool], scratch: Scratch, repeat: int, quiet: bool
) -> Comparison:
    with open_input(name) as source:
        if source.file.isatty():
            raise Failure(f"{source.name}: is a terminal; name a file, or pipe one in")
        folder = scratch.new_folder()
        specimen = prepare(printable(source.name), source.file, folder, warning_about(source.name, False))
        if source.path == LAMBDA:
            specimen = replace(specimen, name="phage lambda")
        with progress_bar(specimen.name, specimen.size * len(chosen) * repeat, quiet) as progress:
            comparison = compare(specimen, chosen, scratch, repeat, progress)
        shutil.rmtree(folder)
    return comparison
