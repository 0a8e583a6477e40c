"""What the series themselves say about whether two groups of them differ."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from .._utils.rows import cluster_means, squares_from_means, with_channels
from ..alignment import Group
from ..fusion import FusionPath
from ..fusion.path import fuses_spectra
from ..fusion.solvers.start import aligned_start
from ..graph import Metric
from ..spectra.sizes import OVERSIZE, fit_their_group
from .projection import project_on_line, sample_variance
from .valley import valley_statistic

Members: TypeAlias = np.ndarray | list[int]

# Enough to see a valley beside a group of half a per cent of the size.
_SAMPLE = 2000
# Among the thousands of splits that were tried in noise, hardly any valley scored above 10.
_DEEP_VALLEY = 13.0
# Groups too small to show a valley must lie further apart than chance puts a handful of series: by
# this many deviations along the line, and by twice the members' whole distance from their mean.
# Families of three have no other evidence.
_WIDE_SEPARATION = 8.0
_WIDE_CONTRAST = 4.0
# Two groups are one shape if together they vary by little more than the noise floor or, since a
# floor is not always known, if their means are within so many standard errors of each other.
_ALL_NOISE, _STANDARD_ERRORS = 1.25, 4.0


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
    valley : float
        How much scarcer series are between the two than in either. Above 1 it is beyond chance.
    width : float
        How far apart they lie. Above 1, even a handful of series shows it.
    """

    squared_gap: float
    separation: float
    share_on_line: float
    valley: float
    width: float

    @property
    def clarity(self) -> float:
        """Above 1 where a clear gap parts the two."""
        return max(self.valley, self.width)


