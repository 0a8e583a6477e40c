"""Help in choosing the number of clusters."""

import numpy as np

from trout_engine._utils import evenly
from trout_engine.analysis import Analysis
from trout_engine.clustering import Choice

from .charts import Areas, Axis, Chart, Dots, Lines, Stroke, Texts, log_axis, stroke
from .colors import GREY, PALETTE
from .look import Look, height_label
from .tree import height_limits
from .wording import count_families


def levels_chart(analysis: Analysis, look: Look, choice: Choice) -> Chart:
    """The number of clusters against λ, with the suggested one marked."""
    tree, steps = analysis.path.tree, choice.families.steps
    n, limits = tree.n_series, height_limits(tree)
    bottom, top = 0.8, 1.6 * n
    lam, k = np.clip(analysis.clustering.lam or 0.0, *limits), choice.n_clusters
    lines = [
        stroke(*_staircase(tree.heights[tree.heights > 0][::-1], limits), GREY, 1, 2),
        stroke(*_staircase(steps, limits), PALETTE[0], 1, 2.5),
        stroke(np.full(2, lam), np.array([bottom, top]), look.ink, 0.85, 2),
    ]
    span = np.clip(np.r_[np.inf, steps, 0][[k, k - 1]], *limits)
    band = Stroke(span[[0, 1, 1, 0]], np.array([bottom, bottom, top, top]), PALETTE[0], 0.13)
    return Chart(
        "Families along the path",
        log_axis(height_label(analysis), limits),
        Axis("Families", (bottom, top), log=True, ticks=_count_ticks(n)),
        {
            "bands": Areas([band]),
            "counts": Lines(lines),
            "labels": Texts(span[:1], np.array([1.15 * k]), [f" {count_families(k)}"], [look.ink]),
        },
        "Blue: families. Grey: all branches, strays too.",
    )


def _staircase(steps: np.ndarray, limits: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """The count against λ, where it rises by one below each of the falling ``steps``."""
    places = np.union1d(evenly(np.arange(len(steps)), 300), np.arange(min(len(steps), 100)))
    x = np.r_[limits[1], np.repeat(steps[places], 2), limits[0]]
    return np.clip(x, *limits), np.repeat(np.r_[1, places + 2], 2)


def silhouette_chart(analysis: Analysis, look: Look, choice: Choice, scores: np.ndarray) -> Chart:
    """The mean silhouette ``scores`` of the levels in ``choice``."""
    counts = np.array(choice.counts, dtype=int)
    counts, scores = counts[np.isfinite(scores)], scores[np.isfinite(scores)]
    current = counts == analysis.clustering.n_clusters
    dots = Dots(
        counts,
        scores,
        [look.ink if is_current else PALETTE[0] for is_current in current],
        np.where(current, 14.0, 9.0),
        [f"{count} families: {score:.2f}" for count, score in zip(counts, scores, strict=True)],
    )
    ticks = tuple((float(count), str(count)) for count in counts[:: 1 + len(counts) // 12])
    bottom, k = scores.min(initial=0) - 0.05, choice.n_clusters
    band = Stroke(
        k + np.array([-0.5, 0.5, 0.5, -0.5]), np.repeat([bottom, 1.05], 2), PALETTE[0], 0.13
    )
    return Chart(
        "Silhouette",
        Axis(
            "Number of families",
            (min(counts, default=2) - 0.5, counts.max(initial=2) + 0.5),
            ticks=ticks,
        ),
        Axis("Mean silhouette", (bottom, 1.05)),
        {
            "suggested": Areas([band]),
            "line": Lines([stroke(counts, scores, GREY, 0.8, 1.5)]),
            "scores": dots,
        },
        "Near 1, families lie far apart. Shaded: suggested."
        if len(counts)
        else "There are too few distinct series to measure it.",
    )


def _count_ticks(n: int) -> tuple[tuple[float, str], ...]:
    counts = [1, 2, 3, 5, *(lead * 10**power for power in range(1, 6) for lead in (1, 3))]
    return tuple((float(count), f"{count:,}") for count in counts if count <= n)
