"""What -r and --rm must not lose: another output of the run, a mate, a name, a file that is in doubt."""

import gzip
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, partial_files, run, running, wait_until, write

import ctcomp
from ctcomp.transforms import mates

pytestmark = pytest.mark.usefixtures("folder")
READS, OTHERS = samples.fastq(20), samples.fastq(20, seed=1)
PACKED = gzip.compress(READS)


def lines_of(*arguments, status=0):
    done = run(*arguments)
    assert done.returncode == status
    return [line.removeprefix("ctcomp: ") for line in done.stderr.decode().splitlines()]


def set_of(archive, files, keep_names=True):
    first, *others = paths = [write(name, data) for name, data in files.items()]
    ctcomp.compress_file(first, archive, mates=others, keep_names=keep_names, preset=0)
    for path in paths:
        path.unlink()
    return Path(archive)


def test_an_archive_does_not_replace_another_of_the_run():
    write("a.fq", OTHERS), write("a.fq.gz", PACKED)
    failure, _ = lines_of("compress", "-0rf", "--rm", "--unpack", ".", status=1)
    assert failure.startswith("a.fq.ctc: is another output of this run too")
    assert (listing(), output_of("-dc", "a.fq.ctc")) == (["a.fq.ctc", "a.fq.gz"], OTHERS)


@pytest.mark.parametrize("flags", ["-rf", "-r", "-f"])
def test_nor_does_an_original(flags):
    (
        write("a.fq.ctc", ctcomp.compress(OTHERS, preset=0)),
        write("a.fq.gz.ctc", ctcomp.compress(PACKED, preset=0)),
    )
    failure, *_ = lines_of("decompress", flags, "--rm", "--unpack", *listing(), status=1)
    assert "this run" in failure
    assert (listing(), Path("a.fq").read_bytes()) == (["a.fq", "a.fq.gz.ctc"], OTHERS)


def test_nor_does_a_mate():
    set_of("a.mates.ctc", {"a_1": READS, "a_2": READS}), write("a_1.ctc", ctcomp.compress(OTHERS, preset=0))
    lines_of("decompress", "-rf", "--rm", ".", status=1)
    assert len([name for name in listing() if name.endswith(".ctc")]) == 1


def test_nor_do_two_mates_of_one_archive():
    set_of("a.mates.ctc", {"a.fq": OTHERS, "a.fq.gz": PACKED})
    assert "another output" in complaint_of("decompress", "-f", "--rm", "--unpack", "a.mates.ctc")
    assert listing() == ["a.mates.ctc"]


def test_joined_archives_take_their_names_only_if_they_agree():
    a, b = (set_of(name, {f"{name}_1": READS, f"{name}_2": OTHERS}).read_bytes() for name in "ab")
    assert "have different names" in complaint_of("decompress", "--rm", write("j.ctc", a + b))
    assert "have different names" in complaint_of("decompress", "--keep-going", write("k.ctc", a + b[:-1]))
    with pytest.raises(ctcomp.InputError, match="have different names"):
        ctcomp.decompress_file("j.ctc", ".")
    assert listing() == ["a", "b", "j.ctc", "k.ctc"]
    output_of("decompress", "j.ctc", "-o", "1", "--mate", "2")
    output_of("decompress", write("j.ctc", a + a))
    assert Path("a_2").read_bytes() == Path("2").read_bytes() == 2 * OTHERS


def test_a_rerun_still_keeps_what_may_not_be_whole():
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + (len(PACKED) + 7).to_bytes(2, "little")
    write("a.fq.gz", header + PACKED[10:])
    for _ in range(2):
        assert "may not be whole" in lines_of("compress", "-0r", "--rm", "--unpack", ".")[-2]
        assert listing() == ["a.fq.ctc", "a.fq.gz"]


@pytest.mark.parametrize(("first", "keep_names"), [(READS, True), (PACKED, False)], ids=["names", "gzip"])
def test_interleaved_reads_do_not_replace_an_archive_that_has_more(first, keep_names):
    set_of("x.ctc", {"1": first, "2": READS}, keep_names)
    assert "--rm would lose" in complaint_of("decompress", "--rm", "x.ctc", "-o", "x.fastq")
    assert listing() == ["x.ctc"]


def test_force_is_not_offered_where_it_would_lose_a_mate():
    set_of("a.mates.ctc", {"a_1": READS, "a_2": READS}), write("a_2", OTHERS)
    assert "the only copy of a mate" in lines_of("compress", "-rf", ".", status=1)[0]


@pytest.mark.parametrize(
    "names",
    [
        "T_R1_val_1.fq T_R2_val_2.fq",
        "T_1_val_1.fq.gz T_2_val_2.fq.gz",
        "T_val_1.fq T_val_2.fq",
        "U_1P U_2P",
        "U_R1_001_1P.fq U_R1_001_2P.fq",
        "R1.fq R2.fq I1.fq",
        "R1_1.fq R1_2.fq",
        "S_1P_R1.fq S_1P_R2.fq",
    ],
)
def test_the_names_of_mates(names):
    for name in [*names.split(), "U_1U", "U_2U"]:
        write(name, READS)
    assert ctcomp.find_mates(".") == [[f"./{name}" for name in names.split()]]


