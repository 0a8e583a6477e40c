"""The nested cuts of a path, in a form small enough for a browser to cut by itself.

A *line* is a family at the finest cut that still has a colour of its own. Lines are ranked in the
order that they split off, the larger side of each split keeping the rank that it had. A family
takes the lowest rank among its lines, so k families have the first k ranks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from trout_engine._utils import members_of
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters
from trout_engine.fusion import Tree

MOST_LINES = 200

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


@dataclass(frozen=True, eq=False)
class Lineage:
    """Each series' line (n,), and the ``middles`` of the lines in the dendrogram's order.

    The two lines of each of ``pairs`` (lines − 1, 2) are one family from its λ in ``heights`` on.
    """

    lines: np.ndarray
    middles: np.ndarray
    pairs: np.ndarray
    heights: np.ndarray

    def ranks_of(self, labels: np.ndarray) -> np.ndarray:
        """The lowest rank (k,) in each of the clusters ``labels`` (n,)."""
        ranks = np.full(labels.max() + 1, len(self.pairs))
        np.minimum.at(ranks, labels, self.lines)
        return ranks

    @cached_property
    def meetings(self) -> np.ndarray:
        """The λ (lines, lines) from which each two lines are in one family."""
        owners, heights = np.arange(len(self.pairs) + 1), np.zeros((len(self.pairs) + 1,) * 2)
        for place in np.argsort(self.heights):
            one, other = (owners == owners[line] for line in self.pairs[place])
            heights[np.ix_(one, other)] = heights[np.ix_(other, one)] = self.heights[place]
            owners[other] = owners[one][0]
        return heights


_LINEAGES: WeakKeyDictionary[Any, Lineage] = WeakKeyDictionary()


def lineage_of(analysis: Analysis) -> Lineage:
    families = choose_n_clusters(analysis.path, analysis.cut.min_cluster_size).families
    if families not in _LINEAGES:
        _LINEAGES[families] = _lineage(families, analysis.path.tree)
    return _LINEAGES[families]


def _lineage(families: Any, tree: Tree) -> Lineage:
    count = min(max(MOST_LINES, families.n_clusters), len(families.heights) + 1)
    labels = families.labels(count)
    sizes, heads, ranks = np.bincount(labels), np.arange(count), np.zeros(count, dtype=np.int64)
    for rank in range(count - 1, 0, -1):
        larger, smaller = sorted(heads[labels[families.ranked[rank - 1]]], key=lambda h: -sizes[h])
        ranks[smaller], heads[heads == smaller] = rank, larger
        sizes[larger] += sizes[smaller]
    lines = ranks[labels]
    middles = np.array([own[len(own) // 2] for own in members_of(lines[tree.order])])
    return Lineage(
        lines, middles, lines[families.links[: count - 1]], families.heights[: count - 1]
    )
