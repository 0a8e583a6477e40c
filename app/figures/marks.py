"""One recording at any zoom with its marks one by one, and thumbnails of its events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from trout_engine import Signals
from trout_engine._utils import evenly, with_channels
from trout_engine.preparing import first_samples, series_lengths

from .charts import Areas, Axis, Chart, Dots, Layer, Lines, Stroke, Texts, padded, shorten, stroke
from .colors import GREY, PALETTE
from .look import Look, channel_names, one_channel, time_unit

MOST_LANES = 6
HANDLES = 1.04
"""The height of the marks' handles. The lanes share the room from 0 to 1 below them."""
TOP = 1.08
_CURVE, _EXAMPLE, _ADDED, _MARK = PALETTE[0], PALETTE[1], PALETTE[2], PALETTE[4]
# Each lane has a low and a high point for this many columns, about one for each pixel.
_COLUMNS = 900
# With more marks than this in view, lines would hide the curve.
_MOST_LINES, _MOST_LABELS, _MOST_HANDLES = 80, 30, 2000
_SAMPLES_AS_DOTS = 120
_NONE = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Track:
    """The series ``row`` of evenly sampled ``recordings``. Its samples count from its first."""

    recordings: Signals
    row: int

    @property
    def name(self) -> str:
        return self.recordings.names[self.row]

    @cached_property
    def first(self) -> int:
        """Where it begins in its file."""
        return int(first_samples(self.recordings)[self.row])

    @cached_property
    def length(self) -> int:
        return max(int(series_lengths(self.recordings.values[self.row : self.row + 1])[0]), 2)

    @cached_property
    def clock(self) -> tuple[float, str]:
        """The length of a sample on the axis, and its unit. Events are brief, so hours are rare."""
        rate = self.recordings.sample_rate
        return time_unit(min(self.length, 3600 * rate) if rate and rate >= 1 else self.length, rate)

    def curve(self, channel: int) -> np.ndarray:
        values = self.recordings.values[self.row : self.row + 1, ..., : self.length]
        return one_channel(values, channel)[0]

    def x(self, samples: np.ndarray | float) -> np.ndarray:
        return (np.asarray(samples) + self.first) * self.clock[0]

    def sample(self, x: float) -> int:
        return int(np.clip(round(x / self.clock[0]) - self.first, 0, self.length - 1))

    def moment(self, sample: int) -> str:
        """The time of a sample, to the millisecond at most."""
        step, unit = self.clock
        decimals = int(np.clip(np.ceil(-np.log10(step) - 1e-9), 0, 3))
        return (
            f"sample {sample + self.first:,}"
            if unit == "samples"
            else (f"{self.x(sample):,.{decimals}f} {unit}")
        )


@dataclass(frozen=True, eq=False)
class Marked:
    """What is marked on a track: rising ``samples``, with the ``pieces`` (marks, 2) around them."""

    samples: np.ndarray = field(default_factory=lambda: _NONE)
    pieces: np.ndarray = field(default_factory=lambda: _NONE.reshape(0, 2))
    labels: Sequence[str] = ()
    added: np.ndarray = field(default_factory=lambda: _NONE)
    examples: Sequence[tuple[int, int]] = ()


