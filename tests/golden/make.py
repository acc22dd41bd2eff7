"""Adds the golden archives that are missing: `PYTHONPATH=tests python tests/golden/make.py`.

One that a release has written stays for ever, so this overwrites none. To add some of a release, run this
with the Python that has it installed, and with that release's `tests` as the path.
"""

import hashlib
import json
import random
import subprocess
import sys
import tarfile
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import forging
import samples

import ctcomp
from ctcomp.pipeline.reference_file import load_reference
from ctcomp.settings.parameters import resolve

FOLDER = Path(__file__).parent


def genome():
    """Long enough for the mixer to leave its eager start, with diverged, inverted and tandem copies."""
    rng, family = random.Random(0), samples.lambda_bases()[:16_000]
    copies = [samples.mutate(family, 0.01, seed) for seed in range(14)]
    copies = [samples.reverse_complement(copy) if rng.random() < 0.5 else copy for copy in copies]
    odd = b"CAG" * 80 + b"N" * 100 + family[:300].lower() + b"RYKM" + family[:90].replace(b"T", b"U")
    return samples.fasta((b"one", family + odd), (b"two", b"".join(copies)))


def mixed():
    rng = random.Random(0)
    table = b"".join(b"%d\t%d\t%.3f\n" % (n, n * n, rng.random()) for n in range(400))
    records = b"".join(n.to_bytes(4, "little") + b"\xfe\xff\0\x80" for n in range(0, 9000, 17))
    return samples.prose(2000) + bytes(5000) + table + records


def protein():
    first = samples.protein(12)
    return first + first.replace(b"K", b"R").replace(b"WA", b"W")


SHORT = samples.LAMBDA.read_bytes()[:2500]
STRAIN = samples.fasta((b"strain", samples.mutate(samples.lambda_bases(), 0.002)))
GENBANK = b"LOCUS x\nORIGIN\n" + b"".join(
    b"%9d %b\n" % (1 + 11 * n, SHORT[80 + 71 * n :][:11]) for n in range(30)
)
SMALL = {
    "fasta": SHORT,
    "fastq": samples.fastq(12),
    "protein": samples.protein(4),
    "bytes": samples.prose(300),
}
INPUTS = {"fasta": genome(), "fastq": samples.fastq(150), "protein": protein(), "bytes": mixed()}
# The archives from here to `v1-reads-in-fasta` are those of release f408150, which had no window.
CASES = {f"{name}-{level}": (data, {"level": level}) for name, data in INPUTS.items() for level in (1, 6, 9)}
CASES |= {
    f"{model}-{name}": (data, {"model": model})
    for model in ("exact", "pruned")
    for name, data in SMALL.items()
}
CASES |= {
    "tables": (SHORT, {"model": "pruned", "depth": 1, "g": [0.2], "beta": [[1, 2, 3, 4]] * 5}),
    "prior": (
        SHORT + samples.prose(900),
        {"depth": 4, "alpha": 0.03, "g": 0.9, "beta": 0.3, "block_size": 2600},
    ),
    "blocks": (b">" + samples.prose(200).replace(b"\n", b"") + SHORT, {"block_size": 500}),
    "utf16": (SHORT.decode().replace("\n", "\r\n").encode("utf-16"), {}),
    "genbank": (GENBANK, {}),
    "mixed": (SHORT + b"\n" + samples.protein(5) + SHORT, {}),
    "wrapped": (
        b"".join(b"@%b\n%b+\n%b" % (n, samples.wrap(b), samples.wrap(q)) for n, b, q in samples.reads(9)),
        {},
    ),
    "noise": (random.Random(0).randbytes(16_500), {}),
    "reference": (STRAIN, {}),
    "reference-blocks": (STRAIN, {"block_size": 9000}),
    "empty": (b"", {}),
}
for level in 1, 6, 9:
    CASES[f"reference-fasta-{level}"] = STRAIN[:20_000], {"level": level}
    CASES[f"reference-fastq-{level}"] = samples.fastq(40), {"level": level, "block_size": 5000}
    for model in "full", "exact", "pruned":
        # Each format takes a few blocks of its own.
        CASES[f"every-format-{model}-{level}"] = (
            b"\n".join(SMALL.values()),
            {"level": level, "model": model, "block_size": 400},
        )

