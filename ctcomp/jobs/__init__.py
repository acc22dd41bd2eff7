"""Threads, the cluster, memory and cores. Nothing here knows what a job does."""
