"""Averaging without alignment destroys the waveform."""

import numpy as np

import trout_engine
from trout_engine import pairwise_distances
from trout_engine.alignment import GROUPS
from trout_engine.datasets import add_noise, delay, make_heartbeats
from trout_engine.spectra import Fourier

from ...figures.charts import Axis, Chart, Lines, stroke
from ...figures.colors import GREY
from ...figures.look import Look
from ..controls import Steps, Whole
from ..sheet import AMBER, BLUE, Plot, Reading, Scene, Sheet

_SNR = 10.0
_MOST_DRAWN = 30


def noisy_beats(count: int, jitter: float, snr: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times in ms, a beat (samples,), and copies (count, samples) up to ``jitter`` ms off."""
    planted = make_heartbeats(per_class=1)
    beat, step = planted.templates[0], 1000 / (planted.signals.sample_rate or 1)
    timing_rng, noise_rng = np.random.default_rng(0).spawn(2)
    lags = timing_rng.uniform(-1, 1, count) * jitter / step
    # The typical beat is on time, so that few beats still gather round the true one.
    beats = add_noise(delay(np.tile(beat, (count, 1)), lags - np.median(lags)), snr, noise_rng)
    return np.arange(len(beat)) * step, beat, beats


def _laid_on(truth: np.ndarray, aligned: np.ndarray) -> np.ndarray:
    """Alignment leaves open when the common beat falls, so all are delayed alike to ``truth``."""
    fourier = Fourier.of(truth)
    centre, target = fourier.forward(np.array([aligned.mean(axis=0), truth]))[:, None, None]
    lag = GROUPS["shift"](fourier.cycles).estimate(centre, target).shifts
    assert lag is not None
    return delay(aligned, np.repeat(-lag * len(truth), len(aligned)))


def compute(*, jitter: int, beats: float, look: Look) -> Scene:
    times, truth, recorded = noisy_beats(int(beats), jitter, _SNR)
    aligned = _laid_on(truth, trout_engine.TROUT(1).fit(recorded).aligned_)
    plain, centre = recorded.mean(axis=0), aligned.mean(axis=0)

    def plot(title: str, members: np.ndarray, mean: np.ndarray, color: str) -> Plot:
        lines = [
            stroke(times, members[:_MOST_DRAWN], GREY, 0.3),
            stroke(times, mean, color, 1, 4),
            stroke(times, truth, look.ink, 0.9, 1.2),
        ]
        axes = Axis("Time (ms)", (0, times[-1])), Axis("Voltage (mV)", (-0.55, 1.5))
        legend = {"Beats": GREY, "Their average": color, "True beat": look.ink}
        return Plot(Chart(title, *axes, {"beats": Lines(lines)}), legend)

    def error(mean: np.ndarray) -> float:
        return pairwise_distances([mean, truth])[0, 1] / np.linalg.norm(truth - truth.mean())

    drawn = f"{_MOST_DRAWN} of the {beats:g} beats are drawn. " if beats > _MOST_DRAWN else ""
    return Scene(
        (
            plot("Averaged as recorded", recorded, plain, AMBER),
            plot("Aligned by TROUT, then averaged", aligned, centre, BLUE),
        ),
        {
            "plain-peak": Reading(
                "Plain: peak height kept", plain.max() / truth.max(), ".0%", AMBER
            ),
            "plain-error": Reading("Plain: error", error(plain), ".0%", AMBER),
            "peak": Reading("Aligned: peak height kept", centre.max() / truth.max(), ".0%", BLUE),
            "error": Reading("Aligned: error", error(centre), ".0%", BLUE),
        },
        f"{drawn}TROUT never sees the true beat; its result is laid on it afterwards.",
    )


LESSON = Sheet(
    title="Align before you average",
    text="<p>Every grey curve is the same simulated heartbeat, with noise, a little early or "
    "late. Averaging cancels the noise. Unless the beats are in step, it flattens the sharp peak "
    "too.</p><p>A cluster’s centre is an average, which is why TROUT aligns as it clusters.</p>",
    question="Leave the jitter at 80 ms. Do more beats rescue the plain average?",
    answer="No. More beats remove noise, but not blur: the plain average settles on a smeared "
    "beat. The aligned one keeps getting closer to the truth.",
    controls=(
        Whole("jitter", "Jitter (± ms)", 80, 0, 150),
        Steps("beats", "Beats", 20, (3, 5, 10, 20, 50, 100, 200)),
    ),
    compute=compute,
)
