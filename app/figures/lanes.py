"""The gallery of families: each centre over its members, on its own scale."""

import math
from dataclasses import replace

import numpy as np

from trout_engine._utils import cluster_means, evenly, members_of, with_channels
from trout_engine.alignment import observed
from trout_engine.analysis import Analysis
from trout_engine.spectra import OpenEnds

from .charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Layer,
    Lines,
    Stroke,
    Texts,
    shorten,
    stroke,
    strokes_by_color,
    thinned,
)
from .colors import GREY, blend, cluster_colors, remembered
from .look import (
    Look,
    channel_names,
    has_centroids,
    mark_time,
    member_curves,
    one_channel,
    scale_of,
    times_of,
)
from .sounds import has_pictures
from .tiles import Tiles, bounds_of

_MOST_MEMBERS = 100
MOST_TOGETHER = 4
_MOST_IN_A_FEW = 6  # a few families have room for all that a motion sensor records
_ROWS_WITH_NAMES = 2
# A browser without a graphics card repaints about this many points while a slider moves.
_MEMBER_POINTS = 10_000
POINTS_A_CURVE = 600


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


def centre_curves(analysis: Analysis, look: Look, most: int) -> np.ndarray:
    scale = scale_of(analysis.path.problem)
    curves = one_channel(centre_series(analysis, look)[:most], look.channel)
    if scale.sizes is None:
        return scale.apply(curves)
    return scale.apply(curves, cluster_means(scale.sizes, analysis.clustering.labels)[:most])


