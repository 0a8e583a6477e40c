"""Series whose ends differ, as points that lie as far apart as their overlaps do.

A series that is seen only in part has no spectrum that a delay would merely turn. So what fuses are
coordinates from landmark scaling (de Silva and Tenenbaum 2004) of the distance over the overlap.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._utils.rows import row_norms
from ..alignment.open_centres import observed_means, open_shifts
from ..alignment.overlap import SAME, advance, match_overlaps
from .representation import Aligned, Chosen, Representation

# Enough to place every series by, at a cost that grows only as their number does.
LANDMARKS = 300
# Bounds the length of the rows that fuse.
_MOST_DIMENSIONS = 64


def overlap_distances(
    series: np.ndarray, others: np.ndarray, max_shift: float | None, free_gain: bool
) -> np.ndarray:
    """The distances (n, m) of real ``series`` from ``others``, both (·, channels, samples).

    Each is what the two would be apart if they fitted throughout as they do in their overlap: in
    their units, or between unit norms with ``free_gain``.
    """
    both, shape = np.concatenate([series, others]), (len(series), len(others))
    first, second = np.indices(shape).reshape(2, -1)
    second = second + len(series)
    misfits = match_overlaps(both, first, second, max_shift=max_shift, free_gain=free_gain)[1]
    squares = row_norms(both - both.mean(axis=-1, keepdims=True)) ** 2
    sizes = 2.0 if free_gain else squares[first] + squares[second]
    return np.sqrt(np.maximum(misfits - SAME, 0) * sizes).reshape(shape)


def _compressed(distances: np.ndarray, unit: float) -> np.ndarray:
    """Squares that grow only as the logarithm of ``distances`` far above ``unit``.

    How far apart two unlike curves are depends on which parts of them overlap. Taken at its word,
    that would spread each kind of curve out by its delay.
    """
    return unit**2 * np.log1p((distances / unit) ** 2)


def _size(series: np.ndarray, free_gain: bool) -> float:
    norms = row_norms(series - series.mean(axis=-1, keepdims=True))
    return 1.0 if free_gain else float(np.median(norms)) or 1.0


@dataclass(frozen=True, eq=False)
class OpenEnds(Representation):
    """Places series by their distances from some ``landmarks``.

    Attributes
    ----------
    landmarks : ndarray of shape (m, channels, samples)
    axes : ndarray of shape (m, dimensions)
        From squared distances to coordinates.
    origin : ndarray of shape (dimensions,)
    unit : float
        The distance between neighbours, beyond which distances are `_compressed`.
    max_shift : float or None
        Between two series, in samples.
    free_gain : bool
    """

    landmarks: np.ndarray
    axes: np.ndarray
    origin: np.ndarray
    unit: float
    max_shift: float | None
    free_gain: bool

    @classmethod
    def fit(cls, landmarks: np.ndarray, max_shift: float | None, free_gain: bool) -> Self:
        """Classical scaling of the ``landmarks``."""
        distances = overlap_distances(landmarks, landmarks, max_shift, free_gain)
        nearest = np.median(np.sort(distances, axis=1)[:, min(1, len(landmarks) - 1)])
        unit = float(max(nearest, np.sqrt(SAME) * _size(landmarks, free_gain)))
        squares = _compressed(distances, unit)
        means = squares.mean(axis=0)
        variances, vectors = np.linalg.eigh((means + means[:, None] - means.mean() - squares) / 2)
        # The distance is not quite Euclidean. Directions weaker than that error are its product.
        kept = np.flatnonzero(variances > max(-variances[0], 1e-12 * variances[-1]))
        kept = kept[-_MOST_DIMENSIONS:]
        axes = -vectors[:, kept] / (2 * np.sqrt(variances[kept]))
        return cls(landmarks, axes, means @ axes, unit, max_shift, free_gain)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        step = max(1, 2**20 // len(self.landmarks))
        blocks = (
            overlap_distances(block, self.landmarks, self.max_shift, self.free_gain)
            for block in np.split(series, range(step, len(series), step))
        )
        points = np.vstack([_compressed(block, self.unit) @ self.axes for block in blocks])
        # One more coordinate gives the points a typical series' size, which keeps λ on its scale.
        sizes = np.full(len(series), _size(self.landmarks, self.free_gain))
        points = np.column_stack([sizes, points - self.origin])
        # Followed by their negatives, they have no mean for the transform to remove.
        return np.hstack([points, -points])[:, None] / np.sqrt(2)

    def align(
        self,
        series: np.ndarray,
        labels: np.ndarray,
        lags: np.ndarray,
        typical: np.ndarray,
        counted: Chosen,
    ) -> Aligned:
        from_centre = None if self.max_shift is None else self.max_shift / 2
        shifts = open_shifts(series, labels, typical, from_centre, self.free_gain, counted)
        moved, is_observed = advance(series, shifts)
        centres = observed_means(
            moved[counted], is_observed[counted], labels[counted], self.free_gain
        )
        return Aligned(shifts, moved, is_observed, centres)
