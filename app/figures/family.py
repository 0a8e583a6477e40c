"""One family close up: its members, and its centre laid over those of others."""

from dataclasses import replace

import numpy as np

from trout_engine._utils import cluster_means, evenly, with_channels
from trout_engine.alignment import GROUPS
from trout_engine.analysis import Analysis

from .charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Layer,
    Lines,
    Stroke,
    Texts,
    padded,
    round_values,
    shorten,
    stroke,
    thinned,
)
from .colors import GREY, blend, cluster_colors
from .look import (
    Look,
    channel_names,
    mark_time,
    member_curves,
    one_channel,
    scale_of,
    times_of,
    titled,
)
from .sounds import frequencies_of, has_pictures
from .wording import family_names

MOST_OVERLAID = 8
_MOST_MEMBERS, _POINTS = 40, 300


def members_chart(analysis: Analysis, look: Look, label: int) -> Chart:
    """Some members of a family, as recorded or aligned. Both have the same axes."""
    members = np.flatnonzero(analysis.clustering.labels == label)
    rows, (times, time_label) = evenly(members, _MOST_MEMBERS), times_of(analysis)
    raw, aligned = (
        member_curves(analysis, replace(look, aligned=flag), rows) for flag in (False, True)
    )
    curves, color = aligned if look.aligned else raw, cluster_colors(analysis)[label]
    x, y = thinned(times, curves, _POINTS)
    mean = stroke(*thinned(times, curves.mean(axis=0), 2 * _POINTS), blend(color, look.ink, 0.6))

    def pick(click: Click) -> np.ndarray:
        return rows[[np.abs(y[:, np.abs(x - click.x).argmin()] - click.y).argmin()]]

    limits = padded(min(raw.min(), aligned.min()), max(raw.max(), aligned.max()))
    marks = [stroke(np.full(2, at), np.array(limits), GREY) for at in mark_time(analysis)]
    return Chart(
        titled("Aligned" if look.aligned else "As recorded", analysis.signals, look),
        Axis(time_label, (times[0], times[-1])),
        Axis("", limits),
        {"curves": Lines([*marks, stroke(x, y, color, 0.4), mean._replace(width=1.5)])},
        f"{len(rows)} of {len(members):,} members." if len(rows) < len(members) else "",
        pick,
        margin=36,
        summary=f"Members of {family_names(analysis)[label]}, and their mean.",
    )


def overlay_chart(analysis: Analysis, look: Look, labels: list[int]) -> Chart:
    """Centres lined up on the first, in the channel where they differ most.

    The gap between two is shaded. Sounds are compared by their mean spectra.
    """
    signals, labels = analysis.signals, labels[:MOST_OVERLAID]
    if has_pictures(analysis):
        (x, unit), curves = frequencies_of(analysis), _spectra(analysis, labels)
        x_label, quantity = f"Frequency ({unit})", "Level (dB)"
    else:
        (x, x_label), curves = times_of(analysis), _lined_up(analysis, labels)
        quantity = scale_of(analysis.path.problem).label
    channel = int(curves.var(axis=1).sum(axis=-1).argmax()) if labels[1:] else look.channel
    x, y = thinned(x, curves[channel], 2 * _POINTS)
    colors = cluster_colors(analysis)[labels].tolist()
    names = [family_names(analysis)[label] for label in labels]
    low, high = padded(y.min(), y.max())
    gap = Stroke(np.r_[x, x[::-1]], np.r_[y[0], y[-1, ::-1]], GREY, 0.3 * (len(labels) == 2))
    # The key stands beside the curves, which may fill any corner.
    edge, end = x[-1] + 0.02 * np.ptp(x), x[-1] + (0.4 if len(labels) < 3 else 0.2) * np.ptp(x)
    levels = high - (high - low) * (np.arange(len(labels)) + 0.5) / max(len(labels), 6)
    dashes = np.array([edge, edge + 0.14 * (end - edge)])
    lines = [stroke(x, curve, color, 1, 2) for curve, color in zip(y, colors, strict=True)][::-1]
    lines += [stroke(dashes, np.full(2, at), c, 1, 4) for at, c in zip(levels, colors, strict=True)]
    texts = [f" {shorten(name, 11)}" for name in names]
    layers: dict[str, Layer] = {
        "gap": Areas([gap]),
        "curves": Lines(lines),
        "key": Texts(np.full(len(labels), dashes[1]), levels, texts, [look.ink] * len(labels), 10),
    }
    title = titled("Overlaid" if labels[1:] else "Centre", signals, replace(look, channel=channel))
    ticks = tuple((float(one), f"{one:.6g}") for one in round_values(x[0], x[-1], 5))
    return Chart(
        title,
        Axis(x_label, (x[0], end), ticks=ticks),
        Axis("", (low, high)),
        layers,
        quantity,
        margin=36,
        summary=f"The centres of {', '.join(names)}.",
    )


def _lined_up(analysis: Analysis, labels: list[int]) -> np.ndarray:
    """The centres (channels, m, samples) without their means, each aligned to the first."""
    problem, clustering = analysis.path.problem, analysis.clustering
    centres, fourier = with_channels(clustering.centers[labels]), problem.fourier
    rows = fourier.forward(centres - centres.mean(axis=-1, keepdims=True))
    group = GROUPS[problem.settings.alignment](fourier.cycles)
    moved = fourier.inverse(group.align(rows, rows[[0] * len(labels)]))
    if (sizes := scale_of(problem).sizes) is not None:
        moved = moved / cluster_means(sizes, clustering.labels)[labels, None, None]
    return np.array([one_channel(moved, c) for c in range(len(channel_names(analysis.signals)))])


def _spectra(analysis: Analysis, labels: list[int]) -> np.ndarray:
    """The mean spectra (channels, m, frequencies), in decibels below the highest."""
    pictures = analysis.clustering.pictures
    assert pictures is not None
    channels = len(channel_names(analysis.signals))
    levels = pictures[labels].reshape(len(labels), channels, len(frequencies_of(analysis)[0]), -1)
    levels = 10 * np.log10((10 ** (levels / 10)).mean(axis=-1))
    return (levels - levels.max()).swapaxes(0, 1)
