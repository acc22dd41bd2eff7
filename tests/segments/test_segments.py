"""The likeliest change pattern, in each record's own coordinates."""

import bz2
import gzip
import json
import lzma
from dataclasses import FrozenInstanceError
from io import BytesIO
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from ctcomp import LimitError, ParameterError, Parameters, segment
from ctcomp.paper import numpy_form
from ctcomp.segments import change_patterns
from ctcomp.segments.plot import plot_segments

TESTS = Path(__file__).parents[1]
LAMBDA = TESTS.parent / "corpora" / "lambda.fa"
CASES = json.loads((TESTS / "paper" / "exact_cases.json").read_text())


def drawn(letters, count, seed=0):
    return np.random.default_rng(seed).choice(np.frombuffer(letters, np.uint8), count).tobytes()


WEAK, STRONG = drawn(b"AT", 300), drawn(b"CG", 200)


def fasta(**records):
    return b"".join(b">%s a comment\n%s\n" % (name.encode(), letters) for name, letters in records.items())


def spans(stretches):
    return [(stretch.start, stretch.end, stretch.symbols, stretch.gc) for stretch in stretches]


def test_lambda_has_four_changes(capfd):
    result = segment(LAMBDA)
    assert result.change_points == pytest.approx((22_600, 27_830, 37_950, 46_730), abs=500)
    (record,) = result.records
    assert record.length == record.intervals[-1].end == 48_502
    assert sum(interval.bits for interval in record.intervals) == pytest.approx(result.bits)
    assert sum(window.bits for window in record.windows) == pytest.approx(result.bits)
    assert record.intervals[0].gc > 0.55 > 0.4 > record.intervals[1].gc
    assert capfd.readouterr() == ("", "")
    with pytest.raises(FrozenInstanceError):
        record.name = "other"


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['text'][:8]}-{case['alpha']}")
def test_bits_are_the_ideal_code_length(case):
    prior = {name: case[name] for name in ("depth", "alpha", "g", "beta")}
    result = segment(case["text"].encode(), Parameters(model="exact", **prior))
    assert result.bits == pytest.approx(case["bits"], abs=1e-6)


def test_a_text_of_digits_is_the_papers_source():
    (record,) = segment(b"0" * 120 + b"1" * 80, Parameters(depth=0)).records
    assert record.name == ""
    assert spans(record.intervals) == [(0, 120, 120, None), (120, 200, 80, None)]


@pytest.mark.parametrize("model", ["pruned", "exact"])
def test_other_letters_keep_their_places_but_are_not_modelled(model):
    parameters = Parameters(model=model, depth=0)
    gapped = b"N" * 50 + WEAK[:100] + b"nnRY" + WEAK[100:].lower() + b"N" * 1000 + STRONG + b"NN"
    result = segment(fasta(one=gapped), parameters, window=500)
    (record,) = result.records
    assert spans(record.intervals) == [(0, 1354, 300, 0), (1354, 1556, 200, 1)]
    assert spans(record.windows) == [(0, 500, 300, 0), (1000, 1500, 146, 1), (1500, 1556, 54, 1)]
    assert result.bits == segment(fasta(one=WEAK + STRONG), parameters).bits


def test_records_are_independent():
    result = segment(fasta(a=WEAK + STRONG, empty=b"", gap=b"N" * 7, b=STRONG + WEAK), Parameters(depth=0))
    assert [(record.name, record.length, record.change_points) for record in result.records] == [
        ("a", 500, (300,)),
        ("empty", 0, ()),
        ("gap", 7, ()),
        ("b", 500, (200,)),
    ]
    assert result.change_points == (300, 707)
    assert result.records[1].intervals == result.records[2].intervals == ()
    assert result.records[3] == segment(fasta(b=STRONG + WEAK), Parameters(depth=0)).records[0]


def test_windows_hold_the_oracles_bits(monkeypatch):
    monkeypatch.setattr(change_patterns, "SUMMED_AT_ONCE", 64)
    letters = WEAK[:150] + STRONG[:110]
    symbols = [b"ACGT".index(letter) for letter in letters]
    costs = -np.log2(numpy_form.predictions(symbols, 4, 2, 1e-4, 0.5, 0.5)[np.arange(260), symbols])
    (record,) = segment(fasta(x=letters), Parameters(model="exact"), window=32).records
    expected = [costs[start:end].sum() for start, end in pairwise([*range(0, 260, 32), 260])]
    assert [window.bits for window in record.windows] == pytest.approx(expected, rel=1e-6)


def test_changes_are_traced_across_batches():
    done = []
    letters = drawn(b"AT", 65_536) + drawn(b"CG", 70_000) + drawn(b"AT", 1000)
    assert segment(fasta(x=letters), Parameters(depth=0), progress=done.append).change_points == (
        65_536,
        135_536,
    )
    assert len(done) > 2
    assert sum(done) == len(letters)


@pytest.mark.parametrize("form", [BytesIO, bytearray, memoryview, gzip.compress, bz2.compress, lzma.compress])
def test_every_kind_of_source(form):
    text = fasta(x=WEAK + STRONG)
    assert segment(form(text)) == segment(text)


def test_line_ends_rna_and_fastq_read_alike():
    expected = segment(fasta(x=WEAK + STRONG))
    assert segment(b">x\r\n" + WEAK + b"\r\n" + STRONG) == expected
    assert segment(fasta(x=WEAK.replace(b"T", b"U") + STRONG)) == expected
    assert segment(b"@x\n" + WEAK + STRONG + b"\n+\n" + b"I" * 500 + b"\n") == expected


def test_protein_is_segmented_over_its_own_letters():
    (record,) = segment(fasta(p=drawn(b"DEK", 200) + drawn(b"FILV", 100)), Parameters(depth=0)).records
    assert spans(record.intervals) == [(0, 200, 200, None), (200, 300, 100, None)]


def test_nothing_and_one_symbol():
    assert segment(b"").records == ()
    assert segment(b"x" * 100).bits == pytest.approx(0, abs=1e-9)


def test_refusals_come_before_any_work():
    done = []
    with pytest.raises(LimitError, match='model="pruned"'):
        segment(fasta(short=WEAK, long=b"ACGT" * 30_000), Parameters(model="exact"), progress=done.append)
    with pytest.raises(ParameterError, match="g must have 5 values"):
        segment(fasta(x=WEAK), Parameters(model="pruned", g=[0.5] * 3))
    with pytest.raises(ParameterError, match="window"):
        segment(fasta(x=WEAK), window=0)
    assert not done


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (b"", "No symbols"),
        (b"01" * 50, "bits per symbol"),
        (b">$\\x$\x1b\xe6\xbc\xa2\n" + WEAK + b"N" * 99 + STRONG, "\\x1b"),
        (fasta(**{f"r{i}": WEAK[: 100 + i] for i in range(7)}), "The 6 longest of 7"),
    ],
    ids=["empty", "not DNA", "odd name", "many records"],
)
def test_any_result_can_be_drawn(text, shown):
    assert shown in plot_segments(segment(text).records, "svg").decode()
