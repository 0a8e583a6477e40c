"""Giving new series the families of fitted ones, and −1 where none fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from .._utils.rows import evenly, members_of, row_norms, with_channels
from .._utils.threads import serial_blas
from ..fusion import FusionPath, View, similarity_of
from ..graph import Metric, Similarity
from ..graph.sketch import invariants
from ..problem import Problem
from ..signals import Events, Signals
from ..spectra import OpenEnds
from .centres import Clustering, gains_and_distances
from .describing import describe_clusters
from .overlay import Centres, Overlay

# New series are compared with at most this many members in all, but never fewer of one shape.
_EXEMPLARS, _FEWEST_OF_ONE = 3000, 30
# Alignment is tried with the nearest exemplars by what no move changes, and with the nearest of
# each of the nearest shapes.
_NEAREST, _SHAPES = 8, 16
# Bounds the memory of comparing a batch of new series with all exemplars.
_AT_ONCE = 2048
# A series fits a shape within a multiple of the shape's usual distance. Waveforms drift with
# posture and electrodes, so for them that multiple rises to the second figure, until the distance
# is two thirds of the series' own size: a correlation of 0.75, below which shapes are of another
# kind. A gain of up to 2 either way is drift too.
_FENCE, _DRIFTING_FENCE, _OTHER_KIND, _MOST_GAIN = 1.5, 6.0, 2 / 3, 2.0
# A noisy shape's members lie as far from each other as from a flat line, so a series must also hold
# the shape: the first share of a poor member's correlation, and in every channel the second share
# of a faint member's size.
_LEAST_CORRELATION, _LEAST_SIZE = 0.75, 0.25
# Shapes without noise have no usual distance, and anything within this share of its size fits.
_ALWAYS_FITS = 0.25


Likeness: TypeAlias = Callable[[np.ndarray, Events | None], np.ndarray]


class Fit(NamedTuple):
    """For new series: as in `Clustering`, but against the centre of the ``nearest`` family.

    A series ``is_close`` if it fits as most taught ones do: with no allowance for drift, nor for
    the looseness of a small family of odd ones.
    """

    labels: np.ndarray
    nearest: np.ndarray
    is_close: np.ndarray
    shifts: np.ndarray
    phases: np.ndarray | None
    gains: np.ndarray
    distances: np.ndarray


@dataclass(frozen=True, eq=False)
class Labeller:
    """What labelling needs of a clustering. It is small, and can be sent to another process.

    A family has one *shape* or several: one for each group that the data or the user told apart
    before it became part of the family. A new series is judged against the nearest shape.

    Attributes
    ----------
    problem, view
        Without their series.
    similarity : Similarity
        Its metric holds the exemplars: members that stand for their shapes.
    shapes : int ndarray of shape (exemplars,)
    families : int ndarray of shape (shapes,)
    usual : ndarray of shape (shapes,)
        The aligned distance within which nine members in ten have an exemplar.
    usual_of_most : float
        The largest of those among the tightest shapes that hold nine tenths of all series.
    faint : ndarray of shape (shapes, 1 + channels)
        The correlation with their centre, and the sizes, that nine members in ten have.
    centres, shape_centres : Centres
        Of the families, and of the shapes.
    likeness : callable or None
        Further features of series and their events, by which answers told the families apart.
    """

    problem: Problem
    view: View
    similarity: Similarity
    shapes: np.ndarray
    families: np.ndarray
    usual: np.ndarray
    usual_of_most: float
    faint: np.ndarray
    centres: Centres
    shape_centres: Centres
    likeness: Likeness | None

    @classmethod
    @serial_blas
    def of(
        cls,
        path: FusionPath,
        clustering: Clustering,
        groupings: list[np.ndarray],
        trusted: Any,
        likeness: Likeness | None = None,
    ) -> Self:
        """Series that any of the ``groupings`` (n,) tells apart are of different shapes.

        Outliers stand for no shape, unless they are among the ``trusted`` rows.
        """
        problem, similarity = path.problem, similarity_of(path)
        shaped = _by_shape(path, clustering, groupings)
        is_excluded = clustering.outliers & shaped.outliers
        is_excluded[trusted] = False
        members = [rows[~is_excluded[rows]] for rows in members_of(shaped.labels)]
        most = max(_EXEMPLARS // len(members), _FEWEST_OF_ONE)
        spare = max(_EXEMPLARS - sum(min(len(rows), most) for rows in members), 0)
        most += spare // max(sum(len(rows) > most for rows in members), 1)
        chosen = np.concatenate([evenly(rows, most) for rows in members])
        metric, shapes = similarity.metric[chosen], shaped.labels[chosen]

        if likeness is not None:
            metric = replace(
                metric, features=_joined(metric.features, likeness, problem.signals, chosen)
            )
        shape_centres = Centres.of(problem, shaped, path.mixture)
        values = with_channels(problem.signals.values[chosen])
        laid = shape_centres.overlay(problem, values, problem.rows[chosen], shapes)
        held = _held(problem, laid, shaped.sizes[shapes])
        usual = _usual_distances(metric, shapes)
        bare = replace(problem.spectra, values=problem.rows[:0], notes=())
        empty = {
            name: value[:0] for name, value in vars(path.view).items() if name in ("data", "rows")
        }
        return cls(
            replace(
                problem, signals=Signals(problem.signals.values[:0], ()), spectra=bare, notes=()
            ),
            replace(path.view, **empty, notes=()),
            replace(similarity, metric=metric),
            shapes,
            clustering.labels[[rows[0] for rows in members]],
            usual,
            float(np.quantile(usual, 0.9, weights=shaped.sizes, method="inverted_cdf")),
            np.array([np.quantile(held[rows], 0.1, axis=0) for rows in members_of(shapes)]),
            shape_centres
            if shaped is clustering
            else Centres.of(problem, clustering, path.mixture),
            shape_centres,
            likeness,
        )

    @serial_blas
    def __call__(self, signals: Signals, tolerance: float = 1.0) -> Fit:
        """The families of series that are prepared as the fitted ones were.

        ``tolerance`` multiplies the distance up to which a series fits a family.
        """
        count, problem = len(signals.names), self.problem
        is_adjusted = problem.settings.amplitude == "adjust"
        fits = []
        for block in np.array_split(np.arange(count), -(-count // _AT_ONCE)):
            values = with_channels(signals.values[block])
            rows = problem.transform(values)
            events = None if signals.events is None else signals.events[block]
            features = self.similarity.features(problem.spectra.standardise(values), events)
            if self.likeness is not None:
                features = _joined(features, self.likeness, signals, block)
            compared = self.view.of(rows)
            exemplars, nearest_in_shape, _ = _nearest(
                self.similarity.metric, self.shapes, compared, features
            )
            shapes = self.shapes[exemplars]
            nearest = self.families[shapes]
            laid = self.shape_centres.overlay(problem, values, rows, shapes)
            shares = [_LEAST_CORRELATION, *[_LEAST_SIZE] * values.shape[1]]
            least = self.faint[shapes] * shares / tolerance
            strict, drifting, is_twin = self._misfits(compared, nearest_in_shape)
            held = _held(problem, laid)
            has_shape = (held >= least).all(axis=1) | is_twin
            # Noise that is known by its loudness has no waveform to hold.
            has_shape |= self.similarity.loudness is not None and problem.representation is None
            # Nor can one series be asked to show a shape that only the soft fit of many reveals.
            has_shape |= np.isin(shapes, list(self.shape_centres.soft)) & (held >= least)[
                :, 1:
            ].all(axis=1)
            labels = np.where(has_shape & (drifting <= tolerance), nearest, -1)
            if self.shape_centres is not self.centres:
                laid = self.centres.overlay(problem, values, rows, nearest)
            measures = gains_and_distances(laid.series, laid.centres, is_adjusted)
            is_close = has_shape & (strict <= 1)
            fits.append((labels, nearest, is_close, laid.shifts, laid.phases, *measures))
        columns: list[Any] = [
            None if parts[0] is None else np.concatenate(parts) for parts in zip(*fits, strict=True)
        ]
        return Fit(*columns)

    def overlay(self, values: np.ndarray, families: np.ndarray) -> Overlay:
        """Prepared series (m, [channels,] samples), laid on the centres of these families."""
        values = with_channels(values)
        return self.centres.overlay(self.problem, values, self.problem.transform(values), families)

    def _misfits(self, rows: np.ndarray, exemplars: np.ndarray) -> tuple[np.ndarray, ...]:
        """How far each row is from its exemplar, where 1 is the farthest that fits its shape.

        First to be close, then to fit at all; and whether the two are all but the same.
        """
        targets, usual = self.similarity.metric.rows[exemplars], self.usual[self.shapes[exemplars]]
        rows = self.view.group.between_members().align(rows, targets)
        sizes, gaps = row_norms(rows), row_norms(rows - targets)
        least = np.maximum(_ALWAYS_FITS * np.maximum(sizes, row_norms(targets)), 1e-300)
        fences = np.maximum(_FENCE * usual, least)
        # With open ends, all series share most of their coordinates' size.
        is_twin = gaps <= (1e-3 if isinstance(self.problem.representation, OpenEnds) else 1) * least
        strict = gaps / np.maximum(_FENCE * np.minimum(usual, self.usual_of_most), least)
        if self.problem.representation is not None:
            return strict, gaps / fences, is_twin
        gains, _ = gains_and_distances(rows, targets, is_adjusted=True)
        targets = targets * gains.clip(1 / _MOST_GAIN, _MOST_GAIN)[:, None, None]
        fences = np.maximum(fences, np.minimum(_DRIFTING_FENCE * usual, _OTHER_KIND * sizes))
        return strict, row_norms(rows - targets) / fences, is_twin


def _joined(
    features: np.ndarray | None, likeness: Likeness, signals: Signals, rows: np.ndarray
) -> np.ndarray:
    more = likeness(signals.values[rows], None if signals.events is None else signals.events[rows])
    return more if features is None else np.hstack([features, more])


def _by_shape(path: FusionPath, clustering: Clustering, groupings: list[np.ndarray]) -> Clustering:
    """The clusters, each divided wherever one of the ``groupings`` divides it."""
    _, firsts, shapes = np.unique(
        np.column_stack([clustering.labels, *groupings]),
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    if len(firsts) == clustering.n_clusters:
        return clustering
    problem, shapes = path.problem, shapes.ravel()
    counted = problem.counted_in(shapes)
    return describe_clusters(
        problem, shapes, problem.rows[firsts], None, counted, None, path.mixture
    )


def _held(problem: Problem, laid: Overlay, counts: np.ndarray | None = None) -> np.ndarray:
    """Each series' correlation with its centre, and its size in each channel (m, 1 + channels).

    Where loudness plays no part, sizes are shares. Members of shapes with these ``counts`` are set
    against the centre of the others, since a new series has no part in its centre.
    """
    (series, centres), tiny = laid.compared, np.finfo(float).tiny
    if counts is not None:
        centres = counts[:, None, None] * centres - (counts > 1)[:, None, None] * series
    products = np.maximum(row_norms(series) * row_norms(centres), tiny)
    correlations = np.vecdot(centres, series).real.sum(axis=1) / products
    sizes = np.linalg.norm(laid.series, axis=-1)
    if problem.settings.amplitude == "adjust" or series is not laid.series:
        sizes /= np.maximum(row_norms(sizes), tiny)[:, None]
    return np.column_stack([correlations, sizes])


def _nearest(
    exemplars: Metric,
    shapes: np.ndarray,
    rows: np.ndarray,
    features: np.ndarray | None,
    itself: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's nearest exemplar (m,); the one of that shape nearest in shape, and how near.

    The exemplars are in order of shape. Row i is not compared with exemplar ``itself[i]``.
    """
    n, m = len(exemplars), len(rows)
    fixed = invariants(exemplars.rows, exemplars.features)
    bounds = row_norms(fixed) ** 2 - 2 * invariants(rows, features) @ fixed.T
    if itself is not None:
        bounds[np.arange(m), itself] = np.inf
    firsts = np.flatnonzero(np.diff(shapes, prepend=-1))
    of_each = (
        np.column_stack([part.argmin(axis=1) for part in np.hsplit(bounds, firsts[1:])]) + firsts
    )
    ranks = np.argsort(np.take_along_axis(bounds, of_each, axis=1), axis=1)[:, :_SHAPES]
    overall = np.argpartition(bounds, min(_NEAREST, n - 1), axis=1)[:, :_NEAREST]
    tried = np.hstack([overall, np.take_along_axis(of_each, ranks, axis=1)])

    both = np.concatenate([exemplars.rows, rows])
    pairs = np.repeat(n + np.arange(m), tried.shape[1]), tried.ravel()
    aligned = exemplars.group.rough_distances(both, *pairs).reshape(tried.shape)
    if itself is not None:
        aligned[tried == itself[:, None]] = np.inf
    squares = aligned**2
    if features is not None and exemplars.features is not None:
        squares += ((exemplars.features[tried] - features[:, None]) ** 2).sum(axis=-1)
    nearest = tried[np.arange(m), squares.argmin(axis=1)]
    aligned[shapes[tried] != shapes[nearest, None]] = np.inf
    return nearest, tried[np.arange(m), aligned.argmin(axis=1)], aligned.min(axis=1)


def _usual_distances(exemplars: Metric, shapes: np.ndarray) -> np.ndarray:
    """For each shape; a lone member is given the median of the others'."""
    usual = np.full(shapes.max() + 1, np.nan)
    for shape, rows in enumerate(members_of(shapes)):
        if len(rows) > 1:
            own, places = exemplars[rows], np.arange(len(rows))
            *_, gaps = _nearest(own, np.zeros_like(places), own.rows, own.features, places)
            usual[shape] = np.quantile(gaps, 0.9)
    return np.nan_to_num(usual, nan=np.nanmedian(usual) if np.isfinite(usual).any() else 0.0)
