"""The stopwatch that the benchmarks share."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def median_seconds(run: Callable[[], object], repeats: int = 5) -> float:
    """The median time of ``run``, after one call to warm it up."""
    run()
    return float(np.median([seconds(run) for _ in range(repeats)]))


def time_each(steps: Iterable[Any]) -> tuple[list[Any], np.ndarray]:
    """What ``steps`` yields, and the seconds that each took."""
    results, clock = [], [time.perf_counter()]
    for result in steps:
        results.append(result)
        clock.append(time.perf_counter())
    return results, np.diff(clock)
