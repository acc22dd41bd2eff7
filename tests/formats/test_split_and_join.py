"""Split and join are inverse, whatever the bytes and wherever the cuts."""

from itertools import pairwise

import coding
import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st

from ctcomp.formats.table import FASTA, FASTQ, PLAIN
from ctcomp.streams import StreamId, StreamSource
from ctcomp.transforms.base import as_pieces
from ctcomp.transforms.cutting import Cutter

seeded = settings(derandomize=True, deadline=None, max_examples=400, database=None)

GENBANK = b"LOCUS  x\nORIGIN\n        1 acgtacgtac gtacgtacgt\n       21 acgtnnnnac gtacg\n//\n"
ORIGINALS = [
    samples.fasta(
        (b"a b", samples.random_bases(150) + b"NNNNnnacgu-R"), (b"", b""), (b"c", b"acgt" * 9), width=20
    ),
    samples.fastq(5, length=12),
    b"@r\nACGT\nACGT\nAC\n+r\n@III\n+III\nII\n" * 3,
    samples.protein(2),
    GENBANK,
]
TOKENS = [
    b">",
    b"@",
    b"+",
    b";",
    b"\n",
    b"\r",
    b"\r\n",
    b" ",
    b"\t",
    b"N",
    b"a",
    b"U",
    b"21",
    b"0",
    b"\0",
    b"\xff",
]


@st.composite
def mutated(draw):
    text = bytearray(draw(st.sampled_from(ORIGINALS)))
    for _ in range(draw(st.integers(0, 8))):
        at = draw(st.integers(0, len(text)))
        text[at : at + draw(st.integers(0, 3))] = draw(
            st.sampled_from([b"", *TOKENS]) | st.binary(max_size=3)
        )
    encoding = draw(st.sampled_from(["latin-1"] * 4 + ["utf-16", "utf-16-be"]))
    return text.decode("latin-1").encode(encoding)


def through_streams(text, model="full"):
    found, streams = coding.split(text, model)

    def decode(stream_id, side_info):
        written = streams[stream_id].side_info
        assert np.array_equal(side_info.starts, written.starts)
        assert np.array_equal(side_info.bases, written.bases)
        assert side_info.alphabet_size == written.alphabet_size
        return streams[stream_id].symbols

    counts = {stream_id: len(stream.symbols) for stream_id, stream in streams.items()}
    return coding.join(found, StreamSource(counts, decode), len(text)).tobytes()


@seeded
@given(
    st.binary(min_size=1) | st.lists(st.sampled_from([*TOKENS, b"ACGT"]), min_size=1).map(b"".join),
    st.sampled_from(["full", "pruned"]),
)
def test_arbitrary_bytes(text, model):
    assert through_streams(text, model) == text


@seeded
@given(mutated(), st.lists(st.integers(0, 600), max_size=3))
def test_mutated_records_cut_anywhere(text, cuts):
    edges = sorted({0, len(text), *(cut for cut in cuts if cut < len(text))})
    assert b"".join(through_streams(text[a:b]) for a, b in pairwise(edges)) == text


@seeded
@given(mutated(), st.integers(1, 200), st.integers(1, 300))
def test_cuts_lose_nothing_and_do_not_depend_on_the_pieces(text, block_size, piece):
    pieces = [text[at : at + piece] for at in range(0, len(text), piece)]
    chunks = list(Cutter(block_size).cut_all(as_pieces(pieces)))
    assert chunks == list(Cutter(block_size).cut_all(as_pieces([text])))
    assert b"".join(chunk.text for chunk in chunks) == text
    assert all(0 < len(chunk.text) <= block_size for chunk in chunks)


def test_reads_are_not_cut_in_two():
    chunks = list(Cutter(1000).cut_all(as_pieces([samples.fastq(100)])))
    assert all(chunk.text.startswith(b"@run7") and chunk.text.count(b"\n") % 4 == 0 for chunk in chunks)


@pytest.mark.parametrize("seed", range(10))
def test_repeats_and_noise_in_any_order(seed):
    rng = np.random.default_rng(seed)
    noise = rng.bytes(50_000)
    pieces = [noise, noise[7:30_000], bytes(9000), b"abc" * 5000, samples.prose(3000), rng.bytes(40_000)]
    text = b"".join(pieces[i] for i in rng.permutation(len(pieces)))
    streams = coding.split(text)[1]
    assert {StreamId.NOISE, StreamId.REPEATS} <= streams.keys()
    assert through_streams(text) == text


@pytest.mark.parametrize(
    ("text", "expected", "stream_id"),
    [
        (samples.LAMBDA.read_bytes(), FASTA, StreamId.BASES),
        (samples.prose(3000) + b"\n" + samples.LAMBDA.read_bytes(), FASTA, StreamId.BASES),
        (samples.fasta((b"x", b"N" * 200_000 + samples.random_bases(500))), FASTA, StreamId.BASES),
        (b"Reads of run 7\n" + samples.fastq(20), FASTQ, StreamId.QUALITIES),
        (samples.protein(20), FASTA, StreamId.PROTEIN),
        (samples.prose(3000), PLAIN, StreamId.CONTENT),
        (b"> quoted mail\n" + samples.prose(3000), PLAIN, StreamId.CONTENT),
    ],
    ids=["fasta", "long title", "long gap", "titled fastq", "protein", "prose", "mail"],
)
def test_the_format_is_found_from_the_content(text, expected, stream_id):
    found, streams = coding.split(text)
    assert found == expected
    assert stream_id in streams
