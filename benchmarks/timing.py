"""The stopwatch that the benchmarks share."""

import time
from collections.abc import Callable

import numpy as np


def median_seconds(run: Callable[[], object], repeats: int = 5) -> float:
    """The median time of ``run``, after one call to warm it up."""
    run()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return float(np.median(times))
