"""`--tar`, `info --members` and `extract --member`."""

import gzip
import io
import json
import lzma
import os
import subprocess
import tarfile
from pathlib import Path

import pytest
import samples
from command import ENVIRONMENT, command_line, complaint_of, listing, on_terminal, output_of, run, write

import ctcomp

A, B = b">a1\nACGTACGTAC\n>a2\nGGGGGGGGGG\n>both\nAA\n", b">b1\nTTTTTTTTTT\n>both\nCCC\n"
PACKED_B = gzip.compress(B)
TAR = ["compress", "-1", "--tar", "-o", "set.ctc"]


@pytest.fixture(autouse=True)
def genomes(folder):
    Path("g/empty").mkdir(parents=True)
    write("g/b.fa.gz", PACKED_B)
    write("g/a.fa", A)


def unpacked(archive="set.ctc"):
    with tarfile.open(fileobj=io.BytesIO(ctcomp.decompress(Path(archive).read_bytes()))) as tar:
        return [(info.name, tar.extractfile(info).read() if info.isfile() else info.type) for info in tar]


def test_from_a_folder_and_back():
    output_of(*TAR, "--unpack", "--verify", "g/")
    assert unpacked() == [("g", b"5"), ("g/a.fa", A), ("g/b.fa", B), ("g/empty", b"5")]
    assert output_of("info", "--members", "set.ctc") == b"g/a.fa\t%d\ng/b.fa\t%d\n" % (len(A), len(B))
    facts = json.loads(output_of("info", "--members", "--json", "set.ctc"))
    assert facts["members"] == [{"name": "g/a.fa", "size": len(A)}, {"name": "g/b.fa", "size": len(B)}]
    assert facts["original_bytes"] == tarfile.RECORDSIZE
    assert output_of("extract", "set.ctc", "--member", "./g/b.fa") == B
    Path("out").mkdir()
    subprocess.run(
        ["tar", "-I", " ".join(command_line()), "-xf", "set.ctc", "-C", "out"], env=ENVIRONMENT, check=True
    )
    assert Path("out/g/b.fa").read_bytes() == B
    assert Path("out/g/a.fa").stat().st_mtime == int(Path("g/a.fa").stat().st_mtime)


def test_records_of_members():
    output_of(*TAR, "--unpack", "g")
    assert output_of("extract", "set.ctc", "a2", "b1:1-2") == b">a2\nGGGGGGGGGG\n>b1:1-2\nTT\n"
    assert output_of("extract", "set.ctc", "--member", "g/b.fa", "both") == b">both\nCCC\n"
    assert output_of("info", "--records", "--members", "set.ctc").splitlines()[-1] == b"both\t3\tg/b.fa"
    shared = "set.ctc: several members have a record named both: g/a.fa, g/b.fa; choose with --member"
    assert complaint_of("extract", "set.ctc", "both") == complaint_of("segment", "set.ctc") == shared
    bed = output_of("segment", "--member", "g/b.fa", "set.ctc")
    assert [line.split()[:3] for line in bed.splitlines()] == [[b"b1", b"0", b"10"], [b"both", b"0", b"3"]]
    assert "no record is named a1" in complaint_of("extract", "set.ctc", "--member", "g/b.fa", "a1")
    assert "no member is named g/c.fa" in complaint_of("extract", "set.ctc", "--member", "g/c.fa")


def test_an_archive_of_no_tar_has_no_members():
    write("a.ctc", ctcomp.compress(A))
    assert complaint_of("info", "--members", "a.ctc") == "a.ctc: it lists no members: it holds no tar"
    ctcomp.compress_file(A, "pair.ctc", mates=[A])
    assert complaint_of("extract", "pair.ctc", "--member", "a").endswith("mates, which are restored together")


def test_a_list_keeps_its_order_and_names_stay_within_the_tar():
    write(
        "list",
        b"g/b.fa.gz\r\n\n%b\n../%b/g/a.fa\ng/b.fa.gz"
        % (bytes(Path("g/a.fa").resolve()), Path.cwd().name.encode()),
    )
    output_of(*TAR, "--files-from", "list")
    absolute = str(Path("g/a.fa").resolve())[1:]
    assert unpacked() == [("g/b.fa.gz", PACKED_B), (absolute, A), (f"{Path.cwd().name}/g/a.fa", A)]


def test_links_to_files_are_followed_and_others_kept():
    Path("g/empty/file").symlink_to("../a.fa")
    Path("g/empty/up").symlink_to("..")
    write("g/empty/x.bam", PACKED_B)
    output_of(*TAR, "--unpack", "g/empty")
    assert unpacked()[1:] == [("g/empty/file", A), ("g/empty/up", b"2"), ("g/empty/x.bam", PACKED_B)]


