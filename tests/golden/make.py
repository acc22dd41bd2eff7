"""Adds the golden archives that are missing: `PYTHONPATH=tests python tests/golden/make.py`.

One that a release has written stays for ever, so this overwrites none.
"""

import hashlib
import json
import random
from pathlib import Path

import samples

import ctcomp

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

checksums_path = FOLDER / "originals.json"
checksums = json.loads(checksums_path.read_text()) if checksums_path.exists() else {}
for name, (data, chosen) in CASES.items():
    if name not in checksums:
        reference = samples.LAMBDA if name.startswith("reference") else None
        archive = ctcomp.compress(data, parameters=ctcomp.Parameters(**chosen), reference=reference)
        (FOLDER / f"{name}.ctc").write_bytes(archive)
        checksums[name] = hashlib.sha256(data).hexdigest()
checksums_path.write_text(json.dumps(checksums, indent=1) + "\n")
