"""The dendrogram, lying on its side so that λ runs the way its slider does."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from trout_engine._utils import evenly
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
from .colors import GREY, cluster_colors, remembered
from .lineage import lineage_of
from .look import Look, classes_shown, height_label, short_name

_MOST_TIPS = 200
_FOLDED_TIPS = 100
_MOST_EVENTS = 30
_NAME_LENGTH = 20
_REACH = 4  # pixels
# A line of small text is so many pixels high, and a dendrogram usually has so many.
_LINE, _HEIGHT = 9, 600
# The legend is so wide against the tree.
_GUTTER = 0.44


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


def _in_view(analysis: Analysis, look: Look) -> tuple[np.ndarray, Branches]:
    """The places in the tree's order that the look's span shows, and the branches to draw."""
    tree = analysis.path.tree
    n = tree.n_series
    bottom, top = look.span or (0, n)
    seen = np.arange(int(np.clip(n - top + 0.5, 0, n - 1)), int(np.clip(n - bottom + 0.5, 1, n)))
    return seen, branches(tree, analysis.clustering.nodes, seen)


def _dyed(
    analysis: Analysis, look: Look, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, dict[str, str]]:
    """The colours of the series (n,) and of the ``nodes``, and the key if they are the classes'."""
    tree, clustering = analysis.path.tree, analysis.clustering
    classes, key = classes_shown(analysis, look)
    if not key:
        colors = np.where(clustering.attached, GREY, cluster_colors(analysis)[clustering.labels])
        return colors, branch_colors(analysis, nodes), {}
    colors = np.array([key[name] for name in classes])
    is_pure = tree.is_pure(np.unique(classes, return_inverse=True)[1])[nodes]
    return colors, np.where(is_pure, colors[tree.order[tree.starts[nodes]]], GREY), key


def echo_state(analysis: Analysis, look: Look) -> dict[str, Any]:
    """What the browser needs to colour the chart's branches at any λ.

    Each has its ``line``, and the λ from which it is ``whole`` within one family, or has ``fused``.
    """
    tree, lineage = analysis.path.tree, lineage_of(analysis)
    _, (nodes, x, y, n_tips) = _in_view(analysis, look)
    lines, starts = lineage.lines[tree.order], tree.starts[nodes]
    # Series are of one family once each is of the same as the next.
    gaps = lineage.meetings[lines[:-1], lines[1:]]
    stops = starts + tree.sizes[nodes] - 1
    _, tints, key = _dyed(analysis, look, nodes)
    return {
        "x": [[float(f"{one:.4g}") for one in row] for row in x.tolist()],
        "y": y.tolist(),
        "line": lines[starts].tolist(),
        "whole": [
            gaps[start:stop].max(initial=0) for start, stop in zip(starts, stops, strict=True)
        ],
        "fused": np.append(np.zeros(tree.n_series), tree.heights)[nodes].tolist(),
        # These colours stay where λ does not decide them.
        "fixed": tints.tolist() if key or analysis.answers else [],
        "is_fixed": bool(key),
        "limits": height_limits(tree),
        "n_tips": n_tips,
        "ink": look.ink,
        "grey": GREY,
    }


