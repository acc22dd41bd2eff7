"""`python -m corpora`."""

from pathlib import Path

import click

from corpora.fetch import calgary_option, fetch, packages_option
from corpora.manifest import FILES, MANIFEST


@click.command()
@calgary_option
@packages_option
def main(calgary: Path | None, packages: Path | None) -> None:
    """Fetch the benchmark files into corpora/files/, and verify them."""
    fetch(MANIFEST, FILES, calgary, packages)
    click.echo(f"{sum(entry.is_in(FILES) for entry in MANIFEST)} of {len(MANIFEST)} files are verified")


if __name__ == "__main__":
    main()
