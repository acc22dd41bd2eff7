"""-r, and sets of more than two mates."""

import gzip
import os
import random
from dataclasses import replace
from pathlib import Path

import forging
import pytest
import samples
from command import complaint_of, output_of, run, write

import ctcomp
from ctcomp.container.archive_header import ArchiveHeader, StoredFile, envelope_for


def mates(count, seed=0):
    """The records of R1, R2, I1 and I2."""
    rng, files = random.Random(seed), ([], [], [], [])
    for pair in zip(*samples.pairs(count, samples.random_bases(5000), seed=seed), strict=True):
        name, barcodes = pair[0].split(b"/")[0], [bytes(rng.choices(b"ACGT", k=8)) for _ in range(2)]
        lines = [read.split(b"\n", 1)[1] for read in pair] + [b"%b\n+\nFFFF:FFF\n" % one for one in barcodes]
        for mate, rest in enumerate(lines):
            files[mate].append(b"%b %d:N:0:%b\n%b" % (name, mate % 2 + 1, b"+".join(barcodes), rest))
    return files


RECORDS = mates(600)
TEXTS = [b"".join(records) for records in RECORDS]


def archive_of(texts, **options):
    paths = [write(f"in{mate}", text) for mate, text in enumerate(texts)]
    ctcomp.compress_file(paths[0], "x.ctc", mates=paths[1:], overwrite=True, verify=True, **options)
    outputs = [Path(f"out{mate}") for mate in range(len(texts))]
    ctcomp.decompress_file("x.ctc", outputs[0], mates=outputs[1:], overwrite=True)
    assert [path.read_bytes() for path in outputs] == texts
    return Path("x.ctc").read_bytes()


@pytest.mark.parametrize("preset", [0, 6])
def test_an_index_that_the_name_has_costs_next_to_nothing(folder, preset):
    pair, all_four = (archive_of(TEXTS[:count], preset=preset) for count in (2, 4))
    assert len(all_four) < len(pair) + 900
    by_hand = b"".join(b"".join(reads) for reads in zip(*RECORDS, strict=True))
    assert len(all_four) < len(ctcomp.compress(by_hand, preset=preset))
    assert ctcomp.decompress(all_four) == by_hand
    assert ctcomp.read_reads(all_four, 77, 77) == b"".join(records[76] for records in RECORDS)
    assert ctcomp.info(all_four).reads == len(list(ctcomp.list_records(all_four))) == 2400


def test_eight_mates_packed_or_not_and_without_last_line_ends(folder):
    texts = [text[:-1] for text in TEXTS] + [gzip.compress(text, 1) for text in TEXTS]
    archive_of(texts, parameters=ctcomp.Parameters(level=0, block_size=50_000))
    assert complaint_of("decompress", "x.ctc", "-o", "a", "--mate", "b") == (
        "x.ctc: it holds 8 mates, and each needs an output; 2 are named"
    )
    assert "at most 7 times" in complaint_of("compress", "in0", "-c", *(f"--mate=in{n}" for n in range(1, 9)))


def test_empty_packed_mates(folder):
    archive_of([gzip.compress(b"")] * 3)


RUN = {
    **{
        f"run/S1_L001_{mark}_001.fastq.gz": gzip.compress(text)
        for mark, text in zip(["R1", "R2", "I1"], TEXTS, strict=False)
    },
    "run/sra/SRR7_1.fq": TEXTS[0],
    "run/sra/SRR7_2.fq": TEXTS[1],
    "run/sra/SRR7.fq": TEXTS[2],
    "run/uneven.1.fq": TEXTS[0],
    "run/uneven.2.fq": b"".join(RECORDS[1][:-1]),
    "run/part_1.fq": b"".join(RECORDS[0][:9]),
    "run/part_2.fq": b"".join(RECORDS[0][9:18]),
    "run/md5sum.txt": b"sums\n",
}
SET = "run/S1_L001_001.fastq.gz.mates.ctc"


def files():
    return {
        str(path): path.read_bytes()
        for path in Path("run").rglob("*")
        if path.is_file() and not path.is_symlink()
    }


def stamps():
    return {name: (Path(name).stat().st_mode, Path(name).stat().st_mtime_ns) for name in RUN}


@pytest.fixture
def run_folder(folder):
    Path("run/sra").mkdir(parents=True)
    for number, (name, content) in enumerate(RUN.items()):
        write(name, content).chmod(0o640 | number % 2 * 4)
        os.utime(name, ns=(0, 10**18 + number))


def totals_of(*arguments, status=0):
    done = run(*arguments)
    assert done.returncode == status
    return done.stderr.decode().splitlines()


def test_a_run_folder_goes_in_and_comes_back(run_folder):
    Path("run/link.fq").symlink_to("part_1.fq")
    Path("run/loop").symlink_to(".")
    before = stamps()
    apart, line = totals_of("compress", "-0", "-r", "--rm", "run")
    assert apart.startswith("ctcomp: run/uneven.1.fq and run/uneven.2.fq: compressed apart (")
    assert line.startswith(f"ctcomp: 11 files of {sum(map(len, RUN.values())):,} bytes, in 8 archives of ")
    alone = [f"{name}.ctc" for name in list(RUN)[5:]]
    assert files().keys() == {SET, "run/sra/SRR7.fq.mates.ctc", *alone}
    assert totals_of("test", "-r", "run") == totals_of("decompress", "-r", "--rm", "run") == [line]
    assert (files(), stamps()) == (RUN, before)


def test_a_rerun_finishes_the_job(run_folder):
    totals_of("compress", "-0", "-r", "run")
    archives, (first, second, *_) = {name: data for name, data in files().items() if name not in RUN}, RUN
    Path(first).unlink()
    write("run/md5sum.txt", b"sums\nand more")
    failure, line = totals_of("compress", "-r", "--rm", "run", status=1)
    assert failure.startswith("ctcomp: run/md5sum.txt: differs from the archive beside it")
    assert line.endswith("; 1 failed")
    assert files() == archives | {"run/md5sum.txt": b"sums\nand more"}
    write("run/md5sum.txt", RUN["run/md5sum.txt"]), write(second, RUN[second])
    totals_of("decompress", "-r", "--rm", "run")
    assert files() == RUN


def test_the_library_finds_sets_and_keeps_their_names(run_folder):
    first, *others = found = ctcomp.find_mates("run")[0]
    assert found == list(RUN)[:3]
    ctcomp.compress_file(first, "x.ctc", mates=others, keep_names=True)
    Path("out").mkdir()
    ctcomp.decompress_file("x.ctc", "out", unpack=True)
    assert [Path(name.replace("run", "out")[:-3]).read_bytes() for name in found] == TEXTS[:3]


def test_nothing_is_overwritten_without_force(run_folder):
    first, *others = list(RUN)[:3]
    ctcomp.compress_file(first, SET, mates=others, keep_names=True, preset=0)
    Path(first).unlink(), write(others[1], b"mine")
    assert complaint_of("decompress", SET) == f"{others[0]}: already exists; -f overwrites it"
    assert not Path(first).exists()
    output_of("decompress", "-f", SET)
    assert files().items() > RUN.items()


@pytest.mark.parametrize("name", [b"../up", b"..", b"/root", b"a/b", b"", b"a\0"])
def test_a_stored_name_that_is_no_base_name_is_damage(name):
    header = replace(
        ArchiveHeader(forging.DEFAULT, mates=2), files=(StoredFile(name, 0o644, 0), StoredFile(b"b", 0, 0))
    )
    with pytest.raises(ctcomp.DamagedError, match="a file's name is no base name"):
        ctcomp.decompress(forging.seal(envelope_for(header).fields))
