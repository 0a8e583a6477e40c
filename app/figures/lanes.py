"""Figures with one lane per cluster: centres over their members, spread bands, and shifts."""

import math
from dataclasses import replace

import numpy as np

from trout_engine._utils import cluster_means, evenly
from trout_engine.alignment import observed
from trout_engine.analysis import Analysis
from trout_engine.spectra import OpenEnds

from .charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Lines,
    Stroke,
    Texts,
    padded,
    round_values,
    shorten,
    stroke,
    strokes_by_color,
    thinned,
)
from .colors import GREY, blend, cluster_colors, remembered
from .look import (
    Look,
    has_centroids,
    member_curves,
    one_channel,
    scale_of,
    time_unit,
    times_of,
    titled,
)
from .sounds import has_pictures

MOST_LANES = 6
_MOST_MEMBERS = 100
# A browser without a graphics card repaints about this many points while a slider moves.
_MEMBER_POINTS = 16_000
_POINTS_A_CURVE = 600
# The share of a lane that the curves fill; its heading takes the rest.
_FILL = 0.84


class Lanes:
    """Clusters stacked from the top, largest first. The last lane takes all that are left."""

    def __init__(self, analysis: Analysis, limits: tuple[float, float]) -> None:
        self.analysis, self.limits = analysis, limits
        k = analysis.clustering.n_clusters
        self.count = min(k, MOST_LANES)
        self.of_cluster = np.minimum(np.arange(k), self.count - 1)
        self.of_series = self.of_cluster[analysis.clustering.labels]

    def members(self, lane: int) -> np.ndarray:
        return np.flatnonzero(self.of_series == lane)

    def at(self, y: float) -> int:
        return int(np.clip(self.count - 1 - math.floor(y), 0, self.count - 1))

    def place(self, curves: np.ndarray, lanes: np.ndarray | int) -> np.ndarray:
        """``curves`` (m, points), each moved into its lane."""
        low, high = self.limits
        floors = self.count - 1 - np.reshape(lanes, (-1, 1))
        return floors + _FILL * (curves - low) / (high - low)

    def axis(self, label: str) -> Axis:
        values = round_values(*self.limits, most=3 if self.count > 2 else 5)
        places = self.place(values[None], np.arange(self.count))
        digits = max(3, math.ceil(math.log10(np.abs(self.limits).max() / np.ptp(self.limits))) + 3)
        labels = [f"{value:.{digits}g}" for value in values] * self.count
        ticks = tuple(zip(places.ravel().tolist(), labels, strict=True))
        return Axis(label, (-0.02, self.count), ticks=ticks)

    def headings(self, x: Axis, look: Look) -> Texts:
        names = [shorten(name, 40) for name in self.analysis.cluster_names[: self.count]]
        if (left := len(self.of_cluster) - self.count) > 0:
            names[-1] = f"{left + 1:,} other clusters"
        sizes = np.bincount(self.of_series)
        left_edge, right_edge = look.span or x.limits
        return Texts(
            np.full(self.count, left_edge + 0.008 * (right_edge - left_edge)),
            self.count - np.arange(self.count) - 0.45 * (1 - _FILL),
            [f"{name} · {size:,} series" for name, size in zip(names, sizes, strict=True)],
            [look.ink] * self.count,
        )


def centre_series(analysis: Analysis, look: Look) -> np.ndarray:
    """The centres (k, [channels,] samples) that ``look`` asks for, in the input's units.

    Waveforms that never repeat cancel in their mean, so the most typical one stands for them.
    """
    if has_pictures(analysis):
        return analysis.clustering.aligned[analysis.clustering.typical]
    is_shrunken = look.shrunken and has_centroids(analysis)
    return _shrunken_centres(analysis) if is_shrunken else analysis.clustering.centers


@remembered
def _shrunken_centres(analysis: Analysis) -> np.ndarray:
    path, clustering = analysis.path, analysis.clustering
    core = ~clustering.attached
    rows = cluster_means(path.rows_at(clustering.lam or 0.0)[core], clustering.labels[core])
    # The path and the centres each fix a cluster's alignment up to one move, and not the same one.
    group = replace(path.problem.group, max_shift=0.5)
    rows = group.align(rows, path.problem.spectra.transform(clustering.centers))
    return path.as_series(rows, clustering.labels)


