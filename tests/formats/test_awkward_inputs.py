"""Files as people save them come back byte for byte, and cost about what the clean file does."""

import functools
import random
import re
from itertools import pairwise

import pytest
import samples
from samples import fasta, wrap

import ctcomp

BASES = samples.lambda_bases() + samples.random_bases(351_498)
CLEAN = fasta((b"genome", BASES))
READS = list(samples.reads(1500))
CLEAN_READS = samples.fastq(1500)


@functools.cache
def archive_size(data, **parameters):
    archive = ctcomp.compress(data, parameters=ctcomp.Parameters(**parameters))
    assert ctcomp.decompress(archive) == data
    return len(archive)


def every(step, replacement, length=1):
    letters = bytearray(BASES)
    for at in range(step, len(letters) - length, step):
        letters[at : at + length] = replacement(letters[at : at + length])
    return fasta((b"genome", bytes(letters)))


def in_records(widths, between=b""):
    size = len(BASES) // len(widths)
    pieces = [(b"part%d" % n, BASES[n * size : (n + 1) * size]) for n in range(len(widths))]
    return between.join(fasta(piece, width=width) for piece, width in zip(pieces, widths, strict=True))


def ragged(widths):
    step = sum(widths)
    starts = [
        (at + sum(widths[:n]), width) for at in range(0, len(BASES), step) for n, width in enumerate(widths)
    ]
    return b">genome\n" + b"".join(BASES[at : at + width] + b"\n" for at, width in starts if at < len(BASES))


def genbank():
    lines = (
        b"%9d %b\n" % (at + 1, wrap(BASES[at : at + 60], 10, b" ")[:-1]) for at in range(0, len(BASES), 60)
    )
    return b"LOCUS       genome  400000 bp\nORIGIN\n" + b"".join(lines).lower() + b"//\n"


def mixed_line_ends(choose):
    return b"".join(line + choose(n) for n, line in enumerate(CLEAN.splitlines()))


LAYOUTS = {
    "crlf": lambda: CLEAN.replace(b"\n", b"\r\n"),
    "cr": lambda: CLEAN.replace(b"\n", b"\r"),
    "lf and crlf by turns": lambda: mixed_line_ends(lambda n: b"\r\n" if n % 2 else b"\n"),
    "lf and crlf at random": lambda: mixed_line_ends(lambda n: random.Random(n).choice([b"\n", b"\r\n"])),
    "no final line end": lambda: CLEAN[:-1],
    "byte-order mark": lambda: b"\xef\xbb\xbf" + CLEAN,
    "blank lines on top": lambda: b"\n\n \n" + CLEAN,
    "comments on top": lambda: b";made on Monday\n; checked\n" + CLEAN,
    "title on top": lambda: b"The genome of our isolate, second assembly\n" + CLEAN,
    "blank lines between records": lambda: in_records([60] * 10, between=b"\n\n"),
    "blank line after every line": lambda: CLEAN.replace(b"\n", b"\n\n"),
    "trailing spaces": lambda: CLEAN.replace(b"\n", b"  \n"),
    "indented": lambda: CLEAN.replace(b"\n", b"\n  "),
    "utf-8 name": lambda: fasta(("gène λ".encode(), BASES)),
    "latin-1 name": lambda: fasta(("gène".encode("latin-1"), BASES)),
    "utf-16 as PowerShell writes it": lambda: CLEAN.decode().replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda: CLEAN.decode().replace("genome", "基因组").encode("utf-16-be"),
    "ragged widths": lambda: ragged([60, 61, 73, 12, 80]),
    "a width for each record": lambda: in_records([50, 60, 70, 80, 1, 1000, 33, 61]),
    "unwrapped": lambda: b">genome\n" + BASES + b"\n",
    "no header": lambda: wrap(BASES),
    "bare": lambda: BASES,
    "groups of ten": lambda: b">genome\n" + wrap(wrap(BASES, 10, b" "), 66),
    "genbank": genbank,
    "lower case": lambda: CLEAN.lower(),
    "soft masking": lambda: every(2000, bytearray.lower, 300),
    "runs of N and n": lambda: every(9000, lambda _: b"N" * 200 + b"n" * 100, 300),
    "iupac letters": lambda: every(3001, lambda old: b"RYKMSWBDHV"[old[0] % 10 :][:1]),
    "rna": lambda: CLEAN.replace(b"T", b"U"),
    "gaps and stops": lambda: every(4000, lambda _: b"---..*", 6),
}


@pytest.mark.parametrize("level", [0, 6])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_regular_layout_costs_at_most_a_hundredth(layout, level):
    assert archive_size(LAYOUTS[layout](), level=level) <= 1.01 * archive_size(CLEAN, level=level)


def test_one_line_longer_than_a_block():
    unwrapped = LAYOUTS["unwrapped"]()
    assert archive_size(unwrapped, block_size=100_000) <= 1.01 * archive_size(CLEAN, block_size=100_000)


