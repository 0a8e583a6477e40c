"""The aligned distance between every two rows."""

import numpy as np

from .._utils.progress import Report
from .group import Group


def distance_matrix(rows: np.ndarray, group: Group, report: Report | None = None) -> np.ndarray:
    """The aligned distances (n, n) between ``rows`` (n, channels, bins)."""
    first, second = np.triu_indices(len(rows), 1)
    distances = np.zeros((len(rows), len(rows)))
    distances[first, second] = group.distances(rows, first, second, report)
    return distances + distances.T
