"""Decodes the archives of format 2, and encodes their files again. It needs only ctcomp."""

import hashlib
import io
import json
import warnings
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from unittest import mock

import ctcomp
from ctcomp.pipeline import block_encoder, look_ahead
from ctcomp.settings.copy_costs import COPY_COSTS
from ctcomp.settings.dna_config import DNA_CONFIGS
from ctcomp.transforms.gzip import parsing

FOLDER = Path(__file__).parent
REFERENCE = FOLDER.parents[2] / "corpora" / "lambda.fa"
# For each archive: the SHA-256 of each of its files, and the keywords of `encoded` that it was made with.
CASES = json.loads((FOLDER / "cases.json").read_text())


def _patch_presets(presets, **values):
    return mock.patch.dict(presets, {name: replace(one, **values) for name, one in presets.items()})


# Each leads the encoder to write for a small input what it otherwise keeps for a large one.
TUNINGS = {
    "no-copies": lambda: _patch_presets(COPY_COSTS, novel=0, enter=1e6),
    "all-copies": lambda: _patch_presets(COPY_COSTS, small_letters=0, early_letters=0),
    "stripes": lambda: _patch_presets(DNA_CONFIGS, stripe_bits=17),
    "light": lambda: mock.patch.object(block_encoder, "MANY_BASES", 1 << 22),
    "head": lambda: mock.patch.multiple(look_ahead, LARGE_INPUT=0, HEAD=4096),
    "stretches": lambda: mock.patch.object(parsing, "USUAL_STRETCH", 20_000),
}


def archive_of(name):
    return (FOLDER / f"{name}.ctc").read_bytes()


def checksums_of(files):
    return [hashlib.sha256(file).hexdigest() for file in files]


def encoded(files, tunings=(), reference=False, parity=None, keep_names=False, **chosen):
    archive = io.BytesIO()
    with ExitStack() as patches, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the gzip data is cut")
        for tuning in tunings:
            patches.enter_context(TUNINGS[tuning]())
        ctcomp.compress_file(
            files[0],
            archive,
            mates=files[1:],
            keep_names=keep_names,
            parity=parity,
            parameters=ctcomp.Parameters(**chosen),
            reference=REFERENCE if reference else None,
            threads=1,
        )
    return archive.getvalue()


def decoded(archive, name):
    first, *others = files = [io.BytesIO() for _ in CASES[name]["files"]]
    reference = REFERENCE if CASES[name]["chosen"].get("reference") else None
    ctcomp.decompress_file(archive, first, mates=others, reference=reference, threads=1)
    return [file.getvalue() for file in files]


def files_of(name):
    files = decoded(archive_of(name), name)
    assert checksums_of(files) == CASES[name]["files"], f"{name} decodes to something else"
    return files


def encoded_again(name, files):
    """`files` are what the archive decodes to, so the same bytes need no second decoding."""
    again = encoded(files, **CASES[name]["chosen"])
    assert again == archive_of(name) or decoded(again, name) == files, f"{name} does not come back"
    return again


def check(name):
    """Returns what today's encoder makes of its files."""
    return encoded_again(name, files_of(name))
