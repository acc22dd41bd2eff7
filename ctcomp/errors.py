"""The one family of errors that ctcomp raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum


class Advice(Enum):
    """The way out of an error, in the library's words. The command has its own."""

    GIVE_REFERENCE = "give it as `reference`"
    DECOMPRESS_FIRST = "decompress it with that first"
    RAISE_MEMORY_LIMIT = "see `memlimit`"
    USE_PRUNED = 'use model="pruned"'
    LOWER_WORK = "lower `hypotheses` or `depth`"
    LIST_RECORDS = "`list_records` lists them"
    LIST_MEMBERS = "`list_members` lists them"
    CHOOSE_MEMBER = "choose with `member`"
    USE_TAR = "`tarfile` on `ctcomp.open` restores it"
    KEEP_PACKED = "without `unpack`, it is kept exactly"
    UNPACK_READS = "`unpack` takes the reads out of it"
    REPLACE_MEMBER = "`replace` adds it all the same"
    APPEND_AS_TAR = "`append_tar` adds files to it"
    APPEND_CONTENT = "`unpack` appends its content"
    KEEP_GOING = "`salvage` writes what is sound"
    COMPRESS_AGAIN = "to decompress and compress it again mends that"


class Error(Exception):
    """The base of every error that ctcomp raises on purpose."""

    def __init__(self, *args: object, advice: Advice | None = None) -> None:
        super().__init__(*args)
        self.advice = advice

    @property
    def cause(self) -> str:
        """The message without its advice."""
        return super().__str__()

    def __str__(self) -> str:
        message = f"{self.cause}; {self.advice.value}" if self.advice else self.cause
        return f"{name}: {message}" if (name := file_of(self)) else message


class ParameterError(Error, ValueError):
    """A parameter is out of range, or does not suit the input."""


class NotAnArchiveError(Error):
    """The data does not start as a ctcomp archive does."""


class DamagedError(Error):
    """The archive is cut short, altered or inconsistent."""


class UnsupportedError(Error):
    """The archive is sound, but needs a newer ctcomp."""


class LimitError(Error):
    """The work would take more memory or time than is allowed."""


class WrongReferenceError(Error):
    """The archive needs a reference that was not given."""


class InputError(Error):
    """The input does not hold what was asked of it: a record, a reference, a whole `.gz`."""


class ClusterError(Error):
    """The Dask cluster cannot do the work."""


def needs_newer(feature: str) -> UnsupportedError:
    return UnsupportedError(f"the archive needs a newer ctcomp (it uses {feature})")


@contextmanager
def blame(place: int | str) -> Iterator[None]:
    """Say what it is that turns out to be damaged. A number is a block's."""
    try:
        yield
    except (DamagedError, ParameterError) as error:
        subject = f"block {place}" if isinstance(place, int) else place
        raise DamagedError(f"{subject} is damaged ({error})") from None


EXPECTED = Error, OSError, MemoryError


@contextmanager
def concerning(name: object) -> Iterator[None]:
    """Put this file's name to the errors raised within, unless they have one. None leaves them their own."""
    try:
        yield
    except (BrokenPipeError, ClusterError):  # no file's fault, and the end of the whole run
        raise
    except EXPECTED as error:
        vars(error).setdefault("file", name)
        raise


def concerns_a_file(error: BaseException) -> bool:
    return "file" in vars(error)


def file_of(error: BaseException) -> object:
    return vars(error).get("file")


def about(name: object, error: Error) -> Error:
    vars(error)["file"] = name
    return error
