"""--unpack."""

import bz2
import gzip
import lzma
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from command import complaint_of, listing, on_terminal, output_of, run, write
from samples import LAMBDA, fastq, zstd

import ctcomp

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("suffix", "module"),
    [("gz", gzip), ("bz2", bz2), ("xz", lzma), ("zst", zstd), ("bgzf", gzip), ("GZ", gzip), ("gz", zstd)],
)
def test_the_content_of_all_members_is_compressed(suffix, module):
    packed = write(f"x.fa.{suffix}", module.compress(TEXT[:999]) + module.compress(TEXT[999:]))
    output_of("compress", "--unpack", "--rm", packed)
    assert (listing(), Path("x.fa.ctc").read_bytes()) == (["x.fa.ctc"], ctcomp.compress(TEXT))


@pytest.mark.skipif(not shutil.which("bgzip"), reason="needs bgzip")
def test_bgzf_and_a_cut_between_its_members():
    packed = subprocess.run("bgzip", input=TEXT * 3, capture_output=True, check=True).stdout
    assert ctcomp.decompress(output_of("--unpack", data=packed)) == TEXT * 3
    first_size = int.from_bytes(packed[16:18], "little") + 1
    assert "the gzip data is cut short" in complaint_of("--unpack", data=packed[: first_size + 99])
    assert ctcomp.decompress(run("--unpack", data=packed[:first_size]).stdout) == (TEXT * 3)[:65280]


@pytest.mark.skipif(not shutil.which("bgzip"), reason="needs bgzip")
@pytest.mark.parametrize("joined", [False, True])
def test_bgzf_without_its_end_is_read_with_a_warning_and_kept(joined):
    packed = subprocess.run("bgzip", input=TEXT, capture_output=True, check=True).stdout
    path = write("x.gz", packed + gzip.compress(b"\n") if joined else packed[:-28])
    warning = b"ctcomp: x.gz: lacks the empty block that ends BGZF, so it may be cut short\n"
    done = run("--unpack", "--rm", path)
    assert (done.returncode, listing()) == (0, ["x.ctc", "x.gz"])
    assert (
        done.stderr
        == warning + b"ctcomp: x.gz: may not be whole, so --rm removes nothing; -f overrides that\n"
    )
    assert ctcomp.decompress(Path("x.ctc").read_bytes()) == TEXT + b"\n" * joined
    assert run("-c", "--ref", path, data=TEXT).stderr == warning
    assert (run("--unpack", "--rm", "-f", path).stderr, listing()) == (warning, ["x.ctc"])


def test_zstd_with_a_frame_to_skip_and_the_widest_window():
    packer = zstd.ZstdCompressor(
        options={zstd.CompressionParameter.window_log: 31, zstd.CompressionParameter.compression_level: 1}
    )
    packed = b"P*M\x18\4\0\0\0skip" + packer.compress(TEXT) + packer.flush()
    assert output_of("--unpack", data=packed) == ctcomp.compress(TEXT)


def test_every_command_reads_zstd():
    packed, reads = write("x.fa.zst", zstd.compress(TEXT)), fastq(9)
    assert output_of("segment", packed) == output_of("segment", LAMBDA)
    assert b'"unpacked_from": "zstd"' in output_of("bench", "--json", "--only", "gzip", packed)
    mates = [write(name, zstd.compress(reads)) for name in ("1.zst", "2.zst")]
    output_of("-d", "-o", "1", "--mate", "2", data=output_of("-c", "--unpack", mates[0], "--mate", mates[1]))
    assert Path("1").read_bytes() == Path("2").read_bytes() == reads
    assert ctcomp.read_member(output_of("-c", "--tar", "--unpack", packed), "x.fa") == TEXT


@pytest.mark.parametrize(
    "pack", [zstd.compress, ctcomp.compress, lambda text: gzip.compress(text) + b"\1index"]
)
def test_a_packed_reference_is_the_same_reference(pack):
    done = run("--ref", write("packed", pack(TEXT)), data=TEXT)
    assert (done.returncode, done.stdout) == (0, ctcomp.compress(TEXT, reference=LAMBDA))
    assert (b"followed by other bytes" in done.stderr) == pack(TEXT).endswith(b"index")


def test_without_the_flag_the_input_is_kept_exactly():
    packed = write("x.fa.gz", gzip.compress(TEXT))
    output_of(packed)
    assert output_of("-dc", "x.fa.gz.ctc") == packed.read_bytes()


def test_input_that_is_not_packed_is_taken_as_it_is():
    output_of("--unpack", write("x.gz", TEXT))
    assert ctcomp.decompress(Path("x.gz.ctc").read_bytes()) == TEXT


def test_a_cut_gz_is_an_error():
    packed = write("x.fa.gz", gzip.compress(TEXT)[:-1])
    assert complaint_of("--unpack", "--rm", packed) == "x.fa.gz: the gzip data is cut short"
    assert listing() == ["x.fa.gz"]


def test_a_tgz_becomes_a_tar():
    output_of("--unpack", write("x.tgz", gzip.compress(TEXT)))
    assert listing() == ["x.tar.ctc", "x.tgz"]


