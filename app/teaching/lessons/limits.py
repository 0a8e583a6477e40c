"""Where TROUT fails: warped signals, low SNR and local optima."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from trout_engine.alignment import Moves
from trout_engine.datasets import (
    Simulation,
    add_noise,
    as_signals,
    bump,
    make_scenario,
    shuffled_labels,
)
from trout_engine.problem import pose_problem
from trout_engine.settings import Settings
from trout_engine.study import METHODS, Outcome, compare_methods

from ...figures.charts import Axis, Chart, Dots, Lines, stroke
from ...figures.colors import GREY
from ...figures.look import Look
from ..controls import Choice, Whole
from ..sheet import AMBER, BLUE, GREEN, RED, Plot, Reading, Scene, Sheet
from .averaging import noisy_beats

_WARPS = (0, 1, 2, 3, 4, 5, 6, 7)
_SNRS = (10, 3, 1, 0.5, 0.3, 0.2, 0.1, 0.05)
_STARTS = 12
_MOST_ROUNDS = 500


def warped_pulses(level: int) -> Simulation:
    """Three pulses, of which the class decides the tallest. Each comes early or late on its own."""
    rng = np.random.default_rng(0)
    times, places = np.arange(128) / 128, np.array([0.25, 0.5, 0.75])
    heights, labels = 0.6 + 0.4 * np.eye(3), shuffled_labels(3, 15, rng)
    knots = places + rng.uniform(-1, 1, (len(labels), 3)) * _WARPS[level] / 100
    clocks = np.array([np.interp(times, [0, *own, 1], [0, *places, 1]) for own in knots])
    pulses = np.einsum("ip,pit->it", heights[labels], bump(clocks - places[:, None, None], 0, 0.03))
    values, zeros = add_noise(pulses, 50, rng), np.zeros(len(labels))
    return Simulation(
        signals=as_signals(values, labels, "ABC", noun="series", sample_rate=128, unit="a.u."),
        labels=labels,
        templates=heights @ bump(times - places[:, None], 0, 0.03),
        shifts=zeros,
        thetas=zeros,
        oracle=values,
    )


class _Contest(NamedTuple):
    draw: Callable[[int], Simulation]
    rival: str
    axis: str
    levels: tuple[float, ...]
    remark: str


_CONTESTS = {
    "warping": _Contest(
        warped_pulses,
        "dtw",
        "How far each pulse strays (% of the length)",
        _WARPS,
        "Each pulse strays on its own, so no single delay fits all three. DTW can stretch time.",
    ),
    "noise": _Contest(
        lambda level: make_scenario(3, snr=_SNRS[level], kappa=0, per_class=15),
        "oracle",
        "SNR",
        _SNRS,
        "The oracle is told the true delays. In enough noise it fails too, yet both still "
        "return three clusters.",
    ),
}


@cache
def contest(trouble: str, level: int) -> tuple[Simulation, Outcome, Outcome]:
    """A sample, and what TROUT and its rival make of it."""
    sample, rival = _CONTESTS[trouble].draw(level), _CONTESTS[trouble].rival
    outcomes = compare_methods(sample, "delay", methods=("trout-shift", rival))
    return sample, outcomes["trout-shift"], outcomes[rival]


@cache
def restarts(level: int) -> tuple[np.ndarray, ...]:
    """Times, the true beat, and random starts' centres (starts, samples) and objectives.

    Once λ has fused a cluster, the paper's algorithm alternates aligning and averaging.
    """
    times, beat, beats = noisy_beats(20, 500, _SNRS[level])
    problem = pose_problem(beats, Settings(denoise=False))
    rows, group, rng = problem.rows, problem.group, np.random.default_rng(0)
    centres, objectives = [], []
    for _ in range(_STARTS):
        aligned = Moves(shifts=rng.uniform(size=len(rows))).apply(rows, group.cycles)
        objective = np.inf
        for _ in range(_MOST_ROUNDS):
            aligned = group.align(rows, np.broadcast_to(aligned.mean(axis=0), rows.shape))
            earlier, objective = objective, 0.5 * aligned.var(axis=0).sum() * len(rows)
            if earlier - objective < 1e-9 * objective:
                break
        centres.append(aligned.mean(axis=0))
        objectives.append(objective)
    # Centres that differ by a delay are one solution, so all are laid on the true beat.
    spectra = problem.spectra
    laid = group.align(np.array(centres), spectra.transform(np.tile(beat, (_STARTS, 1))))
    series = spectra.fourier.inverse(spectra.widen(laid))[:, 0] * (spectra.scale or 1.0)
    return times, beat - beat.mean(), series, np.array(objectives)


def compute(*, trouble: str, level: int, look: Look) -> Scene:
    return _optima(level, look) if trouble == "optima" else _contest(trouble, level, look)


def _contest(trouble: str, level: int, look: Look) -> Scene:
    kind = _CONTESTS[trouble]
    sample, ours, theirs = contest(trouble, level)
    rival, times = METHODS[kind.rival].title, np.arange(128) / 128
    truth = sample.templates - sample.templates.mean(axis=1, keepdims=True)
    examples = sample.signals.values[[np.argmax(sample.labels == c) for c in range(3)]]
    examples = examples - examples.mean(axis=1, keepdims=True)
    height = 1.5 * np.ptp(truth) * max(1, examples.std() / truth.std() / 2)
    lanes = np.arange(3)[::-1, None]
    lines = [
        stroke(times, lanes + examples / height, GREY, 0.55),
        stroke(times, lanes + ours.centroids / height, BLUE, 1, 3),
        stroke(times, lanes + truth / height, look.ink, 0.9, 1.2),
    ]
    classes = Axis("", (-0.6, 2.7), ticks=((2, "Class A"), (1, "Class B"), (0, "Class C")))
    waves = Chart("What TROUT finds", Axis("Time (s)", (0, 1)), classes, {"waves": Lines(lines)})

    places = np.arange(len(kind.levels))
    scores = np.array([[outcome.ari for outcome in contest(trouble, i)[1:]] for i in places]).T
    curves = Lines([stroke(places, scores[1], GREEN, 1, 5), stroke(places, scores[0], BLUE, 1, 3)])
    here = Dots(
        np.full(2, level), scores[::-1, level], [GREEN, BLUE], np.array([20, 14]), [rival, "TROUT"]
    )
    ticks = tuple((place, f"{value:g}") for place, value in enumerate(kind.levels))
    accuracy = Chart(
        "Agreement with the true classes, one sample a level",
        Axis(kind.axis, (-0.3, len(places) - 0.7), ticks=ticks),
        Axis("Adjusted Rand index", (-0.1, 1.08)),
        {"curves": curves, "marks": here},
    )
    return Scene(
        (
            Plot(waves, {"One series": GREY, "TROUT’s centre": BLUE, "True signal": look.ink}),
            Plot(accuracy, {"TROUT": BLUE, rival: GREEN}),
        ),
        {
            "trout": Reading("TROUT: Rand index (1 is perfect)", ours.ari, color=BLUE),
            "rival": Reading(f"{rival}: Rand index", theirs.ari, color=GREEN),
            "shape": Reading("Error of TROUT’s centres", ours.shape_error, ".0%", BLUE),
        },
        kind.remark,
    )


def _optima(level: int, look: Look) -> Scene:
    times, truth, centres, objectives = restarts(level)
    excess = 100 * (objectives / objectives.min() - 1)
    best, worst, starts = excess.argmin(), excess.argmax(), np.arange(1, _STARTS + 1)
    # Slow creeping leaves differences far smaller than this between runs that end alike.
    distinct = 1 + int((np.diff(np.sort(excess)) > 1e-3).sum())
    lanes, height = np.array([[1], [0]]), 1.1 * max(np.ptp(centres), np.ptp(truth))
    lines = [
        stroke(times, 1 + centres[best] / height, BLUE, 1, 2),
        stroke(times, centres[worst] / height, RED, 1, 2),
        stroke(times, lanes + truth / height, look.ink, 0.9, 1.2),
    ]
    waves = Chart(
        f"The centre of 20 heartbeats at SNR {_SNRS[level]:g}",
        Axis("Time (ms)", (0, times[-1])),
        Axis("", (-0.5, 1.85), ticks=((1, "Best"), (0, "Worst"))),
        {"waves": Lines(lines)},
    )
    colors = np.full(_STARTS, BLUE if distinct == 1 else GREY)
    colors[worst], colors[best] = (BLUE if distinct == 1 else RED), BLUE
    top = max(1.15 * excess.max(), 1.0)
    stems = stroke(starts[:, None], np.outer(excess, [0, 1]), GREY, 0.6, 2)
    names = [f"Start {start}" for start in starts]
    ends = Chart(
        f"Where {_STARTS} random starts end",
        Axis("Start", (0.4, _STARTS + 0.6), ticks=tuple((int(i), str(i)) for i in starts)),
        Axis("Objective above the best (%)", (-0.06 * top, top)),
        {
            "curves": Lines([stems]),
            "marks": Dots(starts, excess, colors.tolist(), np.full(_STARTS, 15), names),
        },
    )
    gap = np.linalg.norm(centres[worst] - centres[best]) / np.linalg.norm(centres[best])
    legend = {"Best start": BLUE, "Worst start": RED}
    return Scene(
        (Plot(waves, {**legend, "True beat": look.ink}), Plot(ends, legend)),
        {
            "distinct": Reading(f"Different ends from {_STARTS} starts", distinct, "d"),
            "excess": Reading("Worst objective above the best", excess.max() / 100, ".1%", RED),
            "gap": Reading("Their centres differ by", float(gap), ".0%", AMBER),
        },
        "Each start aligns and averages until nothing improves. TROUT uses one fixed start, so "
        "it repeats itself, but may miss the best.",
    )


LESSON = Sheet(
    title="Where it fails",
    text="<p>TROUT moves each series as a whole. It cannot follow a signal that is <b>warped</b>, "
    "faster here and slower there. In heavy <b>noise</b> it loses the classes.</p>"
    "<p>And alignment makes the problem non-convex: the answer is a <b>local optimum</b>, which "
    "can depend on where the search began.</p>",
    question="Take each trouble from 0 to 7. Which one would another method get past?",
    answer="Warping: DTW still finds the classes where TROUT mixes them up. The heaviest noise "
    "defeats even the oracle, and it is noise that makes the starts disagree.",
    controls=(
        Choice(
            "trouble",
            "Trouble",
            {"warping": "Warped signals", "noise": "Low SNR", "optima": "Local optima"},
        ),
        Whole("level", "How bad", 5, 0, len(_SNRS) - 1),
    ),
    compute=compute,
)
