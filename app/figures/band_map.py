"""Biclustering's heat map, with the dendrograms of the series and of the frequencies."""

import numpy as np

from trout_engine._utils import evenly
from trout_engine.analysis import Analysis
from trout_engine.fusion import Tree

from .charts import Axis, Chart, Lines, Picture, round_values, stroke, strokes_by_color
from .colors import GREY
from .heat import MOST_ROWS, cluster_strip, narrowed, pick_row
from .look import Look, with_unit
from .spectra import frequency_axis
from .tree import branch_colors, branches, cut_bars, height_limits

# The depth of each dendrogram, and the width of the clusters' strip, as shares of the heat map.
_DEPTH = 0.2
_STRIP = 0.012


def has_bands(analysis: Analysis) -> bool:
    return analysis.clustering.bands is not None


def bands_chart(analysis: Analysis, look: Look) -> Chart:
    """Each series' amplitude spectrum, in blocks of one cluster and one band."""
    clustering, tree, bands = analysis.clustering, analysis.path.tree, analysis.clustering.bands
    assert bands is not None
    n, bins = bands.amplitudes.shape
    edge = -2 * _STRIP * bins

    rows = branches(tree, clustering.nodes)
    tints = branch_colors(analysis, rows.nodes)
    lines = strokes_by_color(edge - bins * _depth(tree, rows.x), rows.y, tints)
    heights, reaches = cut_bars(analysis)
    lines.append(stroke(edge - bins * _depth(tree, heights), reaches, look.ink, 0.7))

    columns = branches(bands.tree)
    lines.append(stroke(bins - columns.y, n * (1.01 + _depth(bands.tree, columns.x)), GREY))
    cut = n * (1.01 + _depth(bands.tree, np.full(2, bands.mu)))
    lines.append(stroke(np.array([0, bins]), cut, look.ink, 0.7))
    borders = np.flatnonzero(np.diff(bands.labels)) + 1
    if len(borders):
        lines.append(
            stroke(np.repeat(borders[:, None], 2, axis=1), np.array([0, n]), "#ffffff", 0.9, 1.5)
        )

    _, frequencies, axis = frequency_axis(analysis.path.problem)
    marks = round_values(frequencies[0], frequencies[-1], 10)
    places = np.interp(marks, frequencies, np.arange(bins) + 0.5)
    ticks = tuple((float(place), f"{mark:g}") for place, mark in zip(places, marks, strict=True))
    values = narrowed(bands.amplitudes[evenly(tree.order, MOST_ROWS)])
    limits = (0.0, float(np.quantile(values, 0.99)) or 1.0)
    label = with_unit("Spectral amplitude", analysis.signals)
    return Chart(
        "Frequency bands",
        Axis(axis.label, (edge - 1.02 * _DEPTH * bins, bins), ticks=ticks),
        Axis("Series, in the dendrogram's order", (0, n * (1.02 + _DEPTH)), ticks=()),
        {
            "amplitudes": Picture(values, (0, 0, bins, n), limits, label, "viridis"),
            "trees": Lines(lines),
            "clusters": cluster_strip(analysis, look, 0, _STRIP * bins),
        },
        f"{len(borders) + 1} band{'s' * bool(len(borders))}. "
        "The frequencies' dendrogram is on top, the series' on the left.",
        lambda click: pick_row(analysis, click, 0) if click.y < n else None,
        margin=30,
    )


def _depth(tree: Tree, heights: np.ndarray) -> np.ndarray:
    low, high = height_limits(tree)
    return _DEPTH * np.log(np.clip(heights, low, high) / low) / np.log(high / low)
