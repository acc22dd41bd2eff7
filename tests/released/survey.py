"""What a program can rely on: commands, flags, output, `--json` keys and library calls.

Run by a release's own Python, in an empty folder, this prints what that release did. The test holds today's
code to it. Left out is what may rightly change: an archive's bytes and size, the version, estimates of
memory, and the wording of messages.
"""

import bz2
import dataclasses
import gzip
import hashlib
import inspect
import io
import json
import lzma
import os
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import ctcomp

LAMBDA = Path(__file__).parents[2] / "corpora" / "lambda.fa"
COMMANDS = ["compress", "decompress", "test", "info", "extract", "segment", "bench", "xz_flags"]
LONGEST_TEXT = 2000  # bytes; longer output is kept as a digest
ARROW, INDENT = " -> ", "    |"  # before an answer of one line; before each line of a longer one

# Each list runs in order, in one folder. Those named for the window came with release 8716091.
SCRIPTS = [
    "ctcomp compress g.fa; ctcomp test -v g.fa.ctc 2>&1 | cut -d: -f1,2",
    "ctcomp decompress -c g.fa.ctc | cmp - g.fa",
    "ctcomp compress g.fa",
    "ctcomp compress -9 --verify -T2 --block-size 4K -f -o b.ctc s.fa; ctcomp decompress -M 1G -q b.ctc",
    "cmp b s.fa; ls b b.ctc s.fa",
    "gzip -c s.fa > z.fa.gz; ctcomp compress --unpack --rm z.fa.gz; ctcomp -d --rm z.fa.ctc",
    "ls z.*; cmp z.fa s.fa",
    "ctcomp --unpack x.fa.xz y.fa.bz2; ctcomp -dc x.fa.ctc y.fa.ctc",
    "ctcomp compress --ref g.fa -o r.ctc s.fa; ctcomp -dc --ref g.fa r.ctc | cmp - s.fa",
    "ctcomp extract --ref g.fa r.ctc s:2-9",
    "ctcomp -t r.ctc",
    "ctcomp --model exact --depth 1 --alpha 0.01 --g 0.3 --beta 1 < s.fa > e.ctc",
    "ctcomp -d < e.ctc | cmp - s.fa",
    "ctcomp --model pruned --hypotheses 5 --best -e -z -k -c s.fa | ctcomp -d | cmp - s.fa",
    "ctcomp -0 < s.fa | cat - g.fa.ctc > j.ctc",
    "ctcomp --uncompress --to-stdout --threads=1 < j.ctc | cmp - <(cat s.fa g.fa)",
    "ctcomp -dcf a.fa; ctcomp -l g.fa.ctc | sed -n 1,2p",
    "ctcomp info --records g.fa.ctc b.ctc",
    "ctcomp extract -q -T1 -M 1G b.ctc s:100-300 '{s}:4,001' t:-5",
    "ctcomp extract b.ctc s",
    "ctcomp extract b.ctc absent",
    "ctcomp segment -q --window 500 --bedgraph graph s.fa; cat graph",
    "ctcomp decompress s.fa",
    "head -c 200 g.fa.ctc > cut.ctc; ctcomp test cut.ctc > /dev/null",  # it may say more of what is lost
    "ctcomp compress absent.fa a.fa",
    "ls a.fa*",
    "ctcomp compress --no-such-flag",
    "ctcomp -V | cut -d' ' -f1",
]
WINDOW_SCRIPTS = [
    "ctcomp compress R1.fq --mate R2.fq --verify -o pair.ctc; ctcomp decompress -c pair.ctc",
    "ctcomp decompress pair.ctc -o 1.fq --mate 2.fq; cmp 1.fq R1.fq; cmp 2.fq R2.fq",
    "head -c -1 R1.fq > m1.fq; gzip < R2.fq > m2.fq.gz; ctcomp --unpack --rm m1.fq --mate m2.fq.gz -o m.ctc",
    "ls m[12.]*; ctcomp -dc m.ctc --mate m2.fq; cmp m2.fq R2.fq",
    "head -4 R2.fq > few.fq; ctcomp compress R1.fq --mate few.fq -o few.ctc",
    "ctcomp decompress b.ctc -o 3.fq --mate 4.fq",
    "find . -name 'few*' -o -name '[34].fq'",
    "ctcomp compress --tar --unpack -o set.ctc set/; ctcomp info --members set.ctc",
    "ctcomp info --members --records set.ctc",
    "ctcomp info --records set.ctc",
    "ctcomp extract set.ctc --member set/b.fa",
    "ctcomp extract set.ctc --member set/a.fa a:3-12",
    "ctcomp extract set.ctc a",
    "ctcomp extract set.ctc --member absent",
    "ctcomp info --members b.ctc",
    "mkdir out; tar -I ctcomp -xf set.ctc -C out; find out -type f | sort; cat out/set/notes",
    "tar -I 'ctcomp -1' -cf own.ctc a.fa R1.fq; ctcomp extract own.ctc --member R1.fq",
    "ctcomp segment --member set/b.fa set.ctc",
    "ctcomp compress --tar -o none.ctc a.fa absent",
    "ctcomp -0 --window 0 --block-size 1K < s.fa | tee w0.ctc | ctcomp -d | cmp - s.fa",
    "ctcomp compress --window 64K -c s.fa > w.ctc; ctcomp test --memory 50% w.ctc",
    "ctcomp compress -S .x a.fa; mv a.fa.x u.x; ctcomp -d --suffix=.x u.x; cat u",
    "cp a.fa f1; cp a.fa f2; echo f1 | ctcomp compress --files-from - f2; ls f[12]*",
    "echo f1.ctc > list; ctcomp -dc --files=list; printf 'f2.ctc\\0' | ctcomp -dc --files0",
    "ctcomp -C crc64 --fast --compress --keep --stdout a.fa | ctcomp --decompress -M max --quiet",
    "echo t:1-7 > regions; ctcomp extract -r regions -n 10 b.ctc s:1-25",
    "ctcomp extract -i -n 0 b.ctc s:1-70",
    "ctcomp extract --reverse-complement --mark-strand sign b.ctc s:1-9",
    "ctcomp extract -i --mark-strand no b.ctc s:1-9",
    "ctcomp extract --fastq pair.ctc r1/2 r0/1:2-5",
    "ctcomp extract pair.ctc r2/1",
]