def test_the_archive_is_not_its_own_member():
    output_of("compress", "--tar", "-o", "g/set.ctc", "g")
    first = unpacked("g/set.ctc")
    again = run("compress", "--tar", "-f", "-o", "g/set.ctc", "g")
    assert (again.returncode, again.stderr) == (
        0,
        b"ctcomp: g/set.ctc: is the archive itself, and is left out\n",
    )
    with Path("g/set.ctc").open("wb") as output:
        assert run("compress", "--tar", "-c", "g", stdout=output).returncode == 0
    assert unpacked("g/set.ctc") == first
    assert [name for name, _ in first] == ["g", "g/a.fa", "g/b.fa.gz", "g/empty"]


def test_a_large_packed_member_is_read_twice():
    genome = samples.fasta((b"x", samples.random_bases(50_000)))
    write("g/b.fa.gz", gzip.compress(genome))
    output_of(*TAR, "--unpack", "g/b.fa.gz", prelude="import ctcomp.api.bundle as b; b.MOST_HELD = 100")
    assert unpacked() == [("g/b.fa", genome)]


CHANGE = """
import ctcomp.api.bundle as bundle, os
header = bundle._header
def changing(entry, *rest):
    if entry.name == "g/a.fa":
        %s
    return header(entry, *rest)
bundle._header = changing
"""


@pytest.mark.parametrize(
    "change", ["os.truncate(entry.path, 3)", "os.truncate(entry.path, 999)", "os.utime(entry.path, (1, 1))"]
)
def test_a_file_that_changes(change):
    assert complaint_of(*TAR, "g", prelude=CHANGE % change) == "g/a.fa: changed while it was read"
    assert listing() == ["g"]


@pytest.mark.parametrize(
    ("spoil", "arguments", "complaint"),
    [
        (bool, ["g", "gone"], "gone: No such file or directory"),
        (
            lambda: write("g/b.fa", B),
            ["--unpack", "g"],
            "g/b.fa and g/b.fa.gz would both be stored as g/b.fa",
        ),
        (
            lambda: write("g/b.fa.gz", PACKED_B[:-3]),
            ["--unpack", "g"],
            "g/b.fa.gz: the gzip data is cut short",
        ),
        (lambda: os.mkfifo("g/pipe"), ["g"], "g/pipe: is neither a file nor a folder"),
        (bool, ["--rm", "g"], "--tar goes with neither --mate nor --rm"),
        (bool, [], "--tar needs files or folders"),
        (bool, ["--files-from", "-"], "the list names no file"),
    ],
)
def test_a_refusal_leaves_no_archive(spoil, arguments, complaint):
    spoil()
    assert complaint_of(*TAR, *arguments).startswith(complaint)
    assert listing() == ["g"]


def test_a_named_input_is_never_overwritten():
    complaint = complaint_of("compress", "--tar", "-f", "-o", "g/a.fa", "g/a.fa", "g/b.fa.gz")
    assert (complaint, Path("g/a.fa").read_bytes()) == ("g/a.fa: is the input too; choose another output", A)


def test_what_find_lists_is_stored_once():
    Path("g/link").symlink_to("empty")
    output_of(*TAR, "--files-from", "-", data=b"g\ng/a.fa\ng/link\n")
    assert [name for name, _ in unpacked()] == ["g", "g/a.fa", "g/b.fa.gz", "g/empty", "g/link"]


def test_info_warns_of_a_member_that_is_cut_short():
    write("cut.ctc", ctcomp.compress(samples.tar([("a.fa", A)])[: tarfile.BLOCKSIZE + 20]))
    done = run("info", "--records", "cut.ctc")
    assert done.stdout.startswith(b"a1\t10\n")
    assert b"cut short: a.fa has 20 of its" in done.stderr


def test_hints_lead_to_tar_and_to_unpack():
    hint = "g: Is a directory; -r compresses each file in it, and --tar makes one archive of it"
    assert complaint_of("compress", "g") == complaint_of("compress", "g/a.fa", "g") == hint
    assert complaint_of("decompress", "g") == "g: Is a directory"
    assert "is packed" not in on_terminal(*TAR, "g")[1]
    write("g/c.fa.xz", lzma.compress(b">c\nACGT\n"))
    assert "g/c.fa.xz: is packed" in on_terminal(*TAR, "-f", "g")[1]
    assert "is packed" not in on_terminal(*TAR, "-f", "--unpack", "g")[1]


def extracted_by_tar():
    Path("out").mkdir()
    subprocess.run(["tar", "-xC", "out"], input=output_of("-dc", "set.ctc"), check=True)
    return Path("out")


@pytest.mark.parametrize(
    "named", [["proj", "proj/data"], ["proj/data", "proj"], ["proj", "proj/data/a.fa", "./proj/data/"]]
)
def test_a_link_that_is_named_stands_for_its_folder_in_any_order(named):
    Path("proj").mkdir()
    Path("proj/data").symlink_to("../g")
    output_of(*TAR, *named)
    assert (extracted_by_tar() / "proj/data/a.fa").read_bytes() == A


