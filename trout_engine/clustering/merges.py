"""What the fusion tree and its graph say about each merge, without looking at the series."""

import numpy as np

from .._utils.compiling import kernel
from ..fusion import Tree
from ..graph import Graph


def strongest_links(tree: Tree, graph: Graph) -> np.ndarray:
    """For each merge, the strongest edge (n − 1, 2) between its two sides. They span the series."""
    # On an exact path, two sides can hold together through others, with no edge of their own.
    links = tree.order[tree.starts[tree.children]]
    weakest_first = graph.edges[np.lexsort((-graph.distances, graph.weights))]
    merges = _meeting_merges(tree, weakest_first)
    strongest = len(merges) - 1 - np.unique(merges[::-1], return_index=True)[1]
    links[merges[strongest]] = weakest_first[strongest]
    return links


def lifetimes(tree: Tree) -> np.ndarray:
    """For each merge (n − 1,), for how long in ln λ its lesser side's series have been together.

    A side's volume is ∫ size d(ln λ) over its clusters of two or more. This is the smaller volume,
    for each series of the smaller side.
    """
    # Identical series merge at 0, which says nothing about how long they last.
    lowest = tree.heights[tree.heights > 0].min(initial=tree.heights[-1] or 1.0)
    volumes = _lesser_volumes(tree.children, tree.sizes, np.log(np.maximum(tree.heights, lowest)))
    return volumes / tree.sizes[tree.children].min(axis=1)


def _meeting_merges(tree: Tree, pairs: np.ndarray) -> np.ndarray:
    """The merge (m,) that joins each of ``pairs`` (m, 2): the latest between their two leaves."""
    low, high = np.sort(tree.starts[pairs], axis=1).T
    latest, merges = tree.merges_between_leaves, np.empty(len(pairs), dtype=np.int64)
    powers = np.log2(high - low).astype(np.int64)
    # ``latest`` covers runs of 1, 2, 4, ... gaps, and two such runs cover any pair's.
    for power in range(powers.max(initial=0) + 1):
        chosen, run = powers == power, 2**power
        merges[chosen] = np.maximum(latest[low[chosen]], latest[high[chosen] - run])
        latest = np.maximum(latest[:-run], latest[run:])
    return merges


@kernel
def _lesser_volumes(children: np.ndarray, sizes: np.ndarray, heights: np.ndarray) -> np.ndarray:
    n = len(children) + 1
    volumes, lesser = np.zeros(2 * n - 1), np.full(n - 1, np.inf)
    for merge in range(n - 1):
        for side in children[merge]:
            volume = volumes[side]
            if side >= n:
                volume += sizes[side] * (heights[merge] - heights[side - n])
            volumes[n + merge] += volume
            lesser[merge] = min(lesser[merge], volume)
    return lesser
