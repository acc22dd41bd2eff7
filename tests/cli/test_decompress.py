"""What the command says, and leaves, when an archive is not sound."""

import resource
import subprocess

import forging
import pytest
from command import complaint_of, listing, output_of, run, write
from samples import LAMBDA

import ctcomp
from ctcomp.container.wire import number
from ctcomp.formats.table import FASTA
from ctcomp.settings.parameters import resolve
from ctcomp.streams import StreamId

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


FAULTS = {
    "not a ctcomp archive": lambda _: TEXT,
    "the archive needs a newer ctcomp (it uses format version 3)": lambda _: forging.seal(b"?", version=3),
    "the header is damaged (checksum differs)": lambda data: flipped(data, 4),
    "block 2 is damaged (checksum differs)": lambda data: flipped(data, forging.block_ends(data)[1] - 1),
    "block 1 is damaged (it is cut short)": lambda data: data[:1000],
    "the archive is damaged (it is cut short)": lambda data: data[: forging.block_ends(data)[1]],
    "the archive is damaged (other data follows its end)": lambda data: data + b"\n",
}


@pytest.mark.parametrize("verdict", FAULTS)
@pytest.mark.parametrize("action", ["decompress", "test"])
def test_one_line_and_no_output(archive, action, verdict):
    archive.write_bytes(FAULTS[verdict](archive.read_bytes()))
    assert complaint_of(action, "-q", archive) == f"x.fa.ctc: {verdict}"
    assert listing() == ["x.fa.ctc"]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_pipe_gets_the_blocks_before_the_damage(lambda_in_blocks, threads):
    sound = sum(header.size for header, _ in forging.blocks_of(lambda_in_blocks)[:2])
    done = run(
        "-d", "-T", threads, data=flipped(lambda_in_blocks, forging.block_ends(lambda_in_blocks)[2] - 1)
    )
    assert (done.returncode, done.stdout) == (1, TEXT[:sound])
    assert done.stderr.decode() == (
        f"ctcomp: (stdin): block 3 is damaged (checksum differs); "
        f"the {sound:,} bytes written before it are sound; try `ctcomp repair`\n"
    )


def test_a_bad_archive_does_not_stop_the_good_ones(archive):
    write("bad.ctc", archive.read_bytes()[:-1])
    assert complaint_of("-d", "-T2", "bad.ctc", archive).startswith("bad.ctc: ")
    assert listing() == ["bad.ctc", "x.fa", "x.fa.ctc"]


def test_memlimit(archive):
    assert "of memory, and the limit is 1 MiB; see --memlimit" in complaint_of(
        "-d", "--memlimit", "1M", archive
    )
    assert output_of("-dc", "--memlimit", "100M", archive) == TEXT


GIB = 1 << 30
WORDS = b"\x12\x34\x56\x78" * 2


def forged(size, count, unchecked=None, **chosen):
    fields = forging.header_fields(block_size=GIB, unchecked=unchecked, **chosen)
    return forging.seal(
        fields,
        [
            forging.block(
                size, {StreamId.CONTENT: (count, WORDS)}, settings=resolve(ctcomp.Parameters(**chosen))
            )
        ],
    )


RUN_OF_NAMES = {StreamId.SHAPES: (1, number(5)), StreamId.COUNTS: (5, number(GIB))}
BILLION_RECORDS = forging.seal(
    forging.header_fields(block_size=GIB), [forging.block(GIB, RUN_OF_NAMES, FASTA)]
)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (forged(99, 99, {"depth": 1 << 40}), "the header is damaged (depth must be"),
        (forged(1 << 50, 99, {"block_size": 1 << 50}), "the header is damaged (the block size must be"),
        (forged(99, 1 << 50), "block 1 is damaged (its streams are past their limit)"),
        (forged(GIB, GIB, model="exact"), "block 1 asks for too much work (the exact model takes"),
        (forged(GIB, GIB, model="pruned", hypotheses=65536, depth=24), "block 1 asks for too much work"),
        (forged(GIB, GIB, level=9), "out of memory"),
        (BILLION_RECORDS, "block 1 is damaged (the layout does not fit"),
    ],
    ids=["depth", "block size", "count", "exact", "pruned", "within the limits", "records"],
)
def test_a_forgery_is_refused_under_caps_on_memory_and_work(data, complaint):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    assert complaint in complaint_of("-d", data=data, preexec_fn=cap)


@pytest.mark.parametrize("zeros", [1, 511, 200_000])
def test_zeros_after_an_archive_are_padding(archive, zeros):
    original, padded = output_of("-dc", archive), archive.read_bytes() + bytes(zeros)
    assert output_of("-d", data=padded) == original
    assert ctcomp.decompress(padded * 2) == original * 2
    assert [record.length for record in ctcomp.list_records(padded * 2)] == [48_502] * 2
    archive.write_bytes(padded + b"\1")
    assert "other data follows its end" in complaint_of("test", "-q", archive)


def test_what_tar_writes_to_a_pipe(genome, shell_environment):
    script = "tar -I ctcomp -cf /dev/stdout x.fa | cat > p.tar.ctc; tar -I ctcomp -xOf p.tar.ctc | cmp - x.fa"
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], env=shell_environment, check=True)
    assert output_of("extract", "p.tar.ctc", "--member", "x.fa") == genome.read_bytes()
