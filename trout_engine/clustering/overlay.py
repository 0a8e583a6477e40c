"""Laying any series on the centres of clusters, whether or not they are their members."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._utils.rows import with_channels
from ..alignment import Moves
from ..alignment.overlap import advance, match_overlaps, without_level
from ..faint import Estimate, Mixture
from ..problem import Problem
from ..spectra import OpenEnds
from .centres import Clustering
from .soft_centres import soft_estimate


class Overlay(NamedTuple):
    """Aligned ``series`` and their ``centres`` (m, channels, samples), both without their levels.

    ``compared`` is the same pair as spectrograms or spectra, where those were compared.
    """

    shifts: np.ndarray
    phases: np.ndarray | None
    series: np.ndarray
    centres: np.ndarray
    compared: tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Centres:
    """Clusters' centres as ``series`` (k, channels, samples), and as ``rows`` like a problem's.

    ``soft`` has the estimates of those whose shifts come from the soft fit, by label.
    """

    series: np.ndarray
    rows: np.ndarray
    soft: dict[int, Estimate]

    @classmethod
    def of(cls, problem: Problem, clustering: Clustering, mixture: Mixture | None) -> Self:
        series, faint = with_channels(clustering.centers), np.flatnonzero(clustering.is_soft)
        soft = {c: soft_estimate(problem, clustering.labels, c, mixture) for c in faint.tolist()}
        return cls(series, problem.centre_rows(series, clustering.pictures), soft)

    def overlay(
        self, problem: Problem, values: np.ndarray, rows: np.ndarray, labels: np.ndarray
    ) -> Overlay:
        """Lay series (m, channels, samples), whose spectra are ``rows``, on centres ``labels``."""
        representation, spectra, m = problem.representation, problem.spectra, len(values)
        fourier, targets = spectra.fourier, self.series[labels]
        moves = problem.group.estimate(rows, self.rows[labels])
        shifts = np.zeros(m) if moves.shifts is None else moves.shifts * fourier.period
        if representation is None:
            if self.soft:
                moves = Moves(self._soften(shifts, values, labels) / fourier.period)
            moved = fourier.inverse(moves.apply(fourier.forward(values), fourier.cycles))
            pair = moved, targets - targets.mean(axis=-1, keepdims=True)
            return Overlay(shifts, moves.phases, *pair, pair)

        shifts, samples = np.trunc(shifts * representation.hop), values.shape[-1]
        if is_open := isinstance(representation, OpenEnds):
            shifts, _ = match_overlaps(
                np.concatenate([values, self.series]),
                np.arange(m),
                m + labels,
                max_shift=problem.settings.max_shift,
                free_gain=problem.settings.amplitude == "adjust",
            )
        shifts = self._soften(shifts, values, labels)
        moved, is_observed = advance(values, shifts.clip(1 - samples, samples - 1))
        pair = without_level(moved, is_observed), without_level(targets, is_observed)
        if is_open:
            return Overlay(shifts, moves.phases, *pair, pair)
        pictures = _pictures(problem, moves.apply(rows, spectra.cycles))
        return Overlay(shifts, moves.phases, *pair, (pictures, self.compared(problem)[labels]))

    def _soften(self, shifts: np.ndarray, values: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """The best ``shifts``, overwritten where the soft fit gives them."""
        for label, estimate in self.soft.items():
            if (is_own := labels == label).any():
                shifts[is_own] = estimate.shifts_of(values[is_own])[0]
        return shifts

    def compared(self, problem: Problem) -> np.ndarray:
        """Without their levels, and as spectrograms or spectra where those were compared."""
        if problem.representation is None or isinstance(problem.representation, OpenEnds):
            return self.series - self.series.mean(axis=-1, keepdims=True)
        return _pictures(problem, self.rows)


def _pictures(problem: Problem, rows: np.ndarray) -> np.ndarray:
    spectra = problem.spectra
    return spectra.fourier.inverse(spectra.widen(rows)) * spectra.scale
