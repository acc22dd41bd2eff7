"""Measuring programs, and round trips through tools that behave and misbehave."""

import gzip
import io
import os
import sys
from contextlib import closing

import pytest
from samples import fasta, fastq, prose, protein, random_bases

from ctcomp.bench import processes
from ctcomp.bench.comparison import Result, compare, round_trip, typical
from ctcomp.bench.inputs import Content, combine, odd_one_out, prepare
from ctcomp.bench.processes import Command, ProgramError, Scratch
from ctcomp.bench.tool import Tool
from ctcomp.bench.tools import choose
from ctcomp.errors import ParameterError

GENOME = fasta((b"chr1 ACGT", b"NN" + b"ACGT" * 50 + b"acgtRn"), (b"chr2", b"GATTACA"))
BARE = b"ACGT" * 51 + b"GATTACA"
UNTAR = "tar -xf archive -C out --strip-components 1"


@pytest.fixture
def scratch():
    with closing(Scratch()) as made:
        yield made


def specimen_of(content, scratch):
    return prepare("given", io.BytesIO(content), scratch.new_folder())


def set_of(contents, scratch, is_pair=False):
    return combine("given", [specimen_of(one, scratch) for one in contents], scratch.new_folder(), is_pair)


def shell_tool(compress="cp in archive", decompress="cp archive out", **more):
    return Tool("fake", "-1", Command(("sh", "-c", compress)), Command(("sh", "-c", decompress)), **more)


def test_peak_memory_is_the_programs_own(scratch):
    ballast = b"x" * 100_000_000
    idle = scratch.run(Command(("true",)), scratch.path)
    hungry = scratch.run(Command((sys.executable, "-S", "-c", "b'x' * 50_000_000")), scratch.path)
    assert idle.peak_bytes < 10_000_000
    assert 50_000_000 < hungry.peak_bytes < len(ballast)


@pytest.mark.parametrize("adopting", [True, False])
def test_redirection_and_exit_status(scratch, monkeypatch, adopting):
    if not adopting:
        monkeypatch.setattr(processes, "_can_adopt", lambda: False)
    (scratch.path / "a b").write_text("text")
    scratch.run(Command(("tr", "t", "$"), "a b", "c d"), scratch.path)
    assert (scratch.path / "c d").read_text() == "$ex$"
    with pytest.raises(ProgramError, match=r"^exit status 3: last$"):
        scratch.run(Command(("sh", "-c", "echo first >&2; echo last >&2; exit 3")), scratch.path)


@pytest.mark.parametrize(
    ("text", "content", "bases"),
    [
        (GENOME, Content.GENOME, len(BARE)),
        (GENOME.replace(b"T", b"U"), Content.GENOME, len(BARE)),
        (random_bases(3000), Content.BARE, 3000),
        (protein(20), Content.PROTEIN, 0),
        (fastq(20), Content.READS, 0),
        (fastq(20, length=900), Content.LONG_READS, 0),
        (prose(500), Content.OTHER, 0),
        (b"", Content.OTHER, 0),
    ],
    ids=["genome", "rna", "bare", "protein", "reads", "long reads", "prose", "empty"],
)
def test_content_is_recognised(scratch, text, content, bases):
    specimen = specimen_of(text, scratch)
    assert (specimen.content, specimen.bases, specimen.size) == (content, bases, len(text))


def test_packed_input_is_compared_by_its_content(scratch):
    specimen = specimen_of(gzip.compress(GENOME), scratch)
    assert specimen.packing == "gzip"
    assert (specimen.path.read_bytes(), specimen.bases_path.read_bytes()) == (GENOME, BARE)


@pytest.mark.parametrize(
    ("tool", "status", "detail"),
    [
        (shell_tool(), "ok", ""),
        (shell_tool(decompress="tr A T <archive >out"), "differs", "restored other bytes"),
        (shell_tool(compress="echo full >&2; exit 2"), "failed", "compressing: exit status 2: full"),
        (shell_tool(compress="true"), "failed", "compressing: it wrote no output"),
        (shell_tool(decompress="kill -9 $$"), "failed", "decompressing: ended by signal 9"),
        (shell_tool("touch archive", "cp in out"), "failed", "decompressing: exit status 1"),
        (Tool("fake", "-1", Command(("sh",)), Command(("no-such-tool",))), "missing", "no no-such-tool on"),
    ],
)
def test_round_trips_are_judged(scratch, tool, status, detail):
    specimen = specimen_of(GENOME, scratch)
    result = round_trip(tool, specimen, scratch)
    assert result.status == status
    assert result.detail.startswith(detail)
    assert list(scratch.path.iterdir()) == [specimen.path.parent]


def test_a_tool_for_bases_gets_only_bases(scratch):
    tool = shell_tool(bases_only=True)
    result = round_trip(tool, specimen_of(GENOME, scratch), scratch)
    assert (result.status, result.bare_bases, result.bits_per_unit) == ("ok", True, 8)
    assert round_trip(tool, specimen_of(fastq(20), scratch), scratch).status == "unsuited"


def test_naf_is_told_what_it_reads(scratch):
    (naf,) = choose(["naf"])
    assert "--protein" in naf.fitted_to(specimen_of(protein(20), scratch)).compress.words
    assert naf.unsuited_to(specimen_of(prose(500), scratch))


def test_repeats_take_turns_and_a_failure_is_not_repeated(scratch, tmp_path):
    log = tmp_path / "log"
    steps = {"a": "cp in archive", "b": "false", "c": "cp in archive"}
    tools = [shell_tool(f"printf {letter} >>'{log}'; {step}") for letter, step in steps.items()]
    found = compare(specimen_of(GENOME, scratch), tools, scratch, 3, lambda _: None)
    assert log.read_text() == "abcacac"
    assert [result.status for result in found.results] == ["ok", "failed", "ok"]


