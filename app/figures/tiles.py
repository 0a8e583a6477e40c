"""A tile for each cluster: a few one above the other, and more in a grid."""

import math

import numpy as np

from trout_engine.analysis import Analysis

from .charts import Axis, Click, Stroke, Texts, round_values, stroke
from .look import Look, short_name
from .wording import family_names

MOST_TILES = 100
MOST_IN_A_COLUMN = 4
_CROWD = 6
_GAP = 0.07  # between columns, in a tile's width
# About what a page gives them, in pixels.
_ROOM = (570, 300)
_HEADING, _LETTER = 15, 5.4
# A tile with room for fewer has only its number.
_FEWEST_LETTERS = 11


def grid_of(n_clusters: int, channels: int = 1) -> tuple[int, int]:
    """The rows and columns. Tiles with several channels are taller."""
    count = min(n_clusters, MOST_TILES)
    if count * channels <= MOST_IN_A_COLUMN or count == 1:
        return count, 1
    rows = max(
        1, round(math.sqrt(count / math.sqrt(channels)) * (1.2 if count <= _CROWD else 0.95))
    )
    return rows, -(-count // rows)


def heading_of(analysis: Analysis, label: int, size: int, letters: int) -> str:
    """A cluster's name and size, and a warning if its centre may be noise, in so many letters."""
    doubt = "⚠ " * bool(analysis.clustering.like_noise[label : label + 1].any())
    rest = f" (n = {size:,})" if letters > 20 else f" (n={size:,})"
    rest = rest if letters >= _FEWEST_LETTERS else ""
    if doubt and letters > 50:
        rest += ": may be only noise"
    return doubt + short_name(analysis, label, min(letters - len(doubt + rest), 40)) + rest


class Tiles:
    """The first tile spans ``limits`` horizontally, and each row of them is 1 high."""

    def __init__(
        self, analysis: Analysis, look: Look, limits: tuple[float, float], channels: int = 1
    ) -> None:
        self.analysis, self.look, self.limits = analysis, look, limits
        self.count = min(analysis.clustering.n_clusters, MOST_TILES)
        self.sizes = look.sizes_in(analysis)
        _, self.columns = grid_of(self.count, channels)
        self.rows = -(-self.count // self.columns)
        self.pitch = (1 + _GAP) * (limits[1] - limits[0])
        self.offsets = np.arange(self.count) % self.columns * self.pitch
        self.floors = self.rows - 1 - np.arange(self.count) // self.columns
        self._width, height = look.room or _ROOM
        self._row_height = height / self.rows
        self.fill = 0.97 - min(max(_HEADING * self.rows / height, 0.06), 0.4)
        """The share of a tile's height below its heading."""

    def members(self, tile: int) -> np.ndarray:
        return np.flatnonzero(self.analysis.clustering.labels == tile)

    def at(self, click: Click) -> int | None:
        column = np.clip((click.x - self.limits[0]) // self.pitch, 0, self.columns - 1)
        row = np.clip(self.rows - 1 - math.floor(click.y), 0, self.rows - 1)
        return tile if (tile := int(row * self.columns + column)) < self.count else None

    def pick(self, click: Click) -> np.ndarray | None:
        return None if (tile := self.at(click)) is None else self.members(tile)

    def place(
        self, x: np.ndarray, y: np.ndarray, tiles: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Curves ``y`` (m, points), from 0 to 1, each moved into its tile."""
        tiles = np.reshape(tiles, (-1, 1))
        return x + self.offsets[tiles], self.floors[tiles] + self.fill * y

    def within(self, x: np.ndarray) -> slice:
        """The part of ``x`` to draw in detail."""
        return self.look.within(x) if self.columns == 1 else slice(None)

    def x_axis(self, label: str) -> Axis:
        low, high = self.limits
        if self.columns == 1:
            return Axis(label, self.limits)
        values = round_values(low, high - 0.1 * (high - low), 4 if self.columns <= 3 else 3)
        if self.columns > 5 or self._width < 100 * self.columns:
            span = " to ".join(f"{float(f'{end:.3g}'):,g}" for end in self.limits)
            label, values = f"{label}: {span} in each tile", values[:0]
        ticks = (
            (float(column * self.pitch + value), f"{value:.6g}")
            for column in range(self.columns)
            for value in values
        )
        return Axis(label, (low, high + (self.columns - 1) * self.pitch), ticks=tuple(ticks))

    def y_axis(self, label: str, limits: np.ndarray | None = None) -> Axis:
        """With ticks for each tile of the first column, given its ``limits`` (tiles, 2)."""
        ticks = []
        for tile in range(0, 0 if limits is None else self.count, self.columns):
            assert limits is not None
            low, high = limits[tile]
            digits = max(3, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) + 3)
            ticks += [
                (
                    float(self.floors[tile] + self.fill * (value - low) / (high - low)),
                    f"{value:.{digits}g}",
                )
                for value in round_values(low, high, 3 if self.rows > 2 else 5)
            ]
        return Axis(label, (-0.02, self.rows), ticks=tuple(ticks))

    def headings(self) -> Texts:
        """Each cluster's name and size, as far as there is room."""
        look, letters = self.look, int(self._width / self.columns / _LETTER)
        letters = letters if self._row_height >= 2 * _HEADING or self.columns <= 4 else 3
        texts = [
            heading_of(self.analysis, label, size, letters)
            for label, size in enumerate(self.sizes[: self.count])
        ]
        low, high = look.span if look.span and self.columns == 1 else self.limits
        return Texts(
            self.offsets + low + 0.008 * (high - low),
            self.floors + (0.97 + self.fill) / 2,
            texts,
            [look.ink] * self.count,
            size=11 if self.columns <= 6 else 10,
        )

    def scale_bars(self, spans: np.ndarray, unit: str | None) -> tuple[Stroke, Texts]:
        """A bar of a round height in each tile's corner, given what the tiles span (tiles,)."""
        decades = 10 ** np.floor(np.log10(0.6 * spans))
        leads = np.array([1, 2, 5])
        heights = (
            decades * leads[np.searchsorted(leads, 0.6 * spans / decades, "right").clip(1) - 1]
        )
        edge = (self.look.span if self.look.span and self.columns == 1 else self.limits)[1]
        edge -= 0.01 * np.ptp(self.limits)
        ends = 1 - np.outer(heights / spans, [0, 1])
        x, y = self.place(np.full(2, edge), ends, np.arange(self.count))
        texts = [f"{height:.3g}{f' {unit}' if unit else ''} " for height in heights]
        if self._width / self.columns < _FEWEST_LETTERS * _LETTER:
            texts, y = [""] * self.count, y[:, [0, 0]]
        levels = y[:, 0] - (0.97 - self.fill) / 3
        words = Texts(x[:, 0], levels, texts, [self.look.soft] * self.count, 10, "right")
        return stroke(x, y, self.look.soft, 1, 1.5), words

    @property
    def note(self) -> str:
        """On the clusters that have no tile, and on a sample."""
        k, is_sample = len(self.sizes), self.look.sizes is not None
        note = f" The first {self.count} of {k:,} families." if self.count < k else ""
        return " From a sample, until all are aligned." * is_sample + note

    @property
    def summary(self) -> str:
        named = zip(family_names(self.analysis)[:20], self.sizes, strict=False)
        return "; ".join(f"{name}: {size:,} series" for name, size in named) + "."


def bounds_of(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Limits (..., 2) a little wider than these, and never of zero width."""
    room = np.where(high > low, 0.03 * (high - low), np.where(high != 0, np.abs(high), 1.0))
    return np.stack([low - room, high + room], axis=-1)