# That release took each of these for one file.
A = samples.fasta((b"a1", samples.random_bases(3000)), (b"a2", b"G" * 10))
B = samples.fasta((b"b1", b"T" * 10))
FEW, MANY = (
    b"".join(b"@r%d\n%b\n+\n%b\n" % (n, *read[1:]) for n, read in enumerate(samples.reads(count, length=50)))
    for count in (1, 200)
)
CASES |= {
    "v1-tar": (samples.tar([("a", A), ("r", FEW), ("b", B)]), {}),
    "v1-tar-blocks": (samples.tar([("a", A), ("r", FEW), ("b", B)]), {"block_size": 700}),
    "v1-tar-of-reads": (samples.tar([("r", MANY), ("a", A), ("b", B)]), {}),
    "v1-fasta-in-reads": (A + MANY + B, {}),
    "v1-reads-in-fasta": (A + FEW + B, {}),
}


def scored_pairs(count):
    """Interleaved, with scores that wander and drop at an N."""
    rng, text = random.Random(0), b""
    for pair in zip(*samples.pairs(count, samples.lambda_bases()[:3000]), strict=True):
        for record in pair:
            name, bases, _, _ = record.splitlines()
            score, scores = 70, bytearray()
            for base in bases:
                score = min(max(score + rng.choice([0, 0, 0, 0, 1, 2, -1, -7]), 36), 74)
                scores.append(35 if base == ord("N") else score)
            text += b"%b\n%b\n+%b\n%b\n" % (name, bases, name[1:].partition(b"/")[0], scores)
    return text


def long_reads():
    rng, text = random.Random(0), b""
    for number in range(12):
        start = rng.randrange(2000)
        bases = samples.mutate(samples.lambda_bases()[start : start + 3000], 0.002, number)
        name = b"%08x-02bf-4623 ch=%d start_time=2020-01-0%dT10:00:00Z" % (
            rng.getrandbits(32),
            number,
            1 + number % 9,
        )
        text += b"@%b\n%b\n+\n%b\n" % (name, bases, bytes(rng.choices(b"5555567+", k=len(bases))))
    return text


def alignment():
    """Three clades, each with gaps of its own."""
    ancestor, rows = samples.random_bases(1500), []
    for number in range(30):
        row = bytearray(b"." * (number % 4 * 9) + ancestor[number % 4 * 9 :])
        for start in random.Random(number % 3).sample(range(100, 1400, 20), 30):
            row[start : start + 7] = b"-" * 7
        rows.append((b"row%d" % number, bytes(row)))
    return samples.fasta(*rows)


def diverged_family():
    """Too far apart for long copies, so that the stripes' model gets them."""
    unit = samples.lambda_bases()[:2000]
    return samples.fasta((b"worn", b"".join(samples.mutate(unit, 0.03, seed) for seed in range(70))))


# All the rest are those of release 8716091, the first with a window.
COLLECTION, PAIR = samples.fasta(*samples.strains(12, 9000)), scored_pairs(120)
MAF = b"##maf version=1\n" + b"".join(
    b"a score=%d\n" % n
    + b"".join(
        b"s ape%d.chr1 %d 300 + 9999 %b\n" % (k, 300 * n, samples.random_bases(300, n)) for k in range(3)
    )
    + b"\n"
    for n in range(6)
)
MEMBERS = [
    ("set/a.fa", A),
    ("set/r.fq", FEW * 9),
    ("set/" + "long" * 30, samples.prose(200)),
    ("set/b.fa", A + B),
]
for level in 0, 1, 6, 9:
    CASES[f"collection-{level}"] = COLLECTION, {"level": level, "block_size": 40_000}
    CASES[f"pair-{level}"] = PAIR, {"level": level, "block_size": 30_000}
for level in 1, 6, 9:
    CASES[f"stripes-{level}"] = diverged_family(), {"level": level}
