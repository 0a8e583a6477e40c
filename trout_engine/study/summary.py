"""Means over a study's replicates."""

import math

import pandas as pd

from .design import MISALIGNMENTS
from .methods import METHODS

_CELL = ["misalignment", "scenario", "kappa", "snr", "per_class", "samples", "linkage", "method"]


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """Average a study's scores over its replicates.

    Parameters
    ----------
    results : DataFrame
        From `run_study`.

    Returns
    -------
    DataFrame
        A row for each setting and method. The columns after the settings are ``replicates``, the
        means ``ari`` and ``shape_error``, and their standard errors ``ari_se`` and
        ``shape_error_se`` (NaN with one replicate).

    Examples
    --------
    >>> from trout_engine.study import Design, run_study, summarise
    >>> design = Design(scenarios=[3], kappas=[1], snrs=[3], replicates=2, per_class=5)
    >>> set(summarise(run_study(design))["replicates"])
    {2}
    """
    cells = results.groupby(_CELL, sort=False)
    summary = cells.agg(
        replicates=("ari", "size"),
        ari=("ari", "mean"),
        ari_se=("ari", "sem"),
        shape_error=("shape_error", "mean"),
        shape_error_se=("shape_error", "sem"),
    )
    return summary.reset_index()


def markdown_table(summary: pd.DataFrame, score: str) -> str:
    """The mean over the SNRs of ``score``, a column of ``summary``, with a column per method."""
    lines = [
        ["Misalignment", "Scenario", "κ", *(method.title for method in METHODS.values())],
        ["---"] * 3 + ["--:"] * len(METHODS),
    ]
    for (misalignment, scenario, kappa), cell in summary.groupby(_CELL[:3], sort=False):
        means = cell.groupby("method")[score].mean()
        # Adding zero turns −0.00 into 0.00.
        scores = (f"{round(means[key], 2) + 0.0:.2f}" for key in METHODS)
        lines.append([MISALIGNMENTS[misalignment], str(scenario), spell(kappa), *scores])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def spell(number: float) -> str:
    """A κ or an SNR as it is shown."""
    return "∞" if math.isinf(number) else f"{number:g}"
