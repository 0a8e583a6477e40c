"""A phase rotation against a delay, on a square wave."""

import numpy as np

from trout_engine import pairwise_distances
from trout_engine.datasets import delay, turn_bins

from ...figures.charts import Axis, Chart, Lines, stroke
from ...figures.colors import GREY
from ...figures.look import Look
from ..controls import Whole
from ..sheet import AMBER, BLUE, Plot, Reading, Scene, Sheet

_SAMPLES = 512
_CYCLES = 2
_TIMES = np.arange(_SAMPLES) / _SAMPLES * _CYCLES


def square_waves(angle: int, tones: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A square wave's first ``tones`` sinusoids: as they are, delayed, and rotated by ``angle``."""
    harmonics = np.arange(1, 2 * tones, 2)[:, None]
    wave = 4 / np.pi * (np.sin(2 * np.pi * harmonics * _TIMES) / harmonics).sum(axis=0)
    delayed = delay(wave[None], np.array([angle / 360 * _SAMPLES / _CYCLES]))[0]
    return wave, delayed, turn_bins(wave, np.radians(np.array(-angle)))


def compute(*, angle: int, tones: int, look: Look) -> Scene:
    wave, delayed, rotated = waves = square_waves(angle, tones)
    by_shift, by_phase = (
        pairwise_distances(np.array(waves), alignment)[0] / np.linalg.norm(wave)
        for alignment in ("shift", "phase")
    )

    def plot(title: str, name: str, moved: np.ndarray, color: str) -> Plot:
        lines = Lines([stroke(_TIMES, wave, GREY, 0.6, 2), stroke(_TIMES, moved, color, 1, 3)])
        axes = Axis("Time (periods)", (0, _CYCLES)), Axis("Value", (-3.4, 3.4))
        return Plot(Chart(title, *axes, {"waves": lines}), {"Original": GREY, name: color})

    if np.allclose(delayed, rotated, atol=1e-9):
        remark = "Here the delay and the rotation give the very same wave."
    else:
        remark = (
            f"The delay turns the lowest tone by {angle}°, the next by 3 × {angle}° = "
            f"{3 * angle}°. The rotation turns each by {angle}°."
        )
    return Scene(
        (
            plot(f"Delayed by {angle}/360 of a period", "Delayed", delayed, BLUE),
            plot(f"Every tone rotated by {angle}°", "Rotated", rotated, AMBER),
        ),
        {
            "delay-shift": Reading("Delayed: misfit after “shift”", by_shift[1], ".0%", BLUE),
            "delay-phase": Reading("Delayed: misfit after “phase”", by_phase[1], ".0%", BLUE),
            "turn-shift": Reading("Rotated: misfit after “shift”", by_shift[2], ".0%", AMBER),
            "turn-phase": Reading("Rotated: misfit after “phase”", by_phase[2], ".0%", AMBER),
        },
        remark,
    )


LESSON = Sheet(
    title="A rotation is not a delay",
    text="<p>A square wave is a sum of tones at 1, 3, 5, … times its frequency. A <b>delay</b> "
    "turns each in proportion to its frequency, and the shape survives. The paper’s <b>phase "
    "rotation</b> turns them all alike, and can bend it.</p>"
    "<p>Each has its own alignment, “shift” or “phase”. Recordings that start late are delayed, "
    "so “shift” is TROUT’s default.</p>",
    question="Find two ways to make both pictures the same, with the angle above 0°.",
    answer="Keep one tone: for a single sinusoid a rotation is a delay. Or go to 180°: both then "
    "flip every odd harmonic, and a square wave has no others.",
    controls=(Whole("angle", "Angle (°)", 60, 0, 180), Whole("tones", "Tones", 12, 1, 24)),
    compute=compute,
)
