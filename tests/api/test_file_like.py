"""The library."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import samples
from command import ENVIRONMENT, HANG, write
from golden.check import FOLDER as GOLDEN

import ctcomp
from ctcomp import Parameters

TEXT = samples.LAMBDA.read_bytes()
SMALL_BLOCKS = Parameters(block_size=16 << 10)
pytestmark = pytest.mark.usefixtures("folder")


def python(script):
    done = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True, timeout=HANG)
    assert (done.returncode, done.stdout, done.stderr.decode()) == (0, b"", "")


def test_every_public_name_is_there_and_the_errors_are_one_family():
    public = [getattr(ctcomp, name) for name in ctcomp.__all__]
    assert all(issubclass(kind, ctcomp.Error) for kind in public if kind.__name__.endswith("Error"))
    assert not issubclass(ctcomp.NotAnArchiveError, ctcomp.DamagedError)
    assert not issubclass(ctcomp.UnsupportedError, ctcomp.DamagedError)


@pytest.mark.parametrize(
    "data", [bytearray(b"text"), memoryview(b"t-e-x-t")[::2], np.arange(12).reshape(3, 4), np.empty((0, 3))]
)
def test_any_buffer_can_be_compressed(data):
    assert ctcomp.decompress(memoryview(ctcomp.compress(data))) == memoryview(data).tobytes()


def test_the_pieces_of_a_write_do_not_matter(lambda_in_blocks):
    with ctcomp.open("x.ctc", "wb", parameters=SMALL_BLOCKS) as file:
        file.writelines(TEXT.splitlines(keepends=True))
        file.flush()
        assert file.tell() == len(TEXT)
    assert Path("x.ctc").read_bytes() == lambda_in_blocks


def test_text():
    with ctcomp.open("x.ctc", "wt", encoding="latin-1", newline="\r\n") as file:
        print(">gène\nACGT", file=file)
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == ">gène\r\nACGT\r\n".encode("latin-1")
    with ctcomp.open(b"x.ctc", "rt", encoding="latin-1") as file:
        assert list(file) == [">gène\n", "ACGT\n"]


def test_append_and_exclusive_creation():
    for mode, piece in [("x", b"one "), ("ab", b"two")]:
        with ctcomp.open("x.ctc", mode) as file:
            file.write(piece)
    with pytest.raises(FileExistsError):
        ctcomp.open("x.ctc", "x")
    with ctcomp.open(Path("x.ctc")) as file:
        assert file.read() == b"one two"


def test_both_directions_stream(lambda_in_blocks):
    sink = io.BytesIO()
    with ctcomp.open(sink, "wb", parameters=SMALL_BLOCKS, threads=1) as file:
        file.write(TEXT)
        assert sink.tell() > len(lambda_in_blocks) / 2
    sink.seek(0)
    with ctcomp.open(sink, threads=1) as file:
        assert file.readline() == TEXT.splitlines(keepends=True)[0]
        assert sink.tell() < len(lambda_in_blocks) * 3 / 4
    assert not sink.closed


def test_seeking_is_like_that_of_a_plain_file(lambda_in_blocks):
    stored = io.BytesIO(b"prefix" + lambda_in_blocks)
    stored.seek(6)
    plain = io.BytesIO(TEXT)
    with ctcomp.open(stored) as file:
        for move in [(40_000, 0), (5, 0), (20_000, 1), (-10_000, 1), (-7, 2), (0, 2), (16_000, 0), (0, 0)]:
            assert (file.seek(*move), file.read(900), file.tell()) == (
                plain.seek(*move),
                plain.read(900),
                plain.tell(),
            )
        assert (file.seek(10**9), file.read()) == (len(TEXT), b"")


def test_a_pipe_can_be_read_but_not_sought():
    read_end, write_end = os.pipe()
    os.write(write_end, ctcomp.compress(b"text"))
    os.close(write_end)
    with os.fdopen(read_end, "rb") as pipe, ctcomp.open(pipe) as file:
        assert (file.seekable(), file.read()) == (False, b"text")


def test_a_file_that_takes_a_little_at_a_time():
    class Slow(io.RawIOBase):
        taken = b""

        def write(self, data):
            self.taken += bytes(data[:7])
            return len(data[:7])

    sink = Slow()
    with ctcomp.open(sink, "wb") as file:
        file.write(TEXT[:999])
    assert ctcomp.decompress(sink.taken) == TEXT[:999]


def test_an_error_is_never_followed_by_a_clean_end(lambda_in_blocks):
    with ctcomp.open(io.BytesIO(lambda_in_blocks[:-1])) as file:
        for _ in range(2):
            with pytest.raises(ctcomp.Error):
                file.read()


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_an_exception_within_with_leaves_what_was_written_as_lzma_does(mode):
    with pytest.raises(KeyError), ctcomp.open("x.ctc", mode) as file:
        file.write("text" if "t" in mode else b"text")
        raise KeyError
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == b"text"


def test_an_archive_whose_write_failed_is_not_ended():
    class FailsOnce(io.BytesIO):
        def write(self, data):
            if self.tell() and not vars(self).setdefault("failed", False):
                self.failed = True
                raise OSError
            return super().write(data)

    sink = FailsOnce()
    with ctcomp.open(sink, "wb", parameters=SMALL_BLOCKS, threads=1) as file, pytest.raises(OSError):
        file.write(TEXT)
    with pytest.raises(ctcomp.DamagedError):
        ctcomp.decompress(sink.getvalue())


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("w+", {}),
        ("wb", {"encoding": "ascii"}),
        ("wb", {"preset": 10}),
        ("wb", {"threads": -1}),
        ("wb", {"memlimit": 1}),
        ("wb", {"reference": samples.LAMBDA, "parameters": Parameters(model="exact")}),
        ("rb", {"preset": 1}),
    ],
)
def test_a_bad_argument_is_refused_before_the_file_is_touched(mode, options):
    old = write("x.ctc", b"old")
    with pytest.raises(ctcomp.ParameterError):
        ctcomp.open(old, mode, **options)
    assert old.read_bytes() == b"old"


def test_what_is_neither_a_name_nor_a_file():
    with pytest.raises(TypeError, match="a name or a binary file"):
        ctcomp.open(3)


def test_reference_and_memlimit():
    archive = ctcomp.compress(TEXT, reference=samples.LAMBDA)
    assert ctcomp.decompress(archive, reference=samples.LAMBDA) == TEXT
    with pytest.raises(ctcomp.WrongReferenceError, match="48,502 bases"):
        ctcomp.decompress(archive)
    with pytest.raises(ctcomp.LimitError):
        ctcomp.decompress(archive, reference=samples.LAMBDA, memlimit=1 << 20)


def test_it_prints_nothing_and_leaves_the_process_alone():
    python("""
