"""What the command says. All of it goes to standard error, so that standard output carries only data."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ctcomp.display import printable
from ctcomp.errors import Advice, ClusterError, Error

EXPECTED = (Error, OSError, MemoryError)
ADVICE = {
    Advice.GIVE_REFERENCE: "give it with --ref",
    Advice.DECOMPRESS_FIRST: "`ctcomp -dc --ref` gives its content",
    Advice.RAISE_MEMORY_LIMIT: "see --memlimit",
    Advice.USE_PRUNED: "use --model pruned",
    Advice.LOWER_WORK: "lower --hypotheses or --depth",
    Advice.LIST_RECORDS: "`ctcomp info --records` lists them",
    Advice.LIST_MEMBERS: "`ctcomp info --members` lists them",
    Advice.CHOOSE_MEMBER: "choose with --member",
    Advice.USE_TAR: "`tar -I ctcomp -x` restores it",
    Advice.COMPRESS_AGAIN: "`ctcomp -dc OLD | ctcomp > NEW` mends that",
}


class Failure(Error):
    """An error whose message already names its file."""


def complain(message: str) -> None:
    line = f"ctcomp: {printable(message)}"
    if not sys.stderr:
        return
    with suppress(OSError):  # a message that cannot be given must not stop the work
        if bar := getattr(sys.modules.get("tqdm"), "tqdm", None):  # it may be on the screen
            bar.write(line, file=sys.stderr)
        else:
            sys.stderr.write(line + "\n")


def warning_about(name: str, quiet: bool) -> Callable[[str], None]:
    return lambda message: None if quiet else complain(f"{name}: {message}")


def explain(error: BaseException, name: object = None) -> str:
    """The file, then the cause."""
    cause = str(error)
    if isinstance(error, Failure):
        return cause
    if isinstance(error, Error) and error.advice:
        cause = f"{error.cause}; {ADVICE[error.advice]}"
    elif isinstance(error, OSError):
        cause, name = error.strerror or cause, name or error.filename
    elif isinstance(error, MemoryError):
        cause = "out of memory; fewer threads, or a smaller --block-size when compressing, need less"
    return f"{name}: {cause}" if name else cause


@contextmanager
def concerning(name: object) -> Iterator[None]:
    """Put this file's name to the errors raised within."""
    try:
        yield
    except (BrokenPipeError, ClusterError):  # no file's fault, and the end of the whole run
        raise
    except EXPECTED as error:
        raise Failure(explain(error, name)) from None
