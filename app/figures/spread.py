"""How each cluster's members scatter: in shape, and in their shifts."""

import math
from dataclasses import replace

import numpy as np

from trout_engine._utils import evenly
from trout_engine.analysis import Analysis

from .charts import Areas, Chart, Click, Layer, Lines, Stroke, padded, stroke, thinned
from .colors import cluster_colors
from .lanes import POINTS_A_CURVE, no_texts, unit_of
from .look import Look, member_curves, sample_time, scale_of, times_of, titled
from .tiles import Tiles, bounds_of

_MOST_MEMBERS = 500


def spread_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's centre in the band that holds four fifths of its aligned members."""
    look, (times, label) = replace(look, aligned=True), times_of(analysis)
    tiles, labels = Tiles(analysis, look, (times[0], times[-1])), analysis.clustering.labels
    part, points = tiles.within(times), 2 * POINTS_A_CURVE // tiles.columns
    few = look.selected if len(look.selected) <= 3 else look.selected[:0]
    bands, lines, limits = [], [], np.empty((tiles.count, 2))
    for tile, (color, alpha) in enumerate(_styles(tiles, look)):
        curves = member_curves(analysis, look, evenly(tiles.members(tile), _MOST_MEMBERS))
        edges, middle = np.quantile(curves, [0.1, 0.9], axis=0), curves.mean(axis=0)
        low, high = limits[tile] = bounds_of(
            min(edges.min(), middle.min()), max(edges.max(), middle.max())
        )
        outline = _outline(times[part], (edges[:, part] - low) / (high - low), points)
        x, y = tiles.place(*outline, tile)
        bands.append(Stroke(x[0], y[0], color, 0.35 * alpha))
        chosen = member_curves(analysis, look, few[labels[few] == tile])
        for drawn, style in ((middle[None], (color, alpha, 2)), (chosen, (look.ink, 1, 1))):
            if len(drawn):
                thin = thinned(times[part], (drawn[:, part] - low) / (high - low), points)
                lines.append(stroke(*tiles.place(*thin, tile), *style))
    quantity = scale_of(analysis.path.problem).label
    bar, scales = tiles.scale_bars(np.ptp(limits, axis=1), unit_of(analysis))
    if tiles.columns == 1:
        axis, scales = tiles.y_axis(quantity, limits), no_texts(scales)
    else:
        axis = tiles.y_axis(quantity)
        lines.insert(0, bar)
    headings = tiles.headings()
    return Chart(
        titled("Spread", analysis.signals, look),
        tiles.x_axis(label),
        axis,
        {"bands": Areas(bands), "curves": Lines(lines), "headings": headings, "scales": scales},
        f"The band holds the middle 80 % of the aligned members.{tiles.note}",
        tiles.pick,
        summary=tiles.summary,
    )


def _outline(x: np.ndarray, edges: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Round a band with ``edges`` (2, points), thinned by minimum and maximum to keep its peaks."""
    starts = np.arange(0, len(x), -(-len(x) // most))
    low, high = np.minimum.reduceat(edges[0], starts), np.maximum.reduceat(edges[1], starts)
    return np.r_[x[starts], x[starts][::-1]], np.r_[low, high[::-1]]


def shifts_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's histogram of shifts; of phases, or distances, where nothing is shifted."""
    clustering = analysis.clustering
    if "shift" in analysis.path.problem.settings.alignment:
        step, unit = sample_time(analysis.signals)
        title, label, values = "Shifts", f"Lag behind the centre ({unit})", clustering.shifts * step
    elif clustering.phases is not None:
        title, label, values = "Phases", "Turn from the centre (°)", np.degrees(clustering.phases)
    else:
        title, label, values = "Distances", "Distance to the centre", clustering.distances
    limits = padded(*np.quantile(values, [0.01, 0.99], method="nearest"))
    beyond = np.count_nonzero((values < limits[0]) | (values > limits[1]))
    values, tiles = np.clip(values, *limits), Tiles(analysis, look, limits)
    edges = np.linspace(
        *limits, int(np.clip(2 * math.sqrt(len(values)) / tiles.columns, 11, 41)) + 1
    )
    weights = 100 / clustering.sizes[clustering.labels]

    def shares(rows: np.ndarray) -> np.ndarray:
        return np.histogram(values[rows], edges, weights=weights[rows])[0]

    counts = np.array([shares(tiles.members(tile)) for tile in range(tiles.count)])

    def bars(heights: np.ndarray, tile: int, color: str, alpha: float) -> Stroke:
        outline = np.r_[0, np.repeat(heights, 2), 0] / counts.max()
        x, y = tiles.place(np.repeat(edges, 2), outline, tile)
        return Stroke(x[0], y[0], color, alpha)

    lit, areas = look.lit(len(values)), []
    for tile, (color, _) in enumerate(_styles(tiles, look)):
        areas.append(bars(counts[tile], tile, color, 0.25 if lit.any() else 0.8))
        if (chosen := lit & (clustering.labels == tile)).any():
            areas.append(bars(shares(chosen), tile, color, 1.0))

    def pick(click: Click) -> np.ndarray | None:
        if (tile := tiles.at(click)) is None:
            return None
        rows, bar = tiles.members(tile), np.digitize(click.x - tiles.offsets[tile], edges)
        in_bar = np.digitize(values[rows], edges) == bar
        return rows[in_bar] if in_bar.any() else rows

    layers: dict[str, Layer] = {"bars": Areas(areas), "headings": tiles.headings()}
    note = f"The end bars include {beyond:,} series that lie beyond them." if beyond else ""
    axis = tiles.y_axis("Share of the family (%)", np.tile([0, counts.max()], (tiles.count, 1)))
    return Chart(title, tiles.x_axis(label), axis, layers, note + tiles.note, pick)


def _styles(tiles: Tiles, look: Look) -> list[tuple[str, float]]:
    """Each tile's colour, and how strongly to draw it given the selection."""
    colors = cluster_colors(tiles.analysis).tolist()
    lit = set(tiles.analysis.clustering.labels[look.selected].tolist())
    return [(colors[i], 1.0 if not lit or i in lit else 0.3) for i in range(tiles.count)]
