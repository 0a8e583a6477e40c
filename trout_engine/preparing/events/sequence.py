"""The likeliest sequence of events in a steady rhythm, by dynamic programming (Ellis 2007).

Each candidate brings its score, and each interval costs by how far it is from the usual one. So a
faint event counts if it fills a hole, and one between two others must be plain.
"""

import numpy as np

from ..._utils.compiling import kernel

SOONEST = 0.25
"""No event follows another within this share of the usual interval."""
# Intervals between these shares of the usual one are free, and others cost their logarithm; a long
# one by half, since events do pause. From the last on, all cost the same.
_SHORT, _LONG, _PAUSE = 0.7, 1.3, 3.0
# What follows this soon with less than this share of the strength is mostly the first event's own
# tail, as a T wave is, and costs one more.
_TAIL_TIME, _TAIL_SIZE = 0.5, 0.4


@kernel
def likeliest(
    places: np.ndarray, scores: np.ndarray, sizes: np.ndarray, usual: np.ndarray
) -> np.ndarray:
    """A mask of the rising `places` to keep; `usual` is the interval near each."""
    n = len(places)
    totals, previous = np.empty(n), np.empty(n, dtype=np.int64)
    # The best way to end before a pause.
    first, paused_total, paused = 0, 0.0, -1
    for i in range(n):
        while places[i] - places[first] > _PAUSE * usual[i]:
            if totals[first] > paused_total:
                paused_total, paused = totals[first], first
            first += 1
        best, previous[i] = paused_total - np.log(_PAUSE / _LONG) / 2, paused
        for j in range(first, i):
            share = (places[i] - places[j]) / usual[i]
            if share < SOONEST:
                break
            cost = max(np.log(_SHORT / share), np.log(share / _LONG) / 2, 0.0)
            if share < _TAIL_TIME and sizes[i] < _TAIL_SIZE * sizes[j]:
                cost += 1
            if totals[j] - cost > best:
                best, previous[i] = totals[j] - cost, j
        totals[i] = best + scores[i]
    kept, last = np.zeros(n, dtype=np.bool_), np.argmax(totals) if n else -1
    while last >= 0:
        kept[last], last = True, previous[last]
    return kept