CASES |= {f"{name}-0": (INPUTS[name], {"level": 0}) for name in ("fasta", "protein", "bytes")}
CASES |= {
    "collection-full-window": (COLLECTION, {"block_size": 20_000, "window": 24_000}),
    "pair-full-window": (PAIR, {"level": 1, "block_size": 9000, "window": 2048}),
    "reference-window": (STRAIN, {"block_size": 20_000}),
    "reference-primer": (
        samples.fasta((b"far", samples.mutate(samples.lambda_bases()[:9000], 0.06))),
        {},
    ),
    "reference-graph": (PAIR, {"level": 1}),
    "long-reads": (long_reads(), {"level": 0, "block_size": 30_000}),
    "alignment": (alignment(), {}),
    "noise-and-text": (random.Random(0).randbytes(16_384) + samples.prose(900), {"level": 0}),
    "maf": (MAF, {}),
    "tar": (samples.tar(MEMBERS), {}),
    "tar-blocks": (samples.tar(MEMBERS), {"level": 0, "block_size": 2500}),
    "fasta-and-reads": (A + MANY + B, {"level": 1}),
}


def records(reads, end=b"\n"):
    return b"".join(b"@%b\n%b\n+\n%b\n" % read for read in reads).replace(b"\n", end)


def loose(lengths, angled=False):
    """Bases on one line and qualities on several. If `angled`, some of those start as a FASTA name does."""
    rng, text = random.Random(0), b""
    for number, length in enumerate(lengths):
        start = rng.randrange(1500)
        scores = bytearray(rng.choices(b"#5:FJ", weights=[1, 2, 4, 8, 30], k=length))
        if angled and number % 2:
            scores[60] = ord(">")
        text += b"@r%d\n%b\n+\n%b" % (number, samples.lambda_bases()[start:][:length], samples.wrap(scores))
    return text


def rescored(score, count=30):
    """`score` takes a source of rng, the read's number and the place in it."""
    rng = random.Random(0)
    return records(
        (name, bases, bytes(score(rng, number, place) for place in range(len(bases))))
        for number, (name, bases, _) in enumerate(samples.reads(count))
    )


def odd_names():
    """Numbers that fall, return and keep their zeros, texts that recur, and fields that come and go."""
    rng = random.Random(0)
    for n in range(600):
        tails = [b" x", b" BC:Z:AC+GT", b" %016x" % rng.getrandbits(64), b" x", b":1" * 70]
        tail = tails[n - 120] if 120 <= n < 125 else b""
        lane, tile = b"a" if n < 100 else b"b", rng.choice([70_001, 70_950, 71_800, 72_777])
        yield b"%b7_%06d:%d:%d%b" % (lane, 9000 - 7 * n, (5, 10**11)[n % 2], tile, tail)


