"""Block jobs on a Dask cluster."""

import asyncio
import io
import logging
import pickle
import platform
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, Generic
from weakref import WeakKeyDictionary

from ctcomp.display import printable
from ctcomp.errors import ClusterError, Error
from ctcomp.jobs.machine import usable_memory
from ctcomp.jobs.shared import Shared
from ctcomp.jobs.workers import MEMORY_SHARE, MOST_THREADS, Job, Pending, Result, Threads, Workers
from ctcomp.progress import Progress
from ctcomp.version import __version__

CONNECT_SECONDS = 10
SILENCE_SECONDS = 60  # a question may have to queue behind large blocks
NO_WORKER_SECONDS = 20  # long enough for a worker that died to be restarted
POLL_SECONDS = 1
VERSION_SECONDS = 3
# Of a job's memory, only its input and result stay on this machine; the model's tables do not.
LOCAL_SHARE = 0.25


# Text, unlike bytecode, suits any Python, and a scheduler needs no ctcomp to pass it on.
RUN_JOB = "__import__('ctcomp.jobs.remote', fromlist=['run']).run(job, version, names, shared)"
PACKAGES = {"python": "Python", "distributed": "Dask"}


class Cluster(Workers):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ClusterError(
                "a scheduler needs Dask: in ctcomp's folder, pip install '.[cluster]'"
            ) from None
        self._location, self._address = address, printable(address)
        self._dask, self._local = distributed, Threads()
        self._sent: WeakKeyDictionary[Shared, Any] = WeakKeyDictionary()  # the futures of their bytes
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
            raise self._mismatch() or ClusterError(f"no Dask scheduler answers at {self._address}") from None

    def _ask(self, question: str, seconds: float, **arguments: object) -> Any:
        """On a connection of its own, which works even between versions whose clients do not."""

        async def ask() -> Any:
            async with self._dask.core.rpc(self._location, timeout=seconds) as scheduler:
                return await getattr(scheduler, question)(**arguments)

        return self._waiters.submit(lambda: asyncio.run(ask())).result(seconds)

    def _mismatch(self) -> ClusterError | None:
        """For after a failure. Many versions that differ do work together."""
        try:
            others = {"the scheduler": self._ask("versions", VERSION_SECONDS)}
            others |= self._ask("broadcast", VERSION_SECONDS, msg={"op": "versions"}, on_error="ignore")
        except Exception:
            return None
        own = {"python": platform.python_version(), "distributed": self._dask.__version__}
        for place, versions in others.items():
            for key, name in PACKAGES.items():
                here, there = (_release(one.get(key)) for one in (own, versions["packages"]))
                if here != there:
                    fault = f"{name} is {here} here, and {printable(there)} on {printable(place)}"
                    return ClusterError(f"the cluster failed, and {fault}; install the same on every machine")
        return None

    def _threads(self, question: str = "ncores_running") -> int:
        """Those of paused workers count only for the question "ncores"."""
        try:
            ask = partial(self._client.sync, getattr(self._client.scheduler, question))
            return sum(self._waiters.submit(ask).result(SILENCE_SECONDS).values())
        except Exception:
            raise self._lost() from None

    def _lost(self) -> ClusterError:
        return ClusterError(f"the Dask scheduler at {self._address} stopped answering")

    @property
    def width(self) -> int:
        return max(self._threads(), 1)

    @property
    def local(self) -> Workers:
        return self._local

    def submit(self, job: Job[Result], progress: Progress) -> Pending[Result]:
        # Jobs and what they share are tasks, not scattered data, so they outlive the worker that has them.
        shared: dict[str, Any] = {}

        def name_of(value: object) -> str | None:
            if not isinstance(value, Shared):
                return None
            if value not in self._sent:
                self._sent[value] = self._client.submit(bytes, pickle.dumps(value), pure=False)
            shared[name := str(self._sent[value].key)] = self._sent[value]
            return name

        try:
            _Pickler(pickled := io.BytesIO(), name_of).dump(job)
            given = {"job": pickled.getvalue(), "version": __version__, "shared": list(shared.values())}
            future = self._client.submit(eval, RUN_JOB, given | {"names": " ".join(shared)}, pure=False)
        except (OSError, RuntimeError, self._dask.client.ClosedClientError):
            raise self._lost() from None
        return _Remote(self, future, progress)

    def wait_for(self, future: Any) -> Any:
        outcome, last_worker_seen = self._waiters.submit(future.result), time.monotonic()
        while wait([outcome], POLL_SECONDS).not_done:
            if self._threads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > NO_WORKER_SECONDS:
                paused = " but those that have paused for lack of memory" * bool(self._threads("ncores"))
                none = ClusterError(f"the Dask scheduler at {self._address} has no workers{paused}")
                raise none if paused else self._mismatch() or none
        try:
            return outcome.result()
        except ImportError as error:
            raise ClusterError(f"a worker cannot run ctcomp ({error}); install it on every worker") from None
        except self._dask.KilledWorker:
            dying = ClusterError("workers keep dying on one block; try a smaller block size")
            raise self._mismatch() or dying from None
        except (CancelledError, OSError):
            raise self._mismatch() or self._lost() from None
        except (Error, MemoryError):
            raise
        except Exception as error:
            raise self._mismatch() or ClusterError(f"the cluster failed ({error!r})") from None

    def close(self) -> None:
        self._local.close()
        wait([self._waiters.submit(self._client.close)], POLL_SECONDS)


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, name_of: Callable[[object], str | None]) -> None:
        super().__init__(file)
        self._name_of = name_of

    def persistent_id(self, value: object) -> str | None:
        return self._name_of(value)


def _release(version: object) -> str:
    return ".".join(str(version).split(".")[:2])


class _Remote(Generic[Result]):
    def __init__(self, cluster: Cluster, future: Any, progress: Progress) -> None:
        self._cluster, self._future, self._progress = cluster, future, progress

    def result(self) -> Result:
        result: Result = self._cluster.wait_for(self._future)
        self._progress(1)
        return result

    def cancel(self) -> None:
        self._future.release()
