"""What can follow what, in an archive that grows."""

import bz2
import gzip
import io
import lzma
import resource
import shutil
import tarfile
import warnings
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, run, write
from golden.check import FOLDER

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")

A, B, C = (samples.fasta((b"s%d" % n, samples.random_bases(300 + n))) for n in range(3))
RECORDS = samples.pairs(20, samples.random_bases(2000))[0]
READS = b"".join(RECORDS)
TAR = samples.tar([("a.fa", A)])
LONG_READ = b"@long\n" + b"ACGT" * 200 + b"\n+\n" + b"@" * 800 + b"\n"


def make(*parts, block_size=None):
    chosen = ctcomp.Parameters(level=0, block_size=block_size)
    write("x.ctc", b"".join(ctcomp.compress(part, parameters=chosen) for part in parts))


def content():
    return ctcomp.decompress(Path("x.ctc").read_bytes())


def refusal(source, add=ctcomp.append_file, **chosen):
    """It comes before any warning, and so before any conversion; and it leaves everything as it was."""
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    with warnings.catch_warnings(), pytest.raises(ctcomp.Error) as raised:
        warnings.simplefilter("error")
        add(source, "x.ctc", **chosen)
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before
    return str(raised.value)


@pytest.mark.parametrize("text", [b">p\nACGT", b"@r\nACGT\n+\nIIII", b"ACGT", A + READS[:-1], READS + A[:-1]])
@pytest.mark.parametrize("block_size", [None, 256])
def test_any_last_line_gets_its_end(text, block_size):
    make(text, block_size=block_size)
    with pytest.warns(UserWarning, match="had no end") as warned:
        ctcomp.append_file([text, b"", C], "x.ctc")
    assert (content(), len(warned)) == (text + b"\n" + text + b"\n" + C, 2)


@pytest.mark.parametrize(
    "text", [LONG_READ, b"@HD\tVN:1.6\n@SQ\tSN:a\tLN:9\n", b"@r\n\n+\n\n", READS + b"\n"]
)
@pytest.mark.parametrize("block_size", [None, 256])
def test_what_is_whole_is_not_taken_for_a_cut_read(text, block_size):
    make(text, block_size=block_size)
    ctcomp.append_file(text, "x.ctc")
    assert content() == text + text


@pytest.mark.parametrize("kept", [1, 30, len(RECORDS[0]) * 3 // 4, len(RECORDS[0]) - 2])
@pytest.mark.parametrize("before", [b"", READS])
@pytest.mark.parametrize("block_size", [None, 256])
def test_a_cut_read_is_refused_on_either_side(kept, before, block_size):
    cut = before + RECORDS[0][:kept]
    assert "its last read is cut short; get a whole copy" in refusal(cut)
    make(cut, block_size=block_size)
    assert "its last read is cut short, and would run into" in refusal(READS)


def test_gzip_files_join_only_at_line_ends():
    files = [write(name, gzip.compress(text)) for name, text in [("a.gz", A), ("b.gz", B[:-1]), ("c.gz", C)]]
    assert refusal(files).startswith("b.gz: its packed text lacks its last line end, so c.gz cannot follow")
    with pytest.warns(UserWarning, match="nothing can be appended after it"):
        ctcomp.append_file([files[0], files[2], files[1]], "x.ctc", preset=0)
    assert gzip.decompress(content()) == A + C + B[:-1]
    assert "lacks its last line end" in refusal(files[0])


@pytest.mark.parametrize("spoil", [lambda gz: gz[:-3], lambda gz: gz[:-99], lambda gz: gz + bytes(4)])
def test_gzip_data_that_would_stop_zcat_is_refused_on_either_side(spoil):
    whole = gzip.compress(READS)
    assert "get a whole copy" in refusal(spoil(whole))
    assert "get a whole copy" in refusal(whole, mates=[spoil(whole)])
    make(spoil(whole))
    assert "zcat would stop" in refusal(whole)


def test_gzip_data_never_lands_as_it_is_among_content():
    make(gzip.compress(A))
    with gzip.GzipFile("a name that outweighs the text", "wb", fileobj=(packed := io.BytesIO())) as file:
        file.write(b"a note\n")
    assert "would be stored as it is" in refusal(packed.getvalue())
    make(packed.getvalue())
    assert "is stored as it is" in refusal(gzip.compress(A))


@pytest.mark.parametrize(("pack", "name"), [(lzma.compress, "xz"), (bz2.compress, "bzip2")])
def test_other_packings_cannot_grow(pack, name):
    assert refusal(pack(B)).endswith("`unpack` appends its content")
    make(pack(A))
    for source, unpack in (pack(B), False), (pack(B), True), (B, False):
        assert f"it holds {name} data, which nothing can follow" in refusal(source, unpack=unpack)


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        (TAR, "a tar"),
        (gzip.compress(TAR), "a tar"),
        (ctcomp.compress(A, preset=0), "a ctcomp archive"),
        (bytes(range(256)), "binary data"),
        (A.decode().encode("utf-16"), "text in UTF-16"),
    ],
    ids=range(5),
)
def test_only_text_is_joined(source, kind):
    assert f"holds {kind}, which cannot be joined" in refusal([source, source])
    make(A)
    assert f"holds {kind}, which cannot be joined" in refusal([B, source])


