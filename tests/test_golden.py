"""Archives keep opening, and are the same in every form of the vector primitives."""

import pytest
from forging import blocks_of
from golden.check import CHECKSUMS, FOLDER, REFERENCE, check, original_and_header

import ctcomp
from ctcomp.formats.parts import Part
from ctcomp.kernel.simd import available_forms


@pytest.mark.parametrize("name", CHECKSUMS)
def test_it_decodes_to_its_checksum_and_encodes_alike_in_every_form(name, monkeypatch):
    archives = set()
    for form in available_forms():
        monkeypatch.setenv("CTCOMP_SIMD", form)
        archives.add(check(name))
    assert len(archives) == 1


def test_every_archive_has_a_checksum():
    assert {path.stem for path in FOLDER.glob("*.ctc")} == CHECKSUMS.keys()


def test_they_hold_every_kind_of_stream_and_step():
    heads = [head for name in CHECKSUMS for head, _ in blocks_of((FOLDER / f"{name}.ctc").read_bytes())]
    assert {part for head in heads for part in head.entries} == set(Part)
    assert any(head.step.dropped for head in heads)
    assert any(head.step.primer for head in heads)


@pytest.mark.parametrize("threads", [1, 3])
def test_all_of_them_joined_open_as_one(threads):
    joined = b"".join((FOLDER / f"{name}.ctc").read_bytes() for name in CHECKSUMS)
    originals = b"".join(original_and_header(name)[0] for name in CHECKSUMS)
    assert ctcomp.decompress(joined, reference=REFERENCE, threads=threads) == originals
