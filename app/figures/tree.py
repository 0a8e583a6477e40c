"""The dendrogram, lying on its side so that λ runs the way its slider does."""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from trout_engine._utils import evenly, natural_key
from trout_engine.analysis import Analysis
from trout_engine.fusion import Tree

from .charts import (
    Axis,
    Chart,
    Click,
    Dots,
    Lines,
    Texts,
    log_axis,
    shorten,
    stroke,
    strokes_by_color,
)
from .colors import GREY, all_colors, cluster_colors, remembered
from .look import Look, height_label

_MOST_TIPS = 200
_FOLDED_TIPS = 100
_MOST_NAMES = 64
_MOST_NUMBERS = 100
_NAME_LENGTH = 20
_REACH = 4  # pixels
# About how many lines of text, and letters in one, a dendrogram has room for.
_LINES, _LETTERS = 42, 40


class Branches(NamedTuple):
    """The nodes to draw, tips first, each with an elbow ``x``, ``y`` (nodes, 3) to its parent."""

    nodes: np.ndarray
    x: np.ndarray
    y: np.ndarray
    n_tips: int


@remembered
def height_limits(tree: Tree) -> tuple[float, float]:
    """The stretch of λ in which anything fuses, with a little room on both sides."""
    heights = tree.heights[tree.heights > 0]
    low, high = (heights[0], heights[-1]) if len(heights) else (1.0, 1.0)
    room = max(high / low, 10.0) ** 0.04
    return float(low / room), float(high * room)


def branches(
    tree: Tree, keep: np.ndarray | None = None, seen: np.ndarray | None = None
) -> Branches:
    """The whole tree, or the part that joins evenly spaced series and one from each of ``keep``.

    The places ``seen`` in the tree's order get as many tips as a whole tree would.
    """
    n, (low, high) = tree.n_series, height_limits(tree)
    places = np.arange(n)
    if n > _MOST_TIPS:
        places = evenly(places, _FOLDED_TIPS)
        if seen is not None:
            places = np.union1d(places, _tips_among(seen))
        if keep is not None and len(keep) <= _FOLDED_TIPS:
            places = np.union1d(places, tree.starts[keep])

    # Two neighbouring tips meet at the latest of the merges between them.
    joins = n + np.maximum.reduceat(tree.merges_between_leaves, places[:-1])
    # A node's parent is the earlier of the two joins that flank its tips.
    nodes = np.concatenate([tree.order[places], joins])
    first = np.searchsorted(places, tree.starts[nodes])
    last = np.searchsorted(places, tree.starts[nodes] + tree.sizes[nodes])
    flanks = np.concatenate([[2 * n - 1], joins, [2 * n - 1]])
    parents = np.minimum(flanks[first], flanks[last])

    heights = np.concatenate([np.full(n, low), np.maximum(tree.heights, low), [high]])
    middles = n - (tree.starts + tree.sizes / 2)
    middles = np.append(middles, middles[-1])
    x = np.stack([heights[nodes], heights[parents], heights[parents]], axis=1)
    y = np.stack([middles[nodes], middles[nodes], middles[parents]], axis=1)
    return Branches(nodes, x, y, len(places))


def _tips_among(places: np.ndarray) -> np.ndarray:
    return places if len(places) <= _MOST_TIPS else evenly(places, _FOLDED_TIPS)


def branch_colors(analysis: Analysis, nodes: np.ndarray) -> np.ndarray:
    """The colour of each node's cluster; grey above the cut, and for strays."""
    tree, clustering = analysis.path.tree, analysis.clustering
    colors = cluster_colors(analysis)[clustering.labels[tree.order[tree.starts[nodes]]]]
    is_mixed = ~tree.is_pure(clustering.labels)[nodes]
    colors[is_mixed | _all_marked(tree, nodes, clustering.attached)] = GREY
    return colors


