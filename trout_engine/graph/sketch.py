"""Shortlisting neighbours by a matrix product, on what no move changes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._utils.compiling import kernel
from .._utils.progress import Report
from .._utils.rows import evenly, row_norms
from .._utils.threads import in_blocks
from ..spectra.sizes import excess
from .metric import Metric

# Among more series than the first, only so many principal components are kept.
_EXACT_UP_TO, _COMPONENTS = 1000, 40
# Each pivot costs one alignment for every series.
_PIVOTS = 12
# So many rows meet so many others at a time, and their products stay in the processor's cache.
_ROWS, _OTHERS = 128, 1024
# Measured from a series this many times the usual size, the rest are one point in single precision.
_SWAMPING = 1e3


def invariants(rows: np.ndarray, features: np.ndarray | None) -> np.ndarray:
    """Points that lie no farther apart than the series do, whatever moves align them."""
    magnitudes = np.sqrt((rows.real**2 + rows.imag**2).sum(axis=1))
    return magnitudes if features is None else np.hstack([magnitudes, features])


@dataclass(frozen=True, eq=False)
class Sketch:
    """A short vector (n, dimensions) for each series. Those of similar series lie close."""

    points: np.ndarray

    @classmethod
    def of(cls, metric: Metric, order: np.ndarray) -> Self:
        """From the `invariants`, fitted to an even sample of the series in this ``order``.

        Magnitudes are blind to phase. Where no features see it, distances to a few pivots do.
        """
        order = order[excess(row_norms(metric.rows))[order] < _SWAMPING]
        sample = metric[evenly(order, _EXACT_UP_TO)]
        seen = invariants(sample.rows, sample.features)
        middle, axes = seen.mean(axis=0), None
        if len(metric) > _EXACT_UP_TO and seen.shape[1] > _COMPONENTS:
            # A random range finder with one power step (Halko, Martinsson and Tropp 2011).
            seen -= middle
            probes = np.random.default_rng(0).standard_normal((len(seen), _COMPONENTS))
            axes = np.linalg.qr(seen.T @ (seen @ np.linalg.qr(seen.T @ probes)[0]))[0]
        points = np.empty(
            (len(metric), len(middle) if axes is None else _COMPONENTS + 1), np.float32
        )

        def work(block: slice) -> None:
            some = metric[block]
            offsets = invariants(some.rows, some.features) - middle
            if axes is not None:
                # The length of what is left tells a series that is unlike all of the sample.
                scores = offsets @ axes
                left = np.sqrt(np.maximum(row_norms(offsets) ** 2 - row_norms(scores) ** 2, 0))
                offsets = np.column_stack([scores, left])
            points[block] = offsets

        in_blocks(work, len(metric), width=metric.rows[0].size + len(middle))
        if metric.features is None:
            points = np.hstack([points, _pivot_distances(metric, order)])
        return cls(points)

    def nearest(
        self, rows: np.ndarray, among: np.ndarray, count: int, report: Report | None = None
    ) -> np.ndarray:
        """For each of ``rows`` (m,), the ``count`` nearest (m, count) of those ``among``."""
        others = self.points[among]
        halves = row_norms(others) ** 2 / 2
        places = np.zeros((len(rows), count), dtype=np.int64)

        def work(groups: slice) -> None:
            for first in range(groups.start * _ROWS, groups.stop * _ROWS, _ROWS):
                points, found = self.points[rows[first:][:_ROWS]], places[first:][:_ROWS]
                least = np.full(found.shape, np.inf, dtype=np.float32)
                for start in range(0, len(among), _OTHERS):
                    products = points @ others[start:][:_OTHERS].T
                    _keep_least(products, halves[start:][:_OTHERS], start, least, found)

        in_blocks(work, -(-len(rows) // _ROWS), width=_ROWS * len(among), progress=report)
        return among[places]


def _pivot_distances(metric: Metric, order: np.ndarray) -> np.ndarray:
    pivots, n = evenly(order, _PIVOTS), len(metric)
    pairs = np.repeat(np.arange(n), len(pivots)), np.tile(pivots, n)
    distances = metric.rough_distances(*pairs).reshape(n, -1)
    return (distances / np.sqrt(len(pivots))).astype(np.float32)


@kernel
def _keep_least(
    products: np.ndarray, halves: np.ndarray, start: int, least: np.ndarray, places: np.ndarray
) -> None:
    """Keep the ``least`` of ``halves − products`` in each row, rising, with their ``places``."""
    last = least.shape[1] - 1
    for row in range(len(products)):
        bound = least[row, last]
        for other in range(len(halves)):
            value = halves[other] - products[row, other]
            if value < bound:
                place = last
                while place > 0 and least[row, place - 1] > value:
                    least[row, place] = least[row, place - 1]
                    places[row, place] = places[row, place - 1]
                    place -= 1
                least[row, place], places[row, place] = value, start + other
                bound = least[row, last]