@pytest.mark.parametrize("order", [1, -1])
def test_nothing_is_stored_below_a_link_or_a_file(order):
    Path("proj").mkdir()
    Path("proj/data").symlink_to("../g")
    assert complaint_of(*TAR, *["proj", "proj/data/a.fa"][::order]) == (
        "proj/data/a.fa: would lie within proj/data, which is stored as a link; name that too, to follow it"
    )
    write("g.gz", PACKED_B)
    assert complaint_of(*TAR, "--unpack", *["g.gz", "g/a.fa"][::order]) == (
        "g/a.fa: would lie within g.gz, which is stored as the file g"
    )
    assert not Path("set.ctc").exists()


def test_links_that_lead_nowhere_are_stored():
    targets = {"loop": "loop", "through": "../a.fa/x", "gone": "nothing", "long": "x" * 300}
    for name, target in targets.items():
        Path("g/empty", name).symlink_to(target)
    output_of(*TAR, "g")
    assert {path.name: str(path.readlink()) for path in (extracted_by_tar() / "g/empty").iterdir()} == targets
    done = run(*TAR, "-f", "g/empty/loop")
    assert (done.stderr, unpacked()) == (
        b"ctcomp: g/empty/loop: leads to nothing, and is stored as a link\n",
        [("g/empty/loop", b"2")],
    )


def test_a_folder_1000_deep():
    deep = "d/" * 1100
    subprocess.run(["mkdir", "-p", deep], check=True)
    try:
        write(deep + "a.fa", A)
        output_of(*TAR, "d")
        assert output_of("extract", "set.ctc", "--member", deep + "a.fa") == A
        assert b"gzip" in output_of("bench", "--only", "gzip", "d")
    finally:
        subprocess.run(["rm", "-r", "d"], check=True)  # pytest would recurse


def link(target, kind=tarfile.SYMTYPE):
    return {"type": kind, "linkname": target}


def test_a_member_is_found_through_links_to_folders():
    files = [
        ("real/sub/a.fa", A),
        ("real/b.fa", B),
        ("p/data", link("../real/sub")),
        ("top", link("p/data/")),
    ]
    write(
        "t.ctc", ctcomp.compress(samples.tar([*files, ("up", link("top/../b.fa")), ("loop", link("loop/x"))]))
    )
    assert (
        output_of("extract", "t.ctc", "--member", "p/data/a.fa")
        == ctcomp.read_member("t.ctc", "top/a.fa")
        == A
    )
    assert ctcomp.read_region("t.ctc", "both", member="up") == b"CCC"
    assert [record.name for record in ctcomp.segment("t.ctc", member="top/a.fa").records] == [
        "a1",
        "a2",
        "both",
    ]
    assert "no member is named top/b.fa" in complaint_of("extract", "t.ctc", "--member", "top/b.fa")
    assert "is a link to loop/x" in complaint_of("extract", "t.ctc", "--member", "loop")


@pytest.mark.parametrize("model", ["full", "pruned"])
@pytest.mark.parametrize(
    "later",
    [("g.fa", b">both\nGG\n"), ("./g.fa", b">both\nGG\n"), ("g.fa", b"prose"), ("g.fa", link("x"))],
    ids=str,
)
def test_the_records_of_a_replaced_member_are_gone(later, model):
    text = samples.tar([("g.fa", A), ("x", b">x\nAC\n"), later])
    archive = write("t.ctc", ctcomp.compress(text, parameters=ctcomp.Parameters(model=model)))
    left = ["x", "both"] if later[1] == b">both\nGG\n" else ["x"]
    assert "no record is named a1" in complaint_of("extract", archive, "a1")
    assert [record.name for record in ctcomp.list_records(archive)] == left
    assert [record.name for record in ctcomp.segment(archive).records] == left
    assert ctcomp.read_region(archive, left[-1]) == (b"GG" if "both" in left else b"AC")
    assert b"a later member replaces g.fa" in run("info", "--records", data=archive.read_bytes()).stderr


def test_a_hard_link_keeps_the_records_of_a_replaced_member():
    archive = ctcomp.compress(
        samples.tar([("g.fa", A), ("h.fa", link("g.fa", tarfile.LNKTYPE)), ("g.fa", B)])
    )
    assert [record.member for record in ctcomp.list_records(archive)] == ["h.fa"] * 3 + ["g.fa"] * 2
    assert [ctcomp.read_region(archive, "both", member=name) for name in ("g.fa", "h.fa")] == [b"CCC", b"AA"]


@pytest.mark.parametrize(
    "header", [{"k" * 200: "v"}, {"SCHILY.xattr.user.big": "v" * (2 << 20)}], ids=["key", "value"]
)
def test_a_long_pax_record_does_not_hide_the_name_after_it(header):
    name = "long" * 40
    text = samples.tar([(name, {"pax_headers": header | {"path": name}}), ("a.fa", A)], tarfile.PAX_FORMAT)
    archive = ctcomp.compress(text, preset=0)
    assert [member.name for member in ctcomp.list_members(archive)] == [name, "a.fa"]
    assert ctcomp.decompress(archive) == text