def marks_chart(
    track: Track, marked: Marked, look: Look, chosen: tuple[int, int] | None = None
) -> Chart:
    """Up to six channels from ``look.channel`` on, with the stretch or place that is ``chosen``."""
    limits = (float(track.x(0)), float(track.x(track.length - 1)))
    left, right = look.span or limits
    start, stop = track.sample(left), track.sample(right) + 1
    names = channel_names(track.recordings)
    channels = range(len(names))[look.channel : look.channel + MOST_LANES]
    lines, dots, ticks = [], [np.empty((2, 0))], []
    for lane, channel in enumerate(channels):
        curve = track.curve(channel)
        places, values = envelope(curve, max(start - 1, 0), stop + 1, _COLUMNS)
        low, high = extremes(values)
        bottom, height = (len(channels) - lane - 0.92) / len(channels), 0.84 / len(channels)
        y = bottom + height * (values - low) / (high - low)
        lines.append(Stroke(track.x(places), y, _CURVE))
        dots += [np.stack([track.x(places), y])] * (stop - start <= _SAMPLES_AS_DOTS)
        if len(channels) > 2:
            ticks.append((bottom + height / 2, shorten(names[channel], 10)))
        else:
            ticks += [(bottom, f"{low:.3g}"), (bottom + height, f"{high:.3g}")]

    samples = marked.samples
    seen = np.flatnonzero((samples >= start) & (samples < stop))
    few = seen if len(seen) <= _MOST_LINES else _NONE
    colors = np.where(np.isin(samples, marked.added), _ADDED, _MARK)
    for color in (_MARK, _ADDED):
        if len(own := samples[few][colors[few] == color]):
            lines.append(stroke(track.x(own)[:, None], np.array([[0, HANDLES]]), color, 0.55))
    # Neighbours differ in shade, so that pieces that touch can be told apart.
    bands = [
        _bands(track, marked.pieces[few[few % 2 == 0]], GREY, 0.1),
        _bands(track, marked.pieces[few[few % 2 == 1]], GREY, 0.18),
        _bands(track, marked.examples, _EXAMPLE, 0.3),
        _bands(track, [chosen] if chosen else [], _CURVE, 0.25),
    ]
    sizes = np.full(len(samples), 9.0 if len(few) else 4.0)
    if chosen and chosen[0] == chosen[1]:
        lines.append(Stroke(track.x(np.array(chosen)), np.array([0, HANDLES]), look.ink, 1, 2))
        sizes[samples == chosen[0]] = 14
    # Those out of view are there at once when the wheel zooms out.
    shown = np.union1d(*(evenly(own, _MOST_HANDLES) for own in (seen, np.arange(len(samples)))))
    tips = [f"Mark at {track.moment(at)}" for at in samples[shown]]
    x = track.x(samples[shown])
    handles = Dots(x, np.full(len(x), HANDLES), colors[shown].tolist(), sizes[shown], tips)

    texts = []
    if len(names) > 1 and len(channels) <= 2:
        tops = 1 - (np.arange(len(channels)) + 0.08) / len(channels)
        texts += [(left, top, names[channel]) for top, channel in zip(tops, channels, strict=True)]
    if len(marked.labels) and len(seen) <= _MOST_LABELS:
        texts += [(float(track.x(samples[at])), HANDLES, marked.labels[int(at)]) for at in seen]
    x, y = (np.array([text[side] for text in texts]) for side in (0, 1))
    words = [shorten(text[2], 14) for text in texts]
    headings = Texts(x + 0.01 * (right - left), y, words, [look.ink] * len(texts))
    x, y = np.concatenate(dots, axis=1)
    layers: dict[str, Layer] = {
        "pieces": Areas(bands),
        "curves": Lines(lines),
        "samples": Dots(x, y, [_CURVE] * len(x), np.full(len(x), 4.0), ["One sample"] * len(x)),
        "marks": handles,
        "headings": headings,
    }
    unit = (track.recordings.unit or "") if len(channels) <= 2 else ""
    return Chart(
        shorten(track.name, 60),
        Axis(f"Time ({track.clock[1]})", limits),
        Axis(unit, (0.0, TOP), ticks=tuple(ticks)),
        layers,
        summary=f"{len(seen):,} of {len(samples):,} marks are in view.",
        margin=66,
    )


def _bands(
    track: Track, spans: np.ndarray | Sequence[tuple[int, int]], color: str, alpha: float
) -> Stroke:
    """All in one outline, like a comb: BokehJS throws when outlines become fewer during a zoom."""
    ends = np.repeat(spans if len(spans) else [(0, 0)], 2)
    return Stroke(track.x(ends), np.resize([0.0, 1.0, 1.0, 0.0], len(ends)), color, alpha)


def envelope(curve: np.ndarray, start: int, stop: int, columns: int) -> tuple[np.ndarray, ...]:
    """A stretch's samples and values; of a long one, the lowest and highest of each column."""
    part = curve[start:stop]
    if len(part) <= 2 * columns:
        return start + np.arange(len(part)), part
    edges = np.linspace(0, len(part), columns, endpoint=False).astype(int)
    values = np.column_stack([np.fmin.reduceat(part, edges), np.fmax.reduceat(part, edges)])
    return start + np.repeat(edges + len(part) / columns / 2, 2), values.ravel()


def extremes(values: np.ndarray) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    return padded(known.min(), known.max(), 0) if len(known) else (0.0, 1.0)


def liveliest(track: Track, start: int, stop: int) -> int:
    """The place in `channel_names` of the channel that changes most in a stretch."""
    part = with_channels(track.recordings.values[track.row : track.row + 1])[0, :, start:stop]
    channel = int(np.nan_to_num(part).std(axis=1).argmax())
    return 2 * channel if np.iscomplexobj(part) else channel


def thumbnails(curves: Sequence[np.ndarray], columns: int = 60) -> list[str]:
    """SVG paths in a box of 100 by 100, on one scale, each about its own median."""
    parts = [envelope(curve, 0, len(curve), columns) for curve in curves]
    heights = [y - np.median(y[np.isfinite(y)]) if np.isfinite(y).any() else y for _, y in parts]
    low, high = extremes(np.concatenate([[], *heights]))
    paths = []
    for curve, (x, _), y in zip(curves, parts, heights, strict=True):
        points = np.column_stack([x / max(len(curve) - 1, 1), (high - y) / (high - low)]) * 100
        points = points[np.isfinite(y)]
        paths.append("M" * bool(len(points)) + " ".join(f"{a:.1f},{b:.0f}" for a, b in points))
    return paths
