"""What a program can rely on: commands, flags, output, `--json` keys and library calls.

Run by a release's own Python, in an empty folder, this prints what that release did. The test holds today's
code to it.
"""

import dataclasses
import hashlib
import inspect
import io
import json
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import ctcomp

LAMBDA = Path(__file__).parents[2] / "corpora" / "lambda.fa"
COMMANDS = ["compress", "decompress", "test", "info", "extract", "segment", "bench", "xz_flags"]
PRELUDE = 'set -e -o pipefail; ctcomp() { "$PYTHON" -m ctcomp "$@"; }; '

SCRIPTS = [
    "ctcomp compress g.fa; ctcomp test -v g.fa.ctc 2>&1; ctcomp decompress -c g.fa.ctc",
    "ctcomp compress g.fa 2>&1",
    "ctcomp compress -9 --verify -T2 --block-size 4K -f -o b.ctc s.fa; ctcomp decompress -M 1G -q b.ctc",
    "cat b",
    "gzip -c s.fa > z.fa.gz; ctcomp compress --unpack --rm z.fa.gz; ctcomp -d --rm z.fa.ctc",
    "ls z.*; cat z.fa",
    "ctcomp compress --ref g.fa -o r.ctc s.fa; ctcomp -dc --ref g.fa r.ctc",
    "ctcomp extract --ref g.fa r.ctc s:2-9",
    "ctcomp -t r.ctc 2>&1",
    "ctcomp --model exact --depth 1 --alpha 0.01 --g 0.3 --beta 1 < s.fa",
    "ctcomp --model pruned --hypotheses 5 --best -e -z -k -c s.fa",
    "ctcomp -0 < s.fa | cat - g.fa.ctc | ctcomp --uncompress --to-stdout --threads=1",
    "ctcomp -dcf s.fa; ctcomp -l g.fa.ctc | sed -n 1,2p",
    "ctcomp info --records g.fa.ctc b.ctc",
    "ctcomp extract -q -T1 -M 1G b.ctc s s:100-300 '{s}:1,001' t:-5",
    "ctcomp segment -q --window 100 --bedgraph graph s.fa; cat graph",
    "ctcomp decompress s.fa 2>&1",
    "ctcomp -V | cut -d' ' -f1",
]
JSON_SCRIPTS = [
    "ctcomp info --json --records r.ctc",
    "ctcomp segment --json --model exact s.fa",
    "ctcomp bench --json --only gzip s.fa",
]


def run(script):
    environment = os.environ | {"PYTHON": sys.executable}
    return subprocess.run(["bash", "-c", PRELUDE + script], env=environment, capture_output=True)


def keys(value, path=""):
    if isinstance(value, list):
        return [key for item in value for key in keys(item, path + "[]")]
    if isinstance(value, dict) and path != ".stream_bytes":  # whose keys follow the data
        return [key for name, item in value.items() for key in keys(item, f"{path}.{name}")]
    return [f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"]


def commands():
    for script in SCRIPTS:
        done = run(script)
        yield f"{script} -> status {done.returncode}, output {hashlib.sha256(done.stdout).hexdigest()[:16]}"
    for script in JSON_SCRIPTS:
        yield from (f"{script} -> {key}" for key in keys(json.loads(run(script).stdout)))
    for name in COMMANDS:
        for option in getattr(import_module(f"ctcomp.cli.{name}"), name).params:
            value = "" if getattr(option, "is_flag", False) else " VALUE"
            yield from (f"{name} {flag}{value}" for flag in option.opts if flag.startswith("-"))


def library():
    for name in ctcomp.__all__:
        thing = getattr(ctcomp, name)
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__)
            continue
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            default = "" if callable(one.default) else f" = {one.default!r}"
            yield f"{name} takes {one.name}{default}{f' in place {place}' * (one.kind != one.KEYWORD_ONLY)}"
    text, chosen = (
        Path("s.fa").read_bytes(),
        ctcomp.Parameters(model="pruned", depth=1, g=[0.2], hypotheses=3),
    )
    yield f"paper archive {hashlib.sha256(ctcomp.compress(text, parameters=chosen, threads=1)).hexdigest()}"
    archive = ctcomp.compress(text, preset=1, reference="g.fa")
    with ctcomp.open(io.BytesIO(archive), "rt", reference="g.fa", memlimit=1 << 30, encoding="ascii") as file:
        yield f"read {file.readline()!r}, sought to {file.seek(0, io.SEEK_END)}"
    result = ctcomp.segment(text, chosen, window=500)
    yield f"segment {result.bits:.6f} {result.change_points}"
    for part in result, result.records[0], result.records[0].intervals[0], result.records[0].windows:
        names = [field.name for field in dataclasses.fields(part)] + dir(type(part))
        yield from (f"{type(part).__name__}.{name}" for name in names if not name.startswith("_"))


def survey():
    shutil.copyfile(LAMBDA, "g.fa")
    lines = LAMBDA.read_bytes().splitlines(keepends=True)
    Path("s.fa").write_bytes(b"".join([b">s one\n", *lines[1:60], b">t\n", *lines[300:320]]))
    return list(dict.fromkeys([*commands(), *library()]))


if __name__ == "__main__":
    print(*survey(), sep="\n")
