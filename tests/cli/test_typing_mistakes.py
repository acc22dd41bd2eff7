"""Slips of the hand leave the files alone."""

import pytest
from command import complaint_of, listing, output_of, write

import ctcomp
from ctcomp.cli.messages import ADVICE
from ctcomp.errors import Advice

pytestmark = pytest.mark.usefixtures("folder")


def test_an_output_that_names_a_folder():
    assert "names a folder" in complaint_of("compress", "-f", "--rm", "-o", "out/", write("x.fa", b"ACGT"))
    assert listing() == ["x.fa"]


@pytest.mark.parametrize(("typed", "meant"), [("decompres", "decompress"), ("help", "--help")])
def test_a_mistyped_command(typed, meant):
    assert f"try ctcomp {meant}" in complaint_of(typed, "--rm", write("x.ctc", ctcomp.compress(b"ACGT")))
    assert listing() == ["x.ctc"]


def test_segment_given_an_archive_looks_inside():
    text = b">x\n" + b"AT" * 300 + b"GGC" * 300 + b"\n"
    assert output_of("segment", write("x.ctc", ctcomp.compress(text))) == output_of(
        "segment", write("x", text)
    )


def test_the_command_has_words_of_its_own_for_every_advice():
    assert ADVICE.keys() == set(Advice)
