"""What changes when a standard stream is a terminal."""

import gzip
import lzma
import re

import pytest
from command import EAGER_BAR, on_terminal, percentages, write

ALL = ("stdin", "stdout", "stderr")
pytestmark = pytest.mark.usefixtures("folder")


def test_an_archive_goes_to_a_terminal_only_by_force():
    write("x", b"text")
    status, shown = on_terminal("-c", "x", streams=ALL)
    assert (status, "an archive is not written to a terminal" in shown, "CTC" in shown) == (1, True, False)
    status, shown = on_terminal("-cf", "x", streams=ALL)
    assert (status, "CTC" in shown) == (0, True)


@pytest.mark.parametrize("flag", ["-d", "-t", "-l"])
def test_an_archive_is_not_read_from_a_terminal(flag):
    status, shown = on_terminal(flag, streams=ALL)
    assert (status, "an archive is not read from a terminal" in shown) == (1, True)


def test_no_arguments_bring_help():
    status, shown = on_terminal(streams=ALL)
    assert (status, shown[:6]) == (0, "Usage:")


@pytest.mark.parametrize(
    "arguments", [["-f", "--block-size=16K", "x.fa"], ["-f", "--verify", "x.fa"], ["-df", "x.fa.ctc"]]
)
def test_the_bar_shows_bytes_rate_and_time_left(genome, archive, arguments):
    status, shown = on_terminal("-T2", *arguments, prelude=EAGER_BAR)
    steps = percentages(shown)
    assert (status, steps[0], steps) == (0, 0, sorted(steps))
    assert steps[-1] >= 97
    assert len(set(steps)) > 2
    assert re.search(r"[\d.]+k/[\d.]+k \[\d\d:\d\d<\d\d:\d\d, +[\d.]+[kMG]?B/s\]", shown)
    assert not shown.rstrip("\r").rpartition("\r")[2].strip()  # it is wiped at the end


def test_a_terminal_of_no_size_gets_a_bar(genome):
    assert percentages(on_terminal(genome, columns=0)[1])


def test_quiet_shows_nothing(genome):
    write("x.gz", gzip.compress(b"text"))
    assert on_terminal("-q", genome, "x.gz") == (0, "")


def test_no_bar_is_drawn_over_the_output(genome, archive):
    assert on_terminal("-dc", archive, streams=ALL) == (0, genome.read_text().replace("\n", "\r\n"))


def test_hints_name_unpack_and_cram():
    write("x.xz", lzma.compress(b"text")), write("x.bam", gzip.compress(b"BAM\1"))
    assert "x.xz: is xz data, which hardly shrinks; --unpack" in on_terminal("x.xz")[1]
    assert "x.bam: is BAM data, which hardly shrinks; CRAM suits it" in on_terminal("x.bam")[1]


def test_a_name_cannot_steer_the_terminal():
    write("a\x1b[2J", b"text")
    shown = on_terminal("-v", "a\x1b[2J")[1]
    assert (shown.count(r"a\x1b[2J") >= 2, "\x1b[2J" in shown) == (True, False)
