"""Centres as spectrograms or spectra, each over its cluster's most typical member."""

import math

import numpy as np

from trout_engine._utils import with_channels
from trout_engine.analysis import Analysis
from trout_engine.spectra import SILENCE_DB, Spectrogram, Spectrum

from .charts import (
    Axis,
    Chart,
    Click,
    Layer,
    Lines,
    Picture,
    Stroke,
    Texts,
    round_values,
    strokes_by_color,
    thinned,
)
from .colors import cluster_colors
from .look import Look, one_channel, time_unit, titled
from .tiles import MOST_TILES, heading_of

# From its floor, in shares of a tile's height: the member, the centre, and above them the heading.
_MEMBER, _CENTRE = (0.04, 0.22), (0.24, 0.86)
_WIDTH = 0.92
# In pixels: a heading, and the height below which tiles spread out sideways.
_HEADING, _LOW_ROOM = 14, 200
_PIXELS = 100  # in the height of a tile, and at most twice as many in its width


def has_pictures(analysis: Analysis) -> bool:
    """Whether spectrograms or spectra were compared."""
    return analysis.clustering.pictures is not None


def has_spectrograms(analysis: Analysis) -> bool:
    return isinstance(analysis.path.problem.representation, Spectrogram)


def tiles_of(analysis: Analysis) -> tuple[int, int]:
    """The rows and columns of the grid."""
    count = min(analysis.clustering.n_clusters, MOST_TILES)
    columns = math.ceil(math.sqrt(count)) if count > 3 else 1
    return -(-count // columns), columns


def sounds_chart(analysis: Analysis, look: Look) -> Chart:
    """A tile for each cluster, from the largest."""
    clustering, signals = analysis.clustering, analysis.signals
    representation = analysis.path.problem.representation
    assert isinstance(representation, Spectrogram | Spectrum)
    assert clustering.pictures is not None
    assert clustering.typical is not None
    (rows, columns), count = tiles_of(analysis), min(clustering.n_clusters, MOST_TILES)
    width, height = look.room or (600, 450)
    if height < _LOW_ROOM:
        rows = min(rows, max(round(math.sqrt(count * height / width)), 1))
        columns = -(-count // rows)
    top = min(_CENTRE[1], max(1 - _HEADING * rows / height, 0.6))
    band = _CENTRE[0], top
    lefts, floors = np.arange(count) % columns, rows - 1 - np.arange(count) // columns
    _, channels, samples = with_channels(signals.values).shape
    steps = clustering.pictures.shape[-1]
    if isinstance(representation, Spectrogram):
        # The silence that pads all to the longest would take the room of the sounds.
        heard = np.flatnonzero(clustering.pictures[:count].max(axis=(0, 1)) > SILENCE_DB / 5)
        samples = min(
            samples, representation.step * (heard.max(initial=steps * (not heard.size)) + 2)
        )
    centres = clustering.pictures[:count].reshape(count, channels, -1, steps)[:, look.channel]
    colors = cluster_colors(analysis)[:count]
    lit = np.isin(np.arange(count), clustering.labels[look.selected]) | (not len(look.selected))

    def curves(y: np.ndarray, band: tuple[float, float], width: float) -> list[Stroke]:
        """``y`` (tiles, points), from 0 to 1, in that band of each tile."""
        x, y = thinned(np.linspace(0, _WIDTH, y.shape[1]), y, 600 // columns)
        x, y = lefts[:, None] + x, floors[:, None] + band[0] + (band[1] - band[0]) * y
        return [
            line
            for part, alpha in ((lit, 1.0), (~lit, 0.25))
            for line in strokes_by_color(x[part], y[part], colors[part], alpha, width)
        ]

    members = one_channel(clustering.aligned[clustering.typical[:count]], look.channel)
    members = members[:, :samples] - members.mean(axis=1, keepdims=True)
    sizes = look.sizes_in(analysis)
    members *= sizes[:count, None] > 0
    peaks = np.abs(members).max(axis=1, keepdims=True)
    lines = curves(0.5 + 0.5 * members / np.where(peaks > 0, peaks, 1), _MEMBER, 1)

    frequencies, unit = frequencies_of(analysis)
    step, time = time_unit(samples, signals.sample_rate)
    layers: dict[str, Layer] = {}
    ticks = 3 if height / rows > 120 else 1
    if isinstance(representation, Spectrogram):
        mosaic = mosaic_of(centres[..., : representation.steps_in(samples)], rows, columns, band)
        layers["centres"] = Picture(
            mosaic, (0, 0, columns, rows), (0, SILENCE_DB), "dB above silence", "magma"
        )
        x = _axis(f"Time ({time})", np.array([0, samples * step]), (0, _WIDTH), columns)
        half = 0.5 * np.ptp(band) / len(frequencies)
        y = _axis(f"Frequency ({unit})", frequencies, (band[0] + half, top - half), rows, ticks)
        title, note = "Mean spectrograms", "Under each: its most typical member."
    else:
        levels = centres[:, 0] - centres.max()
        depth = np.array([min(levels.min(), -10), 0])
        lines += curves(1 - levels / depth[0], band, 2)
        x = _axis(f"Frequency ({unit})", frequencies, (0, _WIDTH), columns)
        y = _axis("Level (dB)", depth, band, rows, ticks)
        title = "Mean spectra"
        note = f"Under each: its most typical member, {samples * step:.3g} {time} long."
    letters = (look.room[0] // 7 if look.room else 100) // columns
    texts = [heading_of(analysis, label, sizes[label], letters) for label in range(count)]
    layers |= {
        "members": Lines(lines),
        "headings": Texts(lefts + 0.005, floors + (1 + top) / 2, texts, [look.ink] * count),
    }
    if count < len(sizes):
        note += f" The first {count} families."

    def pick(click: Click) -> np.ndarray | None:
        hit = np.flatnonzero((lefts == math.floor(click.x)) & (floors == math.floor(click.y)))
        return np.flatnonzero(clustering.labels == hit[0]) if len(hit) else None

    title += f", for {look.kept_title}" * (look.kept is not None)
    return Chart(titled(title, signals, look), x, y, layers, note, pick)


def frequencies_of(analysis: Analysis) -> tuple[np.ndarray, str]:
    """Those of the spectrograms or spectra that were compared, and their unit."""
    representation, rate = analysis.path.problem.representation, analysis.signals.sample_rate
    assert isinstance(representation, Spectrogram | Spectrum)
    frequencies = representation.frequencies
    if not rate:
        return frequencies, "cycles per sample"
    return (frequencies * rate / 1e3, "kHz") if rate >= 4000 else (frequencies * rate, "Hz")


def _axis(
    label: str, values: np.ndarray, band: tuple[float, float], tiles: int, most: int = 3
) -> Axis:
    """An axis on which ``values`` lie evenly over that band of each tile."""
    marks = round_values(values[0], values[-1], 2 * most if tiles == 1 else most)
    places = np.interp(marks, values, np.linspace(*band, len(values)))
    ticks = (
        (tile + float(place), f"{mark:g}")
        for tile in range(tiles)
        for place, mark in zip(places, marks, strict=True)
    )
    return Axis(label, (0, tiles), ticks=tuple(ticks))


def mosaic_of(
    centres: np.ndarray, rows: int, columns: int, band: tuple[float, float] = _CENTRE
) -> np.ndarray:
    """``centres`` (tiles, bands, steps) in one picture, which is NaN between them."""
    low, high = (round(share * _PIXELS) for share in band)
    width = round(_WIDTH * 2 * _PIXELS)
    bands = np.arange(high - low) * centres.shape[1] // (high - low)
    steps = np.arange(width) * centres.shape[2] // width
    tiles = np.full((rows * columns, _PIXELS, 2 * _PIXELS), np.nan)
    tiles[: len(centres), low:high, :width] = centres[:, bands][:, :, steps]
    grid = tiles[:, ::-1].reshape(rows, columns, _PIXELS, -1)
    return grid.swapaxes(1, 2).reshape(rows * _PIXELS, -1)
