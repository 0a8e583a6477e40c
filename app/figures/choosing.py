"""Help in choosing the number of clusters."""

import numpy as np

from trout_engine.analysis import Analysis
from trout_engine.clustering import Choice

from .charts import Areas, Axis, Chart, Dots, Lines, Stroke, Texts, log_axis, stroke
from .colors import GREY, PALETTE
from .look import Look, evenly, height_label
from .tree import height_limits


def levels_chart(analysis: Analysis, look: Look, choice: Choice) -> Chart:
    """The number of clusters against λ, with the long-lived levels marked."""
    tree = analysis.path.tree
    n, limits = tree.n_series, height_limits(tree)
    steps = np.union1d(evenly(np.arange(n), 300), np.arange(max(n - 100, 0), n))
    starts = np.maximum(np.r_[0, tree.heights][steps], limits[0])
    bottom, top = 0.8, 1.6 * n
    lam = np.clip(analysis.clustering.lam or 0.0, *limits)
    lines = [
        stroke(np.r_[np.repeat(starts, 2)[1:], limits[1]], np.repeat(n - steps, 2), GREY, 1, 2),
        stroke(np.full(2, lam), np.array([bottom, top]), look.ink, 0.85, 2),
    ]
    marked = [level for level, kept in zip(choice.levels, choice.supported, strict=True) if kept]
    spans = np.clip([[level.low, level.high] for level in marked], *limits).reshape(-1, 2)
    counts = np.array([level.n_clusters for level in marked])
    bands = [
        Stroke(span[[0, 1, 1, 0]], np.array([bottom, bottom, top, top]), PALETTE[0], 0.13)
        for span in spans
    ]
    if marked:
        lines.append(stroke(spans, counts[:, None], PALETTE[0], 1, 5))
    texts = [f" {count} clusters" for count in counts]
    return Chart(
        "Clusters along the path",
        log_axis(height_label(analysis), limits),
        Axis("Clusters", (bottom, top), log=True, ticks=_count_ticks(n)),
        {
            "bands": Areas(bands),
            "counts": Lines(lines),
            "labels": Texts(spans[:, 0], 1.15 * counts, texts, [look.ink] * len(texts)),
        },
        "Grey: all clusters. Blue: major ones that last.",
    )


def silhouette_chart(analysis: Analysis, look: Look, choice: Choice, scores: np.ndarray) -> Chart:
    """The mean silhouette ``scores`` of the levels in ``choice``."""
    counts = np.array([level.n_clusters for level in choice.levels])
    counts, scores = counts[np.isfinite(scores)], scores[np.isfinite(scores)]
    current = counts == analysis.clustering.n_clusters
    dots = Dots(
        counts,
        scores,
        [look.ink if is_current else PALETTE[0] for is_current in current],
        np.where(current, 14.0, 9.0),
        [f"{count} clusters: {score:.2f}" for count, score in zip(counts, scores, strict=True)],
    )
    ticks = tuple((float(count), str(count)) for count in counts[:: 1 + len(counts) // 12])
    return Chart(
        "Silhouette",
        Axis("Number of clusters", (1.5, counts.max(initial=2) + 0.5), ticks=ticks),
        Axis("Mean silhouette", (scores.min(initial=0) - 0.05, 1.05)),
        {"line": Lines([stroke(counts, scores, GREY, 0.8, 1.5)]), "scores": dots},
        "Near 1 the clusters lie far apart; near 0 they touch."
        if len(counts)
        else "There are too few distinct series to measure it.",
    )


def _count_ticks(n: int) -> tuple[tuple[float, str], ...]:
    counts = [1, 2, 3, 5, *(lead * 10**power for power in range(1, 6) for lead in (1, 3))]
    return tuple((float(count), f"{count:,}") for count in counts if count <= n)
