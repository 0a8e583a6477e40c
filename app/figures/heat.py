"""All series at once, as rows of colour in the dendrogram's order."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from trout_engine._utils import evenly
from trout_engine.analysis import Analysis

from .charts import Axis, Chart, Click, Lines, Picture, stroke, strokes_by_color
from .colors import cluster_colors
from .look import Look, has_tree, member_curves, quantity_of, scale_of, times_of, titled, with_unit
from .sounds import has_pictures

MOST_ROWS = 500
_MOST_COLUMNS = 500
_STRIP = 0.025
_DEEPEST_DB = 55


def row_order(analysis: Analysis) -> np.ndarray:
    """The series (n,) from the top, as the dendrogram has them; without one, by cluster."""
    clustering = analysis.clustering
    if has_tree(analysis):
        return analysis.path.tree.order
    return np.lexsort((clustering.distances, clustering.labels))


def narrowed(values: np.ndarray) -> np.ndarray:
    """``values`` (rows, columns), with neighbouring columns averaged if they are too many."""
    width = values.shape[1]
    starts = np.unique(np.arange(_MOST_COLUMNS) * width // _MOST_COLUMNS)
    return np.add.reduceat(values, starts, axis=1) / np.diff(starts, append=width)


def cluster_strip(analysis: Analysis, look: Look, right: float, width: float) -> Lines:
    """A bar of each row's cluster colour that ends at ``right``, and marks on the selected rows."""
    order = row_order(analysis)
    colors = cluster_colors(analysis)[analysis.clustering.labels[order]]

    def runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        edges = np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
        return values[edges[:-1]], len(order) - np.stack([edges[:-1], edges[1:]], axis=1)

    tints, spans = runs(colors)
    strip = strokes_by_color(np.full(2, right - 0.5 * width), spans, tints, 1, 8)
    lit, spans = runs(look.lit(len(order))[order])
    if lit.any():
        strip.append(stroke(np.full(2, right - 1.5 * width), spans[lit], look.ink, 1, 8))
    return Lines(strip)


def pick_row(analysis: Analysis, click: Click, left: float) -> np.ndarray:
    """The series in the row of a click; left of ``left``, on the strip, its whole cluster."""
    order, labels = row_order(analysis), analysis.clustering.labels
    row = order[int(np.clip(len(order) - click.y, 0, len(order) - 1))]
    return np.flatnonzero(labels == labels[row]) if click.x < left else np.array([row])


def in_decibels(levels: np.ndarray, bounds: tuple[float, float, float, float]) -> Picture:
    """Levels (rows, columns) below the highest, on a scale that spans most of them."""
    levels = levels - np.quantile(levels, 0.999)
    depth = float(np.clip(np.quantile(levels, 0.02), -_DEEPEST_DB, -3))
    return Picture(levels.clip(depth, 0), bounds, (depth, 0.0), "Level (dB)", "magma")


def heat_chart(analysis: Analysis, look: Look) -> Chart:
    """The raw or the aligned series, each less its mean."""
    order, signals = row_order(analysis), analysis.signals
    scale = scale_of(analysis.path.problem)
    times, label = times_of(analysis)
    rows = evenly(order, MOST_ROWS)
    curves = member_curves(analysis, look, rows)
    waves = curves - curves.mean(axis=1, keepdims=True)
    curves = narrowed(waves)
    low, high = scale.limits[look.channel]
    reach, end = 0.4 * (high - low), times[-1] + times[1] - times[0]
    start, strip = times[0], _STRIP * (end - times[0])
    sorting = "in the dendrogram's order" if has_tree(analysis) else "by family"
    unit = with_unit(f"{quantity_of(signals)} less its mean", signals)
    unit = unit if scale.sizes is None else scale.label
    bounds = (start, 0, end, len(order))
    picture = Picture(curves, bounds, (-reach, reach), unit)
    # Fast waves cancel within a pixel, and what shows of a sound is its loudness.
    if has_pictures(analysis) or np.mean(curves**2) < np.mean(waves**2) / 2:
        power = uniform_filter1d(narrowed(waves**2), max(curves.shape[1] // 100, 1))
        levels = 10 * np.log10(np.maximum(power, np.finfo(float).tiny))
        picture = in_decibels(levels, bounds)
    return Chart(
        titled("Aligned" if look.aligned else "As recorded", signals, look),
        Axis(label, (start - 2 * strip, end)),
        Axis(f"Series, {sorting}", (0, len(order)), ticks=()),
        {
            "series": picture,
            "clusters": cluster_strip(analysis, look, start, strip),
        },
        f"{len(rows)} of {len(order):,} series, evenly spaced." if len(rows) < len(order) else "",
        lambda click: pick_row(analysis, click, start),
        margin=30,
    )
