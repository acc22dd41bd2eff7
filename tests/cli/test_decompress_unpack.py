"""`decompress --unpack` gives all the content, or says that it has not and keeps the archive."""

import gzip
import lzma
import tarfile
from itertools import permutations
from pathlib import Path

import pytest
import samples
from command import complaint_of, listing, output_of, run, write

import ctcomp

pytestmark = pytest.mark.usefixtures("folder")
READS, OTHERS = samples.fastq(20), samples.fastq(20, seed=1)
PACKED, EMPTY, BINARY = gzip.compress(READS), gzip.compress(b""), bytes(range(256))


def archive_of(data):
    return ctcomp.compress(data, preset=0)


def test_each_of_joined_archives_is_unpacked_as_it_needs():
    packed = [(PACKED, READS), (EMPTY, b""), (gzip.compress(BINARY), BINARY), (lzma.compress(OTHERS), OTHERS)]
    for parts in permutations([(archive_of(data), content) for data, content in packed], 3):
        archives, contents = zip(*parts, strict=True)
        assert ctcomp.decompress(b"".join(archives), unpack=True) == b"".join(contents)


@pytest.mark.parametrize("parts", [[EMPTY, PACKED], [PACKED, EMPTY, PACKED], [EMPTY, EMPTY]])
def test_an_empty_gz_is_appended_and_appended_to(parts):
    for part in parts:
        ctcomp.append_file(write("part.gz", part), "x.ctc", verify=True)
    archive = Path("x.ctc").read_bytes()
    assert ctcomp.decompress(archive) == b"".join(parts)
    assert ctcomp.decompress(archive, unpack=True) == READS * parts.count(PACKED)


FAULTY = {
    "other bytes between members": (PACKED + b"x\n" + gzip.compress(OTHERS), READS),
    "wrong checksum": (PACKED[:-8] + bytes(4) + PACKED[-4:], READS),
    "stored as it is": (gzip.compress(BINARY) + b"x\n" + PACKED, BINARY),
}


@pytest.mark.parametrize("fault", FAULTY)
def test_faulty_gzip_data_fails_and_its_archive_stays(fault):
    write("a.gz.ctc", archive_of(FAULTY[fault][0]))
    complaint = complaint_of("decompress", "--unpack", "--rm", "-qf", "a.gz.ctc")
    assert complaint.startswith("a.gz.ctc: the gzip data ")
    assert (listing(), Path("a").read_bytes()) == (["a", "a.gz.ctc"], FAULTY[fault][1])


def test_compress_warns_of_a_cut_gz():
    done = run("compress", "-0", write("a.gz", PACKED[:-20]))
    assert (done.returncode, done.stderr[:34]) == (0, b"ctcomp: a.gz: the gzip data is cut")


def test_a_faulty_mate_fails_and_its_archive_stays():
    with pytest.warns(UserWarning, match="2: the gzip data is cut"):
        ctcomp.compress_file(write("1", PACKED), "x.ctc", mates=[write("2", PACKED + b"junk")], preset=0)
    complaint = complaint_of("decompress", "--unpack", "--rm", "x.ctc", "-o", "a", "--mate", "b")
    assert complaint.startswith("x.ctc: the gzip data was cut")
    assert "x.ctc" in listing()
    with pytest.warns(UserWarning, match="x.ctc: the gzip data was cut"):
        ctcomp.decompress_file("x.ctc", "c", mates=["d"], unpack=True)


@pytest.mark.parametrize("members", [*permutations([("d/a.fq", OTHERS), ("./d/a.fq.gz", PACKED)])])
def test_two_members_do_not_get_one_name(members):
    with pytest.raises(ctcomp.InputError, match=r"would both be unpacked as d/a\.fq"):
        ctcomp.decompress(archive_of(samples.tar(members)), unpack=True)


def test_a_member_may_replace_one_of_its_own_name():
    write("x.tar.ctc", archive_of(samples.tar([("a.fq.gz", PACKED)] * 2)))
    assert output_of("decompress", "-c", "--unpack", "x.tar.ctc").count(READS) == 2


def test_a_hard_link_that_loses_its_suffix_takes_no_other_members_name():
    link = "b.fq.gz", {"type": tarfile.LNKTYPE, "linkname": "a.fq.gz"}
    with pytest.raises(ctcomp.InputError, match=r"would both be unpacked as b\.fq"):
        ctcomp.decompress(archive_of(samples.tar([("a.fq.gz", PACKED), ("b.fq", OTHERS), link])), unpack=True)


@pytest.mark.parametrize(
    "other",
    [
        ("a/", {"type": tarfile.DIRTYPE}),
        ("a/", {"type": tarfile.AREGTYPE}),
        ("a/", {"type": b"D"}),
        ("a/" + "long" * 40, {"type": tarfile.DIRTYPE}),
        ("/a", {"type": tarfile.FIFOTYPE}),
        ("./a/deep/notes", OTHERS),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_content_takes_no_folders_name(other, order):
    with pytest.raises(ctcomp.InputError, match="would both be unpacked as a"):
        ctcomp.decompress(archive_of(samples.tar([("a.gz", PACKED), other][::order])), unpack=True)


def test_a_folder_is_unpacked_in_a_locale_that_lacks_its_name(monkeypatch):
    entries = [("日本", {"type": tarfile.DIRTYPE}), ("a.gz", PACKED)]
    archive = archive_of(samples.tar(entries, tarfile.PAX_FORMAT))
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONUTF8", "0")
    assert output_of("decompress", "--unpack", data=archive) == ctcomp.decompress(archive, unpack=True)


def test_a_hard_link_means_the_latest_member_of_its_name():
    link = "b", {"type": tarfile.LNKTYPE, "linkname": "a.gz"}
    text = ctcomp.decompress(archive_of(samples.tar([("a.gz", PACKED), ("a.gz", OTHERS), link])), unpack=True)
    with tarfile.open(write("x.tar", text)) as tar:
        assert tar.extractfile("b").read() == OTHERS
