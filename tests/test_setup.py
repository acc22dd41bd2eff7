"""What setup.py asks pip for."""

import runpy
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest


@pytest.mark.parametrize("is_free_threaded", [0, 1])
def test_constriction_is_required_only_where_it_has_wheels(is_free_threaded, monkeypatch):
    tools = mock.MagicMock(cythonize=lambda *_, **__: [SimpleNamespace()])
    monkeypatch.setitem(sysconfig.get_config_vars(), "Py_GIL_DISABLED", is_free_threaded)
    monkeypatch.setattr("platform.libc_ver", lambda: ("glibc", "2.36"))
    monkeypatch.setattr("sys.path", [*sys.path])
    with mock.patch.dict("sys.modules", dict.fromkeys(["Cython", "Cython.Build", "setuptools"], tools)):
        runpy.run_path(str(Path(__file__).parents[1] / "setup.py"))
    required = tools.setup.call_args.kwargs["install_requires"]
    assert any(line.startswith("constriction") for line in required) != is_free_threaded
