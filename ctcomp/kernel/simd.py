"""Chooses, at run time, which build of a vector model to use."""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from ctcomp.errors import ParameterError
from ctcomp.kernel.machine import runnable_forms


def available_forms() -> list[str]:
    """The forms that were built and that this CPU can run, fastest first."""
    return [form for form in runnable_forms() if find_spec(f"ctcomp.kernel.dna.model_{form}")]


def chosen_form() -> str:
    forms = available_forms()
    form = os.environ.get("CTCOMP_SIMD") or forms[0]
    if form not in forms:
        raise ParameterError(f"CTCOMP_SIMD is {form!r}, but this machine runs only {', '.join(forms)}")
    return form


def load_model(package: str) -> ModuleType:
    """`kernel/<package>/model.pyx`, as built for the chosen form."""
    return import_module(f"ctcomp.kernel.{package}.model_{chosen_form()}")
