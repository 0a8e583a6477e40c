"""Whole recordings: as they were read, and coloured by cluster."""

import numpy as np

from trout_engine import Signals
from trout_engine.analysis import Analysis, Source
from trout_engine.preparing import join_channels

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
    round_values,
    shorten,
    strokes_by_color,
    thinned,
)
from .colors import GREY, PALETTE, cluster_colors, remembered
from .look import Look, one_channel, quantity_of, tag_of, time_unit, titled, with_unit

_MOST_RECORDINGS = 4
_POINTS = 12_000
_MOST_TAGS = 30
_PIECES_AROUND = 5


class Stack:
    """A few recordings, one above the other, each scaled to its own lane."""

    def __init__(self, signals: Signals, rows: list[int], look: Look) -> None:
        self.signals, self.rows, self.look = signals, rows, look
        self.curves = [one_channel(signals.values[row : row + 1], look.channel)[0] for row in rows]
        self.limits: list[tuple[float, float]] = []
        self.seconds = [_clock(signals, row) for row in rows]
        end = max(float(np.nanmax(clock)) for clock in self.seconds)
        timed = signals.time_unit == "s" or signals.sample_rate or all(signals.rates or [None])
        self.factor, unit = time_unit(end, 1.0 if timed else None)
        if (signals.times is not None or signals.time_step) and not timed:
            unit = signals.time_unit or "as in the file"
        self.x = Axis(f"Time ({unit})", (0.0, end * self.factor or 1.0))
        # A stretch that is zoomed into fills its lane.
        for curve, seconds in zip(self.curves, self.seconds, strict=True):
            self.limits.append(_limits(curve[look.within(seconds * self.factor)]))

    def place(self, values: np.ndarray, lane: int) -> np.ndarray:
        low, high = self.limits[lane]
        if len(self.rows) == 1:
            return values
        return len(self.rows) - 1 - lane + 0.7 * (values - low) / (high - low)

    def trace(self, lane: int) -> tuple[np.ndarray, np.ndarray]:
        times = self.seconds[lane] * self.factor
        part = self.look.within(times)
        x, y = thinned(
            times[part], self.curves[lane][part], _POINTS // min(max(len(self.rows), 3), 6)
        )
        return x, self.place(y, lane)

    def lane_at(self, y: float) -> int:
        return int(np.clip(len(self.rows) - y, 0, len(self.rows) - 1))

    @property
    def y(self) -> Axis:
        label = with_unit(quantity_of(self.signals), self.signals)
        if len(self.rows) == 1:
            return Axis(label, padded(*self.limits[0], 0.1))
        # Well within each lane, so that those of neighbouring lanes do not meet.
        ticks = tuple(
            (float(self.place(value, lane)), f"{value:.6g}")
            for lane, (low, high) in enumerate(self.limits)
            for value in round_values(*padded(low, high, -0.05), 3)
        )
        return Axis(label, (-0.1, len(self.rows)), ticks=ticks)

    @property
    def headings(self) -> Texts:
        count, (left, right) = len(self.rows), self.look.span or self.x.limits
        tops = count - np.arange(count) - 0.15 if count > 1 else [padded(*self.limits[0])[1]]
        names = [shorten(self.signals.names[row], 60) for row in self.rows]
        x = np.full(count, left + 0.006 * (right - left))
        return Texts(x, np.array(tops), names, [self.look.ink] * count)


def preview_chart(signals: Signals, look: Look) -> Chart:
    """The first few series as they were read, in the layers that `marks_chart` has."""
    count = len(signals.names)
    stack = Stack(signals, list(range(min(count, _MOST_RECORDINGS))), look)
    lines = Lines([Stroke(*stack.trace(lane), PALETTE[0]) for lane in stack.rows])
    flat = Stroke(np.zeros(4), np.zeros(4), GREY, 0)
    none = Dots(np.empty(0), np.empty(0), [], np.empty(0), [])
    layers: dict[str, Layer] = {"pieces": Areas([flat] * 4), "curves": lines, "samples": none}
    layers |= {"marks": none, "headings": stack.headings}
    note = f"The first {len(stack.rows)} of {count:,} series. " * (len(stack.rows) < count)
    note += "Drag across a stretch to zoom in."
    return Chart(titled("What was read", signals, look), stack.x, stack.y, layers, note)


