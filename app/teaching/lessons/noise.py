"""Aligning pure noise makes a waveform, and weighing every shift does not."""

from functools import cache

import numpy as np

import trout_engine
from trout_engine.clustering import Clustering
from trout_engine.datasets import delay, make_faint_responses

from ...figures.charts import Areas, Axis, Chart, Layer, Lines, Stroke, stroke
from ...figures.colors import GREY
from ...figures.look import Look
from ..controls import Steps
from ..sheet import AMBER, BLUE, Plot, Reading, Scene, Sheet

_MOST_DRAWN = 12


@cache
def fits(snr: float, trials: int) -> tuple[np.ndarray, np.ndarray, Clustering, Clustering]:
    """Times in ms, the true response, and its trials at their best shifts and by the soft fit."""
    sample = make_faint_responses(snr=snr, noise="pink", per_class=trials)
    X, truth = sample.signals.values[sample.labels == 1], sample.templates[1]
    best, soft = (
        trout_engine.TROUT(1, soft_fit=is_soft).fit(X).clustering_ for is_soft in (False, True)
    )
    return np.arange(len(truth)) * 1000 / (sample.signals.sample_rate or 1), truth, best, soft


def _laid_on(centre: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Alignment leaves open when the response falls, so the truth is delayed to fit a centre."""
    lags = np.arange(0, len(truth), 0.5)
    moved = delay(np.tile(truth, (len(lags), 1)), lags)
    return moved[(moved @ centre).argmax()]


def compute(*, snr: float, trials: float, look: Look) -> Scene:
    times, truth, best, soft = fits(snr, int(trials))

    def plot(title: str, found: Clustering, color: str) -> Plot:
        centre, band = found.centers[0], 1.96 * found.center_errors[0]
        outline = np.append(times, times[::-1]), np.append(centre + band, (centre - band)[::-1])
        lines = [
            stroke(times, found.aligned[:_MOST_DRAWN], GREY, 0.25),
            stroke(times, centre, color, 1, 3),
            stroke(times, _laid_on(centre, truth), look.ink, 0.9, 1.2),
        ]
        layers: dict[str, Layer] = {
            "band": Areas([Stroke(*outline, color, 0.3)]),
            "trials": Lines(lines),
        }
        axes = Axis("Time (ms)", (0, times[-1])), Axis("In deviations of the noise", (-4, 4))
        legend = {"Trials": GREY, "Centre and 95 % band": color, "True response": look.ink}
        return Plot(Chart(title, *axes, layers), legend)

    def invented(found: Clustering) -> float:
        centre = found.centers[0]
        return float(np.std(centre - _laid_on(centre, truth)))

    verdict = "The response is strong enough to fix each shift, so the two are the same."
    if soft.like_noise[0]:
        verdict = (
            "TROUT says that this centre cannot be told from aligned noise, and shifts nothing."
        )
    elif soft.is_soft[0]:
        verdict = (
            "TROUT finds a real response, too faint to fix any one shift, and weighs them all."
        )
    return Scene(
        (
            plot("Each trial at its best shift", best, AMBER),
            plot("Every shift weighed by its likelihood", soft, BLUE),
        ),
        {
            "best": Reading("Best shifts: error, beside the noise", invented(best), ".0%", AMBER),
            "soft": Reading("Weighed shifts: error, beside the noise", invented(soft), ".0%", BLUE),
        },
        verdict,
    )


LESSON = Sheet(
    title="A waveform out of noise",
    text="<p>At SNR 0 these trials are pure noise. Yet each has some shift at which it resembles "
    "the others, and the average at those shifts is a smooth, confident wave.</p><p>So where a "
    "shape is faint, TROUT chooses no shift. It counts each by its likelihood, and asks whether "
    "any shape explains the trials better than noise does.</p>",
    question="Leave the SNR at 0. Do more trials make the false wave go away?",
    answer="No. Its band narrows, so it only looks surer. The centre on the right goes to zero. "
    "Raise the SNR to 0.2, and that one finds the true response while the other is still mostly "
    "noise.",
    controls=(
        Steps("snr", "SNR", 0, (0, 0.05, 0.1, 0.2, 0.5, 1, 2)),
        Steps("trials", "Trials", 100, (25, 50, 100, 200, 400)),
    ),
    compute=compute,
)
