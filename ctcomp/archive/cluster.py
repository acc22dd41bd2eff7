"""Block jobs on a Dask cluster."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, Generic

from ctcomp import __version__
from ctcomp.archive.machine import usable_memory
from ctcomp.archive.workers import MEMORY_SHARE, Job, Pending, Result, Workers
from ctcomp.display import printable
from ctcomp.errors import ClusterError
from ctcomp.models.range_coding import Progress

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 20  # long enough for a worker that died to be restarted
POLL_SECONDS = 1
# Of a job's memory, only its input and result stay on this machine; the model's tables do not.
LOCAL_SHARE = 0.25


def _remote_runner() -> Callable[[bytes, str], Any]:
    """A nested function travels by value, so even a worker without ctcomp can run it and say so."""

    def run(job: bytes, version: str) -> Any:
        import ctcomp

        if getattr(ctcomp, "__version__", None) != version:
            raise ImportError(f"its ctcomp is not version {version}")
        return pickle.loads(job)(lambda _done: None)

    return run


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ClusterError(
                "--scheduler needs Dask: in ctcomp's folder, pip install '.[cluster]'"
            ) from None
        self._address = printable(address)
        self._dask = distributed
        self.memory = MEMORY_SHARE * usable_memory() / LOCAL_SHARE
        # Dask's own reports would bury our one line, and to send large blocks is the point.
        for library in ("distributed", "tornado", "asyncio"):
            logging.getLogger(library).setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module="distributed")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, distributed.TimeoutError):
            raise ClusterError(f"no Dask scheduler answers at {self._address}") from None

    def _threads(self) -> int:
        try:
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
        except (OSError, RuntimeError, AttributeError, CancelledError, self._dask.TimeoutError):
            raise self._lost() from None
        return sum(threads.values())

    def _lost(self) -> ClusterError:
        return ClusterError(f"the Dask scheduler at {self._address} stopped answering")

    @property
    def width(self) -> int:
        return max(self._threads(), 1)

    def submit(self, job: Job[Result], progress: Progress) -> Pending[Result]:
        # The job is part of the task, not scattered data, so it outlives the worker that it was sent to.
        future = self._client.submit(_remote_runner(), pickle.dumps(job), __version__, pure=False)
        return _Remote(self, future, progress)

    def wait_for(self, future: Any) -> Any:
        last_worker_seen = time.monotonic()
        while True:
            try:
                return future.result(POLL_SECONDS if not future.done() else None)
            except self._dask.TimeoutError:
                if self._threads():
                    last_worker_seen = time.monotonic()
                elif time.monotonic() - last_worker_seen > NO_WORKER_SECONDS:
                    raise ClusterError(f"the Dask scheduler at {self._address} has no workers") from None
            except ImportError as error:
                raise ClusterError(
                    f"a worker cannot run ctcomp ({error}); install it on every worker"
                ) from None
            except self._dask.KilledWorker:
                raise ClusterError("workers keep dying on one block; try a smaller --block-size") from None
            except (CancelledError, OSError):
                raise self._lost() from None

    def close(self) -> None:
        self._client.close(timeout=POLL_SECONDS)


class _Remote(Generic[Result]):
    def __init__(self, cluster: Cluster, future: Any, progress: Progress) -> None:
        self._cluster, self._future, self._progress = cluster, future, progress

    def result(self) -> Result:
        result: Result = self._cluster.wait_for(self._future)
        self._progress(1)
        return result

    def cancel(self) -> None:
        self._future.release()
