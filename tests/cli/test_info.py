"""`ctcomp info`."""

import json

import pytest
import samples
from command import output_of, run, write

import ctcomp
from ctcomp import Parameters

pytestmark = pytest.mark.usefixtures("folder")


def test_json_has_one_object_for_each_file(archive):
    chosen = {"model": "pruned", "depth": 1, "alpha": 0.25, "g": [0.125], "beta": 3.0, "hypotheses": 7}
    write("other", ctcomp.compress(b"0110" * 9, parameters=Parameters(**chosen)) * 2)
    first, second = map(json.loads, output_of("info", "--json", archive, "other").splitlines())
    assert (first["original_bytes"], first["archive_bytes"]) == (49_270, archive.stat().st_size)
    assert (first["model"], first["blocks"], first["reference"]) == ("full", 4, None)
    assert first["memory_bytes"] > 1 << 20
    assert second.items() >= (chosen | {"archives": 2, "original_bytes": 72}).items()


def test_the_table_from_a_pipe(lambda_in_blocks):
    lines = output_of("info", data=lambda_in_blocks).decode().splitlines()
    assert {"(stdin)", "  original   49,270 bytes", "  blocks     4, of up to 16 KiB"} <= set(lines)


def test_an_empty_original():
    assert b"  original   0 bytes\n" in output_of("info", data=ctcomp.compress(b""))


def test_a_cut_archive(archive):
    archive.write_bytes(archive.read_bytes()[:5000])
    done = run("info", archive)
    assert done.returncode == 1 and b"  archive    5,000 bytes" in done.stdout
    assert done.stderr.startswith(b"ctcomp: x.fa.ctc: the archive is damaged (it is cut short)")


def test_records_with_control_characters_escaped():
    text = samples.fasta((b"a\x1b[2J\xff first", samples.random_bases(1000)), (b"b", b""), (b"c", b"NNac"))
    name = write("x\x07", ctcomp.compress(text, parameters=Parameters(block_size=300)))
    assert output_of("info", "--records", name) == b"a\\x1b[2J\\xff\t1000\nb\t0\nc\t4\n"
    assert output_of("info", name).startswith(b"x\\x07\n")
    facts = json.loads(output_of("info", "--records", "--json", name))
    assert [record["length"] for record in facts["records"]] == [1000, 0, 4]
    assert facts["original_bytes"] == len(text)


def test_records_are_listed_without_the_reference():
    archive = ctcomp.compress(b">tiny\nACGT\n", reference=samples.LAMBDA)
    assert output_of("info", "--records", data=archive) == b"tiny\t4\n"