def odd_reads():
    """With every variant of a letter, of a length and of a style, and notes between."""
    text = b"\xef\xbb\xbf"
    for n, (name, bases, scores) in enumerate(samples.reads(24)):
        bases = [bases, bases.lower(), bases.replace(b"T", b"U"), b"NN.R" + bases[4:], b"", bases[:9]][n % 6]
        read = b"@%b\n%b\n+%b\n%b\n" % (name, bases, [b"", name, b"1101", b"x"][n % 4], scores[: len(bases)])
        text += read.replace(b"\n", [b"\n", b"\r\n", b" \n"][n // 8]) + b"\n# a note\n" * (n % 7 == 6)
    return text + records([(b"long", samples.lambda_bases()[:2500], b"F" * 2500)])[:-1]


def overlapping(count, end=b""):
    """Long reads from both strands."""
    rng = random.Random(0)
    for number in range(count):
        bases = samples.mutate(samples.lambda_bases()[rng.randrange(900) :][:1500], 0.002, number)
        bases = (samples.reverse_complement(bases) if number % 3 == 2 else bases) + end
        yield b"r%d" % number, bases, bytes(rng.choices(b"555555555555557+", k=len(bases)))


def sparse_header(name, stored, whole):
    """GNU's old kind, which `tarfile` reads and cannot write."""
    info = tarfile.TarInfo(name)
    info.type, info.size = tarfile.GNUTYPE_SPARSE, stored
    row = bytearray(info.tobuf(tarfile.GNU_FORMAT))
    row[386:410], row[483:495] = b"%011o\0%011o\0" % (whole - stored, stored), b"%011o\0" % whole
    row[148:156] = b" " * 8
    row[148:155] = b"%06o\0" % sum(row)
    return bytes(row)


def genbank_lines(bases):
    return b"".join(
        b"%9d %b\n" % (at + 1, samples.wrap(bases[at : at + 60].lower(), 10, b" ")[:-1])
        for at in range(0, len(bases), 60)
    )


def sparse_bytes():
    """Too uneven for repeats, or for a streak of right guesses."""
    rng = random.Random(0)
    return b"".join(bytes(rng.randrange(40, 120)) + b"\1" for _ in range(1100))


def wide(text, encoding):
    return text.decode().encode(encoding)


C = samples.fasta((b"c1 one", samples.lambda_bases()[:900]), (b"c2", b"ACGTN" * 9))
READS, NOISE = records(samples.reads(20, 60)), random.Random(0).randbytes(16_384)
FILES = [("set/c.fa", C), ("set/r.fq", READS), ("set/notes", samples.prose(60)), ("set/b.fa", B)]
LINKS = [
    ("set", {"type": tarfile.DIRTYPE}),
    ("set/hard", {"type": tarfile.LNKTYPE, "linkname": "set/c.fa"}),
    ("set/soft", {"type": tarfile.SYMTYPE, "linkname": "b.fa"}),
    ("set/far", {"type": tarfile.SYMTYPE, "linkname": "far/" * 40}),
    ("set/pipe", {"type": tarfile.FIFOTYPE}),
    ("set/empty", b""),
]
ODD_NAMES = [("set/" + "long" * 30, B), ("set/α\t\n\x01", b"odd"), ("x", b"short")]
UNENDED = [("c.fa", C[:-1]), ("bare", samples.wrap(samples.random_bases(400))), ("r.fq", READS[:-1])]
HOLES = sparse_header("holes", 512, 9000) + samples.prose(200)[:512]
MATES = samples.pairs(20, samples.lambda_bases()[:1000], 60)
FASTA_MATES = [[b">" + b"\n".join(read[1:].split(b"\n")[:2]) + b"\n" for read in file] for file in MATES]
WRAPPED = [b"@%b\n%b+\n%b" % (n, samples.wrap(b), samples.wrap(q)) for n, b, q in samples.reads(8)]
FAR = samples.mutate(samples.lambda_bases()[:3000], 0.08)
NEAR = samples.fasta((b"near", samples.mutate(samples.lambda_bases()[:5000], 0.004)))
FOREIGN = records((b"r%d" % n, samples.random_bases(60, n), b"F" * 60) for n in range(20))

# Each file's records.
PAIRS = {
    "pair-mended": ([*MATES[0][:-1], MATES[0][-1][:-1]], MATES[1]),
    "pair-unended": (MATES[0], [*MATES[1][:-1], MATES[1][-1][:-1]]),
    "pair-blank-lines": ([read + b"\n" for read in MATES[0]], [r.replace(b"\n", b"\r\n") for r in MATES[1]]),
    "pair-wrapped": ([b"\xef\xbb\xbf" + WRAPPED[0], *WRAPPED[1:4]], WRAPPED[4:]),
    "pair-fasta": FASTA_MATES,
    "pair-fasta-and-reads": (FASTA_MATES[0], MATES[1]),
    "pair-no-window": MATES,
    "pair-exact": MATES,
    "pair-pruned": ([*MATES[0][:-1], MATES[0][-1][:-1]], MATES[1]),
    "pair-empty": ([], []),
    "reference-pair": MATES,
}
PAIR_CHOICES = {
    "pair-mended": {"block_size": 3000},
    "pair-no-window": {"window": 0},
    "pair-exact": {"model": "exact", "block_size": 1500},
    "pair-pruned": {"model": "pruned"},
    "reference-pair": {"level": 9},
}
for name, (first, second) in PAIRS.items():
    ended = [record if record.endswith(b"\n") else record + b"\n" for record in first]
    CASES[name] = samples.interleaved(ended, second), PAIR_CHOICES.get(name, {})
for model in "exact", "pruned":
    CASES[f"tar-{model}"] = samples.tar(FILES), {"model": model}
    CASES[f"fasta-and-reads-{model}"] = C + READS + B, {"model": model}
for level in 1, 6, 9:
    CASES[f"long-reads-{level}"] = records(overlapping(6, b"Nacgu")), {"level": level, "block_size": 10_000}
for level in 0, 1, 6, 9:
    CASES[f"many-scores-{level}"] = (
        rescored(lambda rng, _, place: 33 + min(abs(int(rng.gauss(93 - place, 4))), 93), 20),
        {"level": level},
    )
    CASES[f"odd-reads-{level}"] = odd_reads(), {"level": level}
CASES |= {
    # The two models of names and of qualities.
    "names-in-fields": (samples.fasta(*((name, b"ACGT") for name in odd_names())), {"level": 0}),
    "names-in-prose": (
        records((b" ".join(samples.prose(12, n).split()), b"AC", b"FF") for n in range(40)),
        {},
    ),
    "scores-that-recur": (rescored(lambda _, n, place: 35 + (place * place + n % 2) % 41), {"level": 9}),
    "scores-60-pruned": (rescored(lambda _, n, place: 33 + (n + place) % 60, 8), {"model": "pruned"}),
    "scores-94-pruned": (rescored(lambda _, n, place: 33 + (n + place) % 94, 8), {"model": "pruned"}),
    "scores-constant": (rescored(lambda *_: 73), {}),
    "scores-from-64": (rescored(lambda rng, *_: rng.choice(b"Bfghhhh")), {}),
    # Reads that the graph does not get, or gets in an odd form.
    "last-block-unplaced": (READS * 2 + FOREIGN, {"level": 9, "block_size": 2 * len(READS)}),
    "reads-no-window": (READS * 2, {"window": 0, "block_size": 4000}),
    "reads-cr-cr-lf": (records(samples.reads(20, 60), b"\r\r\n"), {}),
    "reads-cr": (records(samples.reads(20, 60), b"\r"), {}),
    "loose-plain": (loose([150] * 40), {"block_size": 4000}),
    "loose-fasta": (loose([150] * 40, angled=True), {"block_size": 4000}),
    "loose-fastq": (loose([60, 100, 50, 90] * 10), {"block_size": 4000}),
    # Records that the outlines do not tell.
    "hidden-long-read": (records(overlapping(2)), {"block_size": 1000}),
    "hidden-crowded": ((b">a\nACGT\n@r\nACGT\n+\nIIII\n" * 60), {}),
    "hidden-utf16-member": (samples.tar([("wide.fa", wide(C, "utf-16")), ("b.fa", B)]), {}),
    # What the first release wrote too, but without a window.
    "window-empty": (b"", {}),
    "window-one-byte": (b"x", {}),
    "window-within-name": (CASES["blocks"][0], {"block_size": 500}),
    "window-utf16": (wide(C.replace(b"one", "α".encode()) * 2, "utf-16"), {}),
    "window-utf16-reads": (wide(READS, "utf-16-be"), {}),
    "window-utf16-text": (wide(samples.prose(200), "utf-16"), {}),
    "window-genbank": (b"LOCUS x\nORIGIN\n" + genbank_lines(samples.lambda_bases()[:3000]) + b"//\n", {}),
    "window-protein-runs": (SHORT + b"\n" + samples.protein(5) + SHORT, {}),
    "window-wrapped": (CASES["wrapped"][0], {}),
    "window-repeats": (samples.prose(1500) * 3 + bytes(9000), {}),
    "window-variants": (
        samples.fasta((b"rna", samples.lambda_bases()[:3000].replace(b"T", b"U")), (b"none", b""))
        + b";a comment\n"
        + NEAR[:2000]
        + NEAR[2000:].lower().replace(b"\n", b"\r\n"),
        {},
    ),
    "window-odd-protein": (
        samples.protein(20) + b">odd\nMKV" + bytes(range(33, 127)).replace(b">", b"") + b"MKVLW\n",
        {},
    ),
    "window-prior": (SHORT + READS, {"depth": 4, "alpha": 0.03, "g": 0.9, "beta": 0.3}),
    "no-window": (samples.fasta(*samples.strains(4)), {"window": 0, "block_size": 7000}),
    "quick-depth-0": (SHORT + READS, {"level": 0, "depth": 0}),
    "quick-depth-6": (SHORT + READS, {"level": 0, "depth": 6, "alpha": 0.03, "g": 0.9, "beta": 0.3}),
    # Counts that fill up, and weights that drift far apart.
    "full-counts": (records([(b"r", b"A" * 400, b"F" * 400)] * 60), {"level": 9, "window": 0}),
    "full-byte-counts": (sparse_bytes(), {}),
    "full-score-counts-pruned": (
        records([(b"r", b"A" * 400, b"F" * 399 + b"#")] * 200),
        {"model": "pruned", "level": 9, "depth": 0, "hypotheses": 1},
    ),
    "sharp-changes-pruned": (
        b">a\n" + b"".join(unit * 600 + samples.random_bases(200) for unit in (b"A", b"CG", b"T", b"ACG")),
        {"model": "pruned", "hypotheses": 4, "alpha": 1e-100, "beta": 1e-9},
    ),
    "stored-blocks": (C + NOISE[:1500] + C, {"block_size": 500}),
    "stored-sequence": (b">a\nAC\n", {}),
    # Tars.
    "tar-links": (samples.tar(FILES + LINKS + ODD_NAMES), {}),
    "tar-pax": (samples.tar(FILES + LINKS + ODD_NAMES, tarfile.PAX_FORMAT), {"level": 9}),
    "tar-ustar": (samples.tar([("deep/" * 25 + "c.fa", C), *FILES], tarfile.USTAR_FORMAT), {"level": 1}),
    "tar-sparse": (HOLES + samples.tar(FILES), {}),
    "tar-stray-bytes": (samples.tar(FILES[:2]) + NOISE[:512] + samples.tar(FILES[2:]) + b"the end", {}),
    "tar-cut-short": (samples.tar(FILES)[:2990], {}),
    "tar-cut-in-header": (samples.tar(FILES)[:1700], {}),
    "tar-unended": (samples.tar([*UNENDED, ("b.fa", B), ("s.fq", FEW)]), {}),
    "tar-in-tar": (samples.tar([("inner.tar", samples.tar(FILES)), ("b.fa", B)]), {}),
    "tar-within-name": (
        samples.tar([("n.fa", b">" + b"long name " * 150 + C[1:])])[:4096],
        {"block_size": 700},
    ),
    # References.
    "reference-quick": (NEAR + READS, {"level": 0}),
    "reference-tar": (samples.tar([("near.fa", NEAR), *FILES]), {}),
    "reference-long-reads": (records(overlapping(4)), {}),
    "reference-noisy-reads": (records([(b"r0", FAR, b"5" * len(FAR))]), {}),
    "reference-no-window": (NEAR, {"window": 0, "block_size": 3000}),
    "reference-no-window-reads": (READS, {"window": 0}),
    "reference-full-graph": (READS + FOREIGN + READS, {"window": 1024, "block_size": 4000}),
}


def archive_of_pair(name, chosen):
    """By the command, since only that mends a last line."""
    options = [f"-{v}" if key == "level" else f"--{key.replace('_', '-')}={v}" for key, v in chosen.items()]
    options += ["--ref", samples.LAMBDA] * name.startswith("reference")
    with TemporaryDirectory() as folder:
        for mate, file in zip("12", PAIRS[name], strict=True):
            Path(folder, mate).write_bytes(b"".join(file))
        command = [sys.executable, "-m", "ctcomp", "compress", "-c", "1", "--mate", "2", *options]
        return subprocess.check_output(command, cwd=folder)


def archive_of(name, data, chosen):
    if name in PAIRS:
        return archive_of_pair(name, chosen)
    settings = resolve(ctcomp.Parameters(**chosen))
    if name.startswith("stripes"):  # a preset would need 4 million bases
        eager = replace(settings.dna_config, stripe_bits=17)
        settings = replace(settings, dna_config=eager, copy_costs=replace(settings.copy_costs, enter=1e6))
    reference = load_reference(samples.LAMBDA) if name.startswith("reference") else None
    return forging.archive_with(data, settings, reference, mates=2 if name.startswith("pair") else 1)


checksums_path = FOLDER / "originals.json"
checksums = json.loads(checksums_path.read_text()) if checksums_path.exists() else {}
for name, (data, chosen) in CASES.items():
    if name not in checksums:
        (FOLDER / f"{name}.ctc").write_bytes(archive_of(name, data, chosen))
        checksums[name] = hashlib.sha256(data).hexdigest()
checksums_path.write_text(json.dumps(checksums, indent=1) + "\n")
mates = {name: [hashlib.sha256(b"".join(file)).hexdigest() for file in pair] for name, pair in PAIRS.items()}
(FOLDER / "mates.json").write_text(json.dumps(mates, indent=1) + "\n")
