"""What the figures of findings hold: a panel for each family, and the summary for a paper."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import Comparison, comparison_of, has_sequences, required_comparison

from .charts import PIXELS_AN_INCH, Areas, Axis, Chart, Sheet, Stroke, Texts, shorten
from .colors import cluster_colors
from .conditions import (
    MOST_DIFFERENCES,
    by_condition_chart,
    condition_colors,
    differences_chart,
    dots_chart,
)
from .lanes import centres_chart
from .look import Look, channel_names, has_tree, titled
from .sequences import (
    MOST_IN_MATRIX,
    autocorrelogram_chart,
    share_chart,
    size_chart,
    transitions_chart,
)
from .sheets import as_analysis, first_of, on_noise
from .sounds import has_pictures, sounds_chart, tiles_of
from .tiles import MOST_TILES, grid_of
from .timing import has_times
from .tree import tree_chart
from .wording import family_names

_MOST_PANELS = 36
COLUMN, TWO_COLUMNS = 89, 183
"""The usual widths of a journal's figures, in millimetres."""


def n_families(analysis: Analysis) -> int:
    return analysis.clustering.n_clusters - (analysis.noise is not None)


def _panels(
    analysis: Analysis, build: Callable[..., Chart], title: str, size: tuple[int, int]
) -> Sheet:
    k = n_families(analysis)
    charts = [build(label=label) for label in range(min(k, _MOST_PANELS))]
    columns = len(charts) if len(charts) <= 4 else max(3, math.ceil(math.sqrt(len(charts))))
    omitted = first_of(len(charts), k, "families")
    return Sheet(charts, size, columns, title, caption=charts[0].note, remark=omitted)


def conditions(result: Any, comparison: Comparison | None = None) -> Sheet:
    """Of the analysis' own comparison, or of that of a cohort which it labelled."""
    analysis = as_analysis(result)
    comparison = comparison or required_comparison(analysis)
    build = partial(dots_chart, analysis, Look(), comparison)
    width = 50 + 55 * min(len(comparison.units.conditions), 4)
    sheet = _panels(analysis, build, "Families by condition", (width, 170))
    remark = f"{sheet.remark} {comparison.verdict}".strip()
    return sheet._replace(caption=f"{sheet.caption} {comparison.method}", remark=remark)


def differences(result: Any) -> Sheet:
    analysis = as_analysis(result)
    chart, k = (
        differences_chart(analysis, Look(), required_comparison(analysis)),
        n_families(analysis),
    )
    size = 520, 60 + 18 * min(k, MOST_DIFFERENCES)
    return Sheet(
        [chart], size, caption=chart.note, remark=first_of(MOST_DIFFERENCES, k, "families")
    )


def centres_by_condition(result: Any) -> Sheet:
    analysis = as_analysis(result)
    comparison = required_comparison(analysis)
    build = partial(by_condition_chart, analysis, Look(), comparison, keyed=False)
    what = "Spectra" if has_pictures(analysis) else "Centres"
    title = titled(f"{what} by condition", analysis.signals, Look())
    sheet = _panels(analysis, build, title, (220, 150))
    return sheet._replace(key=tuple(condition_colors(comparison, Look()).items()))


def transitions(result: Any) -> Sheet:
    analysis = as_analysis(result)
    k = n_families(analysis)
    side = int(np.clip(150 + 22 * k, 260, 640))
    return Sheet(
        [transitions_chart(analysis, Look(), by_chance=flag) for flag in (False, True)],
        (side, side),
        caption="How often the column's family directly follows the row's, and how often it would "
        "if no event depended on the one before.",
        remark=first_of(MOST_IN_MATRIX, k, "families"),
    )


def _over_time(chart: Callable[..., Chart], title: str, result: Any) -> Sheet:
    analysis = as_analysis(result)
    return _panels(analysis, partial(chart, analysis, Look()), title, (230, 120))


autocorrelograms = partial(_over_time, autocorrelogram_chart, "Autocorrelograms")
shares = partial(_over_time, share_chart, "Share over time")
sizes = partial(_over_time, size_chart, "Size over time")