def cut_bars(analysis: Analysis) -> tuple[np.ndarray, np.ndarray]:
    """A bar ``x``, ``y`` (bars, 2) across each branch of a cluster, as near λ as it lasts.

    Those of a plain cut make one line.
    """
    tree, clustering = analysis.path.tree, analysis.clustering
    nodes, lam = tree.branches_of(clustering.labels), clustering.lam
    nodes = nodes[~_all_marked(tree, nodes, clustering.attached)]
    n, limits = tree.n_series, height_limits(tree)
    heights = np.concatenate([np.zeros(n), tree.heights, [np.inf]])
    born, gone = heights[nodes], heights[tree.parents[nodes]]
    # A little way in from the fork, so that the bar can be told from it.
    room = np.minimum(gone / np.maximum(born, limits[0]), (limits[1] / limits[0]) ** 0.03) ** 0.5
    lam = lam or 0.0
    x = np.clip(np.where(lam < born, born * room, np.where(lam < gone, lam, gone / room)), *limits)
    if tree.sizes[nodes].sum() == n and np.ptp(x) == 0:
        return np.full((1, 2), x[0]), np.array([[0, n]])
    nodes, x = nodes[:_MOST_TIPS], x[:_MOST_TIPS]
    reach = np.maximum(0.47 * tree.sizes[nodes], min(0.008 * n, 0.5 * n / len(nodes)))
    middles = n - (tree.starts[nodes] + tree.sizes[nodes] / 2)
    return np.stack([x, x], axis=1), np.stack([middles - reach, middles + reach], axis=1)


def _all_marked(tree: Tree, nodes: np.ndarray, marked: np.ndarray) -> np.ndarray:
    totals = np.concatenate([[0], np.cumsum(marked[tree.order])])
    starts, sizes = tree.starts[nodes], tree.sizes[nodes]
    return totals[starts + sizes] - totals[starts] == sizes


