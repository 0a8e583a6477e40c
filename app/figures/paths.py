"""The centroids' paths, seen from the side that shows most of them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trout_engine._utils import cluster_means, evenly
from trout_engine.analysis import Analysis
from trout_engine.fusion import FusionPath

from .charts import Axis, Chart, Click, Dots, Lines, padded, stroke, strokes_by_color
from .colors import GREY, cluster_colors, remembered
from .look import Look
from .wording import family_names

_MOST_SERIES = 150


class Trails(NamedTuple):
    """Where the centroids of the series ``rows`` lie (series, frames, 2) at each of ``lambdas``."""

    rows: np.ndarray
    lambdas: np.ndarray
    places: np.ndarray
    shares: np.ndarray


@remembered
def trails_of(path: FusionPath) -> Trails:
    """The key frames, projected on the first two principal components of the first."""
    from sklearn.utils.extmath import randomized_svd

    rows = evenly(path.tree.order, _MOST_SERIES)
    group = replace(path.problem.group, max_shift=0.5)

    def backwards() -> Iterator[np.ndarray]:
        # Each centroid is aligned to the one it becomes, so that no trail jumps.
        later = None
        for frame in reversed(path.frames):
            centroids = frame.centroids[frame.labels[rows]].astype(complex)
            later = centroids if later is None else group.align(centroids, later)
            yield later.reshape(len(rows), -1).view(float)

    # Two passes, since all frames of long series would not fit in memory together.
    first = deque(backwards(), maxlen=1)[0]
    middle = first.mean(axis=0)
    _, strengths, found = randomized_svd(first - middle, 2, random_state=0)
    places = np.stack([(frame - middle) @ found.T for frame in backwards()][::-1], axis=1)
    shares = strengths**2 / max(((first - middle) ** 2).sum(), np.finfo(float).tiny)
    return Trails(rows, np.array([frame.lam for frame in path.frames]), places, shares)


def paths_chart(analysis: Analysis, look: Look) -> Chart:
    """Each series' trail up to the current λ in colour, and the way ahead in grey."""
    path, clustering, names = analysis.path, analysis.clustering, analysis.signals.names
    rows, lambdas, places, shares = trails_of(path)
    lam = clustering.lam or 0.0
    frame = float(np.interp(lam, lambdas, np.arange(len(lambdas))))
    before, after = int(frame), min(int(frame) + 1, len(lambdas) - 1)
    now = places[:, before] + (frame - before) * (places[:, after] - places[:, before])
    _, first, fused = np.unique(path.labels_at(lam)[rows], return_index=True, return_inverse=True)
    heads = cluster_means(now, fused)
    behind = np.concatenate([places[:, : before + 1], heads[fused, None]], axis=1)
    ahead = np.concatenate([heads[:, None], places[first, after:]], axis=1)

    colors, lit = cluster_colors(analysis)[clustering.labels[rows]], look.lit(len(names))[rows]
    lines = [stroke(ahead[..., 0], ahead[..., 1], GREY, 0.45)]
    for part, alpha, width in ((~lit, 0.15 if lit.any() else 0.55, 1), (lit, 0.9, 2)):
        lines += strokes_by_color(
            behind[part, :, 0], behind[part, :, 1], colors[part], alpha, width
        )

    counts = np.bincount(fused)
    spots = np.concatenate([places[:, 0], heads])
    dots = Dots(
        spots[:, 0],
        spots[:, 1],
        [*colors, *colors[first]],
        np.concatenate([np.where(lit, 9.0, 5.0), 7 + 22 * np.sqrt(counts / len(rows))]),
        [names[row] for row in rows]
        + [family_names(analysis)[label] for label in clustering.labels[rows[first]]],
        np.concatenate([np.where(lit, 1.0, 0.5), np.full(len(heads), 0.85)]),
    )

    def pick(click: Click) -> np.ndarray | None:
        gaps = np.hypot(*((spots - click[:2]) / click[2:4]).T) - dots.size / 2
        if gaps.min() > 8:
            return None
        if (spot := gaps.argmin()) < len(rows):
            return rows[[spot]]
        labels = path.labels_at(lam)
        return np.flatnonzero(labels == labels[rows[first[spot - len(rows)]]])

    x, y = (
        Axis(
            f"Principal direction {i + 1} ({shares[i]:.0%} of the variation)",
            padded(places[..., i].min(), places[..., i].max(), 0.08),
        )
        for i in range(2)
    )
    note = "Small dots are the series. Large dots are their centroids, which λ draws together."
    if len(rows) < len(names):
        note += f" {len(rows)} of {len(names):,} series are drawn."
    return Chart("Centroid paths", x, y, {"trails": Lines(lines), "spots": dots}, note, pick)
