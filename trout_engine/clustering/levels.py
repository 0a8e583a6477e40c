"""Where a tree has k major clusters.

Outliers fuse last, so the height with k clusters often has one giant and k − 1 single series.
Only clusters of real size are counted: half of n/k, unless the user says otherwise. A smaller
cluster can earn the same standing by staying apart for long.
"""

from dataclasses import dataclass

import numpy as np

from .._utils.compiling import kernel
from ..errors import TroutError
from ..fusion import Tree

_FEWEST_TO_EARN = 3
_MOST_EARNED = 10.0


@dataclass(frozen=True, eq=False)
class Level:
    """A stretch of heights over which the same k clusters are the major ones.

    Attributes
    ----------
    nodes : int ndarray of shape (k,)
        The clusters, as they are at ``lam``.
    lam : float
        The height to cut at: just before two of them fuse.
    low, high : float
        The stretch. ``high`` is infinite for one cluster.
    min_size : int
        How large a cluster had to be to count.
    """

    nodes: np.ndarray
    lam: float
    low: float
    high: float
    min_size: int

    @property
    def n_clusters(self) -> int:
        return len(self.nodes)


def count_distinct(tree: Tree) -> int:
    """How many series differ after alignment."""
    return tree.n_series - tree.merges_at(0.0)


def standing(tree: Tree) -> np.ndarray:
    """Each node's (2n − 1,) size, times the logarithm of the factor of λ that it lasts for.

    The multiple lies from 1 to 10, and no node has less standing than its children.
    """
    heights = np.concatenate([np.zeros(tree.n_series), tree.heights, tree.heights[-1:]])
    # Identical series merge at 0, which says nothing about how long they last.
    heights = np.maximum(heights, tree.heights[tree.heights > 0].min(initial=tree.heights[-1] or 1))
    lifetimes = np.log(heights[tree.parents] / heights[:-1])
    earned = np.where(tree.sizes >= _FEWEST_TO_EARN, np.clip(lifetimes, 1, _MOST_EARNED), 1.0)
    return _pass_upwards(tree.sizes * earned, tree.children)


def find_level(
    tree: Tree,
    n_clusters: int,
    min_cluster_size: int | None = None,
    *,
    sizes: np.ndarray | None = None,
) -> Level:
    """The highest level with ``n_clusters`` major clusters, lowering the size if need be.

    ``sizes`` (2n − 1,) can stand in for the nodes' true sizes.
    """
    distinct = count_distinct(tree)
    if n_clusters > distinct:
        what = "series" if distinct == tree.n_series else "distinct series after alignment"
        raise TroutError(
            f"{n_clusters} clusters were asked for, but the data has only {distinct} {what}. "
            f"Ask for at most {distinct}."
        )
    sizes = tree.sizes if sizes is None else sizes
    # Fewer clusters reach a larger size, so the largest size that k reach is found by halving.
    low, high = 1, min_cluster_size or -(-tree.n_series // (2 * n_clusters))
    size = high
    while True:
        counts = _count_major(tree.children, sizes >= size, distinct)
        low, high = (size, high) if counts.max() >= n_clusters else (low, size - 1)
        if low == high == size:
            break
        size = (low + high + 1) // 2

    last = int(np.flatnonzero(counts >= n_clusters)[-1])
    others = np.flatnonzero(counts[:last] != n_clusters)
    first = others[-1] + 1 if len(others) else 0
    nodes = tree.nodes_after(last)
    # The partition after m merges begins at heights[m].
    heights = np.concatenate([[0.0], tree.heights, [np.inf]])
    return Level(
        nodes[sizes[nodes] >= size],
        _between(heights[last], heights[last + 1]),
        float(heights[first]),
        float(heights[last + 1]),
        size,
    )


def major_nodes_at(tree: Tree, lam: float, min_cluster_size: int | None = None) -> np.ndarray:
    """The clusters at height ``lam`` that are major, or parts of one that is still to form."""
    merges = tree.merges_at(lam)
    nodes, made = tree.nodes_after(merges), tree.n_series + merges
    if min_cluster_size is not None:
        size, is_major = float(min_cluster_size), tree.sizes[nodes] >= min_cluster_size
    else:
        standings = standing(tree)[nodes]
        needed = tree.n_series / (2 * np.arange(1, len(nodes) + 1))
        size = needed[np.sort(standings)[::-1] >= needed].min(initial=np.inf)
        is_major = standings >= size
    if not is_major.any():
        return nodes

    # A large branch without a major cluster is a class that has yet to fuse, not a set of strays.
    holds_major = np.zeros(len(tree.sizes))
    holds_major[nodes[is_major]] = 1
    holds_major = _pass_upwards(holds_major, tree.children) > 0
    branches = np.flatnonzero(~holds_major[:-1] & holds_major[tree.parents[:-1]])
    branches = branches[(tree.sizes[branches] >= size) & (tree.parents[branches] >= made)]
    is_forming = tree.labels_of(branches)[tree.order[tree.starts[nodes]]] >= 0
    return nodes[is_major | is_forming]


@kernel
def _count_major(children: np.ndarray, is_major: np.ndarray, distinct: int) -> np.ndarray:
    """How many clusters are major after 0, 1, ..., n − 1 merges; 0 until identical series merge."""
    n = len(children) + 1
    counts = np.zeros(n, dtype=np.int64)
    for node in range(n):
        counts[0] += is_major[node]
    for merge in range(n - 1):
        lost = int(is_major[children[merge, 0]]) + int(is_major[children[merge, 1]])
        counts[merge + 1] = counts[merge] + int(is_major[n + merge]) - lost
    counts[: n - distinct] = 0
    return counts


def _between(low: float, high: float) -> float:
    if high == np.inf:
        return float(low) or 1.0
    return float(np.sqrt(low * high) if low > 0 else 0.9 * high)


@kernel
def _pass_upwards(values: np.ndarray, children: np.ndarray) -> np.ndarray:
    for merge in range(len(children)):
        node = len(children) + 1 + merge
        values[node] = max(values[node], values[children[merge, 0]], values[children[merge, 1]])
    return values
