"""Choosing among the levels of a path: the best for a number of clusters, and the best number."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..fusion import FusionPath
from ..settings import LINKAGES
from .evidence import separation, unexplained
from .levels import Level, count_distinct, find_level, standing

MOST_CLUSTERS = 20
_MOST_TRIED = 4
_CONVINCING = 2.0
_LONGEST = 1e9
_CLEARLY_LESS = 0.9


@dataclass(frozen=True, eq=False)
class Choice:
    """A suggested number of clusters, which is 1 without clear structure, and the reason.

    Attributes
    ----------
    n_clusters : int
    reason : str
    levels : tuple of Level
        Those that were tried, from 2 clusters up.
    spans : ndarray of shape (levels,)
        The factor of λ that each lasts for.
    supported : bool ndarray of shape (levels,)
        Which are long-lived.
    """

    n_clusters: int
    reason: str
    levels: tuple[Level, ...]
    spans: np.ndarray
    supported: np.ndarray


def best_level(path: FusionPath, n_clusters: int, min_cluster_size: int | None = None) -> Level:
    """The level to cut at for ``n_clusters``.

    Unless the user sets a size, a small cluster that stays apart for long takes the place of a
    split among large ones if that clearly fits the series better.
    """
    by_size = find_level(path.tree, n_clusters, min_cluster_size)
    if min_cluster_size is not None or n_clusters == 1:
        return by_size
    by_standing = find_level(path.tree, n_clusters, sizes=standing(path.tree))
    if np.array_equal(by_size.nodes, by_standing.nodes):
        return by_standing
    is_better = unexplained(path, by_standing) < _CLEARLY_LESS * unexplained(path, by_size)
    return by_standing if is_better else by_size


def choose_n_clusters(path: FusionPath, min_cluster_size: int | None = None) -> Choice:
    """The number of clusters that lasts longest along the path, of those that stand apart.

    Lasting is not enough: a continuum, such as one shape at many sizes, also breaks into pieces
    that fuse late. And a level counts for as much as it tells about the series (its entropy), so
    that a handful of strays beside one giant does not win.
    """
    tree = path.tree
    most = min(MOST_CLUSTERS, count_distinct(tree), max(2, tree.n_series // 2))
    yardsticks = [tree.sizes] if min_cluster_size else [tree.sizes, standing(tree)]
    levels = [
        max(
            (find_level(tree, k, min_cluster_size, sizes=sizes) for sizes in yardsticks),
            key=partial(_support, path),
        )
        for k in range(2, most + 1)
    ]

    # The series are asked only about the most promising levels, since that takes aligning them.
    best, to_beat = None, 0.0
    promise = np.array([_support(path, level) for level in levels])
    for place in np.argsort(-promise, kind="stable")[:_MOST_TRIED]:
        if promise[place] > to_beat:
            level = levels[place] = best_level(path, levels[place].n_clusters, min_cluster_size)
            support, lifetime = _support(path, level), np.log(_span(path, level))
            if support > to_beat and lifetime * separation(path, level) >= _CONVINCING:
                best, to_beat = level, support

    spans = np.array([_span(path, level) for level in levels])
    supported = np.array([_support(path, level) > 0 for level in levels], dtype=bool)
    reason = _explain(path, best, bool(supported.any()))
    return Choice(best.n_clusters if best else 1, reason, tuple(levels), spans, supported)


def _span(path: FusionPath, level: Level) -> float:
    """The factor of λ that a level lasts for. Groups of identical series last from λ = 0."""
    if level.low > 0:
        # A linkage's heights are distances, and it is their squares that add up.
        return (level.high / level.low) ** (2 if path.problem.settings.method in LINKAGES else 1)
    return _LONGEST if path.tree.sizes[level.nodes].min() > 1 else 1.0


def _support(path: FusionPath, level: Level) -> float:
    """The logarithm of the span times the entropy; 0 if noise alone often lasts as long."""
    span = _span(path, level)
    if span < 1.5 + 20 / path.tree.n_series:
        return 0.0
    shares = path.tree.sizes[level.nodes] / path.tree.n_series
    return float(np.log(span) * -(shares @ np.log(shares)))


def _explain(path: FusionPath, best: Level | None, any_long_lived: bool) -> str:
    if best is not None:
        lasting = f"while λ grows {best.high / best.low:,.0f}-fold" if best.low else "from λ = 0"
        return (
            f"{best.n_clusters} clusters are best supported: they stay the same {lasting}, and "
            "stand apart from each other."
        )
    if count_distinct(path.tree) == 1:
        return "There is no clear structure: all series are the same once aligned."
    cause = "no number of clusters lasts long as λ grows"
    if any_long_lived:
        cause = "the series shade into each other, without gaps between groups"
    return f"There is no clear structure: {cause}. Ask for a number of clusters to split anyway."
