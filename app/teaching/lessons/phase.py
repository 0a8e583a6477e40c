"""Turning the phase by hand, and the paper's three distances."""

import numpy as np

from trout_engine import pairwise_distances
from trout_engine.alignment import GROUPS
from trout_engine.datasets import make_scenario, turn_bins
from trout_engine.spectra import Fourier

from ...figures.charts import Axis, Chart, Dots, Lines, Stroke, stroke
from ...figures.colors import GREY
from ...figures.look import Look
from ..controls import Choice, Whole
from ..sheet import AMBER, BLUE, GREEN, PINK, RED, Plot, Reading, Scene, Sheet

_SAMPLES = 256
_PLANTED_TURN = np.radians(-130)


def signal_pair(other: str) -> tuple[np.ndarray, np.ndarray]:
    """The fixed signal u and the signal x that is turned, each of shape (samples,)."""
    shapes = make_scenario(3, per_class=1, samples=_SAMPLES).templates
    tones = make_scenario(2, per_class=1, samples=_SAMPLES).templates
    x = {"same": shapes[0], "phase": shapes[1], "tones": tones[1] + tones[2]}[other]
    return shapes[0], turn_bins(x, np.array(_PLANTED_TURN))


def compute(*, theta: int, other: str, look: Look) -> Scene:
    u, x = signal_pair(other)
    fourier = Fourier.of(u)
    fixed, moving = fourier.forward(np.array([u, x]))
    angles = np.arange(361)
    curve = np.linalg.norm(fixed - np.exp(1j * np.radians(angles))[:, None] * moving, axis=1)
    oblivious = float(np.linalg.norm(np.abs(fixed) - np.abs(moving)))
    adaptive = float(pairwise_distances(np.array([u, x]), "phase")[0, 1])
    move = GROUPS["phase"](fourier.cycles).estimate(moving[None, None], fixed[None, None])
    best = float(np.degrees(-move.phases[0]) % 360)  # type: ignore[index]
    is_flat = np.ptp(curve) < 1e-6

    times, turned = np.arange(_SAMPLES) / _SAMPLES, turn_bins(x, np.radians(np.array(theta)))
    waves = [
        stroke(times[::2, None], np.column_stack([u, turned])[::2], GREY, 0.35),
        stroke(times, u, BLUE, 1, 4),
        stroke(times, turned, AMBER, 1, 2.5),
    ]
    ends = np.array([0, 360])
    levels: list[Stroke] = [
        stroke(ends, np.full(2, level), color, 0.9, width)
        for level, color, width in ((curve[0], RED, 2), (oblivious, PINK, 6), (adaptive, GREEN, 2))
    ]
    marks = Dots(
        np.array([theta if is_flat else best, theta]),
        np.array([adaptive, curve[theta]]),
        [GREEN, AMBER],
        np.array([22.0, 15.0]),
        ["The closed-form minimum", "Your angle"],
    )
    signals = Chart(
        "The two signals",
        Axis("Time (s)", (0, 1)),
        Axis("Value", (-2.3, 2.3)),
        {"waves": Lines(waves)},
    )
    distances = Chart(
        "Their distance at every angle",
        Axis("θ", (-6, 366), ticks=tuple((a, f"{a}°") for a in range(0, 361, 90))),
        Axis("Distance", (-1.5, 34)),
        {"curve": Lines([*levels, stroke(angles, curve, look.ink, 0.9, 2.5)]), "marks": marks},
    )
    if is_flat:
        remark = "Here xᴴu = 0, so every angle is as good as any other."
    elif abs(theta - best) <= 1:
        remark = f"That is the minimum. The closed form gives θ = {best:.0f}° without searching."
    else:
        remark = f"The closed form puts the minimum at θ = {best:.0f}°, the green dot."
    return Scene(
        (
            Plot(signals, {"u": BLUE, "x, turned by θ": AMBER, "What is left": GREY}),
            Plot(distances, {"Sensitive": RED, "Oblivious": PINK, "Adaptive": GREEN}),
        ),
        {
            "yours": Reading(f"Distance at θ = {theta}°", curve[theta], ".1f", AMBER),
            "sensitive": Reading("Phase-sensitive: no turn", curve[0], ".1f", RED),
            "oblivious": Reading("Phase-oblivious: magnitudes", oblivious, ".1f", PINK),
            "adaptive": Reading("Phase-adaptive: best turn", adaptive, ".1f", GREEN),
        },
        remark,
    )


LESSON = Sheet(
    title="Turn the phase",
    text="<p>The paper aligns a signal <i>x</i> to another, <i>u</i>, by turning all its "
    "frequencies through one angle θ. Turn it by hand, and find the smallest distance.</p>"
    "<p>TROUT never searches: the best angle is that of the inner product <i>x</i>ᴴ<i>u</i> of "
    "the two spectra. The distance left there is the <b>phase-adaptive</b> one.</p>",
    question="Choose “Same tones, other shape”. Which distance is blind to the difference?",
    answer="The phase-oblivious one: the magnitudes are equal, so it reads 0. The phase-sensitive "
    "one calls even a turned copy different. Only the adaptive one gets both pairs right.",
    controls=(
        Whole("theta", "Angle θ (°)", 40, 0, 360),
        Choice(
            "other",
            "The signal x",
            {
                "same": "A turned copy of u",
                "phase": "Same tones, other shape",
                "tones": "Other tones",
            },
        ),
    ),
    compute=compute,
)
