"""Holds whichever ctcomp is imported to the golden archives, in every form that this CPU runs."""

import hashlib
import io
import json
import os
from contextlib import closing
from pathlib import Path

import ctcomp
from ctcomp.container.header import read_header
from ctcomp.container.wire import Chain, Source
from ctcomp.jobs.workers import Threads
from ctcomp.kernel.simd import available_forms
from ctcomp.pipeline.reference_file import load_reference
from ctcomp.pipeline.writer import Writer

FOLDER = Path(__file__).parent
CHECKSUMS = json.loads((FOLDER / "originals.json").read_text())
REFERENCE = FOLDER.parents[1] / "corpora" / "lambda.fa"


def original_and_header(name):
    archive = (FOLDER / f"{name}.ctc").read_bytes()
    original = ctcomp.decompress(archive, reference=REFERENCE, threads=1)
    assert hashlib.sha256(original).hexdigest() == CHECKSUMS[name], f"{name} decodes to something else"
    return original, read_header(Source(archive), Chain())


def check(name):
    """It is encoded again from its own header, so that a preset may be retuned without new archives."""
    original, header = original_and_header(name)
    # Today's encoder sorts the first by format. With a window, its choices are no part of the format.
    if name.startswith("v1-") or header.settings.window is not None:
        return
    again = io.BytesIO()
    with closing(Threads(1)) as workers:
        writer = Writer(again.write, header.settings, workers, header.reference and load_reference(REFERENCE))
        writer.write(original)
        writer.finish()
    assert again.getvalue() == (FOLDER / f"{name}.ctc").read_bytes(), f"{name} encodes to something else"


if __name__ == "__main__":
    for form in available_forms():
        os.environ["CTCOMP_SIMD"] = form
        for name in CHECKSUMS:
            check(name)
        print(f"  {form}: {len(CHECKSUMS)} golden archives hold for {Path(ctcomp.__file__).parent}")
