"""Help, the version and completion."""

import re

import pytest
from command import output_of

import ctcomp
from ctcomp.cli.root import COMMANDS


@pytest.mark.parametrize("words", [[], ["-d"], *([name] for name in COMMANDS)], ids=" ".join)
def test_every_help_has_an_example(words):
    assert re.search(r"Examples?:\n +ctcomp ", output_of(*words, "--help").decode())


def test_the_first_help_has_the_commands_and_the_flags():
    text = output_of("-h", env={"PYTHONIOENCODING": "latin-1"}).decode("latin-1")
    assert all(f"\n  {word}" in text for word in [*COMMANDS, "-d, --decompress", "-9, --best"])
    assert text.count("[FILE]") == 1


def test_version():
    assert output_of("--version").decode() == f"ctcomp {ctcomp.__version__}\n"


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completion_scripts(shell):
    assert (
        f"_CTCOMP_COMPLETE={shell}_complete"
        in output_of(env={"_CTCOMP_COMPLETE": f"{shell}_source"}).decode()
    )


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("ctcomp dec", "plain,decompress"),
        ("ctcomp compress --model ex", "plain,exact"),
        ("ctcomp info gen", "file,gen"),
        ("ctcomp gen", "file,gen"),
        ("ctcomp -dc gen", "file,gen"),
        ("ctcomp --deco", "plain,--decompress"),
    ],
)
def test_completion(line, offered):
    request = {"_CTCOMP_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    assert output_of(env=request).decode().split() == [offered]
