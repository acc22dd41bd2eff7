"""gzip data is stored as its content, and comes back bit for bit."""

import gzip
import io
import random
import shutil
import struct
import subprocess
import tarfile
import tracemalloc
import zlib
from collections import deque

import deflate
import forging
import pytest
import samples
from command import output_of, run, write
from hypothesis import given, settings
from hypothesis import strategies as st
from isal import igzip
from zlib_ng import gzip_ng

import ctcomp
from ctcomp.container.wire import numbers
from ctcomp.streams import StreamId
from ctcomp.transforms.gzip import parsing
from ctcomp.transforms.gzip.instructions import VERBATIM, rebuild, recipe_for

READS = samples.fastq(1500)
GENOME = samples.fasta((b"chr1 first", samples.lambda_bases()), (b"chr2", samples.random_bases(3000)))


def by_zlib(text, level=6, memory=8, window=15, strategy=0, flushes=()):
    writer = zlib.compressobj(level, zlib.DEFLATED, 16 + window, memory, strategy)
    step = len(text) // (len(flushes) + 1)
    parts = [
        writer.compress(text[n * step :][:step]) + writer.flush(flush) for n, flush in enumerate(flushes)
    ]
    return b"".join(parts) + writer.compress(text[len(flushes) * step :]) + writer.flush()


def by_program(*words):
    def write(text):
        if not shutil.which(words[0]):
            pytest.skip(f"needs {words[0]}")
        return subprocess.run(words, input=text, capture_output=True, check=True).stdout

    return write


def as_bgzf(text, write=by_zlib):
    bodies = (
        write(part)[10:] for part in [*(text[at : at + 65280] for at in range(0, len(text), 65280)), b""]
    )
    start = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
    return b"".join(start + struct.pack("<H", len(body) + 17) + body for body in bodies)


def recipes_of(packed):
    """Each has been tried on its content, and they make up all the data."""
    parser, made = parsing.Parser(), []
    for parsed in [*parser.feed(packed), *parser.finish()]:
        recipe, stretch = recipe_for(parsed, lambda _: None), parsed.stretch
        assert (
            rebuild(recipe, stretch.text[: stretch.history].tobytes(), stretch.content.tobytes())
            == parsed.packed
        )
        assert recipe.instructions.startswith(numbers([VERBATIM])) == (not parsed.members)
        made.append((recipe, parsed.packed))
    assert b"".join(data for _, data in made) == packed
    return [recipe for recipe, _ in made]


def recipe_size(packed):
    return sum(len(recipe.instructions) for recipe in recipes_of(packed))


def compressed(data, **chosen):
    archive = ctcomp.compress(data, parameters=ctcomp.Parameters(level=0, **chosen))
    assert ctcomp.decompress(archive) == data
    assert ctcomp.info(archive).original_bytes == len(data)
    return archive


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(parsing, "USUAL_STRETCH", 20_000)


@pytest.mark.parametrize("level", range(10))
def test_zlib_at_any_level_and_memory_costs_next_to_nothing(level):
    assert max(recipe_size(by_zlib(READS, level, memory)) for memory in range(1, 10)) < 120


KNOWN = {
    **{f"gzip -{level}": by_program("gzip", f"-{level}") for level in (1, 6, 9)},
    **{f"pigz {option}": by_program("pigz", option) for option in ("-1", "-6", "-i")},
    **{f"libdeflate {n}": lambda text, n=n: bytes(deflate.gzip_compress(text, n)) for n in (2, 6, 7, 9)},
    "bgzip": by_program("bgzip"),
    "BGZF on zlib": as_bgzf,
    "joined": lambda text: by_zlib(text[:9000]) + bytes(100) + by_zlib(b"") + by_zlib(text[9000:]),
    "flushes": lambda text: by_zlib(
        text, flushes=[zlib.Z_SYNC_FLUSH, zlib.Z_FULL_FLUSH, zlib.Z_PARTIAL_FLUSH]
    ),
    "small window": lambda text: by_zlib(text, window=11),
    "filtered": lambda text: by_zlib(text, strategy=zlib.Z_FILTERED),
    "fixed codes": lambda text: by_zlib(text, strategy=zlib.Z_FIXED),
}
OTHERS = {
    **{f"ISA-L {level}": lambda text, level=level: igzip.compress(text, level) for level in range(4)},
    **{f"zlib-ng {level}": lambda text, level=level: gzip_ng.compress(text, level) for level in (1, 2, 6, 9)},
    **{f"libdeflate {n}": lambda text, n=n: bytes(deflate.gzip_compress(text, n)) for n in (1, 12)},
}