def recording_chart(analysis: Analysis, look: Look, most: int = _MOST_RECORDINGS) -> Chart:
    """The recordings that the series were cut from, each piece in its cluster's colour."""
    recordings, homes = recordings_of(analysis.source), homes_of(analysis)
    rows = np.unique(homes).tolist()
    count = len(rows)
    # With one event selected, its recording has the room to itself.
    most = 1 if len(look.selected) == 1 else most
    rows = sorted([*dict.fromkeys([*homes[look.selected[:1]].tolist(), *rows])][:most])
    stack = Stack(recordings, rows, look)
    starts, lengths = _extents(analysis, stack)
    colors, lit = cluster_colors(analysis)[analysis.clustering.labels], look.lit(len(homes))

    def piece_at(x: np.ndarray, lane: int) -> np.ndarray:
        own = np.flatnonzero(homes == rows[lane])
        middles = starts[own] + lengths[own] / 2
        nearest = np.searchsorted((middles[1:] + middles[:-1]) / 2, x)
        return np.where(np.abs(x - middles[nearest]) <= lengths[own[nearest]] / 2, own[nearest], -1)

    lines = []
    for lane in range(len(rows)):
        x, y = stack.trace(lane)
        owners = piece_at(x[:-1], lane)
        tints = np.where(owners >= 0, colors[owners], GREY)
        strong = (owners >= 0) & (lit[owners] | (lit.sum() < 2))
        for part, alpha in ((~strong, 0.3), (strong, 1.0)):
            lines += _runs(x, y, np.where(part, tints, ""), alpha)

    def pick(click: Click) -> np.ndarray | None:
        found = piece_at(np.array([click.x]), stack.lane_at(click.y))
        return found if found[0] >= 0 else None

    # Always one outline: BokehJS throws when they become fewer during a zoom.
    bands, tags = [Stroke(np.zeros(4), np.zeros(4), GREY, 0)], []
    left, right = look.span or stack.x.limits
    in_view = np.flatnonzero(np.isin(homes, rows) & (starts + lengths > left) & (starts < right))
    if len(in_view) <= _MOST_TAGS * len(rows):
        for row in in_view:
            lane = rows.index(homes[row])
            low, high = stack.place(np.array(stack.limits[lane]), lane)
            tags.append((starts[row], low, tag_of(analysis, analysis.clustering.labels[row])))
    if len(look.selected) == 1:
        ends, (low, high) = starts[lit] + [0, lengths[lit][0]], stack.y.limits
        bands = [Stroke(ends[[0, 1, 1, 0]], np.array([low, low, high, high]), GREY, 0.25)]
    x, y = (np.array([tag[side] for tag in tags]) for side in (0, 1))
    numbers = Texts(x, y, [shorten(tag[2], 12) for tag in tags], [look.ink] * len(tags))
    note = "Each piece wears its family's colour; grey is in no piece."
    if len(rows) < count:
        note += f" {len(rows)} of {count:,} recordings are drawn."
    layers: dict[str, Layer] = {"selected": Areas(bands), "curves": Lines(lines)}
    layers |= {"headings": stack.headings, "numbers": numbers}
    return Chart(titled("Recording", recordings, look), stack.x, stack.y, layers, note, pick)


def is_cut(analysis: Analysis) -> bool:
    """Whether the series are pieces of recordings that the analysis still has."""
    return analysis.signals.sources is not None and analysis.source.preparation.cut is not None


def surroundings(analysis: Analysis, row: int) -> tuple[float, float]:
    """The stretch of `recording_chart` that holds a piece and a few on either side."""
    stack = Stack(recordings_of(analysis.source), [homes_of(analysis)[row]], Look())
    starts, lengths = _extents(analysis, stack)
    room = _PIECES_AROUND * np.median(lengths)
    return max(starts[row] - room, 0.0), min(starts[row] + lengths[row] + room, stack.x.limits[1])


def _extents(analysis: Analysis, stack: Stack) -> tuple[np.ndarray, np.ndarray]:
    """Where each piece begins on the stack's axis, and how long it is."""
    pieces, recordings, events = analysis.signals, stack.signals, analysis.signals.events
    rate = pieces.event_rate
    step = stack.factor / rate if rate else float(np.nanmedian(np.diff(stack.seconds[0][:1000])))
    starts = np.array(pieces.starts) * step
    if recordings.starts is not None:
        # Only a stretch was read, and the axis begins with it.
        own_step = stack.factor * (stack.seconds[0][1] - stack.seconds[0][0])
        starts -= np.array(recordings.starts)[homes_of(analysis)] * own_step
    if events is None or events.durations is None:
        return starts, np.full(len(starts), pieces.values.shape[-1] * step)
    return starts, (events.marks + events.durations - pieces.starts) * step


@remembered
def recordings_of(source: Source) -> Signals:
    """The recordings as they were cut: with channels, if those were joined."""
    return join_channels(source.signals) if source.preparation.join_channels else source.signals


@remembered
def homes_of(analysis: Analysis) -> np.ndarray:
    """The recording (n,) that each piece came from."""
    rows = {name: row for row, name in enumerate(recordings_of(analysis.source).names)}
    return np.array([rows[name] for name in analysis.signals.sources or ()])


def _runs(x: np.ndarray, y: np.ndarray, tints: np.ndarray, alpha: float) -> list[Stroke]:
    """The curve in strokes, given the colour of each step along it; "" is not drawn."""
    drawn = tints != ""
    steps = np.lib.stride_tricks.sliding_window_view
    return strokes_by_color(steps(x, 2)[drawn], steps(y, 2)[drawn], tints[drawn], alpha)


def _clock(signals: Signals, row: int) -> np.ndarray:
    """When each sample of a recording was taken: in seconds if that is known."""
    if signals.times is not None:
        return signals.times[row] - np.nanmin(signals.times[row])
    rate = signals.rates[row] if signals.rates and all(signals.rates) else signals.sample_rate
    return np.arange(signals.values.shape[-1]) * (1 / rate if rate else signals.time_step or 1.0)


def _limits(curve: np.ndarray) -> tuple[float, float]:
    low, high = np.fmin.reduce(curve), np.fmax.reduce(curve)
    return padded(low, high, 0) if np.isfinite(low) else (0.0, 1.0)