def test_a_suffix_that_would_turn_false_is_refused():
    assert "--unpack is for" in complaint_of("--unpack", "--rm", write("x.bam", gzip.compress(TEXT)))
    assert listing() == ["x.bam"]


def bgzf(content):
    """One block, and the empty one that ends a file."""
    blocks = [gzip.compress(piece)[10:] for piece in (content, b"")]
    start = b"\x1f\x8b\x08\x04" + bytes(6) + b"\6\0BC\2\0"
    return b"".join(start + (len(block) + 17).to_bytes(2, "little") + block for block in blocks)


@pytest.mark.parametrize(
    ("name", "magic"),
    [("y.bam", b"BAM\1"), ("k.ubam", b"BAM\1"), ("x.csi", b"CSI\1"), ("x.tbi", b"TBI\1"), ("x.gz", b"BCF\2")],
)
def test_what_needs_its_bgzf_is_refused_by_its_content(name, magic):
    packed = bgzf(magic + TEXT)
    for arguments in [write(name, packed), "-o", "out"], ["-"]:
        assert "whose readers need it packed" in complaint_of("--unpack", "--rm", *arguments, data=packed)
    assert run("--unpack", "--rm", name).returncode == 1
    assert listing() == [name]
    assert ctcomp.read_member(run("-c", "--tar", "--unpack", name).stdout, name) == packed
    assert "--unpack" not in on_terminal(name)[1] + on_terminal("--tar", "-o", "t", name)[1]


def test_a_bam_within_gzip_keeps_its_bgzf():
    bam = bgzf(b"BAM\1" + TEXT)
    done = run("--unpack", write("y.bam.gz", gzip.compress(bam)))
    assert (done.returncode, done.stderr) == (0, b"ctcomp: y.bam.gz: holds BAM data, which stays packed\n")
    assert output_of("-dc", "y.bam.ctc") == bam


def alone(text):
    return lzma.compress(text, lzma.FORMAT_ALONE)


PACKED_OTHERWISE = {
    "r.fq.gz": lambda text: gzip.compress(gzip.compress(text)),
    "r.fq.gz.gz": lambda text: gzip.compress(gzip.compress(text)),
    "r.fq.bz2.xz": lambda text: lzma.compress(bz2.compress(text)),
    "r.fq.lzma": alone,
    "r.fq.lzma.zst": lambda text: zstd.compress(
        alone(text)[:5] + len(text).to_bytes(8, "little") + alone(text)[13:]
    ),
}


@pytest.mark.parametrize("name", PACKED_OTHERWISE)
def test_every_layer_comes_off(name):
    reads = fastq(9)
    packed = write(name, PACKED_OTHERWISE[name](reads))
    output_of("--unpack", packed)
    assert output_of("-dc", "r.fq.ctc") == reads
    assert ctcomp.read_member(output_of("-c", "--tar", "--unpack", packed), "r.fq") == reads
    pair = output_of("-c", "--unpack", write("plain", reads), "--mate", packed)
    assert output_of("-d", "-o", "/dev/null", "--mate", "-", data=pair) == reads
    assert ctcomp.compress(TEXT, reference=packed) == ctcomp.compress(TEXT, reference="plain")


def test_layers_without_end_are_refused():
    packed = TEXT
    for _ in range(9):
        packed = gzip.compress(packed)
    assert "packed more than 8 times" in complaint_of("--unpack", data=packed)


def test_what_stays_packed_is_named():
    with zipfile.ZipFile("r.zip", "w") as archive:
        archive.writestr("r.fq", fastq(9))
    warning = b"ctcomp: r.zip: holds zip data, which stays packed\n"
    for arguments in [], ["--tar"]:
        done = run("--unpack", "-c", "r.zip", *arguments)
        assert (done.returncode, done.stderr) == (0, warning)
    assert "r.zip: is zip data" in complaint_of("--unpack", "-c", write("1", fastq(9)), "--mate", "r.zip")


def test_a_name_that_promises_packed_data_gets_a_warning():
    reads = write("1", fastq(9)), write("2", fastq(9, seed=1))
    pair = output_of("-c", reads[0], "--mate", reads[1])
    done = run("-d", "-o", "R1.fastq.gz", "--mate", "R2.fastq.ZST", data=pair)
    assert (done.returncode, Path("R1.fastq.gz").read_bytes()) == (0, fastq(9))
    assert done.stderr.decode().splitlines() == [
        "ctcomp: R1.fastq.gz: is not gzip data, though its name says so",
        "ctcomp: R2.fastq.ZST: is not zstd data, though its name says so",
    ]
    assert b"x.bam: is not gzip data" in run("-d", write("x.bam.ctc", pair)).stderr
    assert b"x.xz: is not xz data" in run("-o", "x.xz", data=TEXT).stderr
    assert b"g.gz: is not gzip data" in run("segment", "--bedgraph", "g.gz", "1").stderr
    output_of("-d", "-o", "true.gz", data=ctcomp.compress(gzip.compress(TEXT)))
