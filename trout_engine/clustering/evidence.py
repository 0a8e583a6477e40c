"""What the series themselves say about whether two groups of them differ."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._utils.rows import cluster_means, evenly, row_norms
from ..alignment import Group
from ..fusion import FusionPath
from ..fusion.solvers.start import aligned_start
from ..graph import Metric
from .valley import valley_statistic

# Enough to see a valley beside a group of half a per cent of the size.
_SAMPLE = 2000
# Among the thousands of splits that were tried in noise, hardly any valley scored above 10.
_DEEP_VALLEY = 13.0
# Groups too small to show a valley must lie further apart than chance puts a handful of series:
# by this many deviations along the line, and by twice the members' whole distance from their mean.
_WIDE_SEPARATION = 8.0
_WIDE_CONTRAST = 4.0
# Two groups are one shape if their means hold this share of their energy, and are within so many
# standard errors of each other.
_REPEATED_SHARE, _STANDARD_ERRORS = 0.75, 4.0


@dataclass(frozen=True)
class Evidence:
    """How two groups lie along the line between their means.

    Attributes
    ----------
    squared_gap : float
        Between the means, in shape and in any other features.
    separation : float
        Ashman's D (Ashman, Bird and Zepf 1994): the gap over the root of the groups' mean variance
        along the line. The two halves of one normal distribution have 2.65.
    share_on_line : float
        How much of the two groups' joint variance in shape lies along the line. It is near 1 where
        they are two stretches of one thin continuum, or lie far apart.
    has_valley : bool
        Whether series are scarcer between the two than in either, beyond chance.
    is_wide : bool
        Whether they lie so far apart that even a handful of series shows it.
    """

    squared_gap: float
    separation: float
    share_on_line: float
    has_valley: bool
    is_wide: bool


@dataclass(frozen=True, eq=False)
class Series:
    """``rows`` (n, channels, bins), each aligned to those near it, and any other ``features``.

    If ``is_timed``, the last feature is the events' timing, which counts even where shapes are one.
    """

    rows: np.ndarray
    group: Group
    features: np.ndarray | None
    is_timed: bool = False

    @classmethod
    def of(cls, path: FusionPath) -> Self:
        """The series as the path compares them, in its tree's order and not in that of the rows."""
        view, graph, tree = path.view, path.graph, path.tree
        edges = tree.starts[graph.edges]
        rows = aligned_start(view.rows[tree.order], view.group, edges, graph.weights)
        features = None if path.features is None else path.features[tree.order]
        return cls(rows, view.group.between_members(), features, path.problem.settings.rhythm)

    def means(self, labels: np.ndarray) -> Metric:
        """The means of the clusters ``labels`` (n,), and the distance between them."""
        features = None if self.features is None else cluster_means(self.features, labels)
        return Metric(cluster_means(self.rows, labels), self.group, features)

    def scatters(self, labels: np.ndarray) -> np.ndarray:
        """Each cluster's (k,) summed squared distance from its mean."""
        parts = [self.rows] if self.features is None else [self.rows, self.features]
        squares = sum(row_norms(x - cluster_means(x, labels)[labels]) ** 2 for x in parts)
        return np.bincount(labels, squares)

    def variance(self) -> float:
        """The mean squared distance from the mean of all."""
        extra = 0.0 if self.features is None else self.features.var(axis=0).sum()
        return float(self.rows.var(axis=0).sum() + extra)

    def compare(self, first: np.ndarray, second: np.ndarray) -> Evidence:
        """The evidence on two groups, each given by the indices of at least two members."""
        sizes = len(first), len(second)
        first, second = evenly(first, _SAMPLE), evenly(second, _SAMPLE)
        weights = sizes[0] / len(first), sizes[1] / len(second)
        fixed, moving = self.rows[first], self.rows[second]
        move = self.group.estimate(moving.mean(axis=0)[None], fixed.mean(axis=0)[None])
        moved = move[np.zeros(len(moving), dtype=np.int64)].apply(moving, self.group.cycles)

        shape = _Line.between(_as_real(fixed), _as_real(moved))
        lines = [shape]
        if self.features is not None:
            features = self.features
            if shape.is_one_shape(np.mean(row_norms(fixed) ** 2)):
                features = features[:, features.shape[1] - self.is_timed :]
            if features.size:
                lines.append(shape + _Line.between(features[first], features[second]))
        is_wide = (
            shape.separation > _WIDE_SEPARATION
            and shape.squared_gap > _WIDE_CONTRAST * shape.scatter
        )
        has_valley = any(
            valley_statistic(line.left, line.right, weights) > _DEEP_VALLEY for line in lines
        )
        separation = max(line.separation for line in lines)
        return Evidence(lines[-1].squared_gap, separation, shape.share, has_valley, is_wide)


@dataclass(frozen=True, eq=False)
class _Line:
    """Two groups' places along the line between their means, times its length.

    A mean leans towards its own members, which would part any two groups in many dimensions. So
    each member is placed by the mean of the others, and the means' sampling variance is taken off.
    """

    left: np.ndarray
    right: np.ndarray
    scatter: float  # the mean of the two groups' variances, over all dimensions
    share: float

    @classmethod
    def between(cls, first: np.ndarray, second: np.ndarray) -> "_Line":
        step = second.mean(axis=0) - first.mean(axis=0)
        gap, sizes = step @ step, np.array([len(first), len(second)])
        offsets = [points - points.mean(axis=0) for points in (first, second)]
        along = [offset @ step for offset in offsets]
        squares = [row_norms(offset) ** 2 for offset in offsets]
        variances = np.array([square.sum() for square in squares]) / (sizes - 1)
        middle = (gap - (variances / sizes).sum()) / 2
        left, right = (
            sign * middle + (n * steps - sign * (square - square.mean())) / (n - 1)
            for sign, n, steps, square in zip((-1, 1), sizes, along, squares, strict=True)
        )
        between = gap * sizes.prod() / sizes.sum()
        on_line = between + sum(steps @ steps for steps in along) / (gap or 1.0)
        total = between + variances @ (sizes - 1)
        return cls(left, right, float(variances.mean()), float(on_line / (total or 1.0)))

    def __add__(self, other: "_Line") -> "_Line":
        """The line in both spaces together."""
        scatter = self.scatter + other.scatter
        return _Line(self.left + other.left, self.right + other.right, scatter, self.share)

    def is_one_shape(self, energy: float) -> bool:
        """Whether both groups are one waveform in noise, where a member has this ``energy``.

        Other features can then differ only by that noise, or by where the samples fall.
        """
        error = np.sqrt(1 / len(self.left) + 1 / len(self.right))
        is_repeated = self.scatter < (1 - _REPEATED_SHARE) * energy
        return bool(is_repeated and self.separation < _STANDARD_ERRORS * error)

    @property
    def squared_gap(self) -> float:
        return max(float(self.right.mean() - self.left.mean()), 0.0)

    @property
    def separation(self) -> float:
        deviation = np.sqrt((self.left.var(ddof=1) + self.right.var(ddof=1)) / 2)
        return float(self.squared_gap / max(deviation, 1e-9 * self.squared_gap, 1e-300))


def _as_real(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows, dtype=complex).reshape(len(rows), -1).view(float)
