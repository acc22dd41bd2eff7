"""The manifest, and the fetcher on packages and tar files made here."""

import gzip
import hashlib
import os
import shutil
import subprocess
import tarfile
from dataclasses import replace

import click
import pytest
from samples import LAMBDA

from corpora.fetch import fetch
from corpora.manifest import CALGARY, MANIFEST, Entry, matches

TEXT = b">one\nACGT\n"
PACKAGED = Entry("one", "", False, "examples", "doc/one.gz", "", len(TEXT), hashlib.sha256(TEXT).hexdigest())
LOOSE = replace(PACKAGED, name="calgary/bib", package=None)


def test_the_manifest_matches_the_genome_and_the_credits():
    entries = {entry.name: entry for entry in MANIFEST}
    assert matches(entries["lambda"], LAMBDA.read_bytes())
    assert (len(CALGARY), sum(entries[name].bytes for name in CALGARY)) == (14, 3_141_622)
    credits = LAMBDA.with_name("README.md").read_text("utf-8")
    for entry in MANIFEST:
        assert (
            not entry.package or f"| {entry.name}{' (held out)' * entry.held_out} | {entry.what} |" in credits
        )


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs dpkg-deb")
def test_a_package_is_downloaded_once_and_again_if_its_file_is_altered(tmp_path, monkeypatch):
    tree, files, log = tmp_path / "tree", tmp_path / "files", tmp_path / "log"
    for folder in "DEBIAN", "doc":
        (tree / folder).mkdir(0o755, parents=True)
    (tree / "DEBIAN/control").write_text("Package: examples\nVersion: 1\nArchitecture: all\n")
    (tree / PACKAGED.source).write_bytes(gzip.compress(TEXT))
    subprocess.run(
        ["dpkg-deb", "--build", tree, tmp_path / "examples_1.deb"], check=True, capture_output=True
    )
    (tmp_path / "apt-get").write_text(f"#!/bin/sh\necho $* >>'{log}'; cp '{tmp_path}'/$2_1.deb .\n")
    (tmp_path / "apt-get").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for _ in range(2):
        fetch([PACKAGED], files, None, None)
    (files / "one").write_bytes(TEXT.lower())
    fetch([PACKAGED], files, None, tmp_path)
    assert (log.read_text(), (files / "one").read_bytes()) == ("download examples\n", TEXT)


@pytest.mark.parametrize("source", ["given", "given.tar.gz"])
def test_calgary_comes_from_a_folder_or_a_tar(tmp_path, source):
    (tmp_path / "given").mkdir()
    (tmp_path / "given/bib").write_bytes(TEXT)
    with tarfile.open(tmp_path / "given.tar.gz", "w:gz") as tar:
        tar.add(tmp_path / "given", "corpus")
    files, source = tmp_path / "files", tmp_path / source
    with pytest.raises(click.ClickException, match="checksum differs"):
        fetch([replace(LOOSE, sha256="0" * 64)], files, source, None)
    with pytest.raises(click.ClickException, match="holds no geo"):
        fetch([replace(LOOSE, name="calgary/geo")], files, source, None)
    assert not files.exists()
    fetch([LOOSE], files, source, None)
    assert (files / LOOSE.name).read_bytes() == TEXT


def test_without_calgary_it_says_so(tmp_path, capsys):
    fetch([LOOSE], tmp_path, None, None)
    assert "the Calgary corpus is left out" in capsys.readouterr().err