def _centre_curves(analysis: Analysis, look: Look, most: int) -> np.ndarray:
    scale = scale_of(analysis.path.problem)
    curves = one_channel(centre_series(analysis, look)[:most], look.channel)
    if scale.sizes is None:
        return scale.apply(curves)
    return scale.apply(curves, cluster_means(scale.sizes, analysis.clustering.labels)[:most])


def centres_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's centre over its members."""
    scale, labels = scale_of(analysis.path.problem), analysis.clustering.labels
    lanes = Lanes(analysis, scale.limits[look.channel])
    colors = cluster_colors(analysis) if look.colors is None else look.colors
    times, label = times_of(analysis.signals)
    part = look.within(times)
    points = min(len(times[part]), _POINTS_A_CURVE)
    most = int(np.clip(_MEMBER_POINTS // (points * lanes.count), 5, _MOST_MEMBERS))

    # A fixed shuffle keeps the same members on show from one λ to the next.
    shuffled = np.random.default_rng(0).permutation(len(labels))
    drawn = [shuffled[lanes.of_series[shuffled] == lane][:most] for lane in range(lanes.count)]
    rows = np.union1d(np.concatenate(drawn), evenly(look.selected, most))
    curves = member_curves(analysis, look, rows)
    if look.aligned and isinstance(analysis.path.problem.representation, OpenEnds):
        curves = np.where(observed(analysis.clustering.shifts[rows], len(times)), curves, np.nan)
    x, y = thinned(times[part], curves[:, part], _POINTS_A_CURVE)
    y = lanes.place(y, lanes.of_series[rows])
    lit = look.lit(len(labels))[rows]
    tints = np.where(analysis.clustering.attached[rows], GREY, colors[labels[rows]])
    alpha = float(np.clip(2 / math.sqrt(len(rows) / lanes.count), 0.25, 0.7))
    members = strokes_by_color(x, y[~lit], tints[~lit], 0.1 if lit.any() else alpha)
    is_few = 0 < lit.sum() <= 3
    chosen = [stroke(x, y[lit], look.ink, 1, 1.5)] if is_few else []
    members += [] if is_few else strokes_by_color(x, y[lit], tints[lit], 0.75)

    own_lanes = lanes.count - (len(colors) > lanes.count)
    centre_x, centre_y = thinned(
        times[part], _centre_curves(analysis, look, own_lanes)[:, part], 2 * _POINTS_A_CURVE
    )
    centre_y = lanes.place(centre_y, np.arange(own_lanes))
    shades = np.array([blend(color, look.ink, 0.45) for color in colors[:own_lanes]])
    centres = strokes_by_color(centre_x, centre_y, shades, 0.4 if is_few else 1, 2)

    def pick(click: Click) -> np.ndarray:
        near = np.abs(x - click.x) <= max(3 * click.pixel_x, np.abs(x - click.x).min())
        gaps = np.nan_to_num(np.abs(y[:, near] - click.y), nan=np.inf).min(axis=1)
        if gaps.min() <= 5 * click.pixel_y:
            return rows[[gaps.argmin()]]
        return lanes.members(lanes.at(click.y))

    is_shrunken = look.shrunken and has_centroids(analysis)
    centre = "shrunken centroid" if is_shrunken else "aligned mean"
    note = f"Bold: the {'most typical member' if has_pictures(analysis) else centre}."
    if np.bincount(lanes.of_series).max() > most:
        note += f" Up to {most} members each are drawn."
    axis = Axis(label, (times[0], times[-1]))
    return Chart(
        titled(
            f"Centres and {'aligned' if look.aligned else 'raw'} members", analysis.signals, look
        ),
        axis,
        lanes.axis(scale.label),
        {"curves": Lines([*members, *centres, *chosen]), "headings": lanes.headings(axis, look)},
        note,
        pick,
    )


def spread_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's centre in the band that holds four fifths of its aligned members."""
    scale = scale_of(analysis.path.problem)
    lanes, look = Lanes(analysis, scale.limits[look.channel]), replace(look, aligned=True)
    times, label = times_of(analysis.signals)
    part = evenly(np.arange(len(times))[look.within(times)], 2 * _POINTS_A_CURVE)
    x, bands, lines = times[part], [], []
    for lane, (color, alpha) in enumerate(_lane_styles(lanes, look)):
        curves = member_curves(analysis, look, evenly(lanes.members(lane), 500))[:, part]
        low, high = lanes.place(np.quantile(curves, [0.1, 0.9], axis=0), lane)
        bands.append(Stroke(np.r_[x, x[::-1]], np.r_[low, high[::-1]], color, 0.35 * alpha))
        lines.append(stroke(x, lanes.place(curves.mean(axis=0), lane), color, alpha, 2))
    if 0 < len(look.selected) <= 3:
        curves = member_curves(analysis, look, look.selected)[:, part]
        lines.append(stroke(x, lanes.place(curves, lanes.of_series[look.selected]), look.ink))
    axis = Axis(label, (times[0], times[-1]))
    return Chart(
        titled("Spread", analysis.signals, look),
        axis,
        lanes.axis(scale.label),
        {"bands": Areas(bands), "curves": Lines(lines), "headings": lanes.headings(axis, look)},
        "The band holds the middle 80 % of the aligned members.",
        lambda click: lanes.members(lanes.at(click.y)),
    )


def shifts_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's histogram of shifts; of phases, or distances, where nothing is shifted."""
    clustering, signals = analysis.clustering, analysis.signals
    if "shift" in analysis.path.problem.settings.alignment:
        step, unit = time_unit(signals.values.shape[-1], signals.sample_rate)
        title, label, values = "Shifts", f"Lag behind the centre ({unit})", clustering.shifts * step
    elif clustering.phases is not None:
        title, label, values = "Phases", "Turn from the centre (°)", np.degrees(clustering.phases)
    else:
        title, label, values = "Distances", "Distance to the centre", clustering.distances
    limits = padded(*np.quantile(values, [0.01, 0.99], method="nearest"))
    beyond = np.count_nonzero((values < limits[0]) | (values > limits[1]))
    values = np.clip(values, *limits)
    edges = np.linspace(*limits, int(np.clip(2 * math.sqrt(len(values)), 11, 41)) + 1)
    lanes = Lanes(analysis, (0, 1))
    weights = 100 / np.bincount(lanes.of_series)[lanes.of_series]

    def shares(rows: np.ndarray) -> np.ndarray:
        return np.histogram(values[rows], edges, weights=weights[rows])[0]

    counts = np.array([shares(lanes.members(lane)) for lane in range(lanes.count)])
    lanes.limits = (0, counts.max())

    def bars(heights: np.ndarray, lane: int, color: str, alpha: float) -> Stroke:
        outline = lanes.place(np.r_[0, np.repeat(heights, 2), 0], lane)[0]
        return Stroke(np.repeat(edges, 2), outline, color, alpha)

    lit, areas = look.lit(len(values)), []
    for lane, (color, _) in enumerate(_lane_styles(lanes, look)):
        areas.append(bars(counts[lane], lane, color, 0.25 if lit.any() else 0.8))
        if (chosen := lit & (lanes.of_series == lane)).any():
            areas.append(bars(shares(chosen), lane, color, 1.0))

    def pick(click: Click) -> np.ndarray:
        rows = lanes.members(lanes.at(click.y))
        in_bar = np.digitize(values[rows], edges) == np.digitize(click.x, edges)
        return rows[in_bar] if in_bar.any() else rows

    axis = Axis(label, limits)
    layers: dict[str, Areas | Texts] = {
        "bars": Areas(areas),
        "headings": lanes.headings(axis, look),
    }
    note = f"The end bars include {beyond:,} series that lie beyond them." if beyond else ""
    return Chart(title, axis, lanes.axis("Share of the cluster (%)"), layers, note, pick)


def _lane_styles(lanes: Lanes, look: Look) -> list[tuple[str, float]]:
    """Each lane's colour, and how strongly to draw it given the selection."""
    colors = cluster_colors(lanes.analysis).tolist()
    if len(colors) > lanes.count:
        colors[lanes.count - 1] = GREY
    lit = set(lanes.of_series[look.selected].tolist())
    return [(colors[i], 1.0 if not lit or i in lit else 0.3) for i in range(lanes.count)]