import os, signal, sys
def state():
    return [signal.getsignal(n) for n in signal.valid_signals()], dict(os.environ), sys.excepthook
before = state()
import ctcomp
assert ctcomp.decompress(ctcomp.compress(b">a\\nACGTTGCA\\n" * 99)) and ctcomp.segment(b"ACGT" * 99)
assert state() == before and not {"click", "tqdm"} & set(sys.modules)
""")


def test_it_works_while_python_exits():
    python("""
import atexit, ctcomp, pathlib
atexit.register(lambda: pathlib.Path("late.ctc").write_bytes(ctcomp.compress(b"text" * 99)))
never_closed = ctcomp.open("open.ctc", "wt")
never_closed.write("text" * 99)
""")
    for name in ("late.ctc", "open.ctc"):
        assert ctcomp.decompress(Path(name).read_bytes()) == b"text" * 99


def test_biopython_reads_and_writes(archive):
    from Bio import SeqIO

    with ctcomp.open(archive, "rt") as file:
        (record,) = SeqIO.parse(file, "fasta")
    assert bytes(record.seq) == samples.lambda_bases()
    with ctcomp.open("y.ctc", "wt") as file:
        SeqIO.write([record[:70]], file, "fasta")
    assert ctcomp.decompress(Path("y.ctc").read_bytes()).endswith(samples.wrap(samples.lambda_bases()[:70]))


def test_dnaio_reads_and_writes():
    import dnaio

    write("x.fq.ctc", ctcomp.compress(samples.fastq(200), parameters=SMALL_BLOCKS))
    with ctcomp.open("x.fq.ctc") as file, dnaio.open(file) as reader:
        records = list(reader)
    assert [record.sequence.encode() for record in records] == [bases for _, bases, _ in samples.reads(200)]
    with ctcomp.open("y.ctc", "wb") as file, dnaio.open(file, mode="w", fileformat="fastq") as writer:
        for record in records:
            writer.write(record)
    assert ctcomp.decompress(Path("y.ctc").read_bytes()) == samples.fastq(200)


def test_tarfile_reads_and_writes(genome):
    with ctcomp.open("x.ctc", "wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(genome)
    with ctcomp.open("x.ctc") as file, tarfile.open(fileobj=file) as tar:
        assert tar.extractfile("x.fa").read() == TEXT


def test_an_unknown_encoding_leaves_the_old_file(tmp_path):
    (path := tmp_path / "old.ctc").write_bytes(b"old")
    with pytest.raises(LookupError):
        ctcomp.open(path, "wt", encoding="no such")
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("thread_name", ["other", "ctcomp_0"])
def test_a_writer_in_a_cycle_is_closed_when_it_is_collected(mode, thread_name):
    python(f"""