def channels_on_show(analysis: Analysis, look: Look) -> list[int]:
    """The look's channel, and with ``together`` those next to it."""
    count = len(channel_names(analysis.signals))
    if not look.together:
        return [look.channel]
    if count <= _MOST_IN_A_FEW and analysis.clustering.n_clusters <= 3:
        return list(range(count))
    first = min(look.channel // MOST_TOGETHER * MOST_TOGETHER, max(count - MOST_TOGETHER, 0))
    return list(range(first, min(first + MOST_TOGETHER, count)))


class Stacking:
    """How each tile's channels lie one above the other, from their ``limits`` (channels, tiles, 2).

    They share the tile's scale, once each is divided by its ``units`` (channels,).
    """

    def __init__(self, limits: np.ndarray, units: np.ndarray) -> None:
        self.limits = limits
        heights = np.ptp(limits, axis=-1) / units[:, None]
        self.spans = heights.sum(axis=0)
        self._shares = heights / self.spans
        self._floors = 1 - self._shares.cumsum(axis=0)
        self.middles = self._floors + self._shares / 2

    def place(self, curves: np.ndarray, tiles: np.ndarray) -> np.ndarray:
        """``curves`` (channels, m, points) as (channels × m, points), from 0 to 1 in a tile."""
        low, high = np.moveaxis(self.limits[:, tiles, None], -1, 0)
        y = self._floors[:, tiles, None] + self._shares[:, tiles, None] * (curves - low) / (
            high - low
        )
        return y.clip(-0.03, 1.1).reshape(-1, curves.shape[-1])


def centres_chart(analysis: Analysis, look: Look) -> Chart:
    """Each cluster's centre over its members."""
    signals, clustering = analysis.signals, analysis.clustering
    scale, labels = scale_of(analysis.path.problem), clustering.labels
    channels = channels_on_show(analysis, look)
    looks = [replace(look, channel=channel) for channel in channels]
    times, label = times_of(analysis)
    tiles = Tiles(analysis, look, (times[0], times[-1]), len(channels))
    colors = cluster_colors(analysis) if look.colors is None else look.colors
    part, points = tiles.within(times), max(POINTS_A_CURVE // tiles.columns, 64)
    budget = _MEMBER_POINTS // (min(len(times[part]), points) * tiles.count * len(channels))
    most = int(np.clip(budget, 4, _MOST_MEMBERS))

    # A fixed shuffle keeps the same members on show from one λ to the next.
    shuffled = np.random.default_rng(0).permutation(len(labels))
    if look.kept is not None:
        shuffled = shuffled[np.argsort(~look.kept[shuffled], stable=True)]
    drawn = [shuffled[own[:most]] for own in members_of(labels[shuffled])[: tiles.count]]
    chosen = evenly(look.selected[labels[look.selected] < tiles.count], max(most, 20))
    rows = np.union1d(np.concatenate(drawn), chosen)
    raw, aligned = (
        np.array([member_curves(analysis, replace(one, aligned=is_aligned), rows) for one in looks])
        for is_aligned in (False, True)
    )
    members = aligned if look.aligned else raw
    centres = np.array([centre_curves(analysis, one, tiles.count) for one in looks])
    # Channels of no known common unit are each measured in their own range.
    ranges = np.ptp(scale.limits, axis=1)[channels]
    units = np.ones(len(channels)) if signals.unit else ranges / ranges[0]
    # One scale for both, so that the centres stay put when the one is swapped for the other.
    both, of_tile = np.dstack([raw, aligned]), [np.searchsorted(rows, own) for own in drawn]
    errors = _errors(analysis, looks, tiles.count)
    limits = _limits(centres, both, of_tile)
    if not look.members:
        reach = 0 if errors is None else errors
        limits = bounds_of((centres - reach).min(axis=-1), (centres + reach).max(axis=-1))
    stacking = Stacking(limits, units)
    if look.aligned and isinstance(analysis.path.problem.representation, OpenEnds):
        members = np.where(observed(clustering.shifts[rows], len(times)), members, np.nan)

    if look.kept is not None:
        members = np.where(look.kept[rows, None], members, np.nan)

    def placed(curves: np.ndarray, of: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        thin = thinned(times[part], stacking.place(curves[..., part], of), count)
        return tiles.place(*thin, np.tile(of, len(channels)))

    x, y = placed(members, labels[rows], points)
    rows = np.tile(rows, len(channels))
    lit = look.lit(len(labels))[rows]
    tints = np.where(clustering.attached[rows], GREY, colors[labels[rows]])
    alpha = float(np.clip(2 / math.sqrt(len(rows) / len(channels) / tiles.count), 0.25, 0.5))
    lines = strokes_by_color(x[~lit], y[~lit], tints[~lit], 0.1 if lit.any() else alpha)
    is_few = 0 < len(look.selected) <= 3
    lines += [] if is_few else strokes_by_color(x[lit], y[lit], tints[lit], alpha + 0.1)
    lines = lines if look.members else []
    shades = np.tile(
        [blend(color, look.ink, 0.45) for color in colors[: tiles.count]], len(channels)
    )
    width = 2 if tiles.columns <= 4 else 1.5
    centre_x, centre_y = placed(centres, np.arange(tiles.count), 2 * points)
    lines += strokes_by_color(centre_x, centre_y, shades, 0.4 if is_few else 1, width)
    lines += [stroke(x[lit], y[lit], look.ink, 1, 1.5)] if is_few and lit.any() else []
    if len(mark := mark_time(analysis)):
        at = tiles.place(mark.repeat(2), np.array([0, 1]), np.arange(tiles.count))
        lines.insert(0, stroke(*at, GREY))
    bands = []
    if errors is not None:
        (band_x, low), (_, high) = (
            placed(centres + sign * errors, np.arange(tiles.count), points) for sign in (-1, 1)
        )
        bands = [
            Stroke(np.r_[across, across[::-1]], np.r_[under, over[::-1]], shade, 0.3)
            for across, under, over, shade in zip(band_x, low, high, shades.tolist(), strict=True)
        ]

    def pick(click: Click) -> np.ndarray | None:
        # A first click means the family, and one on a member of a chosen family means that member.
        across = np.abs(x - click.x)
        is_near = across <= max(3 * click.pixel_x, across.min())
        gaps = np.where(is_near & np.isfinite(y), np.abs(y - click.y), np.inf).min(axis=1)
        if gaps.min() <= 5 * click.pixel_y and tiles.columns <= 3 and lit[gaps.argmin()]:
            return rows[[gaps.argmin()]]
        return tiles.pick(click)

    title, note = _words(analysis, look, tiles, has_bands=bool(bands), most=most)
    title += f", for {look.kept_title}" * (look.kept is not None)
    bar, scales = tiles.scale_bars(stacking.spans, unit_of(analysis))
    if tiles.columns == len(channels) == 1:
        axis, scales = tiles.y_axis(scale.label, stacking.limits[0]), no_texts(scales)
    else:
        axis = _channel_axis(analysis, look, tiles, stacking)
        lines.insert(0, bar)
    layers: dict[str, Layer] = {
        "curves": Lines(lines),
        "errors": Areas(bands),
        "headings": tiles.headings(),
        "scales": scales,
    }
    return Chart(title, tiles.x_axis(label), axis, layers, note, pick, summary=tiles.summary)


def _words(
    analysis: Analysis, look: Look, tiles: Tiles, *, has_bands: bool, most: int
) -> tuple[str, str]:
    """The gallery's title and note, where at ``most`` so many members of a family are drawn."""
    centre = "shrunken centroid" if look.shrunken and has_centroids(analysis) else "aligned mean"
    if centre == "aligned mean" and (soft := analysis.clustering.is_soft).any():
        is_noise = analysis.clustering.like_noise[soft].all()
        centre = "plain mean" if is_noise else "soft fit of a faint shape"
        centre = centre if soft.all() else f"aligned mean, or the {centre}"
    centre = "most typical member" if has_pictures(analysis) else centre
    note = f"Bold: the {centre}{', in its 95 % band' * has_bands}.{tiles.note}"
    title = "Centres"
    if look.members:
        title += f" and {'aligned' if look.aligned else 'raw'} members"
        note += f" Up to {most} members each are drawn." * bool(tiles.sizes.max() > most)
    everyone = channel_names(analysis.signals)
    names = [everyone[channel] for channel in channels_on_show(analysis, look)]
    if len(names) <= 2:
        return title + f": {' above '.join(names)}" * (len(everyone) > 1), note
    title += f": {len(names)} of {len(everyone)} channels" * (len(names) < len(everyone))
    return title, f"From the top: {', '.join(names)}. " * (tiles.rows > _ROWS_WITH_NAMES) + note


def _channel_axis(analysis: Analysis, look: Look, tiles: Tiles, stacking: Stacking) -> Axis:
    """For tiles with scale bars. It names their channels, where the title cannot."""
    signals, axis = analysis.signals, tiles.y_axis(scale_of(analysis.path.problem).label)
    names = [channel_names(signals)[channel] for channel in channels_on_show(analysis, look)]
    if len(names) > 1 and not signals.unit:
        axis = replace(axis, label=f"{axis.label}; bars are for {shorten(names[0], 12)}")
    if len(names) <= 2 or tiles.rows > _ROWS_WITH_NAMES:
        return axis
    ticks = (
        (float(tiles.floors[tile] + tiles.fill * middle), shorten(name, 8))
        for tile in range(0, tiles.count, tiles.columns)
        for middle, name in zip(stacking.middles[:, tile], names, strict=True)
    )
    return replace(axis, ticks=tuple(ticks))


def unit_of(analysis: Analysis) -> str | None:
    """That of the curves, which have none once they are scaled alike."""
    return analysis.signals.unit if scale_of(analysis.path.problem).sizes is None else None


def no_texts(texts: Texts) -> Texts:
    return replace(texts, x=texts.x[:0], y=texts.y[:0], text=[], color=[])


def _errors(analysis: Analysis, looks: list[Look], count: int) -> np.ndarray | None:
    """Half the width (channels, tiles, samples) of the 95 % bands, if means are on show."""
    look, clustering = looks[0], analysis.clustering
    is_other = has_pictures(analysis) or (look.shrunken and has_centroids(analysis))
    if is_other or look.sizes is not None or not clustering.center_errors.size:
        return None
    errors = np.nan_to_num(with_channels(np.abs(clustering.center_errors[:count])), posinf=0)
    if (sizes := scale_of(analysis.path.problem).sizes) is not None:
        errors = errors / cluster_means(sizes, clustering.labels)[:count, None, None]
    parts = 2 if np.iscomplexobj(clustering.centers) else 1
    return 1.96 * np.array([errors[:, one.channel // parts] for one in looks])


def _limits(centres: np.ndarray, members: np.ndarray, of_tile: list[np.ndarray]) -> np.ndarray:
    """Limits (channels, tiles, 2) that hold each centre, and all but the wildest of its members."""
    lows, highs = members.min(axis=-1), members.max(axis=-1)
    # The outer deciles, rounded inwards. With many tiles, np.quantile would slow the slider.
    low = np.array([np.sort(lows[:, own])[:, math.ceil((len(own) - 1) / 10)] for own in of_tile])
    high = np.array([np.sort(highs[:, own])[:, 9 * (len(own) - 1) // 10] for own in of_tile])
    return bounds_of(
        np.minimum(low.T, centres.min(axis=-1)), np.maximum(high.T, centres.max(axis=-1))
    )
