"""One series against one cluster's centre."""

import numpy as np

from trout_engine._utils import with_channels
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import laid_on_centre
from trout_engine.spectra import SILENCE_DB, Spectrogram

from .charts import Axis, Chart, Layer, Lines, Picture, Texts, padded, shorten, stroke, thinned
from .colors import cluster_colors
from .lanes import POINTS_A_CURVE, channels_on_show
from .look import Look, channel_names, one_channel, scale_of, times_of
from .wording import family_names


def member_chart(analysis: Analysis, look: Look, row: int, label: int | None, role: str) -> Chart:
    """The series ``row`` on the centre of ``label``, which has this ``role``; or by itself."""
    representation, signals = analysis.path.problem.representation, analysis.signals
    if label is None:
        title, note, pair = (
            shorten(signals.names[row], 50),
            "",
            with_channels(signals.values[[row]]),
        )
        if representation is not None and analysis.clustering.pictures is not None:
            pair = representation(pair)
    else:
        title, note = f"{role}: {shorten(family_names(analysis)[label], 24)}", "Thick: its centre."
        pair = np.stack(laid_on_centre(analysis, row, label)[:2])
    series = pair[0]
    if isinstance(representation, Spectrogram):
        steps = representation.steps_in(signals.values.shape[-1])
        both = pair.reshape(len(pair), -1, len(representation.frequencies), series.shape[-1])
        values = np.vstack([one[::-1, :steps] for one in both[:, look.channel]])
        times, time_label = times_of(analysis)
        picture = Picture(
            values,
            (times[0], 0, times[-1], len(pair)),
            (0, SILENCE_DB),
            "dB above silence",
            "magma",
        )
        ticks = () if label is None else ((0.5, "centre"), (1.5, "this one"))
        y = Axis("Frequency, rising", (0, len(pair)), ticks=ticks)
        return Chart(title, Axis(time_label, (times[0], times[-1])), y, {"both": picture})

    (x, x_label), y_label = times_of(analysis), scale_of(analysis.path.problem).label
    if analysis.clustering.pictures is not None:
        x = np.linspace(0, 0.5 * (signals.sample_rate or 1), series.shape[-1] + 1)[1:]
        x_label = f"Frequency ({'Hz' if signals.sample_rate else 'cycles per sample'})"
        y_label = "Level (dB)"
    channels = channels_on_show(analysis, look)
    curves = np.array([one_channel(pair, channel) for channel in channels])
    curves = curves - curves.mean(axis=-1, keepdims=True)
    # Each channel lies just below the one before.
    lows, highs = curves.min(axis=(1, 2)), curves.max(axis=(1, 2))
    drops = np.append(0, np.cumsum(1.1 * (highs[1:] - lows[:-1])))
    x, curves = thinned(x, curves - drops[:, None, None], 2 * POINTS_A_CURVE)
    lines = [stroke(x, curves[:, 0], look.ink, 1, 1.3)]
    if label is not None:
        lines.insert(0, stroke(x, curves[:, 1], cluster_colors(analysis)[label], 0.9, 3))
    names = [channel_names(signals)[channel] for channel in channels] if len(channels) > 1 else [""]
    layers: dict[str, Layer] = {
        "curves": Lines(lines),
        "channels": Texts(np.full(len(names), x[0]), highs - drops, names, [look.ink] * len(names)),
    }
    y = Axis(y_label, padded(curves.min(), curves.max()))
    return Chart(title, Axis(x_label, (x[0], x[-1])), y, layers, note)