# With the keys whose values are held too.
PRIOR = "model depth alpha g beta hypotheses"
JSON_SCRIPTS = {
    "ctcomp info --json --records r.ctc": "file original_bytes reference records",
    "ctcomp info --json e.ctc": f"{PRIOR} reference",
    "ctcomp info --json j.ctc": "archives original_bytes",
    "ctcomp segment --json --model exact s.fa": f"file {PRIOR}",
    "ctcomp bench --json --only gzip s.fa": "file original_bytes unit units",
}
WINDOW_JSON_SCRIPTS = {
    "ctcomp info --json pair.ctc": "paired original_bytes",
    "ctcomp info --json w0.ctc": "paired window block_size",
    "ctcomp info --json w.ctc": "window",
    "ctcomp info --json --members --records set.ctc": "members records",
    "ctcomp segment --json --depth 0 --alpha 0.01 halves.fa": "change_points",
    "ctcomp bench --json --only gzip R1.fq --mate R2.fq": "original_bytes unit units",
}

CALLS = [
    "decompress(compress(text, parameters=paper, threads=1), threads=1) == text",
    "decompress(compress(bytearray(b'ab'), preset=9) + compress(memoryview(b'c')), memlimit=1 << 30)",
    "decompress(compress(b''))",
    "decompress(compress(text, preset=1, reference='g.fa'), reference=Path('g.fa')) == text",
    "decompress(Path('r.ctc').read_bytes())",
    "decompress(b'no archive')",
    "decompress(Path('cut.ctc').read_bytes())",
    "decompress(Path('b.ctc').read_bytes(), memlimit=1)",
    "compress(text, preset=10)",
    "compress(text, reference='set/notes')",
    "open('absent.ctc')",
    "open('b.ctc', 'x')",
    "open('b.ctc', 'rw')",
    "(f := open('r.ctc', 'rt', reference='g.fa', encoding='ascii')).readline(), f.seek(0, 2), f.close()",
    "(f := open('b.ctc')).peek(1)[:1], f.read(3), f.read1(4), f.tell(), f.readline(5), f.close(), f.closed",
    "(f := open(Path('b.ctc'))).readinto(b := bytearray(9)), b, len(f.readlines()), f.read(), f.close()",
    "(f := open('b.ctc')).seek(5000), f.read(4), f.seek(-4, 2), f.read(), f.seek(1), f.seek(2, 1), f.close()",
    "(f := open('b.ctc')).readable(), f.writable(), f.seekable(), next(f), f.close()",
    "(f := open('o.ctc', 'x')).write(b'ab'), f.writelines([b'c']), f.flush(), f.tell(), f.close()",
    "(f := open('o.ctc', 'at', encoding='utf-8', newline='\\r\\n')).write('é\\n'), f.writable(), f.close()",
    "(f := open('o.ctc')).__enter__().read(), f.__exit__(None, None, None), f.closed",
    "round((found := segment(text, paper, window=500)).bits, 6), found.change_points",
    "[(r.name, r.length, [(i.start, i.end, i.symbols) for i in r.intervals]) for r in found.records]",
    "segment('halves.fa', Parameters(model='exact', depth=0), progress=(done := []).append).change_points",
    "sum(done)",
]
WINDOW_CALLS = [
    "(f := open(r := Path('b.ctc').open('rb'))).fileno() == r.fileno(), f.close(), r.closed, r.close()",
    "[(m.name, m.size) for m in list_members('set.ctc')]",
    "list_members(Path('own.ctc').read_bytes())[0] == MemberInfo('a.fa', 29)",
    "list_members('b.ctc')",
    "[(r.name, r.length, r.member) for r in list_records(Path('set.ctc'))]",
    "next(list_records('r.ctc', reference='g.fa')) == RecordInfo('s', 4130, None)",
    "read_member('set.ctc', 'set/notes', memlimit=1 << 30, threads=1)",
    "read_member(io.BytesIO(Path('set.ctc').read_bytes()), 'set/link')",
    "read_member('set.ctc', 'absent')",
    "read_region('b.ctc', 's:65-76'), read_region('pair.ctc', 'r1/2')",
    "read_region('r.ctc', 't:-5', reference='g.fa', memlimit=1 << 30, threads=1)",
    "read_region('r.ctc', 't:-5')",
    "read_region('set.ctc', 'a:2-6', member='set/b.fa')",
    "read_region('set.ctc', 'a')",
    "read_region('b.ctc', 'absent')",
    "[(r.name, r.length) for r in segment('set.ctc', member='set/b.fa').records]",
    "[(w.start, w.end, round(w.bits_per_symbol, 6)) for w in found.records[1].windows]",
    "decompress(compress(text, preset=0, parameters=Parameters(window=0, block_size=1000))) == text",
]


