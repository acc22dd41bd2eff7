"""What a cluster's worker runs."""

import io
import pickle
import threading
from collections.abc import Sequence

from ctcomp.progress import ignore_progress
from ctcomp.version import __version__

MOST_KEPT = 4  # shared objects: the contigs and the sites of two archives

_kept: dict[str, object] = {}
_lock = threading.Lock()


class _Unpickler(pickle.Unpickler):
    """A shared object is loaded once, so that what jobs work out from it is kept too."""

    def __init__(self, job: bytes, shared: dict[str, bytes]) -> None:
        super().__init__(io.BytesIO(job))
        self._shared = shared

    def persistent_load(self, name: str) -> object:
        with _lock:
            _kept[name] = _kept.pop(name) if name in _kept else pickle.loads(self._shared[name])
            for oldest in list(_kept)[:-MOST_KEPT]:
                del _kept[oldest]
            return _kept[name]


def run(job: bytes, version: str, names: str = "", shared: Sequence[bytes] = ()) -> object:
    if version != __version__:
        raise ImportError(f"its ctcomp is version {__version__}, not {version}")
    return _Unpickler(job, dict(zip(names.split(), shared, strict=True))).load()(ignore_progress)
