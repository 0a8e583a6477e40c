"""The methods that the study compares. A new one is a function and a table entry."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from .._utils.rows import cluster_means
from ..datasets import Simulation
from ..fusion import Tree

Linkage: TypeAlias = Literal["ward", "average", "complete"]
Clusters: TypeAlias = tuple[np.ndarray, np.ndarray]
"""Labels (series,) from 0 to k − 1, and centroids (k, samples)."""

# The customary Sakoe–Chiba band, as a share of the length.
_BAND = 0.1
# Few, since each round warps every member, and they start from the medoid. Labels do not depend on
# it.
_BARYCENTRE_ROUNDS = 5
# The DTW library holds the interpreter's lock, so other threads get their turn between blocks.
_DTW_ROWS_PER_BLOCK = 16


@dataclass(frozen=True)
class Method:
    """A way to cluster a `Simulation` into its true number of classes."""

    title: str
    cluster: Callable[[Simulation, Linkage], Clusters]


def dtw_distances(values: np.ndarray) -> np.ndarray:
    """Condensed DTW distances between ``values`` (n, samples), within a 10 % Sakoe–Chiba band."""
    from dtaidistance import dtw

    n = len(values)
    blocks = [
        dtw.distance_matrix(
            values,
            block=((start, min(start + _DTW_ROWS_PER_BLOCK, n)), (0, n)),
            window=_window(values),
            compact=True,
            use_c=True,
        )
        for start in range(0, n - 1, _DTW_ROWS_PER_BLOCK)
    ]
    return np.concatenate(blocks)


def _window(values: np.ndarray) -> int:
    # The library counts the diagonal as part of the band.
    return int(_BAND * values.shape[1]) + 1


def _cut(distances: np.ndarray, sample: Simulation, linkage: Linkage) -> np.ndarray:
    # Counting merges gives k clusters even where heights tie, as they do without noise.
    tree = Tree(hierarchy.linkage(distances, linkage))
    return tree.labels_of(tree.nodes_after(tree.n_series - len(sample.templates)))


def _warped(sample: Simulation, linkage: Linkage) -> Clusters:
    """Centroids are DTW barycentres, since a plain mean would ignore the warping."""
    from dtaidistance.dtw_barycenter import dba_loop

    values = np.array(sample.signals.values)
    distances = dtw_distances(values)
    labels = _cut(distances, sample, linkage)
    square, centroids = squareform(distances), []
    for label in range(len(sample.templates)):
        members = np.flatnonzero(labels == label)
        medoid = values[members[square[np.ix_(members, members)].sum(axis=1).argmin()]]
        options = {"max_it": _BARYCENTRE_ROUNDS, "thr": None, "window": _window(values)}
        centroids.append(dba_loop(values[members], medoid, use_c=True, **options))
    return labels, np.array(centroids)


def _euclidean(
    features: Callable[[np.ndarray], np.ndarray], sample: Simulation, linkage: Linkage
) -> Clusters:
    labels = _cut(pdist(features(sample.signals.values)), sample, linkage)
    return labels, cluster_means(sample.signals.values, labels)


def _coefficients(values: np.ndarray) -> np.ndarray:
    """The real and imaginary parts of the paper's X: the one-sided DFT without the mean."""
    return np.ascontiguousarray(np.fft.rfft(values)[:, 1:]).view(float)


def _magnitudes(values: np.ndarray) -> np.ndarray:
    return np.abs(np.fft.rfft(values)[:, 1:])


def _oracle(sample: Simulation, linkage: Linkage) -> Clusters:
    labels = _cut(pdist(sample.oracle), sample, linkage)
    return labels, cluster_means(sample.oracle, labels)


def _trout(
    sample: Simulation, linkage: Linkage, *, is_paper: bool = False, **settings: Any
) -> Clusters:
    from ..estimator import TROUT

    make: Callable[..., TROUT] = TROUT.paper if is_paper else TROUT
    model = make(len(sample.templates), **settings).fit(sample.signals)
    return model.labels_, model.cluster_centers_


METHODS: dict[str, Method] = {
    "dtw": Method("DTW + HC", _warped),
    "time": Method("Time HC", partial(_euclidean, np.asarray)),
    "complex": Method("Complex HC", partial(_euclidean, _coefficients)),
    "magnitude": Method("Magnitude HC", partial(_euclidean, _magnitudes)),
    "oracle": Method("Oracle HC", _oracle),
    "trout-paper": Method("TROUT, paper", partial(_trout, is_paper=True)),
    "trout-phase": Method("TROUT, phase", partial(_trout, alignment="phase")),
    "trout-shift": Method("TROUT, shift", _trout),
}
"""HC is hierarchical clustering. "trout-shift" is `TROUT` with every default, "trout-phase" the
same but for its alignment, and "trout-paper" is `TROUT.paper`."""
