"""Families under conditions: a dot for each unit, the differences, and the centres overlaid."""

import numpy as np
import scipy

from trout_engine._utils import evenly
from trout_engine.alignment import observed
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import Comparison
from trout_engine.spectra import OpenEnds

from .charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Dots,
    Layer,
    Lines,
    Stroke,
    Texts,
    padded,
    shorten,
    stroke,
    thinned,
)
from .colors import GREY, all_colors, cluster_colors
from .look import Look, member_curves, one_channel, scale_of, times_of
from .measures import Measure, p_text
from .sounds import has_pictures
from .wording import family_names

MOST_DIFFERENCES, _FEW = 60, 12
_MOST_MEMBERS, _POINTS = 200, 500


def dots_chart(analysis: Analysis, look: Look, comparison: Comparison, label: int) -> Chart:
    """One family's share or rate in each unit. A line joins a unit's conditions."""
    measure, units = Measure.of(comparison), comparison.units
    values = measure.factor * comparison.values[..., label]
    has, places = np.isfinite(values), np.arange(len(units.conditions))
    # Side by side in the order of their names, so that equal values do not hide each other.
    ranks = (has.cumsum(axis=0) - 0.5) / np.maximum(has.sum(axis=0), 1)
    x, (rows, columns) = places + 0.36 * (ranks - 0.5), np.nonzero(has)
    dots = Dots(
        x[has],
        values[has],
        [str(cluster_colors(analysis)[label])] * len(rows),
        np.full(len(rows), 7.0 if len(values) <= 30 else 4.0),
        [
            f"{units.names[u]}, {units.conditions[c]}: {units.counts[u, c, label]:,} events"
            for u, c in zip(rows, columns, strict=True)
        ],
        0.9,
    )
    means = np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
    bars = stroke(places[:, None] + [-0.3, 0.3], means[:, None], look.ink, 1, 2)
    top = float(values[has].max(initial=0)) or 1.0
    name, p = family_names(analysis)[label], comparison.table["p_value"][label]

    def pick(click: Click) -> np.ndarray | None:
        gaps = np.hypot((dots.x - click.x) / click.pixel_x, (dots.y - click.y) / click.pixel_y)
        if gaps.min(initial=np.inf) > 8:
            return None
        is_own = (units.places == [rows[gaps.argmin()], columns[gaps.argmin()]]).all(axis=1)
        return np.flatnonzero(is_own & (analysis.clustering.labels == label))

    ticks = tuple((float(c), shorten(one, 16)) for c, one in enumerate(units.conditions))
    return Chart(
        f"{shorten(name, 20)}: {p_text(p)}",
        Axis(shorten(units.by, 40), (-0.55, len(places) - 0.45), ticks=ticks),
        Axis(measure.label, (-0.05 * top, 1.08 * top)),
        {"lines": Lines([stroke(x, values, GREY, 0.6), bars]), "units": dots},
        f"A dot is one {units.noun}, and a bar is their mean.",
        pick,
        summary=f"The family {name}, under {', '.join(units.conditions)}.",
    )


def differences_chart(
    analysis: Analysis, look: Look, comparison: Comparison, *, is_small: bool = False
) -> Chart:
    """Each family's difference between the conditions, with its interval and its p-value.

    A small chart has only the families that differ most, and leaves p-values to a table.
    """
    measure, table = Measure.of(comparison), comparison.table[:MOST_DIFFERENCES]
    if is_small:
        table = comparison.table.sort_values("p_value", kind="stable")[:_FEW].sort_index()
    labels = table["cluster"].to_numpy()
    middles = measure.factor * table["difference"].fillna(0).to_numpy()
    ends = measure.factor * table[["ci_low", "ci_high"]].to_numpy()
    levels, colors = len(table) - 0.5 - np.arange(len(table)), cluster_colors(analysis)[labels]
    low, high = padded(np.nanmin([0, *middles, *ends.flat]), np.nanmax([0, *middles, *ends.flat]))
    names = [shorten(family_names(analysis)[label], 12 if is_small else 20) for label in labels]
    lines = [stroke(np.zeros(2), np.array([0, len(table)]), GREY, 0.8)]
    lines += [stroke(ends[c], levels[[c, c]], colors[c], 1, 2) for c in range(len(table))]
    size = np.full(len(table), 8.0 if len(table) <= 20 else 6.0)
    ps = ["" if is_small else p_text(p) for p in table["p_value"]]
    inks = [look.ink if p <= 0.05 else look.soft for p in table["p_value"]]
    conditions = [shorten(one, 20) for one in comparison.units.conditions]
    what = " − ".join(conditions[::-1]) if len(conditions) == 2 else "Largest difference"
    layers: dict[str, Layer] = {
        "intervals": Lines(lines),
        "families": Dots(middles, levels, colors.tolist(), size, names),
        "tests": Texts(np.full(len(table), high), levels, ps, inks, 11 if len(table) <= 20 else 9),
    }

    title = "Differences between conditions"
    x = Axis(f"{what} ({measure.difference_unit})", (low, high + 0.25 * (high - low)))
    note = "Lines are 95 % intervals, and p-values are adjusted for the number of families."
    if is_small:
        title, x = what, Axis(measure.difference_unit.capitalize(), (low, high))
        note = f"The {_FEW} clearest. " * (len(table) < len(comparison.table)) + "95 % intervals."

    def pick(click: Click) -> np.ndarray:
        return np.flatnonzero(
            analysis.clustering.labels == labels[np.abs(levels - click.y).argmin()]
        )

    return Chart(
        title,
        x,
        Axis("", (0, len(table)), ticks=tuple(zip(levels.tolist(), names, strict=True))),
        layers,
        note,
        pick,
        margin=20 + 6 * max(map(len, names)),
    )


