"""Programs keep working, and the release's archives of tars and mixed files give true records."""

from pathlib import Path

import pytest
from command import ENVIRONMENT, complaint_of, output_of, run
from golden.check import FOLDER
from released.survey import survey

import ctcomp


def test_all_that_version_1_did_still_holds(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
    released = Path(__file__).with_name("version-1.txt").read_text().splitlines()
    today = survey()
    assert [fact for fact in released if fact not in today] == []


@pytest.mark.parametrize(
    "name", ["v1-tar", "v1-tar-blocks", "v1-tar-of-reads", "v1-fasta-in-reads", "v1-reads-in-fasta"]
)
def test_records_that_it_ran_together_are_told_apart(name):
    archive = FOLDER / f"{name}.ctc"
    lengths = {record.name: record.length for record in ctcomp.list_records(archive)}
    assert [lengths[name] for name in ("a1", "a2", "r0", "b1")] == [3000, 10, 50, 10]
    assert output_of("extract", archive, "a2") == b">a2\nGGGGGGGGGG\n"
    assert b"needs a file, not a pipe" in run("info", "--records", data=archive.read_bytes()).stderr
    assert "`ctcomp -dc OLD | ctcomp > NEW` mends that" in complaint_of("info", "--members", archive)
