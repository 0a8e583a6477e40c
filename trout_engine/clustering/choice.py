"""The best-supported number of clusters."""

from dataclasses import dataclass

import numpy as np

from ..path import FusionPath
from .levels import Level, count_distinct, find_level

MOST_CLUSTERS = 20


@dataclass(frozen=True, eq=False)
class Choice:
    """A suggested number of clusters (1 without clear structure), why, and the ``levels`` tried.

    ``spans`` (levels,) is the factor of λ that each level lasts for, and ``supported`` (levels,)
    marks the long-lived ones.
    """

    n_clusters: int
    reason: str
    levels: tuple[Level, ...]
    spans: np.ndarray
    supported: np.ndarray


def choose_n_clusters(path: FusionPath, min_cluster_size: int | None = None) -> Choice:
    """Suggest a number of clusters from how long each number lasts along the path."""
    most = min(MOST_CLUSTERS, count_distinct(path.tree), max(2, path.tree.n_series // 3))
    levels = tuple(find_level(path.tree, k, min_cluster_size) for k in range(2, most + 1))
    spans = np.array([level.high / max(level.low, path.lambdas[0]) for level in levels])
    supported = spans > 3
    if not supported.any():
        return Choice(1, "There is no clear structure.", levels, spans, supported)
    best = levels[int(spans.argmax())]
    return Choice(
        best.n_clusters, f"{best.n_clusters} clusters last longest.", levels, spans, supported
    )
