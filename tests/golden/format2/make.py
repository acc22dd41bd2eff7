"""Adds the archives of format 2 that are missing: `PYTHONPATH=tests python tests/golden/format2/make.py`.

It overwrites none. It needs the `test` extra, and gzip, pigz and bgzip on the path.
"""

import gzip
import json
import os
import random
import subprocess
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

import deflate
import samples
from golden.check import original_and_header
from golden.format2.cases import CASES, FOLDER, checksums_of, encoded
from isal import igzip

import ctcomp

LAMBDA = samples.lambda_bases()
LEVELS = 0, 1, 6, 9


def old(name):
    return original_and_header(name)[0]


def fastq(reads):
    return b"".join(b"@%b\n%b\n+\n%b\n" % read for read in reads)


def unscored(sequences):
    return fastq((b"r%d" % n, bases, b"I" * len(bases)) for n, bases in enumerate(sequences))


def sampled(genome, depth, seed=0, length=100):
    rng = random.Random(seed)
    starts = [rng.randrange(len(genome) - length) for _ in range(depth * len(genome) // length)]
    reads = (genome[start : start + length] for start in starts)
    return [rng.choice([read, samples.reverse_complement(read)]) for read in reads]


def scored(records, seed=0):
    """With scores that come in runs, and drop at an N."""
    rng, text = random.Random(seed), b""
    for record in records:
        name, bases, _, _ = record.splitlines()
        score, scores = ord("F"), bytearray()
        for base in bases:
            score = rng.choice(b"FFFF:,") if rng.random() < 0.15 else score
            scores.append(ord("#") if base == ord("N") else score)
        text += b"%b\n%b\n+\n%b\n" % (name, bases, scores)
    return text


def mates(count, reads=60, seed=0):
    """A pair, and then index reads: the first repeats the end of the name, and the others do not."""
    rng, files = random.Random(seed), [b""] * count
    for pair in zip(*samples.pairs(reads, LAMBDA[:1500], 60, seed=seed), strict=True):
        index = rng.choice([b"ACGTACGT"] * 9 + [b"ACGTNCGT"])
        stem = pair[0].partition(b"/")[0]
        bases = [record.splitlines()[1] for record in pair] + [index]
        bases += [bytes(rng.choices(b"ACGT", k=6 + mate)) for mate in range(3, count)]
        for mate in range(count):
            record = b"%b %d:N:0:%b\n%b\n+\n-\n" % (stem, mate + 1, index, bases[mate])
            files[mate] += scored([record], rng.random())
    return files


def substituted(bases, count, rng):
    letters = bytearray(bases)
    for place in rng.sample(range(len(letters)), count):
        letters[place] = rng.choice(b"ACGT".replace(letters[place : place + 1], b""))
    return bytes(letters)


def diverged():
    """So many changes that their trees are worth writing down."""
    rng, family = random.Random(0), [LAMBDA[:8000]]
    for _ in range(90):
        family.append(substituted(family[-1], 220, rng))
    return samples.fasta(*((b"s%d" % n, bases) for n, bases in enumerate(family)))


def diploid():
    rng, genome = random.Random(0), LAMBDA[:8000]
    reads = sampled(genome, 15) + sampled(substituted(genome, 80, rng), 15, seed=1)
    return unscored(rng.sample(reads, len(reads)))


def tagged():
    rng = random.Random(0)
    lists = ([b"%d" % rng.choice([0, 0, 1, 3, 12, 255]) for _ in range(160)] for _ in range(24))
    return fastq(
        (
            b"r%d\tMM:Z:C+m,%b;\tML:B:C,%b" % (n, b",".join(one[:80]), b",".join(one[80:])),
            LAMBDA[:50],
            b"I" * 50,
        )
        for n, one in enumerate(lists)
    )


def illumina(count):
    rng, names = random.Random(0), []
    for n in range(count):
        place = b"%d:%d:%d" % (1101 + n // 900, 1000 + 9 * rng.randrange(64), n % 900 * 15)
        index = rng.choice([b"ACGT+TTGA"] * 9 + [b"ANGT+TTGA"])
        names += [b"A01:5:HX7V2:1:%b %d:N:0:%b" % (place, mate, index) for mate in (1, 2)]
    return fastq((name, b"ACGT", b"FFFF") for name in names)


def many_long_reads():
    """Just enough bases for stripes, and so alike that the archive stays small."""
    return unscored(samples.mutate(LAMBDA[:6000], 0.0005, seed) for seed in range(705))


def by_program(*words, text):
    return subprocess.run(words, input=text, capture_output=True, check=True).stdout


def by_zlib(text, level=6):
    return gzip.compress(text, level, mtime=0)


def by_small_zlib(text):
    writer = zlib.compressobj(wbits=16 + 12, memLevel=3)
    return writer.compress(text) + writer.flush()


GENOME = samples.fasta(
    (b"one", LAMBDA[:12_000] + b"N" * 90 + LAMBDA[:300].lower()),
    (b"two", samples.reverse_complement(samples.mutate(LAMBDA[:9000], 0.01))),
)
COLLECTION = samples.fasta(*samples.strains(30))
PAIR = [scored(file, seed) for seed, file in enumerate(samples.pairs(300, LAMBDA[:4000]))]
FEW = samples.fastq(60)
# Longer than a block of pigz and of BGZF, and cheap to store.
LONG = fastq((b"r%d" % n, bases, b"I" * 100) for n, bases in enumerate(sampled(LAMBDA[:1500], 45)))
SMALL = [("g.fa", GENOME[:2000]), ("r.fq", samples.fastq(12)), ("notes", samples.prose(200))]

# Each has its files, and the keywords of `encoded`.
WANTED = {}
for level in LEVELS:
    WANTED |= {
        f"genome-{level}": ([GENOME], {"level": level}),
        f"collection-{level}": (
            [COLLECTION],
            {"level": level, "block_size": 40_000, "tunings": ["all-copies"]},
        ),
        f"reads-{level}": (PAIR, {"level": level}),
    }
for model in "exact", "pruned":
    WANTED[model] = [b"\n".join(text[:700] for _, text in SMALL)], {"model": model, "block_size": 700}
# What these hold is not new, but the frames, block headers and choice of codecs around it are.
for name in (
    *("alignment", "loose-fastq", "noise-and-text", "tar-links", "window-empty", "window-genbank"),
    *("window-protein-runs", "window-repeats", "window-utf16", "window-variants"),
):
    WANTED[name.removeprefix("window-")] = [old(name)], {"block_size": 4000} if "loose" in name else {}
WANTED |= {
    "within-name": ([old("blocks")], {"block_size": 500}),
    "scores-that-recur": ([old("scores-that-recur")], {"level": 9}),
    "base-groups": ([GENOME[:3000]], {"level": 0}),
    "written-changes": ([diverged()], {"level": 0, "block_size": 400_000}),
    "written-tags": ([tagged()], {}),
    "written-names": ([illumina(2500)], {"level": 0}),
    "zstd": ([samples.prose(9000)], {"level": 0}),
    "stripes": ([old("stripes-1")], {"level": 1, "tunings": ["stripes", "no-copies"]}),
    "fast-genome": ([GENOME], {"level": 1, "tunings": ["no-copies"]}),
    "fast-stripes": ([old("stripes-1")], {"level": 1, "tunings": ["stripes", "no-copies"]}),
    "stripes-dictionary": (
        [old("stripes-1") + samples.fasta((b"far", samples.mutate(LAMBDA, 0.1)))],
        {"level": 6, "tunings": ["stripes", "no-copies"], "reference": True},
    ),
    "light-1": ([many_long_reads()], {"level": 1, "tunings": ["light", "no-copies"]}),
    "light-6": ([many_long_reads()], {"level": 6, "tunings": ["light", "no-copies"]}),
    "sites": ([diploid()], {}),
    "contigs-anew": (
        [unscored(sampled(LAMBDA[:3000], 40) + sampled(LAMBDA[9000:12_000], 40))],
        {"level": 0, "block_size": 30_000, "window": 4096},
    ),
    "head": ([LONG], {"tunings": ["head"]}),
    "reference-genome": ([GENOME], {"reference": True}),
    "reference-reads": (mates(2), {"reference": True}),
    "mates-unended": ([file[:-1] for file in mates(3, 12)], {}),
    "gz-zlib": ([by_zlib(FEW)], {}),
    "gz-zlib-greedy": ([by_zlib(LONG, 1)], {"level": 0, "block_size": 50_000, "tunings": ["stretches"]}),
    "gz-zlib-small": ([by_small_zlib(FEW)], {}),
    "gz-gnu": ([by_program("gzip", "-9", text=GENOME)], {"level": 0}),
    "gz-pigz": ([by_program("pigz", "-1", "-n", "-b32", "-p2", text=LONG)], {"level": 0}),
    "gz-bgzf": ([by_program("bgzip", text=LONG)], {"level": 0}),
    "gz-libdeflate": ([bytes(deflate.gzip_compress(FEW, 9))], {}),
    "gz-corrected": ([igzip.compress(FEW, 2, mtime=0)], {}),
    "gz-cut": ([by_zlib(FEW)[:-900]], {}),
    "gz-trailing": ([by_zlib(FEW[:5000]) + by_zlib(FEW[5000:]) + bytes(20) + b"stray bytes"], {}),
    "gz-in-tar": ([samples.tar([(f"{name}.gz", by_zlib(text)) for name, text in SMALL] + SMALL[:1])], {}),
    "gz-of-tar": ([by_zlib(samples.tar([("r.fq.gz", by_zlib(FEW)), *SMALL]))], {}),
    "gz-mates": ([by_zlib(file, level) for file, level in zip(mates(3), (1, 6, 9), strict=True)], {}),
    "parity": (PAIR, {"level": 1, "block_size": 40_000, "parity": 10}),
}


def written(files):
    for name, content in files:
        Path(name).write_bytes(content)
        Path(name).chmod(0o640)
        os.utime(name, ns=(0, 1_700_000_000_123_456_789))
    return [name for name, _ in files]


def named_mates(count):
    files = mates(count)
    names = written([(f"s_{mate + 1}.fq", file) for mate, file in enumerate(files)])
    return encoded(names, keep_names=True), files


def appended_tar():
    strains = [(f"{name.decode()}.fa", samples.fasta((name, bases))) for name, bases in samples.strains(6)]
    for files in strains[:3], [*strains[3:], ("r.fq.gz", by_zlib(FEW))]:
        ctcomp.append_tar(written(files), "tar.ctc")
    archive = Path("tar.ctc").read_bytes()
    assert all(ctcomp.read_member(archive, name) == content for name, content in strains)
    return archive, [ctcomp.decompress(archive)]


def appended_reads():
    lanes = [mates(2, 150, seed) for seed in range(2)]
    for first, second in lanes:
        ctcomp.append_file(first, "reads.ctc", mates=[second])
    return Path("reads.ctc").read_bytes(), [b"".join(parts) for parts in zip(*lanes, strict=True)]


# These need files on disk. Each gives its archive and what that holds.
ON_DISK = {f"mates-{count}": lambda count=count: named_mates(count) for count in (2, 3, 8)}
ON_DISK |= {"appended-tar": appended_tar, "appended-reads": appended_reads}


def add(name, archive, files, chosen):
    with (FOLDER / f"{name}.ctc").open("xb") as file:
        file.write(archive)
    CASES[name] = {"files": checksums_of(files), "chosen": chosen}
    (FOLDER / "cases.json").write_text(json.dumps(CASES, indent=1) + "\n")


for name, (files, chosen) in WANTED.items():
    if name not in CASES:
        add(name, encoded(files, **chosen), files, chosen)
with TemporaryDirectory() as folder:
    os.chdir(folder)
    for name, make in ON_DISK.items():
        if name not in CASES:
            add(name, *make(), {})