@dataclass(frozen=True, eq=False)
class Series:
    """``rows`` (n, channels, bins), each aligned to those near it, and any other ``features``.

    The last ``n_beside`` features, of loudness and timing, count even where shapes are one.
    ``noise`` is the energy in a row that a white noise floor explains. A series that dwarfs its
    group, by the relative ``sizes`` (n,), plays no part in that group's mean, spread or evidence.
    """

    rows: np.ndarray
    group: Group
    features: np.ndarray | None
    sizes: np.ndarray
    n_beside: int = 0
    noise: float = 0.0
    _variances: dict[float, float] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, path: FusionPath) -> Self:
        """The series as the path compares them, in its tree's order and not in that of the rows."""
        view, graph, tree = path.view, path.graph, path.tree
        if fuses_spectra(path.problem.settings):
            rows = path.frames[0].centroids[path.frames[0].labels[tree.order]]
        else:
            edges = tree.starts[graph.edges]
            rows = aligned_start(view.rows[tree.order], view.group, edges)
        features = None if path.features is None else path.features[tree.order]
        # A bin's gain is the share of its mean power that is not noise.
        problem, shares = path.problem, 1 - path.problem.spectra.gains
        is_usual, noise = problem.sizes <= OVERSIZE, 0.0
        if shares.any():
            by_bin = np.moveaxis(problem.rows if is_usual.all() else problem.rows[is_usual], 0, -1)
            noise = float((shares * np.vecdot(by_bin, by_bin).real).sum() / is_usual.sum())
        sizes = problem.sizes[tree.order]
        if problem.representation or problem.spectra.scale is None:
            sizes = np.maximum(sizes, 1)  # small series are compared as if they were not
        channels = with_channels(problem.signals.values).shape[1]
        n_beside = problem.settings.rhythm + problem.counts_loudness * channels
        return cls(rows, view.group.between_members(), features, sizes, n_beside, noise)

    def means(self, labels: np.ndarray) -> Metric:
        """The means of the clusters ``labels`` (n,), and the distance between them."""
        counted = fit_their_group(self.sizes, labels)
        rows, *features = (cluster_means(x, labels[counted]) for x in self._parts(counted))
        return Metric(rows, self.group, *features)

    def scatters(self, labels: np.ndarray) -> np.ndarray:
        """Each cluster's (k,) size times its members' mean squared distance from their mean."""
        counted = fit_their_group(self.sizes, labels)
        return self._mean_squares(counted, labels[counted]) * np.bincount(labels)

    def variance_around(self, one: Members, other: Members) -> float:
        """The mean squared distance from their mean of all series that do not dwarf two groups."""
        sizes = [np.sort(self.sizes[_sample_of(members)]) for members in (one, other)]
        size = max((own[len(own) // 2] + own[(len(own) - 1) // 2]) / 2 for own in sizes)
        # In whole octaves, so that few passes over the series are needed.
        bound = min(OVERSIZE * 2 ** np.round(np.log2(size)), self.sizes.max()) if size else np.inf
        if bound not in self._variances:
            counted = self.sizes <= bound
            together = np.zeros(counted.sum(), dtype=np.int64)
            self._variances[bound] = float(self._mean_squares(counted, together)[0])
        return self._variances[bound]

    def compare(self, one: Members, other: Members) -> Evidence:
        """The evidence on two groups, each given by the indices of at least two members."""
        first, second = self._counted(_sample_of(one)), self._counted(_sample_of(other))
        weights = len(one) / len(first), len(other) / len(second)
        fixed, moving = self.rows[first].astype(complex), self.rows[second].astype(complex)
        move = self.group.estimate(moving.mean(axis=0)[None], fixed.mean(axis=0)[None])
        moved = move[np.zeros(len(moving), dtype=np.int64)].apply(moving, self.group.cycles)

        shape = _Line.between(_as_real(fixed), _as_real(moved))
        lines = [shape]
        if self.features is not None:
            features = self.features
            if shape.is_one_shape(self.noise):
                features = features[:, features.shape[1] - self.n_beside :]
            if features.size:
                ends = (np.ascontiguousarray(features[rows]) for rows in (first, second))
                lines.append(shape + _Line.between(*ends))
        contrast = shape.squared_gap / max(shape.scatter, 1e-9 * shape.squared_gap, 1e-300)
        width = min(shape.separation / _WIDE_SEPARATION, contrast / _WIDE_CONTRAST)
        valley = max(valley_statistic(line.left, line.right, weights) for line in lines)
        separation = max(line.separation for line in lines)
        return Evidence(
            lines[-1].squared_gap, separation, shape.share, valley / _DEEP_VALLEY, width
        )

    def _counted(self, members: np.ndarray) -> np.ndarray:
        """Those that fit their group. A spread takes two, so a pair stays whole."""
        fits = fit_their_group(self.sizes[members], np.zeros_like(members))
        return members[fits] if len(members) > 2 else members

    def _parts(self, counted: np.ndarray) -> list[np.ndarray]:
        parts = [self.rows] if self.features is None else [self.rows, self.features]
        return parts if counted.all() else [x[counted] for x in parts]

    def _mean_squares(self, counted: np.ndarray, labels: np.ndarray) -> np.ndarray:
        squares = sum(squares_from_means(x, labels) for x in self._parts(counted))
        return np.bincount(labels, squares) / np.bincount(labels)


@dataclass(frozen=True, eq=False)
class _Line:
    """Two groups' places along the line between their means, times its length.

    A mean is biased towards its own members, which would part any two groups in many dimensions.
    So each is placed by the mean of the others, and the means' sampling variance is taken off.
    """

    left: np.ndarray
    right: np.ndarray
    scatter: float  # the mean of the two groups' variances, over all dimensions
    share: float

    @classmethod
    def between(cls, first: np.ndarray, second: np.ndarray) -> "_Line":
        return cls(*project_on_line(first, second))

    def __add__(self, other: "_Line") -> "_Line":
        """The line in both spaces together."""
        scatter = self.scatter + other.scatter
        return _Line(self.left + other.left, self.right + other.right, scatter, self.share)

    def is_one_shape(self, noise: float) -> bool:
        """Whether the groups differ by noise alone, where ``noise`` is a white floor's energy.

        Other features can then differ only by that noise, or by where the samples fall.
        """
        error = np.sqrt(1 / len(self.left) + 1 / len(self.right))
        is_noise = self.scatter + self.squared_gap / 4 < _ALL_NOISE * noise
        return bool(is_noise or self.separation < _STANDARD_ERRORS * error)

    @cached_property
    def squared_gap(self) -> float:
        return max(
            float(self.right.sum() / len(self.right) - self.left.sum() / len(self.left)), 0.0
        )

    @cached_property
    def separation(self) -> float:
        deviation = np.sqrt((sample_variance(self.left) + sample_variance(self.right)) / 2)
        return float(self.squared_gap / max(deviation, 1e-9 * self.squared_gap, 1e-300))


def _sample_of(members: Members) -> np.ndarray:
    if len(members) <= _SAMPLE:
        return np.asarray(members)
    places = np.linspace(0, len(members) - 1, _SAMPLE).round().astype(int)
    return np.array([members[place] for place in places.tolist()])


def _as_real(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows, dtype=complex).reshape(len(rows), -1).view(float)
