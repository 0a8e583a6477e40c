"""Giving new series the families of fitted ones, and −1 where none fits."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from .._utils.rows import evenly, members_of, row_norms, with_channels
from .._utils.threads import serial_blas
from ..alignment.overlap import advance, match_overlaps, without_level
from ..fusion import FusionPath, View, similarity_of
from ..graph import Metric, Similarity
from ..graph.sketch import invariants
from ..problem import Problem
from ..signals import Signals
from ..spectra import OpenEnds
from .centres import Clustering, gains_and_distances

# New series are compared with at most this many members in all, but never fewer of one family.
_EXEMPLARS, _FEWEST_OF_ONE = 3000, 30
# Alignment is tried with the nearest exemplars by what no move changes, and with the nearest of
# each of the nearest families.
_NEAREST, _FAMILIES = 8, 16
# Bounds the memory of comparing a batch of new series with all exemplars.
_AT_ONCE = 2048
# A series fits a family within a multiple of the family's usual distance. Waveforms drift with
# posture and electrodes, so for them that multiple rises to the second figure, until the distance
# is two thirds of the series' own size: a correlation of 0.75, below which shapes are of another
# kind. A gain of up to 2 either way is drift too.
_FENCE, _DRIFTING_FENCE, _OTHER_KIND, _MOST_GAIN = 1.5, 6.0, 2 / 3, 2.0
# Families without noise have no usual distance, and anything within this share of its size fits.
_ALWAYS_FITS = 0.25


class Fit(NamedTuple):
    """For new series: as in `Clustering`, but against the centre of the ``nearest`` family."""

    labels: np.ndarray
    nearest: np.ndarray
    shifts: np.ndarray
    phases: np.ndarray | None
    gains: np.ndarray
    distances: np.ndarray


@dataclass(frozen=True, eq=False)
class Labeller:
    """What labelling needs of a clustering. It is small, and can be sent to another process.

    Attributes
    ----------
    problem, view
        Without their series.
    similarity : Similarity
        Its metric holds the exemplars: members that stand for their families.
    families : int ndarray of shape (exemplars,)
    usual : ndarray of shape (k,)
        The aligned distance within which nine members in ten have an exemplar.
    centres : ndarray of shape (k, channels, samples)
    centre_rows : complex ndarray of shape (k, channels, bins)
    """

    problem: Problem
    view: View
    similarity: Similarity
    families: np.ndarray
    usual: np.ndarray
    centres: np.ndarray
    centre_rows: np.ndarray

    @classmethod
    @serial_blas
    def of(
        cls, path: FusionPath, clustering: Clustering, trusted: np.ndarray | None = None
    ) -> Self:
        """Outliers stand for no family, unless they are among the ``trusted`` rows."""
        problem, similarity = path.problem, similarity_of(path)
        is_excluded = clustering.outliers.copy()
        is_excluded[[] if trusted is None else trusted] = False
        members = [rows[~is_excluded[rows]] for rows in members_of(clustering.labels)]
        most = max(_EXEMPLARS // len(members), _FEWEST_OF_ONE)
        spare = max(_EXEMPLARS - sum(min(len(rows), most) for rows in members), 0)
        most += spare // max(sum(len(rows) > most for rows in members), 1)
        chosen = np.concatenate([evenly(rows, most) for rows in members])
        metric, families = similarity.metric[chosen], clustering.labels[chosen]

        centres = with_channels(clustering.centers)
        bare = replace(problem.spectra, values=problem.rows[:0])
        empty = {
            name: value[:0] for name, value in vars(path.view).items() if name in ("data", "rows")
        }
        return cls(
            replace(problem, signals=Signals(problem.signals.values[:0], ()), spectra=bare),
            replace(path.view, **empty),
            replace(similarity, metric=metric),
            families,
            _usual_distances(metric, families),
            centres,
            problem.centre_rows(centres, clustering.pictures),
        )

    @serial_blas
    def __call__(self, signals: Signals, tolerance: float = 1.0) -> Fit:
        """The families of series that are prepared as the fitted ones were.

        ``tolerance`` multiplies the distance up to which a series fits a family.
        """
        count = len(signals.names)
        fits = []
        for block in np.array_split(np.arange(count), -(-count // _AT_ONCE)):
            values = with_channels(signals.values[block])
            rows = self.problem.transform(values)
            events = None if signals.events is None else signals.events[block]
            features = self.similarity.features(self.problem.spectra.standardise(values), events)
            compared = self.view.of(rows)
            exemplars, nearest_in_shape, _ = _nearest(
                self.similarity.metric, self.families, compared, features
            )
            nearest = self.families[exemplars]
            labels = np.where(self._misfits(compared, nearest_in_shape) <= tolerance, nearest, -1)
            fits.append((labels, nearest, *self._against_centres(values, rows, nearest)))
        columns: list[Any] = [
            None if parts[0] is None else np.concatenate(parts) for parts in zip(*fits, strict=True)
        ]
        return Fit(*columns)

    def _misfits(self, rows: np.ndarray, exemplars: np.ndarray) -> np.ndarray:
        """How far each row is from its exemplar, where 1 is the farthest that fits its family."""
        targets, usual = (
            self.similarity.metric.rows[exemplars],
            self.usual[self.families[exemplars]],
        )
        rows = self.view.group.between_members().align(rows, targets)
        sizes = np.maximum(row_norms(rows), row_norms(targets))
        fences = np.maximum(_FENCE * usual, _ALWAYS_FITS * sizes)
        if self.problem.representation is None:
            gains, _ = gains_and_distances(rows, targets, is_adjusted=True)
            targets = targets * gains.clip(1 / _MOST_GAIN, _MOST_GAIN)[:, None, None]
            fences = np.maximum(fences, np.minimum(_DRIFTING_FENCE * usual, _OTHER_KIND * sizes))
        return row_norms(rows - targets) / np.maximum(fences, np.finfo(float).tiny)

    def _against_centres(
        self, values: np.ndarray, rows: np.ndarray, families: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None, np.ndarray, np.ndarray]:
        """Each series' shift, phase, gain and distance."""
        problem, m, targets = self.problem, len(values), self.centres[families]
        representation, is_adjusted = problem.representation, problem.settings.amplitude == "adjust"
        moves = problem.group.estimate(rows, self.centre_rows[families])
        shifts = (
            np.zeros(m) if moves.shifts is None else moves.shifts * problem.spectra.fourier.period
        )
        if representation is None:
            fourier = problem.spectra.fourier
            shapes = fourier.inverse(moves.apply(fourier.forward(values), fourier.cycles))
            targets = targets - targets.mean(axis=-1, keepdims=True)
        else:
            shifts = np.trunc(shifts * representation.hop)
            if isinstance(representation, OpenEnds):
                both, most = np.concatenate([values, self.centres]), problem.settings.max_shift
                pairs = np.arange(m), m + families
                shifts, _ = match_overlaps(both, *pairs, max_shift=most, free_gain=is_adjusted)
            moved, is_observed = advance(
                values, shifts.clip(1 - values.shape[-1], values.shape[-1] - 1)
            )
            shapes, targets = (without_level(one, is_observed) for one in (moved, targets))
        return shifts, moves.phases, *gains_and_distances(shapes, targets, is_adjusted)


