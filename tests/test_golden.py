"""Archives keep opening, and are the same in every form of the vector primitives."""

import pytest
from golden.check import CHECKSUMS, FOLDER, check

from ctcomp.kernel.simd import available_forms


@pytest.mark.parametrize("form", available_forms())
@pytest.mark.parametrize("name", CHECKSUMS)
def test_it_decodes_to_its_checksum_and_encodes_to_itself(name, form, monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", form)
    check(name)


def test_every_archive_has_a_checksum():
    assert {path.stem for path in FOLDER.glob("*.ctc")} == CHECKSUMS.keys()