def summary(result: Any, *, width: int = TWO_COLUMNS) -> Sheet:
    """The tree, the centres in their bands, and the finding. Sizes here are in millimetres."""
    analysis, is_wide = as_analysis(result), width > COLUMN
    k, has_both = analysis.clustering.n_clusters, has_tree(analysis)
    inner, gap = width - 15, 19  # the rest is for the axes' labels
    tree_width = 44 if is_wide else inner
    centres_width = inner - (tree_width + 14) * (is_wide and has_both)
    channels = min(len(channel_names(analysis.signals)), 4)
    rows = tiles_of(analysis)[0] if has_pictures(analysis) else grid_of(k, channels)[0]
    height = float(np.clip(rows * (13 + 4 * channels), 52, 110 if is_wide else 92))
    tree_height = height if is_wide else float(np.clip(2 * k, 36, 56))

    def room(across: float, down: float) -> tuple[int, int]:
        """In the pixels that charts reckon their text in, which is smaller here than on a page."""
        return round(across * 1.4 * PIXELS_AN_INCH / 25.4), round(
            down * 1.2 * PIXELS_AN_INCH / 25.4
        )

    frames: list[tuple[float, float, float, float]] = []
    charts, said = [], []
    if has_both:
        tree = tree_chart(analysis, Look(room=room(tree_width, tree_height)))
        layers = {key: layer for key, layer in tree.layers.items() if key not in ("names", "tips")}
        charts.append(replace(tree, layers=layers))
        frames.append((0.0, 0.0, tree_width, tree_height))
        said.append("The dendrogram, with bars where it is cut into families.")
    look = Look(together=True, room=room(centres_width, height))
    centres = (sounds_chart if has_pictures(analysis) else centres_chart)(analysis, look)
    top = 0.0 if is_wide or not has_both else tree_height + gap
    charts.append(centres)
    frames.append((inner - centres_width, top, centres_width - 14 * _has_bar(centres), height))
    said.append(f"{centres.title}. {centres.note}")

    finding, words = _finding(analysis, most=4 if is_wide else 2)
    top, between = top + height + gap, 14
    is_matrix = _has_bar(finding[0])
    if is_matrix and not is_wide:
        finding, words = finding[:1], words.partition(", beside")[0] + "."
    between, spare = (between + 16, 15) if is_matrix else (between, 0)
    each = min((inner - spare + between) / len(finding) - between, 58 if is_matrix else inner)
    each = min(each, 50) if comparison_of(analysis) else each
    for place, chart in enumerate(finding):
        is_repeat = place and not is_matrix and chart.y.label == finding[0].y.label
        charts.append(replace(chart, y=replace(chart.y, label="")) if is_repeat else chart)
        frames.append((place * (each + between), top, each, min(each, 50) if is_matrix else 32))
    said.append(words)
    letters = "abc"[: len(said)]
    return Sheet(
        charts,
        (640, 400),
        caption=" ".join(f"({letter}) {one}" for letter, one in zip(letters, said, strict=True)),
        remark=f"{first_of(MOST_TILES, k, 'families')} {on_noise(analysis)}".strip(),
        frames=tuple(frames),
        letters=letters,
        width=width,
    )


def _has_bar(chart: Chart) -> bool:
    return any(hasattr(layer, "bounds") for layer in chart.layers.values())


def _finding(analysis: Analysis, most: int) -> tuple[list[Chart], str]:
    """Conditions if there are any, or else transitions, or else the families' sizes."""
    k = n_families(analysis)
    if comparison := comparison_of(analysis):
        table = comparison.table
        labels = np.sort(np.lexsort((-table["difference"].abs(), table["p_value"]))[:most])
        charts = [dots_chart(analysis, Look(), comparison, int(label)) for label in labels]
        if len(charts) < most - 1:  # there is room for the shape of the clearest too
            charts.append(by_condition_chart(analysis, Look(), comparison, comparison.clearest))
            last = f"The last panel has {charts[-1].note[0].lower()}{charts[-1].note[1:]}"
            return charts, f"{charts[0].note} {last} {comparison.method}"
        which = f"The {most} of {k} families that differ most. " * (k > most)
        return charts, f"{which}{charts[0].note} {comparison.method}"
    if k > 1 and has_sequences(analysis):
        charts = [transitions_chart(analysis, Look(), by_chance=flag) for flag in (False, True)]
        return charts, "How often the column's family follows the row's, beside chance."
    return [_counts_chart(analysis)], "The number of series in each family."


def _counts_chart(analysis: Analysis) -> Chart:
    counts, colors = analysis.clustering.sizes[:MOST_TILES], cluster_colors(analysis)
    bars = [
        Stroke(label + np.array([-0.4, -0.4, 0.4, 0.4]), np.array([0, n, n, 0]), colors[label])
        for label, n in enumerate(counts)
    ]
    places, ink = np.arange(len(counts)), [Look().ink] * len(counts)
    numbers = Texts(places, counts + 0.07 * counts.max(), [f"{n:,}" for n in counts], ink)
    ticks = tuple((float(c), shorten(family_names(analysis)[c], 16)) for c in places)
    return Chart(
        "Series in each family",
        Axis("", (-0.6, max(len(counts), 6) - 0.4), ticks=ticks),
        Axis("Series", (0, 1.15 * counts.max())),
        {"bars": Areas(bars), "numbers": replace(numbers, align="center")},
    )


def _is_compared(analysis: Analysis) -> bool:
    return comparison_of(analysis) is not None


def _has_course(analysis: Analysis) -> bool:
    return analysis.signals.events is not None and has_sequences(analysis)


def _has_rhythm(analysis: Analysis) -> bool:
    return has_times(analysis) and has_sequences(analysis)


FINDINGS: dict[str, tuple[str, Callable[[Any], Sheet], Callable[[Analysis], bool]]] = {
    "summary": ("Summary", summary, lambda analysis: True),
    "summary-column": ("Summary, one column wide", partial(summary, width=COLUMN), lambda _: True),
    "conditions": ("Families by condition", conditions, _is_compared),
    "differences": ("Differences between conditions", differences, _is_compared),
    "centres-by-condition": ("Centres by condition", centres_by_condition, _is_compared),
    "transitions": ("Transitions", transitions, has_sequences),
    "autocorrelograms": ("Autocorrelograms", autocorrelograms, _has_rhythm),
    "shares": ("Share over time", shares, _has_course),
    "sizes": ("Size over time", sizes, _has_course),
}
"""Further entries of `FIGURES`: each one's title, its sheet, and whether an analysis has it."""
