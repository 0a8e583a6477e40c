"""What a figure shows, as plain arrays. HoloViews draws a chart; the dashboard streams new ones."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

# Sizes are in pixels, and come to this much on paper.
POINTS_A_PIXEL, PIXELS_AN_INCH = 0.75, 85


@dataclass(frozen=True)
class Axis:
    """``ticks`` pairs positions with labels; None leaves them to the backend, and () has none."""

    label: str
    limits: tuple[float, float]
    log: bool = False
    ticks: tuple[tuple[float, str], ...] | None = None


class Stroke(NamedTuple):
    """Curves in one style, separated by NaN: far quicker to send and draw than one each."""

    x: np.ndarray
    y: np.ndarray
    color: str
    alpha: float = 1.0
    width: float = 1.0


@dataclass(frozen=True, eq=False)
class Lines:
    strokes: Sequence[Stroke]


@dataclass(frozen=True, eq=False)
class Areas:
    """Each stroke is one outline, filled."""

    strokes: Sequence[Stroke]


@dataclass(frozen=True, eq=False)
class Dots:
    """``text`` shows when the pointer rests on a dot."""

    x: np.ndarray
    y: np.ndarray
    color: Sequence[str]
    size: np.ndarray
    text: Sequence[str]
    alpha: np.ndarray | float = 1.0


@dataclass(frozen=True, eq=False)
class Texts:
    """Right-aligned texts stand in the margin, beside the axes."""

    x: np.ndarray
    y: np.ndarray
    text: Sequence[str]
    color: Sequence[str]
    size: int = 11
    align: Literal["left", "center", "right"] = "left"


@dataclass(frozen=True, eq=False)
class Picture:
    """``values`` (rows from the top, columns) fill ``bounds``: left, bottom, right and top."""

    values: np.ndarray
    bounds: tuple[float, float, float, float]
    limits: tuple[float, float]
    label: str
    colors: str = "RdBu_r"


Layer: TypeAlias = Lines | Areas | Dots | Texts | Picture


class Click(NamedTuple):
    """A place in a chart, and the size of a pixel there (in decades, on a logarithmic axis).

    ``is_adding`` says that Shift or Ctrl was held.
    """

    x: float
    y: float
    pixel_x: float
    pixel_y: float
    is_adding: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """One pair of axes. A kind of chart always has the same layers, even if some are empty.

    ``pick`` gives the series that a click points at, if any. ``margin`` is the room in pixels
    that the left side needs. ``places`` has the series (m,) that a lasso can take, and their x and
    y. ``summary`` tells those who cannot see the chart what it shows.
    """

    title: str
    x: Axis
    y: Axis
    layers: Mapping[str, Layer]
    note: str = ""
    pick: Callable[[Click], np.ndarray | None] = field(default=lambda click: None)
    margin: int = 58
    places: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    summary: str = ""


class Sheet(NamedTuple):
    """A figure: ``charts`` in so many ``columns``, each of this ``size`` in pixels.

    Charts under one ``title`` are panels of one kind, and share their axes' labels. The
    ``caption`` explains the figure in a report. A ``remark`` is what no reader may miss, such as
    that some of the data is not drawn, and is printed in the figure. ``key`` pairs names with
    colours.

    A figure for a journal has a ``width`` in millimetres, small type and ``letters`` on its first
    charts. Its ``frames`` place each chart: left, top, width and height, in millimetres.
    """

    charts: Sequence[Chart]
    size: tuple[int, int]
    columns: int = 2
    title: str = ""
    caption: str = ""
    remark: str = ""
    key: tuple[tuple[str, str], ...] = ()
    frames: tuple[tuple[float, float, float, float], ...] = ()
    letters: str = ""
    width: float | None = None


def alternative_text(chart: Chart) -> str:
    axes = " against ".join(filter(None, (chart.y.label, chart.x.label)))
    return " ".join(filter(None, (f"{chart.title}.", axes and f"{axes}.", chart.summary)))


def stroke(x: np.ndarray, y: np.ndarray, color: str, alpha: float = 1, width: float = 1) -> Stroke:
    """One stroke for the curves ``y`` (curves, points) over ``x``, which broadcasts against it."""
    x, y = np.broadcast_arrays(x, np.atleast_2d(y))
    joined = np.full((2, len(y), y.shape[1] + 1), np.nan)
    joined[0, :, :-1], joined[1, :, :-1] = x, y
    return Stroke(joined[0].ravel()[:-1], joined[1].ravel()[:-1], color, alpha, width)


def strokes_by_color(
    x: np.ndarray, y: np.ndarray, colors: np.ndarray, alpha: float = 1, width: float = 1
) -> list[Stroke]:
    """One stroke for each of the ``colors`` (curves,) of the curves ``y`` (curves, points)."""
    x, y = np.broadcast_arrays(x, y)
    return [
        stroke(x[colors == color], y[colors == color], color, alpha, width)
        for color in dict.fromkeys(colors.tolist())
    ]


def thinned(x: np.ndarray, y: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Curves ``y`` (..., points) in at most about ``most`` points that keep every peak and dip."""
    if len(x) <= most:
        return x, y
    width = -(-2 * len(x) // most)
    padding = [(0, 0)] * (y.ndim - 1) + [(0, -len(x) % width)]
    blocks = np.pad(y, padding, mode="edge").reshape(*y.shape[:-1], -1, width)
    low, high = np.fmin.reduce(blocks, axis=-1), np.fmax.reduce(blocks, axis=-1)
    rising = blocks[..., 0] <= blocks[..., -1]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=-1)
    places = np.arange(0, len(x), width)[:, None] + [width // 4, 3 * width // 4]
    return x[np.minimum(places.ravel(), len(x) - 1)], pairs.reshape(*y.shape[:-1], -1)


def padded(low: float, high: float, share: float = 0.05) -> tuple[float, float]:
    """Limits a little wider than the data, and never of zero width."""
    room = share * (high - low) if high > low else abs(high) or 1.0
    return float(low - room), float(high + room)


def round_values(low: float, high: float, most: int) -> np.ndarray:
    """At most this many evenly spaced round numbers between the limits."""
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in decade * np.array([1, 2, 5, 10, 20]):
        multiples = np.arange(math.ceil(low / step), math.floor(high / step) + 1)
        if len(multiples) <= most:
            break
    return multiples * step + 0.0


def log_axis(label: str, limits: tuple[float, float]) -> Axis:
    """A logarithmic axis with a few round ticks, whether it spans one decade or twenty."""
    low, high = math.floor(math.log10(limits[0])), math.ceil(math.log10(limits[1]))
    for leads, stride in (((1, 2, 5), 1), ((1, 3), 1), *(((1,), step) for step in range(1, 99))):
        ticks = [
            (lead * 10.0**power, f"{lead * 10.0**power:g}" if abs(power) < 4 else f"{lead}e{power}")
            for power in range(low - low % stride, high + 1, stride)
            for lead in leads
            if limits[0] <= lead * 10.0**power <= limits[1]
        ]
        if len(ticks) <= 6:
            break
    return Axis(label, limits, log=True, ticks=tuple(ticks))


def shorten(text: str, most: int) -> str:
    """``text`` without its middle: names tend to differ at one end or the other."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"
