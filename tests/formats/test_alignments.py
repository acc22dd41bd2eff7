"""Alignments, and the rule that a splitter never does clearly worse than none."""

from unittest import mock

import forging
import numpy as np
import pytest
from samples import fasta, random_bases

import ctcomp
from ctcomp.kernel.text.columns import list_marks, read_marks
from ctcomp.streams import StreamId


def relatives(count, length, share, rng):
    rows = np.tile(np.frombuffer(random_bases(length), np.uint8), (count, 1))
    return np.where(rng.random(rows.shape) < share, rng.choice(list(b"ACGT"), rows.shape), rows).astype("u1")


def as_fasta(rows):
    return fasta(*((b"s%d" % number, row.tobytes()) for number, row in enumerate(rows)))


def gappy_rows(count=150, length=1200):
    """Clades that share their gaps, with dots where a row has not begun."""
    rng = np.random.default_rng(0)
    rows, clades = relatives(count, length, 0.05, rng), rng.random((5, length)) < 0.5
    rows[clades[rng.integers(5, size=count)]] = ord("-")
    rows[np.arange(length) < rng.integers(40, size=(count, 1))] = ord(".")
    return rows


def maf(blocks, length):
    rng, lines = np.random.default_rng(0), [b"##maf version=1"]
    whole = relatives(5, blocks * length, 0.15, rng)
    whole[rng.random(whole.shape) < 0.1] = ord("-")
    for start in range(0, whole.shape[1], length):
        rows = enumerate(whole[:, start : start + length])
        lines += [
            b"",
            b"a",
            *(b"s ape%d.chr1 %d %d + 99999 %b" % (n, start, length, bytes(row)) for n, row in rows),
        ]
    return b"\n".join([*lines, b""])


def clustal():
    rows, lines = gappy_rows(30), [b"CLUSTAL W"]
    for start in range(0, rows.shape[1], 60):
        lines += [b"", *(b"taxon%-9d%b" % (n, bytes(row[start : start + 60])) for n, row in enumerate(rows))]
    return b"\n".join([*lines, b""])


def packed(text, **chosen):
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(**chosen))
    assert ctcomp.decompress(archive) == text
    return archive


@pytest.mark.parametrize(("missing", "most"), [(0.01, 30_000), (0.04, 54_000)])
def test_missing_letters(missing, most):
    rng = np.random.default_rng(1)
    rows = relatives(100, 10_000, 0.01, rng)
    holes = rng.random(rows.shape) < missing
    rows[holes] = rng.choice(list(b"N-"), holes.sum())
    assert len(packed(as_fasta(rows))) <= most


@pytest.mark.parametrize("chosen", [{}, {"level": 0}, {"block_size": 70_000}])
def test_shared_gaps_are_listed_by_columns(chosen):
    rows = gappy_rows()
    archive = packed(as_fasta(rows), **chosen)
    sizes = forging.stream_sizes(archive)
    assert 0 < sizes[StreamId.DOTS] < sizes[StreamId.GAPS] < 0.3 * rows.size / 8
    assert ctcomp.read_region(archive, "s149:11-700") == rows[149, 10:700].tobytes()


def test_any_marks_come_back():
    rng = np.random.default_rng(0)
    for count in range(60):
        starts = np.sort(rng.integers(count // 4 + 1, size=count % 7) * 4).astype(np.uint32)
        marks = rng.random(count) < rng.random()
        assert np.array_equal(read_marks(list_marks(marks, starts), starts, count), marks)


@pytest.mark.parametrize("text", [maf(300, 12), maf(100, 80), maf(8, 1500), clustal()], ids=range(4))
def test_no_clearly_larger_than_plain_bytes(text):
    with mock.patch("ctcomp.formats.fasta.Fasta.split", return_value=None):
        as_bytes = ctcomp.compress(text)
    assert len(packed(text)) <= 1.06 * len(as_bytes)