def _nearest(
    exemplars: Metric,
    families: np.ndarray,
    rows: np.ndarray,
    features: np.ndarray | None,
    itself: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's nearest exemplar (m,); the one of that family nearest in shape, and how near.

    The exemplars are in order of family. Row i is not compared with exemplar ``itself[i]``.
    """
    n, m = len(exemplars), len(rows)
    fixed = invariants(exemplars.rows, exemplars.features)
    bounds = row_norms(fixed) ** 2 - 2 * invariants(rows, features) @ fixed.T
    if itself is not None:
        bounds[np.arange(m), itself] = np.inf
    firsts = np.flatnonzero(np.diff(families, prepend=-1))
    of_each = (
        np.column_stack([part.argmin(axis=1) for part in np.hsplit(bounds, firsts[1:])]) + firsts
    )
    ranks = np.argsort(np.take_along_axis(bounds, of_each, axis=1), axis=1)[:, :_FAMILIES]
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
    aligned[families[tried] != families[nearest, None]] = np.inf
    return nearest, tried[np.arange(m), aligned.argmin(axis=1)], aligned.min(axis=1)


def _usual_distances(exemplars: Metric, families: np.ndarray) -> np.ndarray:
    """For each family; a lone member is given the median of the others'."""
    usual = np.full(families.max() + 1, np.nan)
    for family, rows in enumerate(members_of(families)):
        if len(rows) > 1:
            own, places = exemplars[rows], np.arange(len(rows))
            *_, gaps = _nearest(own, np.zeros_like(places), own.rows, own.features, places)
            usual[family] = np.quantile(gaps, 0.9)
    return np.nan_to_num(usual, nan=np.nanmedian(usual) if np.isfinite(usual).any() else 0.0)
