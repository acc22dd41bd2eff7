"""--unpack."""

import bz2
import gzip
import lzma
import shutil
import subprocess
from pathlib import Path

import pytest
from command import complaint_of, listing, output_of, write
from samples import LAMBDA

import ctcomp

TEXT = LAMBDA.read_bytes()
pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_the_content_of_all_members_is_compressed(suffix, module):
    packed = write(f"x.fa.{suffix}", module.compress(TEXT[:999]) + module.compress(TEXT[999:]))
    output_of("compress", "--unpack", "--rm", packed)
    assert (listing(), Path("x.fa.ctc").read_bytes()) == (["x.fa.ctc"], ctcomp.compress(TEXT))


@pytest.mark.skipif(not shutil.which("bgzip"), reason="needs bgzip")
def test_bgzf_and_a_cut_between_its_members():
    packed = subprocess.run("bgzip", input=TEXT * 3, capture_output=True, check=True).stdout
    assert ctcomp.decompress(output_of("--unpack", data=packed)) == TEXT * 3
    first_size = int.from_bytes(packed[16:18], "little") + 1
    assert "the gzip data is cut short" in complaint_of("--unpack", data=packed[:first_size])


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
