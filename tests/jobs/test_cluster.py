"""--scheduler, on a real cluster of processes that listens on loopback only."""

import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import pytest
import samples
from command import (
    EAGER_BAR,
    ENVIRONMENT,
    HANG,
    complaint_of,
    listing,
    on_terminal,
    output_of,
    percentages,
    running,
    wait_until,
    write,
)

pytestmark = pytest.mark.usefixtures("folder")
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the cluster extra")

TEXT = samples.LAMBDA.read_bytes()
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
IMPATIENT = "from ctcomp.jobs import cluster; cluster.{}_SECONDS = 2"

STALLS_ON_ITS_FIRST_BLOCK = """
import pathlib, time
from ctcomp.pipeline import block_encoder
def encode(*given):
    pathlib.Path("stalled").touch()
    time.sleep(600)
block_encoder.encode_block = encode
"""


class LocalCluster(ExitStack):
    def __init__(self, home):
        super().__init__()
        self.home, contact = home, home / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def _start(self, *arguments, prelude=""):
        script = f"{prelude}\nfrom dask.__main__ import main\nmain()"
        environment = ENVIRONMENT | {"DASK_TEMPORARY_DIRECTORY": str(self.home)}
        command = [sys.executable, "-c", script, *arguments, *LOOPBACK]
        process = subprocess.Popen(command, cwd=self.home, env=environment, stderr=subprocess.DEVNULL)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def add_worker(self, prelude=""):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny", prelude=prelude)


def assert_scheduler_lost(process, cluster):
    complaint = process.communicate(timeout=HANG)[1].decode()
    assert complaint == f"ctcomp: the Dask scheduler at {cluster.address} stopped answering\n"
    assert process.returncode == 1


@pytest.fixture
def cluster(tmp_path_factory):
    with LocalCluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@needs_dask
def test_a_worker_dies_in_mid_job_and_the_other_does_the_work(cluster, genome, lambda_in_blocks):
    remote = ["--scheduler", cluster.address]
    doomed = cluster.add_worker(STALLS_ON_ITS_FIRST_BLOCK)
    with running("compress", "--block-size=16K", *remote, genome) as process:
        wait_until((cluster.home / "stalled").exists)
        cluster.add_worker()
        doomed.kill()
        assert (process.communicate(timeout=HANG), process.returncode) == ((b"", b""), 0)
    assert Path("x.fa.ctc").read_bytes() == lambda_in_blocks

    status, shown = on_terminal("-d", *remote, "x.fa.ctc", "-o", "restored", prelude=EAGER_BAR)
    assert (status, Path("restored").read_bytes()) == (0, TEXT)
    assert len(percentages(shown)) == 5

    with_reference = ["-c", "--verify", "--ref", genome, genome]
    assert output_of(*remote, *with_reference) == output_of(*with_reference)

    first, second = map(b"".join, samples.pairs(200, samples.random_bases(3000)))
    write("1.fq", first)
    write("2.fq", second)
    pair = ["-c", "--block-size=20K", "1.fq", "--mate", "2.fq"]
    archive = output_of(*remote, *pair)
    assert archive == output_of(*pair)
    assert (output_of("-dc", *remote, "--mate", "back", data=archive), Path("back").read_bytes()) == (
        first,
        second,
    )

    write("bad.ctc", lambda_in_blocks[:999] + b"??" + lambda_in_blocks[1001:])
    assert complaint_of("test", "-q", *remote, "bad.ctc") == "bad.ctc: block 1 is damaged (checksum differs)"


@needs_dask
def test_no_worker_then_one_without_ctcomp_then_no_scheduler(cluster, genome):
    remote = ["--scheduler", cluster.address]
    write("y.fa", TEXT)
    complaint = complaint_of(*remote, genome, "y.fa", prelude=IMPATIENT.format("NO_WORKER"))
    assert complaint == f"the Dask scheduler at {cluster.address} has no workers"

    unfit = cluster.add_worker("import sys; sys.modules['ctcomp'] = None")
    assert complaint_of(*remote, genome).startswith("a worker cannot run ctcomp")
    unfit.kill()

    cluster.add_worker(STALLS_ON_ITS_FIRST_BLOCK)
    with running(*remote, genome) as process:
        wait_until((cluster.home / "stalled").exists)
        cluster.scheduler.kill()
        assert_scheduler_lost(process, cluster)
    assert listing() == ["x.fa", "y.fa"]


@needs_dask
def test_a_scheduler_that_freezes(cluster, genome):
    cluster.add_worker(STALLS_ON_ITS_FIRST_BLOCK)
    with running("--scheduler", cluster.address, genome, prelude=IMPATIENT.format("SILENCE")) as process:
        wait_until((cluster.home / "stalled").exists)
        cluster.scheduler.send_signal(signal.SIGSTOP)
        assert_scheduler_lost(process, cluster)


@needs_dask
@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_a_scheduler_that_does_not_answer(genome, listening):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        complaint = complaint_of("--scheduler", address, genome, prelude=IMPATIENT.format("CONNECT"))
    assert (complaint, listing()) == (f"no Dask scheduler answers at {address}", ["x.fa"])


@needs_dask
def test_a_paused_worker_is_not_waited_for(cluster, genome):
    cluster.add_worker("import dask; dask.config.set({'distributed.worker.memory.pause': 1e-6})")
    with pytest.importorskip("distributed").Client(cluster.address) as client:
        wait_until(
            lambda: [one["status"] for one in client.scheduler_info()["workers"].values()] == ["paused"]
        )
    complaint = complaint_of("--scheduler", cluster.address, genome, prelude=IMPATIENT.format("NO_WORKER"))
    assert complaint.endswith("has no workers but those that have paused for lack of memory")


NO_CLIENT = "import distributed, platform; distributed.Client = lambda *given, **options: 1 / 0\n"
OTHER_VERSIONS = {
    "Dask": "distributed.__version__ = '1999.1.0'",
    "Python": "platform.python_version = lambda: '1999.1.0'",
}


@needs_dask
@pytest.mark.parametrize("name", OTHER_VERSIONS)
def test_versions_that_differ_are_named(cluster, genome, name):
    complaint = complaint_of("--scheduler", cluster.address, genome, prelude=NO_CLIENT + OTHER_VERSIONS[name])
    assert re.fullmatch(
        rf"the cluster failed, and {name} is 1999\.1 here, and \d+\.\d+ on the scheduler; .*", complaint
    )


@needs_dask
def test_no_bytecode_travels(cluster, genome):
    cluster.add_worker("import cloudpickle.cloudpickle as c; c._make_function = None")
    assert output_of("-c", "--scheduler", cluster.address, genome) == output_of("-c", genome)


def test_without_the_extra(genome):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        complaint = complaint_of(
            "--scheduler", address, genome, prelude="import sys; sys.modules['distributed'] = None"
        )
    assert "pip install" in complaint
    assert "[cluster]" in complaint
