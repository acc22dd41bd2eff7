"""Has a ctcomp command compress and restore inputs of every kind, and prints a digest of each archive.

python tests/platforms/archives.py COMMAND...
"""

import gzip
import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

import samples

GENOME = samples.LAMBDA.read_bytes()
STRAINS = samples.fasta(*samples.strains(30, 6000))
FIRST, SECOND = samples.pairs(300, samples.lambda_bases()[:4000])
INDEX = [record.partition(b"/")[0] + b"/3\nACGTTGCA\n+\nFFFF:FFF\n" for record in FIRST]
TAR = samples.tar(
    [("g", STRAINS), ("r", b"".join(FIRST)), ("p", samples.protein(9)), ("t", samples.prose(900))]
)
CASES = [
    *((TAR, [level, "--block-size=100K"]) for level in ("-0", "-1", "-6", "-9")),
    (GENOME, ["--model=pruned"]),
    (GENOME[:3000], ["--model=exact"]),
    (STRAINS, ["--ref", samples.LAMBDA]),
    (gzip.compress(b"".join(FIRST), mtime=0), ["-6"]),
    (STRAINS, ["--parity=10%"]),
    (samples.random_bases(4_300_000), ["-1", "-T2"]),  # long enough for stripes
]


def output(*arguments, data):
    return subprocess.run([*sys.argv[1:], *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout


for text, flags in CASES:
    archive = output(*flags, data=text)
    assert output("-d", *flags, data=archive) == text
    print(hashlib.sha256(archive).hexdigest(), flags[0])
with tempfile.TemporaryDirectory() as folder:
    for others in [SECOND], [SECOND, INDEX]:
        flags = []
        for number, records in enumerate(others, 2):
            Path(folder, f"{number}.fq").write_bytes(b"".join(records))
            flags += ["--mate", Path(folder, f"{number}.fq")]
        archive = output(*flags, data=b"".join(FIRST))
        assert output("-d", data=archive) == b"".join(map(b"".join, zip(FIRST, *others, strict=True)))
        print(hashlib.sha256(archive).hexdigest(), f"{1 + len(others)} mates")