def tree_chart(analysis: Analysis, look: Look) -> Chart:
    """The dendrogram with the cut. Branches below the cut wear their cluster's colour."""
    tree, clustering, signals = analysis.path.tree, analysis.clustering, analysis.signals
    n, limits = tree.n_series, height_limits(tree)
    seen, (nodes, x, y, n_tips) = _in_view(analysis, look)
    (colors, tints, key), lit = _dyed(analysis, look, nodes), look.lit(n)

    classes = classes_shown(analysis, look)[0]

    def text_of(row: int) -> str:
        name = signals.names[row]
        return f"{name}: {classes[row]}" if key else name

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
        np.where(lit[tips], 11.0, 7.0 if len(seen) <= _lines(look) else 5.0),
        [text_of(tip) for tip in tips],
    )
    left = limits[0] * (limits[0] / limits[1]) ** 0.015
    # The times of events say little until one has zoomed in on a few.
    is_few = len(seen) <= (_MOST_TIPS if signals.events is None else _MOST_EVENTS)
    named = tree.order[seen[:: -(-len(seen) // _lines(look))] if is_few else seen[:0]]
    labels = Texts(
        np.full(len(named), left),
        levels[named],
        [shorten(text_of(row), _NAME_LENGTH) + "  " for row in named],
        [look.ink if lit[row] or not lit.any() else GREY for row in named],
        size=11 if len(named) <= 0.6 * _lines(look) else 9,
        align="right",
    )
    ties, families, right = _legend(analysis, look, key)

    def pick(click: Click) -> np.ndarray | None:
        if click.x > limits[1] and families.text and not key:
            nearest = np.abs(families.y - click.y).argmin()
            return np.flatnonzero(clustering.labels == _listed(analysis, look)[0][nearest])
        across = np.log10(np.clip(click.x, x[:, 0], x[:, 1]) / click.x) / click.pixel_x
        on_stem = np.hypot(across, (y[:, 0] - click.y) / click.pixel_y)
        along = np.clip(click.y, y.min(axis=1), y.max(axis=1)) - click.y
        on_fork = np.hypot(np.log10(x[:, 1] / click.x) / click.pixel_x, along / click.pixel_y)
        if min(on_stem.min(), on_fork.min()) > _REACH:
            return None
        if on_stem.min() <= on_fork.min():
            return tree.members(nodes[on_stem.argmin()])
        return tree.members(min(tree.parents[nodes[on_fork.argmin()]], 2 * n - 2))

    notes = ["Scroll to zoom."] * (n > _lines(look))
    notes += [f"Folded: {len(seen) / _FOLDED_TIPS:.0f} series to a tip."] * (len(seen) > _MOST_TIPS)
    notes += ["Bars cut; a colour is a family."] * (len(bars[0]) > 1 and not key)
    longest = max((len(text) - 2 for text in labels.text), default=0)
    return Chart(
        "Dendrogram",
        replace(log_axis(height_label(analysis), (left, limits[1])), limits=(left, right)),
        Axis("", (0, n), ticks=()),
        {
            "branches": Lines(lines),
            "tips": dots,
            "names": labels,
            "ties": ties,
            "families": families,
        },
        " ".join(notes),
        pick,
        margin=round(16 + 0.56 * labels.size * longest),
        summary=f"{n:,} series, cut into {clustering.n_clusters:,} families.",
    )


def _lines(look: Look) -> int:
    """How many lines of small text fit beside the tree."""
    return (look.room[1] if look.room else _HEIGHT) // _LINE


def _listed(analysis: Analysis, look: Look) -> tuple[np.ndarray, np.ndarray]:
    """The first families in view, and the stretch (m, 2) of each one's largest branch."""
    tree, nodes = analysis.path.tree, analysis.clustering.nodes
    assert nodes is not None
    uppers = tree.n_series - tree.starts[nodes]
    spans = np.column_stack([uppers - tree.sizes[nodes], uppers]).astype(float)
    spans = spans.clip(*(look.span or (0, tree.n_series)))
    labels = np.flatnonzero(spans[:, 0] < spans[:, 1])[: _lines(look)]
    return labels, spans[labels]


def _legend(analysis: Analysis, look: Look, key: dict[str, str]) -> tuple[Lines, Texts, float]:
    """Beyond the root, where no branch is: each family's name, tied to a bar along its series.

    With a ``key`` of classes, that stands there instead. The number is where the legend ends.
    """
    tree = analysis.path.tree
    n, (low, high) = tree.n_series, height_limits(tree)
    bottom, top = look.span or (0, n)
    bar, bend, start, end = high * (high / low) ** (_GUTTER * np.array([0.03, 0.2, 0.24, 1]))
    roomy = int(0.6 * _lines(look))
    if key:
        texts, colors = (
            [shorten(name, 12) for name in key][: _lines(look)],
            np.array([*key.values()]),
        )
        levels = top - (np.arange(len(texts)) + 0.5) * (top - bottom) / max(len(texts), roomy)
        ties = strokes_by_color(np.array([bar, bend]), levels[:, None], colors[: len(texts)], 1, 6)
    else:
        labels, spans = _listed(analysis, look)
        colors = cluster_colors(analysis)[labels]
        levels = _apart(spans.mean(axis=1), bottom, top, max(len(labels), roomy))
        texts = [short_name(analysis, label, 12) for label in labels]
        ties = strokes_by_color(np.full(2, bar), spans, colors, 1, 4)
        leads = np.column_stack([spans.mean(axis=1), levels])
        ties += strokes_by_color(np.array([bar, bend]), leads, colors, 1, 1.5)
    size = 11 if len(texts) <= roomy else 9
    words = Texts(np.full(len(texts), start), levels, texts, [look.ink] * len(texts), size)
    return Lines(ties), words, float(end)


def _apart(wanted: np.ndarray, bottom: float, top: float, lines: int) -> np.ndarray:
    """The heights nearest those ``wanted`` that lie a line apart, where so many lines fit."""
    if not len(wanted):
        return wanted
    line, order = (top - bottom) / lines, np.argsort(wanted)
    steps = line * (np.arange(len(wanted)) + 0.5)
    floors = isotonic_regression(wanted[order] - steps).x.clip(bottom, top - line * len(wanted))
    return (floors + steps)[np.argsort(order)]
