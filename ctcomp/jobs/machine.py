"""The cores and memory that this process may really have."""

import math
import os
import resource
from collections.abc import Iterator
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")
OWN_PAGES = Path("/proc/self/statm")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        limit = _numbers(group / "cpu.max") or _numbers(
            group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
        )
        if len(limit) == 2 and min(limit) > 0:
            cores = min(cores, math.ceil(limit[0] / limit[1]))
    return cores


def usable_memory() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _control_groups("memory"):
        limits += _numbers(group / "memory.max", group / "memory.high", group / "memory.limit_in_bytes")
    return int(min(limit for limit in [*limits, address_space()] if limit > 0))


def address_space() -> float:
    """What `ulimit -v` and `ulimit -d` leave. They count what is mapped, whether it is used or not."""
    whole, *_, data, _ = _numbers(OWN_PAGES) or [0, 0, 0]
    taken = {resource.RLIMIT_AS: whole, resource.RLIMIT_DATA: data}
    limits = [
        (resource.getrlimit(kind)[0], pages * os.sysconf("SC_PAGE_SIZE")) for kind, pages in taken.items()
    ]
    return min((max(limit - used, 1) for limit, used in limits if limit > 0), default=math.inf)


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's groups and all above them, in both versions of cgroups, since any may set a limit."""
    for line in _text(OWN_CGROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            for mount in _mounts(controller) if controllers else [CGROUP_ROOT]:
                yield from (mount / folder for folder in (group, *group.parents))


def _mounts(controller: str) -> list[Path]:
    """In version 1 a mount is named for its controllers, but not always in the order that lists them."""
    return [mount for mount in CGROUP_ROOT.glob(f"*{controller}*") if controller in mount.name.split(",")]


def _numbers(*files: Path) -> list[int]:
    """A limit that is off reads "max" or "-1", and so is left out."""
    return [int(word) for file in files for word in _text(file).split() if word.isdigit()]


def _text(file: Path) -> str:
    try:
        return file.read_text()
    except OSError:
        return ""
