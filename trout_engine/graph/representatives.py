"""Choosing the series that stand for a very large set, and each other series' nearest of them."""

from dataclasses import dataclass

import numpy as np

from .._utils.progress import Report, ignore, part
from .._utils.rows import evenly
from .metric import Metric
from .sketch import Sketch

MOST_SOLVED = 20_000
"""Larger sets are solved on representatives."""
# An even sample shows every family of a few in a thousand. The extra places go to rarer ones.
_EVEN, _EXTRA = 8000, 2000
# They are looked for among this many series, those that the sample covers worst.
_POORLY_COVERED = 15_000
# Coverage is the mean distance to this many series: more than a rare family has in the sample.
_NEAREST = 6


@dataclass(frozen=True, eq=False)
class Representatives:
    """The ``chosen`` series (m,), the ``others`` (n − m,), and each other's place among those."""

    chosen: np.ndarray
    others: np.ndarray
    owners: np.ndarray

    @property
    def note(self) -> str:
        m, rest = len(self.chosen), len(self.others)
        return (
            f"Of {m + rest:,} series, {m:,} representatives were fused: an even sample, and groups "
            "that it missed. Each of the rest goes with its nearest representative. Splits and "
            "centres rest on all."
        )


def choose_representatives(metric: Metric, order: np.ndarray, report: Report) -> Representatives:
    """An even sample along ``order``, and the series that are far nearer each other than to it."""
    sketch, n = Sketch.of(metric, order), len(order)

    def nearest(
        rows: np.ndarray, among: np.ndarray, count: int, report: Report = ignore
    ) -> tuple[np.ndarray, np.ndarray]:
        proposed = sketch.nearest(rows, among, count, part(report, 0, 0.7))
        distances = metric.rough_distances(
            rows.repeat(count), proposed.ravel(), part(report, 0.7, 1)
        )
        return proposed, distances.reshape(proposed.shape)

    is_chosen = np.zeros(n, dtype=bool)
    is_chosen[sample := evenly(order, _EVEN)] = True
    rest = order[~is_chosen[order]]
    proposed, distances = nearest(rest, sample, _NEAREST, part(report, 0.1, 0.7))

    # A stray is as far from other strays as from the sample; a member of a rare family is not.
    report(0.7)
    coverage = distances.mean(axis=1)
    poor = np.argsort(-coverage, kind="stable")[:_POORLY_COVERED]
    mutual = nearest(rest[poor], rest[poor], _NEAREST + 1)[1].sum(axis=1) / _NEAREST
    extra = rest[poor[np.argsort(mutual - coverage[poor], kind="stable")[:_EXTRA]]]
    is_chosen[extra] = True

    report(0.8)
    more, more_distances = nearest(rest, extra, 2)
    best = np.hstack([distances, more_distances]).argmin(axis=1)
    owners = np.hstack([proposed, more])[np.arange(len(rest)), best]
    chosen, places = order[is_chosen[order]], np.zeros(n, dtype=np.int64)
    places[chosen] = np.arange(len(chosen))
    is_other = ~is_chosen[rest]
    return Representatives(chosen, rest[is_other], places[owners[is_other]])
