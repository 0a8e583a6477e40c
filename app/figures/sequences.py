"""Order and time: which family follows which, and one family's rhythm, share and size."""

import math

import numpy as np

from trout_engine._utils import members_of, with_channels
from trout_engine.analysis import Analysis, number_of
from trout_engine.diagnostics import sequences_of

from .charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Dots,
    Layer,
    Lines,
    Picture,
    Stroke,
    Texts,
    padded,
    shorten,
    stroke,
)
from .colors import GREY, cluster_colors, remembered
from .look import Look, tag_of, time_unit
from .sounds import has_pictures
from .timing import timeline
from .wording import family_names

MOST_IN_MATRIX = 40
_MOST_NUMBERED = 14
# An autocorrelogram reaches over so many of the family's longer intervals.
_INTERVALS = 3.5


def transitions_chart(analysis: Analysis, look: Look, *, by_chance: bool = False) -> Chart:
    """The transitions from row to column, or those by chance, shaded by their share of the row."""
    both = sequences_of(analysis).transitions
    counts, k = both[by_chance], min(len(both[0]), MOST_IN_MATRIX)
    shares = (100 * counts / np.maximum(both[0].sum(axis=1, keepdims=True), 1))[:k, :k]
    rows, columns = np.nonzero((counts[:k, :k] >= 0.5) & (k <= _MOST_NUMBERED))
    numbers = Texts(
        columns + 0.5,
        k - 0.5 - rows,
        [f"{count:,.0f}" for count in counts[rows, columns]],
        ["#ffffff" if share > 55 else "#1c2530" for share in shares[rows, columns]],
        11 if k <= 8 else 9,
        "center",
    )
    tags = [shorten(tag_of(analysis, label), 16) for label in range(k)]
    ticked = range(0, k, 1 if k <= _MOST_NUMBERED else -(-k // 8))
    across = tuple((label + 0.5, str(number_of(analysis, label))) for label in ticked)
    down = tuple((k - 0.5 - label, tags[label]) for label in ticked)

    def pick(click: Click) -> np.ndarray:
        row = int(np.clip(k - click.y, 0, k - 1))
        return np.flatnonzero(analysis.clustering.labels == row)

    picture = Picture(shares, (0, 0, k, k), (0, 100), "Share of the row (%)", "Blues")
    return Chart(
        "By chance" if by_chance else "Transitions",
        Axis("Next family", (0, k), ticks=across),
        Axis("Family", (0, k), ticks=down),
        {"shares": picture, "counts": numbers},
        "If no event depended on the one before." if by_chance else "From row to column.",
        pick,
        margin=36 + 6 * max(map(len, tags)),
    )


def autocorrelogram_chart(analysis: Analysis, look: Look, label: int) -> Chart:
    """How many pairs of one family's events lie so far apart, under a line for chance."""
    sequences, size = sequences_of(analysis), analysis.clustering.sizes[label]
    rate, samples = analysis.signals.event_rate, analysis.signals.values.shape[-1]
    longest = _INTERVALS * np.nan_to_num(sequences.long_interval(label), nan=samples / (rate or 1))
    step, unit = time_unit(longest * (rate or 1), rate)
    factor = step * (rate or 1)
    # With an odd number of bins, a steady rhythm does not fall on their edges.
    bins = int(np.clip(3 * math.sqrt(size), 20, 80)) | 1
    first, last = np.clip(look.span or (0, longest * factor), 0, None)
    edges = np.linspace(first, last, bins + 1)
    counts, chance = sequences.autocorrelogram(label, edges / factor)
    x = np.repeat(edges, 2)
    bars = Stroke(x, np.r_[0, np.repeat(counts, 2), 0], cluster_colors(analysis)[label], 0.85)
    line = stroke((edges[1:] + edges[:-1]) / 2, chance, look.ink, 0.9, 1.2)
    return Chart(
        shorten(family_names(analysis)[label], 24),
        Axis(f"Lag ({unit})", (0.0, float(longest * factor))),
        Axis("Pairs of events", (0.0, 1.08 * max(counts.max(), chance.max(), 1))),
        {"pairs": Areas([bars]), "chance": Lines([line])},
        "The line is what events at random times would give.",
    )


@remembered
def _bins(analysis: Analysis) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges of stretches of time, each event's stretch, and where recordings begin."""
    times, axis, step = timeline(analysis)
    assert analysis.signals.events is not None
    offsets = times - analysis.signals.events.marks * step
    sources = np.array(analysis.signals.sources)
    starts = offsets[np.append(True, sources[1:] != sources[:-1])]
    bounds, wanted = np.append(starts, axis.limits[1]), np.clip(math.sqrt(len(times)) / 2, 4, 60)
    parts = np.maximum(np.rint(wanted * np.diff(bounds) / bounds[-1]), 1).astype(int)
    inner = (np.linspace(bounds[i], bounds[i + 1], n + 1)[1:] for i, n in enumerate(parts))
    edges = np.concatenate([[0], *inner])
    return edges, np.searchsorted(edges, times, "right").clip(1, len(edges) - 1) - 1, starts[1:]


def _borders(analysis: Analysis, limits: tuple[float, float]) -> Stroke:
    starts = _bins(analysis)[2]
    starts = starts[: 0 if len(starts) > 40 else None]
    return stroke(np.repeat(starts[:, None], 2, axis=1), np.array(limits), GREY, 0.3, 0.7)


def share_chart(analysis: Analysis, look: Look, label: int) -> Chart:
    """One family's share of the events, from stretch to stretch."""
    (edges, bins, _), labels = _bins(analysis), analysis.clustering.labels
    own, every = (
        np.bincount(bins[mask], minlength=len(edges) - 1)
        for mask in (labels == label, labels != analysis.noise)
    )
    shares = 100 * own / np.where(every > 0, every, np.nan)
    limits = (0.0, 1.08 * float(np.nanmax(shares)))
    outline = np.r_[0, np.repeat(np.nan_to_num(shares), 2), 0]
    layers: dict[str, Layer] = {
        "shares": Areas([Stroke(np.repeat(edges, 2), outline, cluster_colors(analysis)[label])]),
        "borders": Lines([_borders(analysis, limits)]),
    }
    title = shorten(family_names(analysis)[label], 24)
    y = Axis("Share of events (%)", limits)
    return Chart(title, timeline(analysis)[1], y, layers, "Its share of all events, over time.")


def size_chart(analysis: Analysis, look: Look, label: int) -> Chart:
    """How large one family's events are against their centre, with each stretch's median."""
    (edges, bins, _), (times, axis, _) = _bins(analysis), timeline(analysis)
    rows = np.flatnonzero(analysis.clustering.labels == label)
    sizes = analysis.clustering.gains[rows]
    if has_pictures(analysis):  # their waveforms cancel in the centre, so no gain fits it
        sizes = np.linalg.norm(with_channels(analysis.signals.values[rows]).std(axis=-1), axis=1)
        sizes = sizes / (np.median(sizes) or 1)
    medians = np.full(len(edges) - 1, np.nan)
    for place, own in enumerate(members_of(bins[rows])):
        medians[place] = np.median(sizes[own]) if len(own) else np.nan
    low, high = np.quantile(sizes, [0.005, 0.995], method="nearest")
    limits = padded(low, high, 0.1)
    drawn = slice(None, None, len(rows) // 400 + 1)
    count, color = len(rows[drawn]), str(cluster_colors(analysis)[label])
    names = [analysis.signals.names[row] for row in rows[drawn]]
    line = stroke(np.repeat(edges, 2)[1:-1], np.repeat(medians, 2), look.ink, 1, 1.5)
    layers: dict[str, Layer] = {
        "events": Dots(
            times[rows[drawn]], sizes[drawn], [color] * count, np.full(count, 3.0), names, 0.6
        ),
        "medians": Lines([_borders(analysis, limits), line]),
    }
    note = "Dots are events, and the line is their median. The usual size is 1."
    title = shorten(family_names(analysis)[label], 24)
    return Chart(title, axis, Axis("Relative size", limits), layers, note)
