"""Block jobs on a Dask cluster."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, Generic

from ctcomp.display import printable
from ctcomp.errors import ClusterError
from ctcomp.jobs.machine import usable_memory
from ctcomp.jobs.workers import MEMORY_SHARE, MOST_THREADS, Job, Pending, Result, Workers
from ctcomp.progress import Progress
from ctcomp.version import __version__

CONNECT_SECONDS = 10
SILENCE_SECONDS = 60  # a question may have to queue behind large blocks
NO_WORKER_SECONDS = 20  # long enough for a worker that died to be restarted
POLL_SECONDS = 1
# Of a job's memory, only its input and result stay on this machine; the model's tables do not.
LOCAL_SHARE = 0.25


def _remote_runner() -> Callable[[bytes, str], Any]:
    """A nested function travels by value, so even a worker without ctcomp can run it and say so."""

    def run(job: bytes, version: str) -> Any:
        from ctcomp.version import __version__ as installed

        if installed != version:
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
        logging.disable()
        warnings.filterwarnings("ignore", module="distributed")
        # Dask's time-outs miss a peer that connects and then says nothing, so other threads wait on it.
        self._waiters = ThreadPoolExecutor(MOST_THREADS)
        connect = partial(distributed.Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            self._client = self._waiters.submit(connect).result(CONNECT_SECONDS)
        except Exception:  # whatever else listens there may provoke any error at all
            raise ClusterError(f"no Dask scheduler answers at {self._address}") from None

    def _threads(self) -> int:
        try:
            return sum(self._waiters.submit(self._client.nthreads).result(SILENCE_SECONDS).values())
        except Exception:
            raise self._lost() from None

    def _lost(self) -> ClusterError:
        return ClusterError(f"the Dask scheduler at {self._address} stopped answering")

    @property
    def width(self) -> int:
        return max(self._threads(), 1)

    def submit(self, job: Job[Result], progress: Progress) -> Pending[Result]:
        # The job is part of the task, not scattered data, so it outlives the worker that it was sent to.
        try:
            future = self._client.submit(_remote_runner(), pickle.dumps(job), __version__, pure=False)
        except (OSError, RuntimeError, self._dask.client.ClosedClientError):
            raise self._lost() from None
        return _Remote(self, future, progress)

    def wait_for(self, future: Any) -> Any:
        outcome, last_worker_seen = self._waiters.submit(future.result), time.monotonic()
        while wait([outcome], POLL_SECONDS).not_done:
            if self._threads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > NO_WORKER_SECONDS:
                raise ClusterError(f"the Dask scheduler at {self._address} has no workers")
        try:
            return outcome.result()
        except ImportError as error:
            raise ClusterError(f"a worker cannot run ctcomp ({error}); install it on every worker") from None
        except self._dask.KilledWorker:
            raise ClusterError("workers keep dying on one block; try a smaller --block-size") from None
        except (CancelledError, OSError):
            raise self._lost() from None

    def close(self) -> None:
        wait([self._waiters.submit(self._client.close)], POLL_SECONDS)


class _Remote(Generic[Result]):
    def __init__(self, cluster: Cluster, future: Any, progress: Progress) -> None:
        self._cluster, self._future, self._progress = cluster, future, progress

    def result(self) -> Result:
        result: Result = self._cluster.wait_for(self._future)
        self._progress(1)
        return result

    def cancel(self) -> None:
        self._future.release()
