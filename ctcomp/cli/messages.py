"""What the command says. All of it goes to standard error, so that standard output carries only data."""

import sys
from collections.abc import Callable
from contextlib import suppress

from ctcomp.display import printable
from ctcomp.errors import EXPECTED, Advice, DamagedError, Error, about, concerns_a_file, file_of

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
    Advice.KEEP_PACKED: "without --unpack, it is kept exactly",
    Advice.UNPACK_READS: "--unpack takes the reads out of it",
    Advice.REPLACE_MEMBER: "-f replaces it",
    Advice.APPEND_AS_TAR: "--tar adds files to it",
    Advice.APPEND_CONTENT: "--unpack appends its content",
    Advice.KEEP_GOING: "`ctcomp decompress --keep-going` writes what is sound",
    Advice.COMPRESS_AGAIN: "`ctcomp -dc OLD | ctcomp > NEW` mends that",
}
REPAIR_ADVICE = "; try `ctcomp repair`"


class Failure(Error):
    """An error whose message already names its file."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        about(None, self)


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


def explain(error: BaseException) -> str:
    """The file, then the cause."""
    cause, name = str(error), file_of(error)
    if isinstance(error, Error):
        cause = f"{error.cause}; {ADVICE[error.advice]}" if error.advice else error.cause
        cause += REPAIR_ADVICE if isinstance(error, DamagedError) and not error.advice else ""
    elif isinstance(error, OSError):
        cause, name = error.strerror or cause, name or error.filename
    elif isinstance(error, MemoryError):
        cause = "out of memory; fewer threads, or a smaller --block-size when compressing, need less"
    return f"{name}: {cause}" if name else cause


def attempt(work: Callable[[], object], hint: Callable[[], str] = str) -> bool:
    """Says what went wrong with one file, so that the run can go on with the next."""
    try:
        work()
    except EXPECTED as error:
        if not concerns_a_file(error):
            raise
        complain("; ".join(filter(None, [explain(error), hint()])))
        return False
    return True
