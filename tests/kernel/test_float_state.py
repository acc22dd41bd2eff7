"""What another library has done to the CPU's rounding does not reach an archive."""

import ctypes
import ctypes.util
import platform

import pytest
import samples

import ctcomp

TOWARDS_ZERO = 0xC00


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the mode has another number elsewhere")
@pytest.mark.parametrize("model", ["full", "pruned"])
@pytest.mark.parametrize(
    "data", [samples.fastq(100), samples.prose(3000), samples.protein(30)], ids=["reads", "prose", "protein"]
)
def test_another_rounding_mode_changes_nothing(data, model):
    parameters = ctcomp.Parameters(level=9, model=model)
    usual = ctcomp.compress(data, parameters=parameters)
    libm = ctypes.CDLL(ctypes.util.find_library("m"))
    assert libm.fesetround(TOWARDS_ZERO) == 0
    try:
        results = ctcomp.compress(data, parameters=parameters), ctcomp.decompress(usual)
    finally:
        libm.fesetround(0)
    assert results == (usual, data)
