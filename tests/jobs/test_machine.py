"""Limits on cores and memory, from a mock of the cgroup files."""

import os
import resource

import pytest

from ctcomp.jobs import machine
from ctcomp.jobs.workers import Threads

MIB = 1 << 20


@pytest.fixture
def mock(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    return lay_out


def test_affinity_counts_where_there_are_no_cgroups(mock):
    assert Threads().width == Threads(0).width == 8


def test_the_tightest_limit_above_a_group_of_version_2(mock):
    mock({"own": "0::/job/step", "job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000"})
    mock({"job/step/memory.max": str(900 * MIB), "job/memory.max": "max", "memory.max": str(500 * MIB)})
    assert (machine.usable_cores(), machine.usable_memory()) == (3, 500 * MIB)
    assert Threads().memory < 500 * MIB


def test_groups_of_version_1(mock):
    mock(
        {
            "own": "4:memory:/job\n3:cpu,cpuacct:/job\n1:name=systemd:/",
            "memory/job/memory.limit_in_bytes": str(MIB),
        }
    )
    mock({"cpu,cpuacct/job/cpu.cfs_quota_us": "50000", "cpu,cpuacct/job/cpu.cfs_period_us": "100000"})
    mock({"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000"})
    assert (machine.usable_cores(), machine.usable_memory()) == (1, MIB)


def test_a_limit_on_address_space(mock, monkeypatch, tmp_path):
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (MIB if kind == resource.RLIMIT_AS else -1, -1))
    (tmp_path / "statm").write_text("10 5 1 1 0 4 0")
    monkeypatch.setattr(machine, "OWN_PAGES", tmp_path / "statm")
    assert machine.usable_memory() == MIB - 10 * resource.getpagesize()


def test_a_mount_whose_name_has_the_controllers_in_another_order(mock):
    mock({"own": "3:cpuacct,cpu:/job\n2:cpuset:/job", "cpuset/job/cpu.max": "1 100"})
    mock({"cpu,cpuacct/job/cpu.cfs_quota_us": "200000", "cpu,cpuacct/job/cpu.cfs_period_us": "100000"})
    assert machine.usable_cores() == 2


def test_memory_beyond_which_a_group_is_throttled(mock):
    mock({"own": "0::/job", "job/memory.max": "max", "job/memory.high": str(300 * MIB)})
    assert machine.usable_memory() == 300 * MIB
