"""The distance by which neighbours are found."""

from dataclasses import dataclass

import numpy as np

from .._utils.compiling import kernel
from .._utils.progress import Report
from ..alignment import Group

# Bounds the memory of one batch of pairs.
_PAIRS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Metric:
    """√(d² + ‖Δ features‖²), where d is the aligned distance between two rows.

    Attributes
    ----------
    rows : complex ndarray of shape (n, channels, bins)
    group : Group
        The moves between two rows.
    features : ndarray of shape (n, dimensions), or None
        In the rows' units.
    """

    rows: np.ndarray
    group: Group
    features: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Metric":
        features = None if self.features is None else self.features[chosen]
        return Metric(self.rows[chosen], self.group, features)

    def distances(
        self, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        """The distance between rows ``first`` and ``second``, pair by pair."""
        return self._widen(self.group.distances(self.rows, first, second, report), first, second)

    def rough_distances(
        self, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        """Like ``distances``, but faster, and only good enough to shortlist neighbours."""
        aligned = self.group.rough_distances(self.rows, first, second, report)
        return self._widen(aligned, first, second)

    def nearest_to(self, rows: np.ndarray, features: np.ndarray | None = None) -> np.ndarray:
        """The nearest (m,) of these to each of other ``rows`` (m, ...) with their ``features``."""
        n = len(self)
        if self.features is not None:
            features = np.concatenate([self.features, features])
        both = Metric(np.concatenate([self.rows, rows]), self.group, features)
        nearest = np.empty(len(rows), dtype=np.int64)
        step = max(1, _PAIRS_AT_ONCE // n)
        for start in range(0, len(rows), step):
            block = np.arange(start, min(start + step, len(rows)))
            pairs = np.repeat(block + n, n), np.tile(np.arange(n), len(block))
            nearest[block] = both.rough_distances(*pairs).reshape(len(block), n).argmin(axis=1)
        return nearest

    def _widen(self, aligned: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.features is None:
            return aligned
        return np.sqrt(aligned**2 + squared_gaps(self.features, first, second))


@kernel
def squared_gaps(features: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    squares = np.empty(len(first))
    for pair in range(len(first)):
        x, y, total = features[first[pair]], features[second[pair]], 0.0
        for f in range(len(x)):
            total += (x[f] - y[f]) ** 2
        squares[pair] = total
    return squares