@pytest.mark.parametrize("writer", KNOWN)
def test_a_known_writer_costs_next_to_nothing(writer):
    assert recipe_size(KNOWN[writer](READS)) < 300


@pytest.mark.parametrize("writer", OTHERS)
def test_another_costs_corrections(writer):
    packed = OTHERS[writer](READS)
    assert recipe_size(packed) < len(packed) / 4


@pytest.mark.parametrize("writer", [*KNOWN, *OTHERS])
@settings(max_examples=12, deadline=None)
@given(
    st.lists(
        st.tuples(st.binary(max_size=40) | st.sampled_from([READS[:3000], GENOME[:9000]]), st.integers(1, 30))
    )
)
def test_whatever_a_writer_makes_comes_back(writer, runs):
    text = b"".join(part * count for part, count in runs)[:150_000]
    assert sum(recipe.size for recipe in recipes_of((KNOWN | OTHERS)[writer](text))) == len(text)


@pytest.mark.parametrize("writer", ["gzip -1", "BGZF on zlib", "zlib-ng 1", "ISA-L 0", "flushes"])
def test_stretches_end_within_members_and_within_blocks(writer, short_stretches):
    packed = (KNOWN | OTHERS)[writer](READS)
    assert len(recipes_of(packed)) > 5
    compressed(packed, block_size=50_000)


def test_the_archive_is_that_of_the_content_and_little_more():
    archive = compressed(by_zlib(READS))
    assert len(archive) < len(compressed(READS)) + 100
    assert ctcomp.decompress(archive, unpack=True) == READS


def test_it_is_the_same_however_the_input_is_cut_and_for_any_threads(short_stretches):
    packed = by_zlib(samples.tar([("a.fq.gz", by_zlib(READS)), ("b", b"text"), ("c.fa.gz", as_bgzf(GENOME))]))
    chosen, again = ctcomp.Parameters(level=0, block_size=60_000), io.BytesIO()
    with ctcomp.open(again, "wb", parameters=chosen, threads=5) as file:
        for at in range(0, len(packed), 701):
            file.write(packed[at : at + 701])
    assert again.getvalue() == ctcomp.compress(packed, parameters=chosen, threads=1)
    assert ctcomp.decompress(again.getvalue()) == packed
    assert ctcomp.read_region(again.getvalue(), "chr2:1-20") == samples.random_bases(3000)[:20]


def test_every_field_of_a_header():
    header = b"\x1f\x8b\x08\x1f\1\2\3\4\2\3" + b"\5\0AB\1\0x" + b"name.fq\0" + b"a comment\0"
    packed = header + struct.pack("<H", zlib.crc32(header) & 0xFFFF) + by_zlib(READS)[10:]
    assert ctcomp.decompress(compressed(packed), unpack=True) == READS == gzip.decompress(packed)


PACKED = by_zlib(READS)
FAULTY = {
    "cut in the data": PACKED[:-5000],
    "cut in the trailer": PACKED[:-3],
    "wrong checksum": PACKED[:-8] + bytes(4) + PACKED[-4:],
    "bytes after it": PACKED + b"junk",
    "a second header alone": PACKED + PACKED[:10],
    "ruined": PACKED[:30_000] + b"\xff" * 400 + PACKED[30_400:],
}


@pytest.mark.parametrize("fault", FAULTY)
def test_a_faulty_stream_comes_back_as_it_was(fault):
    archive = compressed(FAULTY[fault])
    with pytest.warns(UserWarning, match="its content may not be whole"):
        assert ctcomp.decompress(archive, unpack=True)[:100_000] == READS[:100_000]


def test_every_cut_of_a_small_stream():
    packed = as_bgzf(READS[:700]) + by_zlib(READS[:300], 0)
    for size in range(0, len(packed), 3):
        recipes_of(packed[:size])


def test_many_other_bytes_after_it():
    compressed(PACKED + random.Random(0).randbytes(1 << 20) * 19)


