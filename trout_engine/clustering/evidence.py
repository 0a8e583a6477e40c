"""What the series themselves say about a level of the tree."""

import numpy as np

from .._utils.rows import cluster_means, row_norms
from ..alignment import distance_matrix
from ..fusion import FusionPath
from ..graph.forest import spread_labels
from .centres import align_members
from .levels import Level

# Cutting a normal distribution in two leaves the halves' means this many of their standard
# deviations apart; by chance, m values give up to about _CHANCE / √m more.
_HALVED_BELL = 2.65
_CHANCE = 8.0
_THIN = 0.4


def label_level(path: FusionPath, nodes: np.ndarray) -> np.ndarray:
    """Each series' place (n,) in ``nodes``. The others follow their strongest links."""
    labels = path.tree.labels_of(nodes)
    if labels.min() >= 0:
        return labels
    graph = path.graph
    return spread_labels(labels, graph.edges[np.lexsort((graph.distances, -graph.weights))])


def unexplained(path: FusionPath, level: Level) -> float:
    """The sum of the squared distances from the series to their centres."""
    labels, aligned, centres = _align(path, level)
    return float((row_norms(aligned - centres[labels]) ** 2).sum())


def separation(path: FusionPath, level: Level) -> float:
    """How far clusters stand from their nearest, where 1 is the two halves of one bell curve.

    Both clusters' members are placed on the line between the two centres. If they vary mostly
    along that line and do not reach 1, they are one continuum cut in two, and get 0. The result is
    what two thirds of the clusters reach.
    """
    labels, aligned, centres = _align(path, level)
    group, k = path.view.group.between_members(), level.n_clusters
    nearest = (distance_matrix(centres, group) + np.diag(np.full(k, np.inf))).argmin(axis=1)
    pairs = np.sort(np.column_stack([np.arange(k), nearest]), axis=1)
    own = row_norms(aligned - centres[labels]) ** 2
    # A centre leans towards its own members, and carries their noise to all others.
    sizes = np.bincount(labels)
    leaning = np.bincount(labels, own) / (sizes * np.maximum(sizes - 1, 1))
    stacked = np.concatenate([aligned, centres])

    def places(label: int, other: int) -> np.ndarray:
        members = np.flatnonzero(labels == label)
        rival = np.full(len(members), len(aligned) + other)
        return (
            group.distances(stacked, members, rival) ** 2
            - own[members]
            - leaning[label]
            - leaning[other]
        )

    def measure(a: int, b: int) -> float:
        first, second = places(a, b), -places(b, a)
        apart = first.mean() - second.mean()
        variance = (first.var() + second.var()) / 2
        needed = (_HALVED_BELL + _CHANCE / np.sqrt(len(first) + len(second))) * np.sqrt(variance)
        # Places are distances along the line times twice its length, which is √(apart / 2).
        is_thin = variance > _THIN * 2 * apart * own[(labels == a) | (labels == b)].mean()
        return 0.0 if apart <= (needed if is_thin else 0) else apart / max(needed, 1e-6 * apart)

    unique, counts = np.unique(pairs, axis=0, return_counts=True)
    measures = np.repeat([measure(a, b) for a, b in unique], counts)
    return float(np.sort(measures)[k // 3])


def _align(path: FusionPath, level: Level) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Labels (n,), aligned rows (n, ...) and centres (k, ...), as the method compares them."""
    rows, group, tree = path.view.rows, path.view.group, path.tree
    labels = label_level(path, level.nodes)
    # A node's first series is one of the first that fused, and so a typical one.
    start = rows[tree.order[tree.starts[level.nodes]]]
    aligned = align_members(rows, labels, start, group).apply(rows, group.cycles)
    return labels, aligned, cluster_means(aligned, labels)
