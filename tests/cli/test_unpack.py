"""--unpack."""

import bz2
import gzip
import lzma
import shutil
import subprocess
from pathlib import Path

import pytest
from command import complaint_of, listing, output_of, run, write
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
