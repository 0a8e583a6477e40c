"""One colour per cluster, the same in every figure, which stays put as λ moves."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from trout_engine.analysis import Analysis
from trout_engine.fusion import Tree

# Okabe and Ito's colours for colour-blind readers, then Paul Tol's; all show on white and black.
PALETTE = (
    *("#1f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"),
    *("#999933", "#aa4499", "#7b6fd0", "#44aa99", "#cc6677", "#a6761d"),
)
GREY = "#8d96a0"

T = TypeVar("T")


def remembered(function: Callable[[Any], T]) -> Callable[[Any], T]:
    """Keep a function's result for as long as its one argument lives, and no longer."""
    results: WeakKeyDictionary[Any, T] = WeakKeyDictionary()

    @wraps(function)
    def look_up(key: Any) -> T:
        if key not in results:
            results[key] = function(key)
        return results[key]

    return look_up


@remembered
def cluster_colors(analysis: Analysis) -> np.ndarray:
    """Each cluster's colour (k,), as "#rrggbb".

    When two clusters fuse, the larger keeps its colour. Clusters share a colour only where there
    are more of them than colours.
    """
    nodes, k = analysis.clustering.nodes, analysis.clustering.n_clusters
    ranks = np.arange(k) if nodes is None else _lineages(analysis.path.tree)[nodes]
    places = ranks % len(PALETTE)
    if k <= len(PALETTE):
        free = [place for place in range(len(PALETTE)) if place not in places]
        taken: set[int] = set()
        for label in np.argsort(ranks):
            if places[label] in taken:
                places[label] = free.pop(0)
            taken.add(places[label])
    return np.array(PALETTE)[places]


def blend(color: str, other: str, share: float) -> str:
    """``color`` moved this share of the way to ``other``."""
    start, end = (np.array(list(bytes.fromhex(one[1:]))) for one in (color, other))
    return "#" + bytes(np.rint(start + share * (end - start)).astype(np.uint8)).hex()


@remembered
def _lineages(tree: Tree) -> np.ndarray:
    """For each node, the rank of its line: a cluster and all that it grows into.

    Lines of some size come first, in the order that they split off from the root downwards.
    """
    # The larger child comes first, so a line is the nodes that begin at the same leaf.
    ends = np.zeros(tree.n_series, dtype=np.int64)
    np.maximum.at(ends, tree.starts, np.arange(len(tree.starts)))
    sizes = np.minimum(tree.sizes[ends], tree.n_series / 15)
    return np.argsort(np.lexsort((-tree.parents[ends], -sizes)))[tree.starts]
