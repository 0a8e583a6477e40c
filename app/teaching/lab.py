"""The paper's first figure, live: one sample, and the centroids that each method finds in it."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from trout_engine import Signals
from trout_engine.datasets import Simulation
from trout_engine.study import (
    METHODS,
    MISALIGNMENTS,
    SCENARIOS,
    UNDONE_BY,
    Outcome,
    Trial,
    compare_methods,
)

from ..figures.charts import Areas, Axis, Chart, Lines, Stroke, Texts, stroke
from ..figures.colors import GREY, PALETTE
from ..figures.look import Look
from .controls import Choice, Steps, Switch, Whole
from .sheet import Plot, Scene, Sheet

SCENARIO = Choice("scenario", "Scenario", {str(n): f"{n}. {name}" for n, name in SCENARIOS.items()})
MISALIGNMENT = Choice("misalignment", "Out of step by", dict(MISALIGNMENTS.items()))  # type: ignore[arg-type]
SEED = Whole("seed", "Seed", 0, 0, 999_999, typed=True)

_BASELINES = ("dtw", "time", "complex", "magnitude", "trout-paper")
_LAST_ROW = {"shift": "our default", "phase": "our default, but with “phase” alignment"}
_NEIGHBOURS = 5
# Along the horizontal axis, a waveform is 1 wide.
_PITCH = 1.18
_SCORES_AT = (3.6, 4.06)
_RIGHT_EDGE = 4.3


def _trial(
    *,
    scenario: str,
    misalignment: Any,
    snr: float,
    kappa: float,
    per_class: int,
    samples: float,
    seed: int,
) -> Trial:
    return Trial(misalignment, int(scenario), kappa, snr, per_class, int(samples), "ward", seed)


@lru_cache(maxsize=128)
def _outcome(trial: Trial, key: str) -> Outcome:
    return compare_methods(trial.draw(), trial.misalignment, methods=[key])[key]


def for_explorer(*, smooth: bool, **values: Any) -> tuple[Signals, dict[str, Any]]:
    """The sample, and the settings of the figure's last row."""
    trial = _trial(**values)
    return trial.draw().signals, {"alignment": UNDONE_BY[trial.misalignment]}


def compute(*, smooth: bool, look: Look, **values: Any) -> Scene:
    trial = _trial(**values)
    alignment = UNDONE_BY[trial.misalignment]
    outcomes = {key: _outcome(trial, key) for key in (*_BASELINES, f"trout-{alignment}")}
    remark = (
        "Each centroid is moved as a whole onto its true signal (grey); beside it is its cluster’s "
        "size. HC is hierarchical "
        f"clustering with Ward linkage. The last row is {_LAST_ROW[alignment]}."
    )
    return Scene((Plot(_chart(trial.draw(), outcomes, smooth, look)),), remark=remark)


def _chart(sample: Simulation, outcomes: dict[str, Outcome], smooth: bool, look: Look) -> Chart:
    truth = sample.templates - sample.templates.mean(axis=1, keepdims=True)
    firsts = [int(np.argmax(sample.labels == label)) for label in range(len(truth))]
    observed = sample.signals.values[firsts]
    rows = {"True signal": truth, "One observation": observed}
    rows |= {METHODS[key].title: outcome.centroids for key, outcome in outcomes.items()}
    lanes = np.arange(len(rows))[::-1]
    x = _PITCH * np.arange(len(truth))[:, None] + np.arange(truth.shape[1]) / truth.shape[1]

    # One scale for all rows. A rare spike may reach into the next lane.
    curves = np.array(list(rows.values()))
    reach = max(1.25 * np.abs(truth).max(), np.quantile(np.abs(curves), 0.995))
    gain, base = 0.48 / reach, lanes[:, None]
    lines = []
    for label, color in enumerate(PALETTE[: len(truth)]):
        own = curves[:, label]
        lines.append(stroke(x[label], (base + gain * truth[label])[1:], GREY, 0.5, 3))
        if smooth:
            lines.append(stroke(x[label], (base + gain * own)[1:], color, 0.35))
            own = np.vstack([own[:1], uniform_filter1d(own[1:], _NEIGHBOURS, mode="wrap")])
        lines.append(stroke(x[label], base + gain * own, color, 1, 1.8))

    classes = [(sample.signals.groups or ())[first].capitalize() for first in firsts]
    top = len(rows) - 0.3
    cells = [(_PITCH * i, top, name, PALETTE[i]) for i, name in enumerate(classes)]
    cells += [(_SCORES_AT[0], lanes[2] + 0.7, "Rand index", GREY)]
    cells += [(_SCORES_AT[1], lanes[2] + 0.7, "Error", GREY)]
    bars = []
    for lane, outcome in zip(lanes[2:], outcomes.values(), strict=True):
        sizes = enumerate(np.bincount(outcome.labels))
        cells += [(_PITCH * label + 1.02, lane, str(size), GREY) for label, size in sizes]
        cells.append((_SCORES_AT[0], lane + 0.1, f"{round(outcome.ari, 2) + 0.0:.2f}", look.ink))
        cells.append((_SCORES_AT[1], lane + 0.1, f"{outcome.shape_error:.0%}", look.ink))
        for length, color, alpha in ((1, GREY, 0.2), (max(outcome.ari, 0), look.ink, 0.7)):
            xs = _SCORES_AT[0] + 0.36 * length * np.array([0, 1, 1, 0])
            bars.append(Stroke(xs, lane - np.array([0.1, 0.1, 0.2, 0.2]), color, alpha))
    xs, ys, texts, colors = zip(*cells, strict=True)
    return Chart(
        "The truth, and each method’s centroids",
        Axis("", (-0.03, _RIGHT_EDGE), ticks=()),
        Axis("", (-0.55, len(rows)), ticks=tuple(zip(lanes.tolist(), rows, strict=True))),
        {
            "bars": Areas(bars),
            "waves": Lines(lines),
            "words": Texts(np.array(xs), np.array(ys), texts, colors, size=14),
        },
        margin=120,
    )


LAB = Sheet(
    title="One sample, every method",
    text="<p>Three classes of noisy series, the more out of step the lower κ is. An adjusted Rand "
    "index of 1 means the true classes; an error of 0 %, the true shapes.</p>",
    controls=(
        SCENARIO,
        MISALIGNMENT,
        Steps("snr", "SNR", 3, (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 30, math.inf)),
        Steps("kappa", "κ", 10, (0, 0.1, 0.3, 1, 3, 10, 30, 100, math.inf)),
        Whole("per_class", "Series per class", 20, 2, 50),
        Steps("samples", "Length", 128, (32, 64, 128, 256, 512)),
        SEED,
        Switch("smooth", "5-neighbour smoother"),
    ),
    compute=compute,
    sample=for_explorer,
)