import ctcomp, gc, os, threading
gc.disable()
cycle = [ctcomp.open("x.ctc", "{mode}", parameters=ctcomp.Parameters(block_size=256))]
cycle.append(cycle)
cycle[0].write({"b" * (mode == "wb")}"text" * 200)
del cycle
collector = threading.Thread(target=gc.collect, name="{thread_name}")
collector.start()
collector.join()
[thread.join() for thread in threading.enumerate() if "_finish" in thread.name and thread.is_alive()]
os._exit(0)
""")
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == b"text" * 200


@pytest.mark.parametrize("opened", ['"x.ctc"', 'subprocess.Popen(["cat", "x.ctc"], stdout=-1).stdout'])
def test_a_reader_goes_on_after_a_fork(opened):
    text = samples.fasta(*samples.strains(40, 6000)) + samples.fastq(500)
    Path("x.ctc").write_bytes(ctcomp.compress(text, parameters=ctcomp.Parameters(level=1, block_size=9000)))
    python(f"""
import ctcomp, os, subprocess, sys, warnings
warnings.simplefilter("ignore")
file = ctcomp.open({opened}, threads=3)
start = file.read(20_000)
if not os.fork():
    with open("read", "wb") as read:
        read.write(start + file.read())
else:
    os.wait()
os._exit(0)
""")
    assert Path("read").read_bytes() == text


def test_a_writer_goes_on_after_a_fork():
    python("""
import ctcomp, os, warnings
warnings.simplefilter("ignore")
file = ctcomp.open("x.ctc", "wb", parameters=ctcomp.Parameters(block_size=256), threads=3)
file.write(b"text" * 500)
if not os.fork():
    file.write(b"more" * 500)
    file.close()
else:
    os.wait()
os._exit(0)
""")
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == b"text" * 500 + b"more" * 500


@pytest.mark.parametrize("mode", ["rb", "rt", "ab", "at"])
def test_fileno_is_that_of_the_archive_as_in_lzma(archive, mode):
    with ctcomp.open(archive, mode) as file:
        assert os.path.samestat(os.fstat(file.fileno()), archive.stat())


def test_a_writer_that_is_collected_while_a_pool_takes_a_job():
    python("""