def test_the_advice_on_packing_can_be_followed():
    make(gzip.compress(A))
    assert refusal(gzip.compress(B), unpack=True).endswith("holds gzip data; append it as it is")
    assert refusal(B).endswith("pack its text with gzip")
    make(gzip.compress(TAR))
    for add in ctcomp.append_file, ctcomp.append_tar:
        assert "it holds a packed tar, which cannot grow; make" in refusal(write("b.fa", B), add)


def test_joined_tars_become_one():
    make(TAR, samples.tar([("b.fa", B)]))
    assert "it has b.fa already" in refusal(write("b.fa", B), ctcomp.append_tar)
    with pytest.warns(UserWarning, match="joins several archives, so it is converted"):
        ctcomp.append_tar(write("c.fa", C), "x.ctc")
    with tarfile.open(fileobj=io.BytesIO(content())) as tar:
        assert [tar.extractfile(one).read() for one in tar] == [A, B, C]


@pytest.mark.parametrize("second", [TAR, gzip.compress(B), lzma.compress(B)], ids=range(3))
def test_joined_archives_must_be_of_one_kind(second):
    make(A, second)
    assert "it joins archives of different kinds" in refusal(C)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (("u/a.fa", A), "u", "it has u as a folder"),
        (("u", {"type": tarfile.DIRTYPE}), "u", "it has u as a folder"),
        (("u" * 120, {"type": tarfile.DIRTYPE}), "u" * 120, "u as a folder"),
        (("u", A), "u/v/a.fa", "it has u as a file"),
        (("/p/a.fa", A), "p/a.fa", "it has p/a.fa already"),
    ],
    ids=range(5),
)
def test_names_clash_as_they_would_once_unpacked(old, new, message):
    make(samples.tar([("first", B), old]))
    Path(new).parent.mkdir(parents=True, exist_ok=True)
    assert message in refusal(write(new, C), ctcomp.append_tar, replace="already" not in message)


def test_an_old_archive_is_not_converted_in_vain():
    shutil.copyfile(FOLDER / "pair-0.ctc", "x.ctc")
    assert "it holds 2 mates" in refusal(READS)
    assert "is gzip data" in refusal(READS, mates=[gzip.compress(READS)])
    shutil.copyfile(FOLDER / "fasta-0.ctc", "x.ctc")
    assert "holds a tar" in refusal(TAR)
    assert "it holds no tar" in refusal(write("a.fa", A), ctcomp.append_tar)


def test_more_files_than_may_be_open():
    files = [write(f"{n}.fa", b">%d\nACGT\n" % n) for n in range(100)]
    expected = b"".join(map(Path.read_bytes, files))

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))

    output_of("-0", "--append", "--rm", "-o", "x.ctc", *files, preexec_fn=limit)
    assert (listing(), content()) == (["x.ctc"], expected)


def test_a_file_is_given_once_and_only_to_compress():
    write("b.fa", B)
    assert complaint_of("--append", "--rm", "-o", "x.ctc", "b.fa", "./b.fa").startswith(
        "./b.fa: is given twice"
    )
    assert "is given twice" in refusal(["b.fa", "b.fa"])
    make(A)
    done = run("-d", "--append", "x.ctc")
    assert (b"--append is for compressing" in done.stderr, listing()) == (True, ["b.fa", "x.ctc"])
