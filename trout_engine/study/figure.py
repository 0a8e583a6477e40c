"""The paper's second figure: the adjusted Rand index over SNR and κ."""

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from .design import MISALIGNMENTS, SCENARIOS
from .methods import METHODS
from .summary import spell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure


class Pen(NamedTuple):
    """How a method's line is drawn, on a light or a dark page."""

    colour: str
    dash: str = "solid"
    width: float = 1.5


# Methods often tie. Those drawn later are thinner or dashed, so that the earlier ones show.
PENS = {
    "trout-shift": Pen("#2b83d6", width=4.0),
    "trout-phase": Pen("#e8710a", width=2.5),
    "trout-paper": Pen("#d1409a"),
    "time": Pen("#c9a400"),
    "complex": Pen("#9a6b3f", "dotted", 2.0),
    "dtw": Pen("#8f6fe0", "dashed"),
    "magnitude": Pen("#12a37f", "dashed"),
    "oracle": Pen("#858b93", "dashdot"),
}
# A margin, so that lines at 0 and 1 are drawn whole.
ARI_RANGE = (-0.08, 1.08)


def draw_study(summary: pd.DataFrame) -> "Figure":
    """Draw the adjusted Rand index over SNR, in a panel for each scenario and κ.

    Parameters
    ----------
    summary : DataFrame
        What `summarise` gives for one design.

    Returns
    -------
    matplotlib.figure.Figure
        With a block of panels for each misalignment.

    Examples
    --------
    >>> from trout_engine.study import Design, draw_study, run_study, summarise
    >>> design = Design(scenarios=[3], kappas=[1], snrs=[3], replicates=1, per_class=5)
    >>> draw_study(summarise(run_study(design))).savefig("study.png")
    """
    from matplotlib.figure import Figure

    blocks = list(summary.groupby("misalignment", sort=False))
    n_rows, n_columns = summary["scenario"].nunique(), summary["kappa"].nunique()
    size = (max(1 + 2.4 * n_columns, 8.5), 1.0 + len(blocks) * (0.9 + 1.55 * n_rows))
    figure = Figure(figsize=size, dpi=120, layout="constrained")
    parts = figure.subfigures(len(blocks), squeeze=False, hspace=0.03)[:, 0]
    for part, (misalignment, block) in zip(parts, blocks, strict=True):
        part.suptitle(MISALIGNMENTS[misalignment], x=0.005, ha="left", size=13, weight="bold")
        _draw_block(part, block)
    first = summary.iloc[0]
    figure.legend(
        *parts[0].axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=4,
        frameon=False,
        handlelength=3,
        title=f"Adjusted Rand index: mean of {first['replicates']} replicates ± 1 standard error. "
        f"HC: hierarchical clustering, {first['linkage'].capitalize()} linkage.",
    )
    return figure


def _draw_block(part: "SubFigure", block: pd.DataFrame) -> None:
    rows = list(block.groupby("scenario", sort=False))
    grid = part.subplots(
        len(rows), block["kappa"].nunique(), sharex=True, sharey=True, squeeze=False
    )
    for row, (scenario, cells) in zip(grid, rows, strict=True):
        row[0].set_ylabel(f"Scenario {scenario}\n{SCENARIOS[scenario]}", size=9)
        for axes, (kappa, cell) in zip(row, cells.groupby("kappa", sort=False), strict=True):
            _draw_panel(axes, cell)
            if scenario == rows[0][0]:
                axes.set_title(f"κ = {spell(kappa)}", size=11)
    for axes in grid[-1]:
        axes.set_xlabel("SNR")


def _draw_panel(axes: "Axes", cell: pd.DataFrame) -> None:
    for key, pen in PENS.items():
        line = cell[cell["method"] == key].sort_values("snr")
        # Evenly spaced, so that an SNR of ∞ has a place.
        places, mean, error = range(len(line)), line["ari"], line["ari_se"].fillna(0)
        axes.fill_between(places, mean - error, mean + error, color=pen.colour, alpha=0.2, lw=0)
        axes.plot(
            places,
            mean,
            color=pen.colour,
            linestyle=pen.dash,
            linewidth=pen.width,
            marker="o" if len(line) == 1 else None,
            label=METHODS[key].title,
        )
    axes.set_xticks(places, [spell(snr) for snr in line["snr"]])
    axes.set(ylim=ARI_RANGE, yticks=[0, 0.5, 1])
    axes.grid(color="#e6e8eb", linewidth=0.8)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