def write_inputs():
    lines = LAMBDA.read_bytes().splitlines(keepends=True)
    small = b">a first\nACGTACGGTTNNacgt\nCA\n"
    files = {
        "g.fa": b"".join(lines),
        "s.fa": b"".join([b">s one\n", *lines[1:60], b">t\n", *lines[300:320]]),
        "halves.fa": b">h\n" + b"AATAT" * 60 + b"GCCGG" * 60 + b"\n",
        "a.fa": small,
        "x.fa.xz": lzma.compress(small),
        "y.fa.bz2": bz2.compress(small),
        "set/a.fa": small,
        "set/b.fa.gz": gzip.compress(b">a\nGGGGCCCCAT\n>b\nTTTT\n"),
        "set/notes": b"two strains\n",
        "bin/ctcomp": f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m ctcomp "$@"\n'.encode(),
    }
    for mate in 1, 2:
        reads = (b"@r%d/%d\n%b\n+\nABCDEFGHIJKL\n" % (n, mate, lines[3 * mate + n][:12]) for n in range(3))
        files[f"R{mate}.fq"] = b"".join(reads)
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content)
    Path("set/link").symlink_to("a.fa")
    Path("bin/ctcomp").chmod(0o755)


def run(script):
    environment = os.environ | {"PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}", "LC_ALL": "C"}
    shell = ["bash", "-e", "-o", "pipefail", "-c", script]
    return subprocess.run(shell, env=environment, input=b"", capture_output=True, timeout=120)


def shown(output):
    if len(output) > LONGEST_TEXT or re.search(rb"[^\t\n -~]", output):
        return [f"({len(output)} bytes, SHA-256 {hashlib.sha256(output).hexdigest()[:16]})"]
    *lines, rest = output.decode().split("\n")
    return lines + [f"{rest}(no line end)"] * bool(rest)


def outcome(done):
    """Hints may come and go, so standard error counts only on failure, and only up to the file's name."""
    if not done.returncode:
        return [*shown(done.stdout), "(status 0)"]
    errors = done.stderr.decode(errors="replace").splitlines()
    starts = [re.sub(r"^(ctcomp:(?: \S+:)?) .*", r"\1 ...", line) for line in errors]
    return [*shown(done.stdout), *(f"(error) {start}" for start in starts), f"(status {done.returncode})"]


