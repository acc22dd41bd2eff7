"""Takes the manifest's files out of Debian packages, and the Calgary corpus out of a local copy."""

import gzip
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click

from corpora.manifest import Entry, matches


def fetch(entries: Sequence[Entry], folder: Path, calgary: Path | None, packages: Path | None) -> None:
    """Only what is absent or altered. A file is written only if its checksum is right."""
    wanted = [entry for entry in entries if not entry.is_in(folder)]
    for package in dict.fromkeys(entry.package for entry in wanted if entry.package):
        click.echo(f"fetching {package}", err=True)
        with tempfile.TemporaryDirectory() as scratch:
            tree = _unpack(package, Path(scratch), packages)
            for entry in (entry for entry in wanted if entry.package == package):
                _store(entry, _content(entry, tree), folder)
    for entry in (entry for entry in wanted if not entry.package):
        if calgary is None:
            click.echo(
                f"the Calgary corpus is left out; get {entry.source} and give it as --calgary", err=True
            )
            break
        _store(entry, _member(calgary, Path(entry.name).name), folder)


def _content(entry: Entry, tree: Path) -> bytes:
    content = _read(tree / entry.source, entry.package)
    if entry.member:
        return _member(tree / entry.source, entry.member)
    return gzip.decompress(content) if entry.source.endswith(".gz") else content


def _unpack(package: str, scratch: Path, packages: Path | None) -> Path:
    pattern = f"{package}_*.deb"
    found = sorted(packages.resolve().glob(pattern)) if packages else []
    if not found:
        _run(["apt-get", "download", package], scratch)
        found = list(scratch.glob(pattern))
    _run(["dpkg-deb", "--extract", str(found[-1]), "tree"], scratch)
    return scratch / "tree"


def _run(words: list[str], folder: Path) -> None:
    if not shutil.which(words[0]):
        raise click.ClickException(f"{words[0]} is not on the PATH; corpora/README.md gives other ways")
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise click.ClickException(f"{' '.join(words)} failed: {done.stderr.strip()}")


def _read(path: Path, holder: object) -> bytes:
    if not path.is_file():
        raise click.ClickException(f"{holder} holds no {path.name}")
    return path.read_bytes()


def _member(source: Path, name: str) -> bytes:
    if source.is_dir():
        return _read(source / name, source)
    try:
        with tarfile.open(source) as tar:
            for member in tar:
                if Path(member.name).name == name and (file := tar.extractfile(member)):
                    return file.read()
    except (tarfile.TarError, EOFError):
        raise click.ClickException(f"{source} is neither a folder nor a whole tar file") from None
    raise click.ClickException(f"{source} holds no {name}")


def _store(entry: Entry, content: bytes, folder: Path) -> None:
    if not matches(entry, content):
        raise click.ClickException(f"{entry.name}: the checksum differs from the manifest's")
    path = folder / entry.name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


calgary_option = click.option(
    "--calgary", type=click.Path(exists=True, path_type=Path), help="A folder or tar of the Calgary corpus."
)
packages_option = click.option(
    "--packages",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of .deb files to use before downloading.",
)
