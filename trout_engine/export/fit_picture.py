"""A picture of one labelled file: each family's new members over its taught centre."""

import io
import math
import re
import warnings

import numpy as np

from .._utils.rows import with_channels
from .._utils.text import counted, shorten
from ..labelling.outcome import Outcome
from ..labelling.template import Template
from ..spectra import Spectrogram, Spectrum

_MOST_TILES, _COLUMNS, _MOST_CHANNELS, _MOST_POINTS = 40, 5, 4, 400
_MEMBER, _UNFIT, _CENTRE = "#1f83c4", "#d55e00", "black"
# In inches: a tile, and the room for the words above all tiles.
_TILE, _HEADING = (2.0, 1.9), 0.8
# The shares of a tile's width and height that its curves take.
_FILL = (0.92, 0.84)


def fit_picture(template: Template, outcome: Outcome, title: str) -> bytes:
    """A PNG file with a tile for each family that has new members, and one for those of none."""
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    counts = outcome.counts
    families = sorted((label for label in counts if label >= 0), key=lambda label: -counts[label])
    labels = [*families[:_MOST_TILES], *[-1] * (-1 in counts)]
    rows = math.ceil(len(labels) / _COLUMNS)
    height = rows * _TILE[1] + _HEADING
    figure = Figure(figsize=(_COLUMNS * _TILE[0], height))
    axes = figure.add_axes((0.01, 0, 0.99, 1 - _HEADING / height), xlim=(0, _COLUMNS))
    axes.set(ylim=(-rows, 0))
    axes.set_axis_off()
    for place, label in enumerate(labels):
        left, top = place % _COLUMNS, -(place // _COLUMNS)
        curves = _lanes(template, outcome.specimens[label], label)
        x = left + np.linspace(0, _FILL[0], curves.shape[-1])
        lines = np.stack(np.broadcast_arrays(x, top - 0.98 + _FILL[1] * curves), axis=-1)
        members = list((lines if label < 0 else lines[1:]).reshape(-1, len(x), 2))
        color = _UNFIT if label < 0 else _MEMBER
        axes.add_collection(LineCollection(members, colors=color, linewidths=0.6, alpha=0.35))
        if label >= 0:
            axes.add_collection(LineCollection(list(lines[0]), colors=_CENTRE, linewidths=1.2))
        name = "No family" if label < 0 else shorten(template.names[label], 20)
        axes.text(left, top - 0.1, _plain(f"{name} · {counts[label]:,}"), size=9, parse_math=False)

    heading = f"{shorten(title)}: {counted(sum(counts.values()), 'event')}"
    heading += ", which fit worse than the taught ones did" * outcome.fits_worse
    legend = _legend(template, len(families))
    for words, inches, size in ((heading, 0.25, 12), (legend, 0.68, 8.5)):
        figure.text(0.01, 1 - inches / height, _plain(words), size=size, parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(file := io.BytesIO(), format="png", dpi=130)
    return file.getvalue()


def _lanes(template: Template, members: np.ndarray, label: int) -> np.ndarray:
    """The centre, if any, and the members (curves, lanes, points), stacked between 0 and 1."""
    labeller, representation = template.labeller, template.labeller.problem.representation
    if label >= 0:
        members = np.vstack([labeller.centres.compared(labeller.problem)[[label]], members])
    if isinstance(representation, Spectrogram):
        steps = representation.steps_in(template.like.values.shape[-1])
        lanes = members[:, len(representation.frequencies) - 1 :: -1, :steps]
        lanes = lanes - lanes.min(axis=-1, keepdims=True)
    else:
        lanes = members[:, :_MOST_CHANNELS].real
    if (run := lanes.shape[-1] // _MOST_POINTS) > 1:
        # The extremes of each run keep every peak.
        runs = lanes[..., : lanes.shape[-1] // (2 * run) * 2 * run]
        runs = runs.reshape(*lanes.shape[:2], -1, 2 * run)
        lanes = np.stack([runs.min(axis=-1), runs.max(axis=-1)], -1).reshape(*lanes.shape[:2], -1)
    lows, highs = lanes.min(axis=(0, 2)), lanes.max(axis=(0, 2))
    lanes = lanes - np.append(0, np.cumsum(highs[1:] - lows[:-1]))[:, None]
    return (lanes - lanes.min()) / (np.ptp(lanes) or 1.0)


def _legend(template: Template, n_families: int) -> str:
    like, representation = template.like, template.labeller.problem.representation
    channels, samples = with_channels(like.values).shape[1:]
    length = f"{samples / like.sample_rate:.3g} s" if like.sample_rate else f"{samples:,} samples"
    shown = f"Each tile is {length} long"
    if isinstance(representation, Spectrogram):
        shown += ", and shows the level in each band of frequencies, the lowest at the bottom"
    elif isinstance(representation, Spectrum):
        shown = "Each tile shows the level against frequency"
    elif channels > 1:
        shown += f", and shows {'the first ' * (channels > _MOST_CHANNELS)}"
        shown += f"{min(channels, _MOST_CHANNELS)} channels one above the other"
    some = f" These are the {_MOST_TILES} commonest of {n_families:,} families."
    return (
        "Black: the taught centre. Blue: an even sample of the family's new members. Red: events "
        f"that fit no family.\n{shown}. It has a scale of its own."
        + some
        * (n_families > _MOST_TILES)
    )


def _plain(text: str) -> str:
    return re.sub("[\x00-\x09\x0b-\x1f\ud800-\udfff]", " ", text)
