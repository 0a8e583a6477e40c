"""Whether clusters come back when some series are left out (Hennig 2007)."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._utils.progress import Progress, stage
from ..clustering import Clustering, Cut, cut_path, solve_path
from ..errors import TroutError
from ..fusion import FusionPath

# Enough to keep small clusters in each subsample, while the subsamples still differ.
_KEPT_SHARE = 0.8


def cluster_stability(
    path: FusionPath,
    clustering: Clustering,
    *,
    min_cluster_size: int | None = None,
    rounds: int = 20,
    progress: Progress | None = None,
) -> np.ndarray:
    """Measure how well each cluster is found again in random four fifths of the series.

    Each round clusters its series anew, and scores a cluster by its Jaccard overlap with the most
    similar new one. The subsamples have a fixed seed.

    Parameters
    ----------
    path : FusionPath
        Of at least 5 series.
    clustering : Clustering
        The clusters to judge.
    min_cluster_size : int, optional
        The one that the path was cut with, if any.
    rounds : int, default=20
        The number of subsamples. Each takes about as long as a fit.
    progress : callable, optional
        Called as ``progress(stage, share)`` with a stage's name and the share that is done. Raise
        from it to cancel.

    Returns
    -------
    ndarray of shape (k,)
        The mean overlap, from 0 to 1. Above 0.85 is very stable; below 0.6 is not to be trusted.

    References
    ----------
    Hennig (2007), *Cluster-wise assessment of cluster stability*.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.diagnostics import cluster_stability
    >>> (cluster_stability(analysis.path, analysis.clustering, rounds=2) > 0.85).tolist()
    [True, True, True]
    """
    values, settings = path.problem.signals.values, path.problem.settings
    n, k = len(values), clustering.n_clusters
    if n < 5:
        raise TroutError(f"Stability leaves series out, so it needs at least 5; there are {n}.")
    report = stage(progress, "Clustering subsamples", 0.0, 1.0)
    random = np.random.default_rng(0)
    size = min_cluster_size and max(1, int(_KEPT_SHARE * min_cluster_size))
    totals, seen = np.zeros(k), np.zeros(k)
    for turn in range(rounds):
        kept = np.sort(random.choice(n, int(_KEPT_SHARE * n), replace=False))
        weights = settings.weights
        if not isinstance(weights, str):
            weights = sparse.csr_array(weights)[kept][:, kept]
        again = solve_path(
            values[kept],
            replace(settings, weights=weights),
            progress=lambda _, share, turn=turn: report((turn + share) / rounds),  # type: ignore[misc]
        )
        cut = Cut(n_clusters=min(k, again.tree.n_distinct), min_cluster_size=size)
        shared = np.zeros((k, k))
        np.add.at(shared, (clustering.labels[kept], cut_path(again, cut).labels), 1)
        either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
        totals += (shared / np.maximum(either, 1)).max(axis=1)
        seen += shared.any(axis=1)
    return totals / np.maximum(seen, 1)
