"""Archives keep opening, and are the same in every form of the vector primitives."""

import pytest
from golden.check import CHECKSUMS, FOLDER, REFERENCE, check, original_and_header

import ctcomp
from ctcomp.kernel.simd import available_forms


@pytest.mark.parametrize("form", available_forms())
@pytest.mark.parametrize("name", CHECKSUMS)
def test_it_decodes_to_its_checksum_and_encodes_to_itself(name, form, monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", form)
    check(name)


def test_every_archive_has_a_checksum():
    assert {path.stem for path in FOLDER.glob("*.ctc")} == CHECKSUMS.keys()


@pytest.mark.parametrize("threads", [1, 3])
def test_all_of_them_joined_open_as_one(threads):
    joined = b"".join((FOLDER / f"{name}.ctc").read_bytes() for name in CHECKSUMS)
    originals = b"".join(original_and_header(name)[0] for name in CHECKSUMS)
    assert ctcomp.decompress(joined, reference=REFERENCE, threads=threads) == originals