def keys(value, path=""):
    if isinstance(value, list):
        return [key for item in value for key in keys(item, path + "[]")]
    if isinstance(value, dict) and path != ".stream_bytes":  # whose keys follow the data
        return [key for name, item in value.items() for key in keys(item, f"{path}.{name}")]
    return [(path, "number" if type(value) in (int, float) else type(value).__name__)]


def json_facts(script, held):
    done = run(script)
    yield f"$ {script}", outcome(done) if done.returncode else ["(status 0)"]
    if not done.returncode:
        value = json.loads(done.stdout)
        types = keys(value)
        for path in dict(types):
            yield f"$ {script} # type of {path}", sorted({kind for other, kind in types if other == path})
        for name in held.split():
            yield from ((f"$ {script} # {path}", [text]) for path, text in leaves(value.get(name), name))


def leaves(value, path):
    """One by one, since an object may gain keys."""
    if isinstance(value, dict):
        return [leaf for name, item in value.items() for leaf in leaves(item, f"{path}.{name}")]
    if isinstance(value, list):
        items = [leaf for place, item in enumerate(value) for leaf in leaves(item, f"{path}[{place}]")]
        return [(f"length of {path}", str(len(value))), *items]
    return [(path, json.dumps(value))]


def flags():
    for name in COMMANDS:
        for option in getattr(import_module(f"ctcomp.cli.{name}"), name).params:
            for flag in (flag for flag in option.opts if flag.startswith("-")):
                yield f"{name} {flag}", ["alone" if option.is_flag else "with a value"]
                for choice in getattr(option.type, "choices", []):
                    yield f"{name} {flag} {choice}", ["a choice"]


def signatures():
    for name in ctcomp.__all__:
        thing = getattr(ctcomp, name)
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield from ((f"{name} is a kind of {base.__name__}", ["yes"]) for base in thing.__mro__[:-2])
            continue
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{name} takes {one.name}", ["yes"]
            if one.default is not one.empty:
                yield (
                    f"{name}'s default {one.name}",
                    ["a function" if callable(one.default) else repr(one.default)],
                )
            if one.kind != one.KEYWORD_ONLY:
                yield f"{name}'s argument {place}", [one.name]


def calls(expressions):
    scope = {name: getattr(ctcomp, name) for name in ctcomp.__all__} | {"io": io, "Path": Path}
    scope["text"] = Path("s.fa").read_bytes()
    scope["paper"] = ctcomp.Parameters(model="pruned", depth=1, g=[0.2], hypotheses=3)
    for expression in expressions:
        try:
            answer = repr(eval(expression, scope))
        except Exception as error:
            answer = "raises"
            # One fact for each class, since a narrower error would serve as well.
            for kind in type(error).__mro__[:-3]:
                if kind.__module__ == "builtins" or kind.__name__ in ctcomp.__all__:
                    yield f">>> {expression} # raises {kind.__name__}", ["yes"]
        yield f">>> {expression}", [answer]
    record = "found.records[0]"
    for expression in "found", record, f"{record}.intervals[0]", f"{record}.windows":
        part = eval(expression, scope)
        names = [field.name for field in dataclasses.fields(part)] + dir(type(part))
        yield from ((f"{expression}.{name}", ["exists"]) for name in names if not name.startswith("_"))


def survey():
    """Each question, and the lines of its answer."""
    write_inputs()
    has_window = "list_members" in ctcomp.__all__
    facts = {f"$ {script}": outcome(run(script)) for script in SCRIPTS + WINDOW_SCRIPTS * has_window}
    for script, held in (JSON_SCRIPTS | (WINDOW_JSON_SCRIPTS if has_window else {})).items():
        facts.update(json_facts(script, held))
    return facts | dict([*flags(), *signatures(), *calls(CALLS + WINDOW_CALLS * has_window)])


def read_facts(path):
    facts = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith(INDENT):
            facts[next(reversed(facts))].append(line.removeprefix(INDENT))
        else:
            question, *answer = line.split(ARROW)
            facts[question] = answer
    return facts


if __name__ == "__main__":
    for question, answer in survey().items():
        if len(answer) == 1:
            print(question, *answer, sep=ARROW)
        else:
            print(question, *(INDENT + line for line in answer), sep="\n")
