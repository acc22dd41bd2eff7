"""The one family of errors that ctcomp raises."""


class Error(Exception):
    """The base of every error that ctcomp raises on purpose."""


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
