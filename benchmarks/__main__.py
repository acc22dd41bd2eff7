"""`python -m benchmarks`."""

import time
import traceback
from pathlib import Path
from typing import Any

import click

from benchmarks.harness import Harness
from benchmarks.parts import PARTS, ROOT, save
from benchmarks.report import write_report
from corpora.fetch import calgary_option, fetch, packages_option
from corpora.manifest import FILES, MANIFEST
from ctcomp.cli import signals
from ctcomp.cli.bench import scratch_space
from ctcomp.cli.messages import explain
from ctcomp.errors import EXPECTED

FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
PATH = click.Path(exists=True, resolve_path=True, path_type=Path)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@calgary_option
@packages_option
@click.option("--slow-peers", is_flag=True, help="Add the tools and settings that take many minutes.")
@click.option("--all-real", is_flag=True, help="long: use real bases throughout, and no runs of N.")
@click.option("--file", "given", type=PATH, multiple=True, help="A file or folder that is not fetched.")
@click.option("--corpus", type=FOLDER, help="Take the files from here, and fetch nothing.")
@click.option("--scale", type=click.FloatRange(0, min_open=True), default=1.0, help="Of generated inputs.")
@click.option("--root", type=FOLDER, default=ROOT, help="Write results and docs under this folder.")
def main(
    parts: list[str],
    calgary: Path | None,
    packages: Path | None,
    corpus: Path | None,
    root: Path,
    **choices: Any,
) -> None:
    """Run these parts, or all, then rewrite their tables in the docs."""
    signals.install()
    if corpus is None:
        fetch(MANIFEST, corpus := FILES, calgary, packages)
    present = [entry for entry in MANIFEST if (corpus / entry.name).exists()]
    stand_ins = choices["scale"] != 1 or not all(entry.is_in(corpus) for entry in present)
    with scratch_space() as scratch:
        harness = Harness(corpus, scratch, **choices)
        done = [_run(part, harness, root, stand_ins) for part in PARTS if part in parts or not parts]
    write_report(root)
    if not all(done):
        raise click.exceptions.Exit(1)


def _run(part: str, harness: Harness, root: Path, stand_ins: bool) -> bool:
    """A part that fails does not cost the others their run."""
    started = time.perf_counter()
    harness.skipped.clear()
    try:
        data = PARTS[part].measure(harness)
    except Exception as error:
        cause = (
            explain(error) if isinstance(error, (click.ClickException, *EXPECTED)) else traceback.format_exc()
        )
        click.echo(f"{part} failed, and its earlier results stay: {cause}", err=True)
        return False
    save(root, part, data, sorted(harness.skipped), stand_ins)
    click.echo(f"{part}: done in {time.perf_counter() - started:.0f} s", err=True)
    return True


if __name__ == "__main__":
    main()
