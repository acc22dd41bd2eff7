"""The choice among the forms of the vector primitives."""

import platform
from pathlib import Path

import pytest

from ctcomp.errors import ParameterError
from ctcomp.kernel import simd


@pytest.mark.parametrize("form", simd.available_forms())
def test_the_environment_chooses_the_build(form, monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", form)
    assert Path(simd.load_model("dna").__file__).name.startswith(f"model_{form}.")


def test_an_unknown_form_is_refused_with_the_choices(monkeypatch):
    monkeypatch.setenv("CTCOMP_SIMD", "mmx")
    with pytest.raises(ParameterError, match=r"only .*portable"):
        simd.chosen_form()


@pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="reads x86 flags")
def test_the_widest_form_that_the_cpu_has_is_the_default(monkeypatch):
    monkeypatch.delenv("CTCOMP_SIMD", raising=False)
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert simd.chosen_form() == (
        "avx512" if "avx512vl" in flags else "avx2" if "avx2" in flags else "portable"
    )
