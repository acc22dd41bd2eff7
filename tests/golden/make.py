"""Adds the golden archives that are missing: `PYTHONPATH=tests python tests/golden/make.py`.

One that a release has written stays for ever, so this overwrites none.
"""

import hashlib
import json
import random
from dataclasses import replace
from pathlib import Path

import forging
import samples

import ctcomp
from ctcomp.models.parameters import resolve
from ctcomp.pipeline.reference_file import load_reference

FOLDER = Path(__file__).parent


def genome():
    """Long enough for the mixer to leave its eager start, with worn, inverted and tandem copies."""
    chance, family = random.Random(0), samples.lambda_bases()[:16_000]
    copies = [samples.mutate(family, 0.01, seed) for seed in range(14)]
    copies = [samples.reverse_complement(copy) if chance.random() < 0.5 else copy for copy in copies]
    odd = b"CAG" * 80 + b"N" * 100 + family[:300].lower() + b"RYKM" + family[:90].replace(b"T", b"U")
    return samples.fasta((b"one", family + odd), (b"two", b"".join(copies)))


def mixed():
    chance = random.Random(0)
    table = b"".join(b"%d\t%d\t%.3f\n" % (n, n * n, chance.random()) for n in range(400))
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

# These were made by version 1's release, which took each for one file.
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
    chance, text = random.Random(0), b""
    for pair in zip(*samples.pairs(count, samples.lambda_bases()[:3000]), strict=True):
        for record in pair:
            name, bases, _, _ = record.splitlines()
            score, scores = 70, bytearray()
            for base in bases:
                score = min(max(score + chance.choice([0, 0, 0, 0, 1, 2, -1, -7]), 36), 74)
                scores.append(35 if base == ord("N") else score)
            text += b"%b\n%b\n+%b\n%b\n" % (name, bases, name[1:].partition(b"/")[0], scores)
    return text


def long_reads():
    chance, text = random.Random(0), b""
    for number in range(12):
        start = chance.randrange(2000)
        bases = samples.mutate(samples.lambda_bases()[start : start + 3000], 0.002, number)
        name = b"%08x-02bf-4623 ch=%d start_time=2020-01-0%dT10:00:00Z" % (
            chance.getrandbits(32),
            number,
            1 + number % 9,
        )
        text += b"@%b\n%b\n+\n%b\n" % (name, bases, bytes(chance.choices(b"5555567+", k=len(bases))))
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


def worn_family():
    """Too far apart for long copies, so that the stripes' model gets them."""
    unit = samples.lambda_bases()[:2000]
    return samples.fasta((b"worn", b"".join(samples.mutate(unit, 0.03, seed) for seed in range(70))))


# The kinds of archive that have a window.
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
    CASES[f"stripes-{level}"] = worn_family(), {"level": level}
CASES |= {f"{name}-0": (INPUTS[name], {"level": 0}) for name in ("fasta", "protein", "bytes")}
CASES |= {
    "collection-full-window": (COLLECTION, {"block_size": 20_000, "window": 24_000}),
    "pair-full-window": (PAIR, {"level": 1, "block_size": 9000, "window": 2048}),
    "reference-window": (STRAIN, {"block_size": 20_000}),
    "reference-primer": (samples.fasta((b"far", samples.mutate(samples.lambda_bases()[:9000], 0.06))), {}),
    "reference-graph": (PAIR, {"level": 1}),
    "long-reads": (long_reads(), {"level": 0, "block_size": 30_000}),
    "alignment": (alignment(), {}),
    "noise-and-text": (random.Random(0).randbytes(16_384) + samples.prose(900), {"level": 0}),
    "maf": (MAF, {}),
    "tar": (samples.tar(MEMBERS), {}),
    "tar-blocks": (samples.tar(MEMBERS), {"level": 0, "block_size": 2500}),
    "fasta-and-reads": (A + MANY + B, {"level": 1}),
}


def archive_of(name, data, chosen):
    settings = resolve(ctcomp.Parameters(**chosen))
    if name.startswith("stripes"):  # a preset would need 4 million bases
        eager = replace(settings.dna_shape, stripe_bits=17)
        settings = replace(settings, dna_shape=eager, copy_costs=replace(settings.copy_costs, enter=1e6))
    reference = load_reference(samples.LAMBDA) if name.startswith("reference") else None
    return forging.archive_with(data, settings, reference, paired=name.startswith("pair"))


checksums_path = FOLDER / "originals.json"
checksums = json.loads(checksums_path.read_text()) if checksums_path.exists() else {}
for name, (data, chosen) in CASES.items():
    if name not in checksums:
        (FOLDER / f"{name}.ctc").write_bytes(archive_of(name, data, chosen))
        checksums[name] = hashlib.sha256(data).hexdigest()
checksums_path.write_text(json.dumps(checksums, indent=1) + "\n")
