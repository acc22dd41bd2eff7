"""Holds whichever ctcomp is imported to the golden archives, in every form that this CPU runs."""

import hashlib
import io
import json
import os
from contextlib import closing
from pathlib import Path

import ctcomp
from ctcomp.container.wire import Source
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.simd import available_forms
from ctcomp.pipeline.reference_file import load_reference
from ctcomp.pipeline.stored_blocks import read_header
from ctcomp.pipeline.writer import Encoding, Writer
from ctcomp.transforms.base import Piece

FOLDER = Path(__file__).parent
CHECKSUMS = json.loads((FOLDER / "originals.json").read_text())
REFERENCE = FOLDER.parents[1] / "corpora" / "lambda.fa"


def original_and_header(name):
    archive = (FOLDER / f"{name}.ctc").read_bytes()
    original = ctcomp.decompress(archive, reference=REFERENCE, threads=1)
    assert hashlib.sha256(original).hexdigest() == CHECKSUMS[name], f"{name} decodes to something else"
    return original, read_header(Source(archive))[1]


def encoded(original, header):
    """From its own header, so that a preset may be retuned without new archives."""
    again = io.BytesIO()
    with closing(Threads(1)) as workers:
        encoding = Encoding(header.settings, workers, header.reference and load_reference(REFERENCE))
        writer = Writer(again.write, encoding)
        writer.write(Piece(memoryview(original)))
        writer.finish()
    return again.getvalue()


def check(name):
    """Returns what today's encoder makes of its original."""
    original, header = original_and_header(name)
    again = encoded(original, header)
    assert ctcomp.decompress(again, reference=REFERENCE, threads=1) == original, f"{name} does not come back"
    return again


if __name__ == "__main__":
    from format2 import cases  # a script finds it beside itself, whatever the path

    digests = set()
    for form in available_forms():
        os.environ["CTCOMP_SIMD"] = form
        archives = [*map(check, CHECKSUMS), *map(cases.check, cases.CASES)]
        digests.add(hashlib.sha256(b"".join(archives)).hexdigest())
        print(f"  {form}: {len(archives)} golden archives hold for {Path(ctcomp.__file__).parent}")
    assert len(digests) == 1, "the forms encode differently"
    print(f"  encoded again: {digests.pop()}")
