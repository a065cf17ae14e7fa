"""Timing of our code against a baseline in the same run."""

import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Row(NamedTuple):
    work: str
    baseline: str
    ratio: float  # our time over the baseline's
    target: float | None  # the largest ratio allowed
    peak_mb: float | None = None


def best_times(*jobs: Callable, seconds: float = 2, least_rounds: int = 3) -> list[float]:
    """Run jobs in turn, so that all meet the same noise, and keep each one's best."""
    best = [np.inf] * len(jobs)
    end, rounds = time.perf_counter() + seconds, 0
    while rounds < least_rounds or time.perf_counter() < end:
        rounds += 1
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_mb(job: Callable) -> float:
    """Return the most memory that a job allocates at once."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def race(work, ours, baseline_name, baseline, target, *, rtol=None, least_rounds=3) -> Row:
    """Time two jobs; with `rtol`, first check that their answers agree."""
    if rtol is not None:
        np.testing.assert_allclose(np.asarray(ours()), np.asarray(baseline()), rtol=rtol)
    mine, theirs = best_times(ours, baseline, least_rounds=least_rounds)
    return Row(work, baseline_name, mine / theirs, target, peak_mb(ours))


def scaling(what: str, job_of_size: Callable, size: int) -> Row:
    """Time a job at ten times the size against itself."""
    large, small = job_of_size(10 * size), job_of_size(size)
    return race(f"{10 * size:,} {what}", large, f"{size:,} {what}", small, 12)
