"""The paper's second figure, live: a small study of one scenario, drawn as results arrive."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from trout_engine.study import (
    ARI_RANGE,
    METHODS,
    PENS,
    Design,
    Scores,
    Trial,
    as_table,
    run_trial,
    spell,
    summarise,
)

from ..figures.charts import Areas, Axis, Chart, Lines, Stroke, stroke
from ..figures.colors import GREY
from ..figures.look import Look
from .controls import Choice, Steps
from .lab import MISALIGNMENT, SCENARIO, SEED
from .sheet import Plot, Scene, Sheet

_TROUT = ("trout-shift", "trout-phase", "trout-paper")
_SHOWN = {
    "main": ("TROUT and its rivals", (*_TROUT, "time", "dtw", "magnitude")),
    "all": ("All eight", tuple(PENS)),
    "trout": ("TROUT and the oracle", (*_TROUT, "oracle")),
    "baselines": ("The baselines", ("time", "complex", "dtw", "magnitude", "oracle")),
}

# A class that opens one link asks for the same trials, so they are run once. Each is about 1 kB.
_scores = lru_cache(maxsize=8192)(run_trial)


def compute(
    *, scenario: str, misalignment: Any, replicates: float, seed: int, methods: str, look: Look
) -> Iterator[Scene]:
    design = Design(
        misalignments=(misalignment,),
        scenarios=(int(scenario),),
        replicates=int(replicates),
        seed=seed,
    )
    trials, keys = design.trials(), _SHOWN[methods][1]
    results: dict[Trial, Scores] = {}

    def scene() -> Scene:
        summary = summarise(as_table(results))
        return Scene(
            tuple(Plot(_chart(summary, kappa, keys)) for kappa in design.kappas),
            remark=f"{len(results):,} of {len(trials):,} samples. Lines are means, and bands ± 1 "
            "standard error. HC is hierarchical clustering with Ward linkage.",
            legend={METHODS[key].title: PENS[key].colour for key in keys},
            share=len(results) / len(trials),
        )

    for trial in trials:
        results[trial] = _scores(trial)
        if trial.snr == design.snrs[-1]:
            yield scene()


def _chart(summary: pd.DataFrame, kappa: float, keys: tuple[str, ...]) -> Chart:
    cell, ends = summary[summary["kappa"] == kappa], np.array([0, len(Design.snrs) - 1])
    lines = [stroke(ends, np.array([[0], [0.5], [1]]), GREY, 0.35)]
    bands: list[Stroke] = []
    names, means, errors = cell["method"].to_numpy(), cell["ari"], cell["ari_se"].fillna(0)
    for key in keys if len(cell) else ():
        mean, error = means.to_numpy()[names == key], errors.to_numpy()[names == key]
        x, pen = np.arange(len(mean)), PENS[key]
        lines.append(stroke(x, mean, pen.colour, 1, 1.3 * pen.width))
        outline = np.r_[mean - error, (mean + error)[::-1]]
        bands.append(Stroke(np.r_[x, x[::-1]], outline, pen.colour, 0.16))
    ticks = tuple((place, spell(snr)) for place, snr in enumerate(Design.snrs))
    hint = {max(Design.kappas): ": in step", min(Design.kappas): ": wholly out of step"}
    return Chart(
        f"κ = {spell(kappa)}{hint.get(kappa, '')}",
        Axis("SNR", (-0.1, len(ticks) - 0.9), ticks=ticks),
        Axis("Adjusted Rand index", ARI_RANGE, ticks=((0, "0"), (0.5, "0.5"), (1, "1"))),
        {"bands": Areas(bands), "means": Lines(lines)},
    )


STUDY = Sheet(
    title="The study",
    text="<p>How well does each method find the true classes? Every point is the mean over "
    "samples of 60 series: 1 is perfect, and 0 is chance.</p><p>“TROUT, shift” is our default; "
    "“TROUT, phase” differs only in its alignment; “TROUT, paper” is the published "
    "method. The oracle is told each series’ misalignment. "
    "<code>trout study</code> runs it all with 50 replicates.</p>",
    controls=(
        SCENARIO,
        MISALIGNMENT,
        Choice("methods", "Methods", {key: title for key, (title, _) in _SHOWN.items()}),
        Steps("replicates", "Replicates", 2, (1, 2, 3, 5, 10, 20)),
        SEED,
    ),
    compute=compute,
)
