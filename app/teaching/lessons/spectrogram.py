"""Why a spectrogram groups sounds that their waveforms cannot."""

from dataclasses import replace

import numpy as np

import trout_engine
from trout_engine import pairwise_distances
from trout_engine.analysis import Analysis
from trout_engine.datasets import make_calls
from trout_engine.diagnostics import agreement

from ...figures.charts import Axis, Chart, Lines, stroke
from ...figures.look import Look
from ...figures.sounds import sounds_chart
from ..controls import Whole
from ..sheet import AMBER, BLUE, Plot, Reading, Scene, Sheet

_TAKES = 10
_SHOWN = 160  # samples: few enough to tell the cycles apart


def compute(*, wobble: int, noise: int, look: Look) -> Scene:
    calls = make_calls(per_class=_TAKES, wobble=wobble / 100, snr=(100 / noise) ** 2)
    models = {
        name: trout_engine.TROUT(3, representation=name, weights="adaptive").fit(calls.signals)
        for name in ("waveform", "spectrogram")
    }
    analyses = {name: Analysis.from_model(model) for name, model in models.items()}

    takes = calls.signals.values[calls.labels == 0][:2]
    first, second = trout_engine.TROUT(1, representation="waveform").fit(takes).aligned_
    likeness = 1 - pairwise_distances(takes, amplitude="adjust")[0, 1] ** 2 / 2
    # From the start of the loud note, wherever aligning has put it.
    start = int(np.argmax(np.abs(first) > 0.7 * np.abs(first).max()))
    part = np.arange(start, start + _SHOWN) % len(first)
    times = 1e3 * np.arange(_SHOWN) / (calls.signals.sample_rate or 1)
    curves = [
        stroke(times, take[part], color, 0.9, 1.5)
        for take, color in ((first, BLUE), (second, AMBER))
    ]
    waveforms = Chart(
        "Two takes of one call, at their best delay",
        Axis("Time (ms)", (0, times[-1])),
        Axis("Pressure", (-2.5, 2.5)),
        {"takes": Lines(curves)},
    )
    pictures = replace(sounds_chart(analyses["spectrogram"], look), note="")
    scores = {name: agreement(analysis) or 0.0 for name, analysis in analyses.items()}
    return Scene(
        (Plot(waveforms, {"One take": BLUE, "Another": AMBER}), Plot(pictures)),
        {
            "likeness": Reading("Correlation of the two takes", likeness),
            "waveform": Reading("Score by waveforms", scores["waveform"]),
            "spectrogram": Reading("Score by spectrograms", scores["spectrogram"]),
        },
        "The score is the adjusted Rand index: 1 for the true calls, and 0 for chance.",
    )


LESSON = Sheet(
    title="Why a spectrogram",
    text="<p>No singer holds a pitch exactly. A take that is 2&nbsp;% sharp gains a whole cycle in "
    "fifty, so no one delay keeps two takes in step.</p>"
    "<p>A <b>spectrogram</b> keeps how loud each band is at each time, and forgets where the "
    "cycles lie. Its bands are wider than the wobble, so takes of one call look alike. In "
    "decibels, the soft sweep counts too.</p>",
    question="These three calls sweep the same pitches. Would their spectra, without time, do too?",
    answer="No. A rising and a falling sweep are equally loud at each frequency, and differ only "
    "in when. A spectrum suits steady sounds, such as a machine's.",
    controls=(
        Whole("wobble", "Wobble of the pitch (%)", 8, 0, 12),
        Whole("noise", "Noise (% of the call's size)", 3, 1, 100),
    ),
    compute=compute,
)
