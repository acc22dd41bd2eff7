"""Chooses between the named commands and xz's flags, and turns every expected error into one line."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn

import click

from ctcomp.cli import signals
from ctcomp.cli.messages import complain, explain
from ctcomp.errors import EXPECTED
from ctcomp.version import __version__

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

COMMANDS = ["compress", "decompress", "test", "repair", "info", "extract", "segment", "bench"]
OWN_FLAGS = ["-h", "--help", "-V", "--version"]
COMPLETION_VARIABLE = "_CTCOMP_COMPLETE"


class Commands(click.Group):
    """Loads a command's module only when it is wanted, since a pipeline pays for every import."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in COMMANDS else None

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        from click.shell_completion import CompletionItem

        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, "file")]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        params = [*_load("xz_flags").params, *self.get_params(ctx)]
        options = [param for param in params if isinstance(param, click.Option)]
        with formatter.section("Options with no command, as in xz"):
            formatter.write_dl([row for option in options if (row := option.get_help_record(ctx))])


def _load(name: str) -> click.Command:
    gc.disable()  # what is imported stays, so collecting among it would only cost time
    try:
        command: click.Command = getattr(import_module(f"ctcomp.cli.{name}"), name)
    finally:
        gc.freeze()
        gc.enable()
    return command


@click.group(cls=Commands, subcommand_metavar="[COMMAND] [FILE]...")
@click.version_option(__version__, "-V", "--version", message="ctcomp %(version)s")
def root() -> None:
    """Lossless compression of genomes, reads and other files.

    \b
    Examples:
      ctcomp compress genome.fa
      ctcomp -dc genome.fa.ctc | head
      tar -I ctcomp -cf strains.tar.ctc strains/
    """


def _command_for(arguments: list[str]) -> tuple[click.Command, list[str]]:
    if COMPLETION_VARIABLE in os.environ:
        typed = os.environ.get("COMP_WORDS", "").split()[1:]
        has_flags = bool(typed) and typed[0].startswith("-") and typed[0] not in OWN_FLAGS
        return _load("xz_flags") if has_flags else root, arguments
    if not arguments and os.isatty(0):
        return root, ["--help"]
    if arguments and arguments[0] in COMMANDS + OWN_FLAGS:
        return root, arguments
    # As in xz, these take a list only after "=".
    ended = arguments.index("--") if "--" in arguments else len(arguments)
    flags = [f"{word}=-" if word in ("--files", "--files0") else word for word in arguments[:ended]]
    return _load("xz_flags"), flags + arguments[ended:]


def run() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # α, or a name, in a locale that lacks it
    try:
        command, arguments = _command_for(sys.argv[1:])
        status = _invoke(command, arguments)
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:
        signals.die(signal.SIGPIPE)
    except click.UsageError as error:
        hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
        message = error.format_message().rstrip(".")
        complain(message + "." * (not message.endswith(("?", "?)"))) + hint)
        status = 1
    except EXPECTED as error:
        complain(explain(error))
        status = 1
    for stream in filter(None, [sys.stdout, sys.stderr]):
        with suppress(OSError):
            stream.flush()
    os._exit(status)  # threads that are still winding down after an error must not hold us up


def _invoke(command: click.Command, arguments: list[str]) -> int:
    """As `command.main`, which would turn a closed pipe into exit status 1."""
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    if COMPLETION_VARIABLE in os.environ:
        command.main(arguments, "ctcomp", COMPLETION_VARIABLE)
    try:
        with command.make_context("ctcomp", arguments, None, **settings) as context:
            command.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    return 0
