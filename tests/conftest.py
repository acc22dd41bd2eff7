import os
import shutil
import signal
import sys
from pathlib import Path

import pytest
import samples
from command import ENVIRONMENT, write

import ctcomp

# A shell starts a background job with SIGINT ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder, which is the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def genome(folder):
    return Path(shutil.copyfile(samples.LAMBDA, "x.fa"))


@pytest.fixture(scope="session")
def lambda_in_blocks():
    return ctcomp.compress(samples.LAMBDA.read_bytes(), parameters=ctcomp.Parameters(block_size=16 << 10))


@pytest.fixture
def archive(folder, lambda_in_blocks):
    """Phage lambda in four blocks."""
    return write("x.fa.ctc", lambda_in_blocks)


@pytest.fixture
def shell_environment(tmp_path_factory):
    """One with `ctcomp` on its path."""
    script = tmp_path_factory.mktemp("bin") / "ctcomp"
    script.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ctcomp "$@"\n')
    script.chmod(0o755)
    return ENVIRONMENT | {"PATH": f"{script.parent}{os.pathsep}{os.environ['PATH']}"}
