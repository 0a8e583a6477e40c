"""When the events of each family happen: their rate over time, their intervals and durations."""

import math

import numpy as np

from trout_engine._utils import evenly
from trout_engine.analysis import Analysis

from .charts import Axis, Chart, Click, Dots, Lines, Texts, log_axis, padded, shorten, stroke
from .colors import GREY, cluster_colors, remembered
from .look import Look, tag_of, time_unit
from .wording import family_names

_MOST_DOTS = 4000
_MOST_FAMILIES = 60
_NAMED_FAMILIES = 12


def has_times(analysis: Analysis) -> bool:
    """Whether the series are events with times of their own, as windows are not."""
    events, cut = analysis.signals.events, (analysis.signals.recipe or {}).get("cut")
    return events is not None and cut != "windows" and bool(np.isfinite(events.intervals).any())


def has_durations(analysis: Analysis) -> bool:
    return analysis.signals.events is not None and analysis.signals.events.durations is not None


@remembered
def timeline(analysis: Analysis) -> tuple[np.ndarray, Axis, float]:
    """Each event's time with the recordings laid end to end, that axis, and a sample's length."""
    signals, events = analysis.signals, analysis.signals.events
    assert events is not None
    sources = np.array(signals.sources)
    firsts = np.flatnonzero(np.append(True, sources[1:] != sources[:-1]))
    lengths = np.maximum.reduceat(events.marks, firsts) + signals.values.shape[-1]
    offsets = np.repeat(np.cumsum(lengths) - lengths, np.diff(firsts, append=len(sources)))
    step, unit = time_unit(lengths.sum(), signals.event_rate)
    label = f"Time ({unit})" if len(firsts) == 1 else f"Time, recordings end to end ({unit})"
    return (events.marks + offsets) * step, Axis(label, (0.0, float(lengths.sum() * step))), step


def rates_chart(analysis: Analysis, look: Look) -> Chart:
    """How often each family's events come, from stretch to stretch."""
    times, axis, step = timeline(analysis)
    labels, colors = analysis.clustering.labels, cluster_colors(analysis)
    k = min(analysis.clustering.n_clusters, _MOST_FAMILIES)
    edges = np.linspace(*axis.limits, int(np.clip(math.sqrt(len(times)) / 2, 4, 60)) + 1)
    counts = np.histogram2d(labels, times, [np.arange(k + 1) - 0.5, edges])[0]
    seconds = edges[1] / step / (analysis.signals.event_rate or 1.0)
    per, unit = (1000, "1,000 samples")
    if analysis.signals.event_rate:
        usual = counts.sum(axis=0).mean() / seconds
        per, unit = (
            (1, "second") if usual > 4 else (60, "minute") if usual > 0.02 else (3600, "hour")
        )
    rates = counts / seconds * per
    middles = (edges[1:] + edges[:-1]) / 2
    lit = np.isin(np.arange(k), labels[look.selected]) | (not len(look.selected))
    lines = [stroke(middles, rates[i], colors[i], 1 if lit[i] else 0.15, 2) for i in range(k)[::-1]]
    named = np.flatnonzero(lit)[:_NAMED_FAMILIES]
    top = float(rates[lit].max(initial=0)) or 1.0
    tags = Texts(
        middles[rates[named].argmax(axis=1)],
        rates[named].max(axis=1) + 0.05 * top,
        [shorten(tag_of(analysis, label), 16) for label in named],
        [look.ink] * len(named),
    )

    def pick(click: Click) -> np.ndarray:
        nearest = np.abs(rates[:, np.abs(middles - click.x).argmin()] - click.y).argmin()
        return np.flatnonzero(labels == nearest)

    y = Axis(
        f"Events a{'n' * (unit == 'hour')} {unit}" if per != 1000 else f"Events in {unit}",
        (0.0, 1.15 * top),
    )
    note = "Select a family to see it on its own scale."
    return Chart("Rate over time", axis, y, {"curves": Lines(lines), "numbers": tags}, note, pick)


def intervals_chart(analysis: Analysis, look: Look) -> Chart:
    """Each event's interval from the one before."""
    assert analysis.signals.events is not None
    intervals = analysis.signals.events.intervals[:, 0]
    return _against_time(analysis, look, intervals, "Intervals", "Since the last event")


def durations_chart(analysis: Analysis, look: Look) -> Chart:
    """How long each burst lasts."""
    events = analysis.signals.events
    assert events is not None
    assert events.durations is not None
    return _against_time(analysis, look, events.durations, "Durations", "Duration")


def _against_time(
    analysis: Analysis, look: Look, samples: np.ndarray, title: str, label: str
) -> Chart:
    (times, axis, _), labels = timeline(analysis), analysis.clustering.labels
    rows = np.flatnonzero(samples > 0)
    step, unit = time_unit(
        np.median(samples[rows]) if len(rows) else 1, analysis.signals.event_rate
    )
    values = samples * step
    low, high = (values[rows].min(), values[rows].max()) if len(rows) else (1.0, 1.0)
    y = Axis(f"{label} ({unit})", padded(low, high))
    # Pauses between bouts would flatten all else, so a wide range is drawn by its logarithm.
    is_wide = high > 10 * low
    heights = np.log10(np.maximum(values, low)) if is_wide else values
    if is_wide:
        ticks = log_axis("", (low, high)).ticks or ()
        y = Axis(
            y.label,
            padded(*np.log10([low, high])),
            ticks=tuple((math.log10(at), text) for at, text in ticks),
        )

    # Rare families keep all their dots, and lie on top.
    sizes, lit = analysis.clustering.sizes[labels], look.lit(len(labels))
    is_rare = sizes[rows] < _MOST_DOTS / 20
    drawn = np.union1d(
        evenly(rows[~is_rare], _MOST_DOTS), evenly(rows[is_rare | lit[rows]], _MOST_DOTS)
    )
    drawn = drawn[np.lexsort((-sizes[drawn], lit[drawn]))]
    colors = np.where(lit | (not lit.any()), cluster_colors(analysis)[labels], GREY)
    names = analysis.signals.names
    dots = Dots(
        times[drawn],
        heights[drawn],
        colors[drawn].tolist(),
        np.where(lit[drawn], 9.0 if lit.sum() <= 3 else 5.0, 4.0),
        [f"{names[row]}: {family_names(analysis)[labels[row]]}" for row in drawn],
        np.where(lit[drawn] | (not lit.any()), 0.8, 0.2),
    )

    def pick(click: Click) -> np.ndarray | None:
        gaps = np.hypot((dots.x - click.x) / click.pixel_x, (dots.y - click.y) / click.pixel_y)
        return drawn[[gaps.argmin()]] if gaps.min(initial=np.inf) <= 8 else None

    note = "Click an event to jump to it, or draw round several."
    return Chart(
        title, axis, y, {"events": dots}, note, pick, places=(rows, times[rows], heights[rows])
    )