def test_repeats_give_the_median_unless_one_goes_wrong():
    runs = [Result("fake", "ok", compress_seconds=seconds) for seconds in (9, 1, 2)]
    assert typical(runs).compress_seconds == 2
    assert typical([*runs, Result("fake", "differs")]).status == "differs"


def test_tools_are_chosen_by_family_or_setting():
    def names(*given):
        return [tool.name for tool in choose(given)]

    assert names("XZ", "ctcomp") == ["ctcomp -0", "ctcomp -1", "ctcomp -6", "ctcomp -9", "xz -9"]
    assert names("jarvis3") == [name for name in names() if "JARVIS3" in name] == ["JARVIS3 -l7"]
    assert names("JARVIS3-l31", "ctcomp -9") == ["ctcomp -9", "JARVIS3 -l31"]
    with pytest.raises(ParameterError, match="there is no tool rar; choose from ctcomp, gzip"):
        choose(["rar"])


@pytest.mark.parametrize(
    ("decompress", "status", "detail"),
    [
        (UNTAR, "ok", ""),
        (f"{UNTAR}; echo A >>out/2.fa", "differs", "restored other bytes in 1 of 2"),
        (f"{UNTAR}; echo >>out/2.fa", "differs", "restored other line ends or blank lines in 1 of 2"),
        (f"{UNTAR}; rm out/2.fa", "differs", "restored other files (1 for 2)"),
        (f"{UNTAR}; touch out/3.fa", "differs", "restored other files (3 for 2)"),
        ("tar -xOf archive >out/1.fa; touch out/2.fa", "differs", "restored other bytes in 2 of 2"),
        ("true", "failed", "decompressing: it wrote no output"),
        ("cp in/* out", "failed", "decompressing: exit status 1"),
    ],
)
def test_each_file_of_a_folder_must_come_back(scratch, decompress, status, detail):
    tool = shell_tool("tar -cf archive -T list", decompress, apart=True)
    result = round_trip(tool, set_of([GENOME, gzip.compress(GENOME * 2)], scratch), scratch)
    assert (result.status, result.joined) == (status, False)
    assert result.detail.startswith(detail)


def test_other_tools_get_a_folder_joined_at_line_ends(scratch):
    specimen = set_of([GENOME.rstrip(), GENOME], scratch)
    result = round_trip(shell_tool(), specimen, scratch)
    assert (result.status, result.joined, result.archive_bytes) == ("ok", True, 2 * len(GENOME))
    assert specimen.bases_path.read_bytes() == BARE * 2
    assert set_of([GENOME, fastq(9)], scratch).content is Content.OTHER


def test_the_odd_file_is_named_even_where_such_files_are_most(scratch):
    notes, more, genome = (specimen_of(one, scratch) for one in (b"see: 1, 2", b"{}", b">a\nACGTACGT\n"))
    assert odd_one_out([notes, more, genome]) == (notes, Content.GENOME)
    assert odd_one_out([notes, more]) is None


def test_specialists_take_only_what_they_are_for(scratch):
    def suited(specimen):
        tools = choose(["MBGC-m3", "AGC", "SPRING", "fqzcomp5", "CoLoRd"])
        return [tool.family for tool in tools if not tool.unsuited_to(specimen)]

    assert suited(specimen_of(GENOME, scratch)) == ["MBGC"]
    assert suited(set_of([GENOME] * 2, scratch)) == ["MBGC", "AGC"]
    assert suited(set_of([fastq(9)] * 2, scratch, is_pair=True)) == ["SPRING", "fqzcomp5"]
    assert suited(specimen_of(fastq(9, length=900), scratch)) == ["SPRING", "fqzcomp5", "CoLoRd"]
    assert suited(specimen_of(protein(9), scratch)) == []


def test_specialists_are_told_what_they_read(scratch):
    def words(name, specimen):
        tool = choose([name])[0].fitted_to(specimen)
        return " ".join([*tool.compress.words, ";", *tool.decompress.words])

    assert "-i in/1.fq in/2.fq ;" in words("SPRING", set_of([fastq(9)] * 2, scratch, is_pair=True))
    assert "-l -i in ;" in words("SPRING", specimen_of(fastq(9) + fastq(1, length=512), scratch))
    assert "-l60" in words("AGC", set_of([GENOME] * 2, scratch))
    for name, mode in (b"m1/7/0_900", "pbraw"), (b"m1/7/ccs", "pbhifi"), (b"83ccd09b-02bf", "ont"):
        read = b"@%b\n%b\n+\n%b\n" % (name, b"ACG" * 300, b"5" * 900)
        assert f"compress-{mode} " in words("CoLoRd", specimen_of(read, scratch))
    assert "-p ratio -q org" in words("CoLoRd-pratio", specimen_of(read, scratch))


def test_colord_keeps_its_earlier_name():
    for name in "CoLoRd", "CoLoRd-qorg", "CoLoRd-pmemory":
        assert [tool.name for tool in choose([name])] == ["CoLoRd -p memory"]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="the system cannot do that")
def test_a_program_can_be_held_to_one_core(scratch):
    script = "import os; print(len(os.sched_getaffinity(0)))"
    scratch.run(Command((sys.executable, "-S", "-c", script), stdout="cores", one_core=True), scratch.path)
    assert (scratch.path / "cores").read_text() == "1\n"
