"""One colour per cluster, the same in every figure, which stays put as λ moves."""

from collections.abc import Callable
from functools import cache, wraps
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
# Ten times the palette. Each further colour is closer to an earlier one, so they then repeat.
_MOST_COLORS = 120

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

    When two clusters fuse, the larger keeps its colour. No two of up to 120 clusters share one,
    and noise is grey.
    """
    nodes, k = analysis.clustering.nodes, analysis.clustering.n_clusters
    ranks = np.arange(k) if nodes is None else _lineages(analysis.path.tree)[nodes]
    places = ranks % len(PALETTE)
    if k > _MOST_COLORS:
        places = ranks % _MOST_COLORS
    else:
        free = [place for place in range(_MOST_COLORS) if place not in places]
        taken: set[int] = set()
        for label in np.argsort(ranks):
            if places[label] in taken:
                places[label] = free.pop(0)
            taken.add(places[label])
    colors = all_colors()[places]
    if analysis.noise is not None:
        colors[analysis.noise] = GREY
    return colors


@cache
def all_colors() -> np.ndarray:
    """The palette, and then again and again the colour least like all before (Glasbey 2007)."""
    levels = np.arange(0, 256, 17)
    known = [list(bytes.fromhex(color[1:])) for color in (*PALETTE, GREY)]
    grid = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    points = _oklab(grid)
    # Of middling lightness, so that they show on white and on black.
    is_visible = (points[:, 0] > 0.48) & (points[:, 0] < 0.78)
    grid, points = grid[is_visible], points[is_visible]
    gaps = np.linalg.norm(points[:, None] - _oklab(np.array(known)), axis=-1).min(axis=1)
    colors = list(PALETTE)
    while len(colors) < _MOST_COLORS:
        colors.append("#" + bytes(grid[gaps.argmax()].tolist()).hex())
        gaps = np.minimum(gaps, np.linalg.norm(points - points[gaps.argmax()], axis=1))
    return np.array(colors)


def _oklab(rgb: np.ndarray) -> np.ndarray:
    """Colours (n, 3) up to 255 in Oklab (Ottosson 2020), where distance is as the eye sees."""
    cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    axes = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt((rgb / 255) ** 2.2 @ np.transpose(cones)) @ np.transpose(axes)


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