def test_a_stream_that_expands_enormously_takes_bounded_memory():
    packed, parser = by_zlib(b">a\n" + b"A" * (100 << 20), 1), parsing.Parser()
    tracemalloc.start()
    deque(parser.feed(packed), maxlen=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80 << 20


@pytest.mark.parametrize("content", [random.Random(0).randbytes(9000), b"BAM\1" + READS, PACKED])
def test_what_is_no_text_stays_packed(content):
    assert StreamId.RECIPES not in forging.stream_sizes(compressed(by_zlib(content)))


def test_other_text_is_taken_only_from_a_known_writer():
    text = samples.prose(40_000)
    known, other = (forging.stream_sizes(compressed(write(text))) for write in (by_zlib, OTHERS["ISA-L 1"]))
    assert (StreamId.RECIPES in known, StreamId.RECIPES in other) == (True, False)
    assert ctcomp.decompress(compressed(igzip.compress(text)), unpack=True) == text


FILES = [
    ("run", {"type": tarfile.DIRTYPE}),
    ("run/" + "long" * 30 + ".fq.gz", by_zlib(READS)),
    ("run/notes.txt", b"some words"),
    ("run/genome.fa.gz", as_bgzf(GENOME)),
    ("run/same.fa.gz", {"type": tarfile.LNKTYPE, "linkname": "run/genome.fa.gz"}),
    ("run/noise.gz", by_zlib(random.Random(0).randbytes(900))),
    ("run/empty.fq.gz", by_zlib(b"")),
    ("run/zeros.fq.gz", by_zlib(READS[:9000]) + bytes(700)),
]


@pytest.mark.parametrize("dialect", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
@pytest.mark.parametrize("block_size", [1 << 20, 30_000])
def test_members_of_a_tar(dialect, block_size, short_stretches):
    archive = compressed(samples.tar(FILES, dialect), block_size=block_size)
    files = {name: content for name, content in FILES if isinstance(content, bytes)}
    assert {name: ctcomp.read_member(archive, name) for name in files} == files
    assert {(one.name, one.size) for one in ctcomp.list_members(archive)} > {
        (n, len(files[n])) for n in files
    }
    assert ctcomp.read_region(archive, "chr1:1-9", member="run/genome.fa.gz") == samples.lambda_bases()[:9]
    with tarfile.open(fileobj=io.BytesIO(ctcomp.decompress(archive, unpack=True))) as tar:
        unpacked = {one.name: tar.extractfile(one).read() for one in tar if not one.isdir()}
    assert unpacked == {
        FILES[1][0][:-3]: READS,
        "run/notes.txt": b"some words",
        "run/genome.fa": GENOME,
        "run/same.fa": GENOME,
        "run/noise.gz": files["run/noise.gz"],
        "run/empty.fq": b"",
        "run/zeros.fq": READS[:9000],
    }


def test_a_tar_without_packed_members_unpacks_to_itself():
    text = samples.tar([("a.fa", GENOME), ("d", {"type": tarfile.DIRTYPE})]) + b"the end"
    assert ctcomp.decompress(compressed(text, block_size=9000), unpack=True) == text


def test_a_tar_that_is_cut_anywhere_comes_back():
    text = samples.tar([("a.fq.gz", by_zlib(READS[:4000])), ("b.fa.gz", by_zlib(GENOME[:2000]))])
    for size in range(500, 4700, 97):
        compressed(text[:size], block_size=1000)


def test_the_commands_see_the_content(folder):
    output_of("compress", "--verify", write("x.fa.gz", packed := by_zlib(GENOME)))
    assert output_of("-dc", "x.fa.gz.ctc") == packed
    assert output_of("info", "--records", "x.fa.gz.ctc") == b"chr1\t48502\nchr2\t3000\n"
    output_of("decompress", "--unpack", "x.fa.gz.ctc")
    assert (folder / "x.fa").read_bytes() == GENOME
    assert len(ctcomp.compress(GENOME, reference="x.fa.gz.ctc")) < 400
    tar = ctcomp.compress(samples.tar(FILES))
    assert run("decompress", "--unpack", data=tar).stdout == ctcomp.decompress(tar, unpack=True)


def test_a_tar_of_packed_reads_costs_little_more_than_one_of_their_content():
    packed, plain = samples.tar([("a.fq.gz", by_zlib(READS))]), samples.tar([("a.fq", READS)])
    assert len(compressed(packed)) < len(compressed(plain)) + 200