def condition_colors(comparison: Comparison, look: Look) -> dict[str, str]:
    """The reference is drawn in ink."""
    colors = [look.ink, *all_colors()[[4, 0, 2, 3, 1, *range(5, 12)]].tolist()]
    return dict(zip(comparison.units.conditions, colors, strict=False))


def by_condition_chart(
    analysis: Analysis, look: Look, comparison: Comparison, label: int, *, keyed: bool = True
) -> Chart:
    """A family's centre under each condition: the mean of its units' own, in its 95 % band."""
    places, is_member = comparison.units.places, analysis.clustering.labels == label
    x, x_label, y_label, _ = _curves(analysis, look, np.flatnonzero(is_member)[:1])
    bands, lines, key = [], [], condition_colors(comparison, look)
    for condition, color in enumerate(key.values()):
        rows = np.flatnonzero(is_member & (places[:, 1] == condition))
        each = [
            _curves(analysis, look, evenly(rows[places[rows, 0] == unit], _MOST_MEMBERS))[3]
            for unit in np.unique(places[rows, 0])
        ]
        if not each:
            continue
        means = np.ma.stack([curves.mean(axis=0) for curves in each])
        middle, counts = means.mean(axis=0).filled(np.nan), means.count(axis=0)
        lines.append(stroke(*thinned(x, middle, _POINTS), color, 1, 1.5))
        if (is_known := counts > 1).any():
            errors = (means.std(axis=0, ddof=1) / np.sqrt(counts)).filled(np.nan)[is_known]
            reach = scipy.stats.t.ppf(0.975, counts[is_known] - 1) * errors
            edges = middle[is_known] + np.outer([-1, 1], reach)
            across, (under, over) = thinned(x[is_known], edges, _POINTS)
            bands.append(Stroke(np.r_[across, across[::-1]], np.r_[under, over[::-1]], color, 0.2))
    drawn = np.concatenate([[np.nan], *(one.y for one in lines)])
    low, high = padded(np.nanmin(drawn), np.nanmax(drawn), 0.2) if lines else (0.0, 1.0)
    names = [f"━ {shorten(name, 16)}" for name in key] * keyed
    levels = high - (high - low) * (np.arange(len(names)) + 0.6) / max(len(names), 10)
    corner = np.full(len(names), x[0] + 0.72 * np.ptp(x))
    return Chart(
        shorten(family_names(analysis)[label], 24) + " (not aligned)" * _is_faint(analysis, label),
        Axis(x_label, (x[0], x[-1])),
        Axis(y_label, (low, high)),
        {
            "bands": Areas(bands),
            "centres": Lines(lines),
            "key": Texts(corner, levels, names, list(key.values())[: len(names)]),
        },
        f"The mean of each {comparison.units.noun}'s own centre, in its 95 % band.",
    )


def _is_faint(analysis: Analysis, label: int) -> bool:
    """To average such a family's members at their best shifts would line up their noise."""
    return bool(analysis.clustering.is_soft[label : label + 1].any())


def _curves(
    analysis: Analysis, look: Look, rows: np.ndarray
) -> tuple[np.ndarray, str, str, np.ma.MaskedArray]:
    """The places, both axes' labels, and these members: aligned, or for sounds their spectra."""
    signals, problem = analysis.signals, analysis.path.problem
    if has_pictures(analysis):
        x, label, levels = spectra_of(analysis, one_channel(signals.values[rows], look.channel))
        return x, label, "Level (dB)", np.ma.array(levels)
    is_aligned = not _is_faint(analysis, analysis.clustering.labels[rows[0]])
    curves = member_curves(analysis, Look(channel=look.channel, aligned=is_aligned), rows)
    is_hidden = np.zeros(curves.shape, dtype=bool)
    if is_aligned and isinstance(problem.representation, OpenEnds):
        is_hidden = ~observed(analysis.clustering.shifts[rows], curves.shape[-1])
    return *times_of(analysis), scale_of(problem).label, np.ma.array(curves, mask=is_hidden)


def spectra_of(analysis: Analysis, curves: np.ndarray) -> tuple[np.ndarray, str, np.ndarray]:
    """The frequencies, their axis' label, and each curve's power (m, frequencies) in decibels."""
    rate = analysis.signals.sample_rate
    frequencies, power = scipy.signal.welch(curves, rate or 1.0, nperseg=min(curves.shape[-1], 256))
    factor, unit = (1e3, "kHz") if (rate or 0) >= 4000 else (1, "Hz")
    floor = 1e-10 * power.max(axis=-1, keepdims=True) + np.finfo(float).tiny
    label = f"Frequency ({unit if rate else 'cycles per sample'})"
    return frequencies / factor, label, 10 * np.log10(power + floor)