def as_fastq(write):
    return b"".join(write(*read) for read in READS)


# These keep the scores in their order, which the models go by.
BEST_IS_AT, BEST_IS_PLUS = (bytes.maketrans(b"#5@FJ", scores) for scores in (b"#0:=@", b"!%()+"))
READ_LAYOUTS = {
    "crlf": lambda: CLEAN_READS.replace(b"\n", b"\r\n"),
    "cr": lambda: CLEAN_READS.replace(b"\n", b"\r"),
    "crlf twice over": lambda: CLEAN_READS.replace(b"\n", b"\r\r\n"),
    "blank line after every line": lambda: CLEAN_READS.replace(b"\n", b"\n\n"),
    "byte-order mark": lambda: b"\xef\xbb\xbf" + CLEAN_READS,
    "utf-16": lambda: CLEAN_READS.decode().encode("utf-16"),
    "trailing spaces": lambda: CLEAN_READS.replace(b"\n", b" \n"),
    "blank lines between": lambda: as_fastq(lambda n, b, q: b"@%b\n%b\n+\n%b\n\n" % (n, b, q)),
    "name after the plus": lambda: as_fastq(lambda n, b, q: b"@%b\n%b\n+%b\n%b\n" % (n, b, n, q)),
    "phred+64": lambda: as_fastq(lambda n, b, q: b"@%b\n%b\n+\n%b\n" % (n, b, bytes(x + 31 for x in q))),
    "wrapped": lambda: as_fastq(lambda n, b, q: b"@%b\n%b+\n%b" % (n, wrap(b, 30), wrap(q, 30))),
    "wrapped qualities": lambda: as_fastq(lambda n, b, q: b"@%b\n%b\n+\n%b" % (n, b, wrap(q))),
    "wrapped bases": lambda: as_fastq(lambda n, b, q: b"@%b\n%b+\n%b\n" % (n, wrap(b), q)),
    "qualities that start with @": lambda: as_fastq(
        lambda n, b, q: b"@%b\n%b\n+\n%b\n" % (n, b, q.translate(BEST_IS_AT))
    ),
    "qualities that start with +": lambda: as_fastq(
        lambda n, b, q: b"@%b\n%b\n+\n%b\n" % (n, b, q.translate(BEST_IS_PLUS))
    ),
    "empty and one-base reads": lambda: CLEAN_READS + b"@e\n\n+\n\n@r\nA\n+\n+\n" + samples.fastq(1),
    "last record cut short": lambda: CLEAN_READS[:-40],
    "one malformed record": lambda: re.sub(rb"(:1900 .*\n.*\n\+\n)...", rb"\1", CLEAN_READS),
}


@pytest.mark.parametrize("level", [0, 6])
@pytest.mark.parametrize("layout", READ_LAYOUTS)
def test_reads_cost_about_the_same_in_any_layout(layout, level):
    text = READ_LAYOUTS[layout]()
    assert text != CLEAN_READS
    assert archive_size(text, level=level) <= 1.01 * archive_size(CLEAN_READS, level=level)


@pytest.mark.parametrize("model", ["full", "pruned"])
@pytest.mark.parametrize("usual", [0, 9])
@pytest.mark.parametrize("end", [b"\r\r\n", b"\n\n", b"\r\n\r\n"])
def test_reads_with_long_line_ends_are_records(end, usual, model):
    odd = b"@empty\n\n+\n\n@odd\nGATTACA\n+\nIIIIIII\n".replace(b"\n", end)
    text = samples.fastq(usual) + odd + b"@last\nCCGG\n+\nIIII\n".replace(b"\n", b"\n" if usual else end)
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(model=model))
    assert ctcomp.decompress(archive) == text
    assert [record.name for record in ctcomp.list_records(archive)][usual:] == ["empty", "odd", "last"]
    assert [ctcomp.read_region(archive, name) for name in ("odd", "last")] == [b"GATTACA", b"CCGG"]


def in_pieces(letters, rng):
    cuts = [0, *sorted(rng.sample(range(1, len(letters)), min(3, len(letters) - 1))), len(letters)]
    return b"".join(letters[a:b] + rng.choice([b"\n", b"\r\n", b" \n", b"\n\n"]) for a, b in pairwise(cuts))


WRAPPINGS = {
    "qualities": lambda bases, scores, _: (bases + b"\n", wrap(scores)),
    "bases": lambda bases, scores, _: (wrap(bases), scores + b"\n"),
    "each its own": lambda bases, scores, _: (wrap(bases, 70, b"\r\n"), wrap(scores, 25, b"\r\n")),
    "ragged": lambda bases, scores, rng: (in_pieces(bases, rng), in_pieces(scores, rng)),
}