@pytest.mark.parametrize(
    "index", [samples.fastq(19), READS + OTHERS, READS[:-30]], ids=["fewer", "more", "cut"]
)
def test_an_odd_index_file_leaves_the_pair_together(index):
    write("R1.fq", READS), write("R2.fq", READS), write("I1.fq", index)
    told, totals = lines_of("compress", "-0r", "--rm", ".")
    assert (told[:25], totals[:7]) == ("./I1.fq: compressed apart", "3 files")
    assert listing() == ["I1.fq.ctc", "reads.fq.mates.ctc"]


def test_a_folder_that_is_named_twice_is_taken_once():
    Path("run").mkdir(), write("run/a_1.fq", READS), write("run/a_2.fq", READS)
    for action in "compress", "decompress":
        (totals,) = lines_of(action, "-r", "--rm", "run", "./run/", Path("run").absolute())
        assert "in 1 archive" in totals


def test_only_a_killed_runs_partial_file_is_removed():
    with running("compress", "-o", "x.ctc") as writer:
        writer.stdin.write(READS), writer.stdin.flush()
        (partial,) = wait_until(partial_files)
        assert "unless a run is still writing it" in lines_of("compress", "-r", ".")[0]
    lines_of("test", "-r", ".")
    assert partial.exists()
    assert "is removed" in lines_of("compress", "-r", ".")[0]
    assert not partial.exists()


def test_another_hosts_partial_file_stays():
    prelude = "import os, types\nos.uname = lambda: types.SimpleNamespace(nodename='other', machine='')"
    with running("compress", "-o", "x.ctc", prelude=f"import ctcomp.cli.compress\n{prelude}"):
        (partial,) = wait_until(partial_files)
    assert "is an unfinished output" in lines_of("compress", "-r", ".")[0]
    assert partial.exists()


def test_a_record_without_an_end_is_not_held_for_ever():
    def endless():
        yield mates.Piece(memoryview(b"@a\n"))
        while True:
            yield mates.Piece(memoryview(b"A" * (8 << 20)))

    with pytest.raises(mates.MateError, match="record 1 is over 64 MiB"):
        list(mates.Mates(2).forward(endless(), endless()))


def test_the_longest_reads_are_still_mates():
    read = mates.Piece(memoryview(b"@a\n%b\n+\n%b\n" % (b"A" * 5_000_000, b"I" * 5_000_000)))
    assert sum(len(one.text) for one in mates.Mates(2).forward([read] * 8, [read] * 8)) == 16 * len(read.text)


LOST_RECIPE = """
from ctcomp.transforms import multiplex
multiplex.serialise = lambda recipes, real=multiplex.serialise: real(recipes[:-1])
"""
WRONG_RECIPE = """
from ctcomp.transforms import multiplex
multiplex.serialise = lambda recipes, real=multiplex.serialise: real(
    one._replace(checksum=0) for one in recipes
)
"""


@pytest.mark.parametrize("fault", [LOST_RECIPE, WRONG_RECIPE], ids=["lost", "wrong"])
def test_packed_mates_are_rebuilt_before_they_go(fault):
    write("1.gz", PACKED), write("2.gz", gzip.compress(OTHERS))
    complaint = complaint_of("-0", "--rm", "1.gz", "--mate", "2.gz", "-o", "x.ctc", prelude=fault)
    assert (complaint, listing()) == ("1.gz: the archive would not restore the input", ["1.gz", "2.gz"])


def test_going_on_counts_its_files_and_offers_repair_only_if_that_helps():
    archive = ctcomp.compress(READS, preset=0)
    middle = len(archive) // 2
    write("a.ctc", archive[:middle] + bytes([archive[middle] ^ 1]) + archive[middle + 1 :])
    write("b.ctc", archive + archive[:middle] + bytes(9) + archive[middle + 9 :])
    *lines, totals = lines_of("decompress", "-r", "--keep-going", ".", status=1)
    assert [line[:7] for line in lines if "ctcomp repair" in line] == ["./a.ctc"]
    assert totals.startswith(f"2 files of {len(READS):,} bytes")


def test_an_archive_without_the_parity_asked_for_is_not_done():
    write("a.fq", READS), write("b_1.fq", READS), write("b_2.fq", READS)
    lines_of("compress", "-0r", ".")
    before, again = listing(), ["compress", "-0r", "--rm", "--parity", "2%", "."]
    *failures, _ = lines_of(*again, status=1)
    assert ["has less parity" in line for line in failures] == [True, True]
    assert listing() == before
    Path("b_1.fq").unlink()
    assert lines_of(*again, "-f", status=1)[0].endswith("decompress it, and run again with -f")
    lines_of("decompress", "-r", ".")
    lines_of(*again, "-f")
    assert {name: ctcomp.info(name).parity for name in listing()} == {"a.fq.ctc": 2, "b.fq.mates.ctc": 2}


def test_archives_that_are_passed_over_without_parity_are_counted():
    write("a.fq", READS), write("b_1.fq", READS), write("b_2.fq", READS)
    lines_of("compress", "-0r", "--rm", "--parity", "1%", ".")
    assert len(lines_of("compress", "-r", "--parity", "1%", ".")) == 1
    assert "with less parity than asked: 2;" in lines_of("compress", "-r", "--parity", "2%", ".")[0]
