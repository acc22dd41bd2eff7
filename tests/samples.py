"""Seeded inputs that tests share."""

import io
import random
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import numpy as np

zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")

LAMBDA = Path(__file__).parent.parent / "corpora" / "lambda.fa"


def lambda_bases():
    return b"".join(LAMBDA.read_bytes().splitlines()[1:])


def random_bases(count, seed=0):
    return np.random.default_rng(seed).choice(list(b"ACGT"), count).astype(np.uint8).tobytes()


def reverse_complement(bases):
    return bases.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def as_symbols(bases):
    return np.frombuffer(bases.translate(bytes.maketrans(b"ACGT", bytes(range(4)))), np.uint8)


def wrap(letters, width=60, end=b"\n"):
    return b"".join(letters[at : at + width] + end for at in range(0, len(letters), width))


def fasta(*records, width=60):
    return b"".join(b">%b\n%b" % (name, wrap(letters, width)) for name, letters in records)


def reads(count, length=100, seed=0):
    """Names, bases and qualities of reads that overlap on phage lambda."""
    rng, genome = random.Random(seed), lambda_bases()[:5000]
    for number in range(count):
        start = rng.randrange(len(genome) - length)
        qualities = bytes(rng.choices(b"#5@FJ", weights=[1, 2, 4, 8, 30], k=length))
        name = b"run7:4:1101:%d:%d 1:N:0:ACGT" % (rng.randrange(30000), 1000 + 3 * number)
        yield name, genome[start : start + length], qualities


def fastq(count, length=100, seed=0):
    return b"".join(b"@%b\n%b\n+\n%b\n" % read for read in reads(count, length, seed))


def pairs(count, genome, length=100, rate=0.004, seed=0):
    """The records of both files. Mates face each other across a few hundred bases, and have errors and N."""
    rng, files = random.Random(seed), ([], [])
    for number in range(count):
        size = rng.randrange(length, 3 * length)
        start, x = rng.randrange(len(genome) - size), rng.randrange(30000)
        strands = [genome[start : start + size], reverse_complement(genome[start : start + size])]
        rng.shuffle(strands)
        for mate, strand in enumerate(strands):
            bases = bytes(rng.choice(b"ACGTN") if rng.random() < rate else base for base in strand[:length])
            name = b"run7:4:1101:%d:%d/%d" % (x, 1000 + 3 * number, mate + 1)
            files[mate].append(b"@%b\n%b\n+\n%b\n" % (name, bases, b"F" * length))
    return files


def interleaved(first, second):
    return b"".join(a + b for a, b in zip(first, second, strict=True))


def protein(count, seed=0):
    rng = random.Random(seed)
    sequences = [bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=rng.randrange(40, 300))) for _ in range(count)]
    return fasta(*((b"sp|P%05d|EXAMPLE protein %d" % (n, n), letters) for n, letters in enumerate(sequences)))


def prose(words, seed=0):
    rng = random.Random(seed)
    vocabulary = b"the tree of each interval is drawn anew and, before a symbol, may change.\n".split(b" ")
    return b" ".join(rng.choices(vocabulary, k=words))


def mutate(bases, rate, seed=0):
    """Substitutions, and a fifth as many short insertions and deletions."""
    rng, letters = random.Random(seed), bytearray(bases)
    for _ in range(int(rate * len(bases))):
        at = rng.randrange(len(letters))
        removed, added = (1, 1) if rng.random() < 0.8 else rng.choice([(0, 2), (3, 0)])
        letters[at : at + removed] = rng.choices(b"ACGT", k=added)
    return bytes(letters)


def strains(count, length=3000, rate=0.0015, seed=0):
    """Records that descend from one another, some on the other strand, and with runs of other letters."""
    rng, family = random.Random(seed), [random_bases(length, seed)]
    for number in range(count):
        family.append(mutate(rng.choice(family), rate, rng.random()))
        letters = bytearray(family[-1] if rng.random() < 0.7 else reverse_complement(family[-1]))
        for _ in range(rng.randrange(4)):
            at, size = rng.choice([length // 3, rng.randrange(length)]), rng.choice([1, 5, 70])
            letters[at : at + size] = bytes([rng.choice(b"NNN-R")]) * size
        yield b"strain%d" % number, bytes(letters)


def tar(files, dialect=tarfile.GNU_FORMAT):
    """`files` has each member's name and bytes; or, for any other kind, its name and its header's fields."""
    made = io.BytesIO()
    with tarfile.open(fileobj=made, mode="w", format=dialect) as archive:
        for number, (name, content) in enumerate(files):
            info, is_file = tarfile.TarInfo(name), isinstance(content, bytes)
            info.mtime = 1_700_000_000 + number / 8
            for key, value in ({"size": len(content)} if is_file else content).items():
                setattr(info, key, value)
            archive.addfile(info, io.BytesIO(content) if is_file else None)
    return made.getvalue()