import ctcomp, gc
from concurrent.futures import ThreadPoolExecutor
gc.disable()
cycle = [ctcomp.open("x.ctc", "wb")]
cycle.append(cycle)
cycle[0].write(b"text")
del cycle
pool = ThreadPoolExecutor(1)
pool._adjust_thread_count = gc.collect
pool.submit(print)
""")
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == b"text"


@pytest.mark.parametrize("mode", ["wb", "ab", "wt"])
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_reference_is_not_written_to(archive, link, mode):
    before = archive.read_bytes()
    if link:
        link(archive, "link")
    with pytest.raises(ctcomp.ParameterError, match="both the archive and its reference"):
        ctcomp.open("link" if link else archive, mode, reference=archive)
    with archive.open("ab") as file, pytest.raises(ctcomp.ParameterError):
        ctcomp.open(file, mode, reference=archive)
    assert archive.read_bytes() == before


def test_the_reference_does_not_swallow_a_piped_archive():
    read_end, write_end = os.pipe()
    os.close(write_end)
    with os.fdopen(read_end, "rb") as pipe, pytest.raises(ctcomp.ParameterError, match="both the archive"):
        ctcomp.open(pipe, reference=f"/dev/fd/{read_end}")


def test_a_bad_choice_of_vectors_leaves_the_old_file(monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", "none such")
    with pytest.raises(ctcomp.Error):
        ctcomp.open(write("x.ctc", b"old"), "wb")
    assert Path("x.ctc").read_bytes() == b"old"


@pytest.mark.parametrize("mode", ["rb", "rt"])
def test_numpy_saves_and_loads(mode):
    numbers = np.random.default_rng(0).integers(256, size=20_000, dtype=np.uint8)
    with ctcomp.open("a.npy.ctc", "wb") as file:
        np.save(file, numbers)
    with ctcomp.open("a.npy.ctc", mode) as file:
        assert np.array_equal(np.load(getattr(file, "buffer", file)), numbers)


def test_a_reader_that_nothing_else_holds_stays_open(archive):
    assert b"".join(ctcomp.open(archive)) == ctcomp.open(archive).read() == TEXT


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_threads_may_share_a_writer(mode):
    lines = [b"%d %b\n" % (number, samples.random_bases(3000, number)) for number in range(200)]
    with (
        ctcomp.open("x.ctc", mode, parameters=Parameters(level=0, block_size=20_000)) as file,
        ThreadPoolExecutor(4) as pool,
    ):
        list(pool.map(file.write, [line.decode() for line in lines] if mode == "wt" else lines))
    assert sorted(ctcomp.open("x.ctc")) == sorted(lines)


def test_threads_and_loops_may_share_the_file_of_an_archive():
    records = dict(samples.strains(12, 2000))
    file = io.BytesIO(
        ctcomp.compress(samples.fasta(*records.items()), parameters=Parameters(level=0, block_size=3000))
    )
    assert [ctcomp.read_region(file, one.name) for one in ctcomp.list_records(file)] == [*records.values()]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda name: ctcomp.read_region(file, name.decode()), records)) == [
            *records.values()
        ]


def test_errors_advise_keywords_and_no_options():
    both = ctcomp.compress(samples.tar([("a", b">s\nACGT\n"), ("b", b">s\nAC\n")]))
    with_reference = ctcomp.compress(TEXT, reference=samples.LAMBDA)
    calls = {
        "`reference`": lambda: ctcomp.decompress(with_reference),
        "`memlimit`": lambda: ctcomp.decompress(both, memlimit=1),
        "`list_records`": lambda: ctcomp.read_region(both, "t"),
        "`list_members`": lambda: ctcomp.read_member(both, "c"),
        "`member`": lambda: ctcomp.read_region(both, "s"),
        'model="pruned"': lambda: ctcomp.compress(TEXT * 9, parameters=Parameters(model="exact")),
        "`hypotheses`": lambda: ctcomp.segment(
            TEXT * 2, Parameters(model="pruned", hypotheses=60_000, depth=24)
        ),
        "compress it again": lambda: ctcomp.list_members(GOLDEN / "v1-tar.ctc"),
    }
    for advice, call in calls.items():
        with pytest.raises(ctcomp.Error) as raised:
            call()
        message = str(pickle.loads(pickle.dumps(raised.value)))  # as it would come from a worker
        assert advice in message and " -" not in message


def test_lines_and_reads_may_alternate_and_the_raw_file_may_be_detached():
    with ctcomp.open(io.BytesIO(ctcomp.compress(b"a\nb\nc\nd\n"))) as file:
        assert (next(iter(file)), file.read(2), list(file)) == (b"a\n", b"b\n", [b"c\n", b"d\n"])
        raw = file.detach()
    with raw:
        assert (raw.seek(0), raw.read(1)) == (0, b"a")