def tree_chart(analysis: Analysis, look: Look) -> Chart:
    """The dendrogram with the cut. Branches below the cut wear their cluster's colour."""
    tree, clustering, names = analysis.path.tree, analysis.clustering, analysis.signals.names
    n, limits = tree.n_series, height_limits(tree)
    bottom, top = look.span or (0, n)
    seen = np.arange(int(np.clip(n - top + 0.5, 0, n - 1)), int(np.clip(n - bottom + 0.5, 1, n)))
    nodes, x, y, n_tips = branches(tree, clustering.nodes, seen)
    colors = np.where(clustering.attached, GREY, cluster_colors(analysis)[clustering.labels])
    tints, lit, texts, key = branch_colors(analysis, nodes), look.lit(n), list(names), {}
    if look.by_class and (classes := analysis.signals.classes):
        key = dict(zip(sorted(set(classes), key=natural_key), cycle(all_colors().tolist())))
        colors = np.array([key[name] for name in classes])
        is_pure = tree.is_pure(np.unique(classes, return_inverse=True)[1])[nodes]
        tints = np.where(is_pure, colors[tree.order[tree.starts[nodes]]], GREY)
        texts = [f"{name}: {group}" for name, group in zip(names, classes, strict=True)]

    chosen = _all_marked(tree, nodes, lit)
    lines = strokes_by_color(x[~chosen], y[~chosen], tints[~chosen], 0.35 if lit.any() else 1, 1.3)
    lines += strokes_by_color(x[chosen], y[chosen], tints[chosen], 1, 2.6)
    bars = cut_bars(analysis)
    lines.append(stroke(*bars, look.ink, 0.85, 2))

    # A folded tree may have no tip for a selected series, so it gets a dot of its own.
    tips = np.union1d(nodes[:n_tips], evenly(look.selected, _MOST_TIPS))
    levels = n - tree.starts - 0.5
    dots = Dots(
        np.full(len(tips), limits[0]),
        levels[tips],
        colors[tips].tolist(),
        np.where(lit[tips], 11.0, 7.0 if len(seen) <= _MOST_NAMES else 5.0),
        [texts[tip] for tip in tips],
    )
    left = limits[0] * (limits[0] / limits[1]) ** 0.015
    # Only the evenly spaced tips are named: those kept for small clusters lie close together.
    named = tree.order[_tips_among(seen)]
    if len(seen) > _MOST_NAMES:
        named = named[:: -(-2 * len(named) // _MOST_NAMES)]
        if 0 < len(few := np.intersect1d(look.selected, tree.order[seen])) <= 3:
            gaps = np.abs(levels[named, None] - levels[few]).min(axis=1)
            named = np.concatenate([named[gaps > len(seen) / _MOST_NAMES], few])
    labels = Texts(
        np.full(len(named), left),
        levels[named],
        [shorten(texts[row], _NAME_LENGTH) + "  " for row in named],
        [look.ink if lit[row] or not lit.any() else GREY for row in named],
        size=11 if len(named) <= 40 else 9,
        align="right",
    )

    def pick(click: Click) -> np.ndarray | None:
        across = np.log10(np.clip(click.x, x[:, 0], x[:, 1]) / click.x) / click.pixel_x
        on_stem = np.hypot(across, (y[:, 0] - click.y) / click.pixel_y)
        along = np.clip(click.y, y.min(axis=1), y.max(axis=1)) - click.y
        on_fork = np.hypot(np.log10(x[:, 1] / click.x) / click.pixel_x, along / click.pixel_y)
        if min(on_stem.min(), on_fork.min()) > _REACH:
            return None
        if on_stem.min() <= on_fork.min():
            return tree.members(nodes[on_stem.argmin()])
        return tree.members(min(tree.parents[nodes[on_fork.argmin()]], 2 * n - 2))

    notes = [f"Folded: {len(seen) / _FOLDED_TIPS:.0f} series to a tip."] * (len(seen) > _MOST_TIPS)
    notes += ["Scroll to zoom."] * (n > _MOST_NAMES)
    notes += ["Bars cut; a colour is a cluster."] * (len(bars[0]) > 1 and not key)
    longest = min(max(map(len, texts)), _NAME_LENGTH)
    return Chart(
        "Dendrogram",
        log_axis(height_label(analysis), (left, limits[1])),
        Axis("", (0, n), ticks=()),
        {
            "branches": Lines(lines),
            "tips": dots,
            "names": labels,
            "numbers": _numbers(analysis, look, key),
        },
        " ".join(notes),
        pick,
        margin=round(16 + 0.56 * labels.size * longest),
        summary=f"{n:,} series, cut into {clustering.n_clusters:,} clusters.",
    )


def _numbers(analysis: Analysis, look: Look, key: dict[str, str]) -> Texts:
    """Each cluster's number above its largest branch, and in a corner any ``key`` of classes."""
    tree, nodes = analysis.path.tree, analysis.clustering.nodes
    assert nodes is not None
    n, (low, high) = tree.n_series, height_limits(tree)
    bottom, top = look.span or (0, n)
    line, letter = (top - bottom) / _LINES, (high / low) ** (1 / _LETTERS)
    heights = np.concatenate([np.full(n, low), np.maximum(tree.heights, low)])[nodes]
    # Beyond the cut there is room, as there is not among the branches.
    heights = np.maximum(heights, min(analysis.clustering.lam or low, high / letter**8))
    heights = np.minimum(heights, high / letter**3)
    middles = n - tree.starts[nodes] - tree.sizes[nodes] / 2
    labels = np.flatnonzero((bottom <= middles) & (middles <= top))[:_MOST_NUMBERS]
    # Small clusters lie closer together than lines of text, so their numbers move aside.
    taken: dict[int, list[float]] = {}
    places: list[tuple[float, float]] = []
    for label in labels:
        row = min(int((middles[label] - bottom) / line + 0.5), _LINES - 1)
        beside = taken.setdefault(row, [])
        x = np.log(heights[label] / low) / np.log(letter) + 1
        while any(abs(x - other) < 3 for other in beside):
            x += 1
        beside.append(x)
        places.append((low * letter**x, bottom + (row + 0.5) * line))
    texts, colors = list(map(str, labels)), [look.ink] * len(places)
    listed = list(key.items())[: _LINES - 4]
    for row, (name, color) in enumerate(listed):
        places.append((high / letter**11, bottom + line * (len(listed) - row)))
        texts.append(f"● {shorten(name, 10)}")
        colors.append(color)
    across, along = np.reshape(places, (-1, 2)).T
    return Texts(across, along, texts, colors, size=12)
