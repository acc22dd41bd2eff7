"""Runs one of the targets under atheris: fuzz.py TARGET CORPUS [libFuzzer's options]. See run.sh."""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ctcomp"], enable_loader_override=False):
    from fuzz_targets import TARGETS

target = TARGETS[sys.argv.pop(1)]
for number, seed in enumerate(target.seeds()):
    Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
atheris.Setup(sys.argv, target.check)
atheris.Fuzz()
