"""Threads here, or a cluster."""

from ctcomp.jobs.workers import Threads, Workers


def start_workers(threads: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return Threads(threads)
    from ctcomp.jobs.cluster import Cluster

    return Cluster(scheduler)