@pytest.mark.parametrize("chosen", [{}, {"level": 0, "block_size": 3000}, {"model": "pruned"}], ids=str)
@pytest.mark.parametrize("in_tar", [False, True])
@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_reads_wrapped_in_any_way_are_records(wrapping, in_tar, chosen):
    rng = random.Random(0)
    reads = {f"r{n}": BASES[99 * n :][: rng.choice([1, 50, 60, 61, 120, 150, 700])] for n in range(60)}
    text = b"".join(
        b"@%b x\n%b+\n%b"
        % (name.encode(), *WRAPPINGS[wrapping](bases, bytes(rng.choices(b">@+5FI", k=len(bases))), rng))
        for name, bases in reads.items()
    )
    text = samples.tar([("r.fq", text)]) if in_tar else text
    archive = ctcomp.compress(text, parameters=ctcomp.Parameters(**chosen))
    assert ctcomp.decompress(archive) == text
    listed = [(record.name, record.length) for record in ctcomp.list_records(archive)]
    assert listed == [(name, len(bases)) for name, bases in reads.items()]
    assert [ctcomp.read_region(archive, name) for name in ("r30", "r59")] == [reads["r30"], reads["r59"]]


def test_a_read_that_lacks_scores_does_not_take_the_next_name_for_them():
    archive = ctcomp.compress(samples.fastq(3) + b"@cut\nACGTACGT\n+\nIII\n@next\nGG\n+\nII\n")
    assert [record.name for record in ctcomp.list_records(archive)][3:] == ["next"]


@pytest.mark.parametrize("letters", [b"ACGTACGTAC", b"MKVLAAGIVALLLAAGCSS", b"ACG", BASES[:5000]], ids=len)
@pytest.mark.parametrize(
    "top",
    [b"Our isolate\n;one\n>s\n", b"Our isolate\n>s\n;one\n;two\n", b"Title\n\n;one\n\n>s x\n\n;two\n\n"],
)
@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
def test_a_title_and_comments_hide_no_record_within_a_tar(top, letters, end):
    text = (top + wrap(letters)).replace(b"\n", end)
    for stored in text, samples.tar([("s.fa", text)]):
        assert ctcomp.read_region(ctcomp.compress(stored, preset=0), "s") == letters


TINY = [
    b"",
    b"\0",
    b"A",
    b">",
    b"\n",
    b">\n\n",
    b">name",
    b">a\nACGT\n>a\nACGT\n",
    b"@r\nA\n+\n+\n",
    b"@r\n\n+\n\n",
    b">0.66\nAC\n>007\nGT\n>1e5\nAC\n>" + b"1234567890" * 3 + b"\nGT\n",
    b">x\nAcNuR-gT*\r\n;y\n 1 ac gt\n",
    bytes(range(256)),
]


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("data", TINY)
def test_a_tiny_input_grows_by_at_most_150_bytes(data, level):
    assert archive_size(data, level=level) <= len(data) + 150


def test_numbers_in_names_keep_their_form():
    forms = [b"0.66", b"007", b"1e5", b"9" * 30, b"-0", b"1.10"]
    records = [(b"r%d x=%b" % (n, forms[n % 6]), BASES[40 * n : 40 * n + 40]) for n in range(2000)]
    assert archive_size(fasta(*records)) < 1.05 * archive_size(BASES[:80_000])


def test_a_name_of_a_megabyte():
    name = samples.prose(220_000).replace(b"\n", b" ")
    assert len(name) > 1_000_000
    assert archive_size(fasta((name, BASES[:1000])), level=1, block_size=300_000) < len(name) / 5


def test_tens_of_thousands_of_short_records():
    records = [(b"contig_%d" % n, BASES[20 * n : 20 * n + 20]) for n in range(20_000)]
    assert archive_size(fasta(*records)) < 1.05 * archive_size(CLEAN)


def test_random_bytes_are_stored():
    noise = random.Random(0).randbytes(10_000_000)
    assert archive_size(noise) <= 1.001 * len(noise)


def test_an_archive_of_ours():
    archive = ctcomp.compress(CLEAN)
    assert archive_size(archive) <= len(archive) + 150


def test_a_gigabyte_of_zeros(tmp_path):
    path, piece = tmp_path / "zeros.ctc", bytes(1 << 24)
    with ctcomp.open(path, "wb", preset=1) as file:
        for _ in range(64):
            file.write(piece)
    assert path.stat().st_size < 10_000
    with ctcomp.open(path) as file:
        assert [read == piece for read in iter(lambda: file.read(len(piece)), b"")] == [True] * 64


def test_dna_and_protein_in_one_file_cost_what_they_do_apart():
    proteins = samples.protein(1500)
    halves = fasta((b"a", BASES[:200_000])), fasta((b"b", BASES[200_000:]))
    assert archive_size(halves[0] + proteins + halves[1]) < 1.01 * (
        archive_size(CLEAN) + archive_size(proteins)
    )
