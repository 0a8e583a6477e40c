"""How well the best shifts, and the means of the series aligned by them, are determined."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy
from scipy import ndimage

from .._utils.rows import cluster_means, members_of, row_norms, with_channels
from ..alignment import GROUPS, SHIFTING, Moves
from ..faint.background import FLOOR
from ..problem import Problem
from ..spectra import Fourier, OpenEnds
from ..spectra.representation import Chosen

FAINT = 20.0
"""The `strength` below which a shape does not fix its members' shifts.

Choosing the best of many shifts gains a few nats from noise alone, and at least half a nat. Below
this strength, that is over 2 % of what the shape itself gives, and the centre is bent by it.
"""

FEWEST_TO_TEST = 10
"""Fewer members cannot show a faint shape: their noise alone, once aligned, can be as strong."""

# So many members give a cluster's spread to within 4 %.
_SAMPLE = 300
# Many clusters share a sample of this size, but each has enough for a spread within 10 %.
_SAMPLE_OF_ALL, _SMALLEST_SAMPLE = 12_000, 50
# Aligned noise is drawn so many times, and a shape must be this many deviations stronger than it.
_SURROGATES, _DEVIATIONS = 8, 4.0


def strength(rows: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The energy (k,) of each cluster's mean in units of the noise, less that of its error.

    It is the matched filter's ratio of signal to noise: the nats that the shape tells of a member.
    ``rows`` (m, channels, bins) are aligned. At each frequency only the noise along the mean's own
    combination of channels counts, so channels that repeat each other add nothing. A few members
    say little of the noise, so a small cluster may go by that of all the clusters instead.
    """
    shapes, counts = cluster_means(rows, labels), np.bincount(labels)[:, None]
    power, gaps = (np.abs(shapes) ** 2).sum(axis=1), rows - shapes[labels]
    directions = shapes / np.sqrt(np.maximum(power, 1e-300))[:, None]
    along = _noise_of((directions.conj()[labels] * gaps).sum(axis=1, keepdims=True), labels)[:, 0]
    error = cluster_means((np.abs(gaps) ** 2).sum(axis=1), labels) / np.maximum(counts - 1, 1)

    def against(noise: np.ndarray, error: np.ndarray) -> np.ndarray:
        least = FLOOR * noise.max(axis=1, keepdims=True) + 1e-20 * power.max(axis=1, keepdims=True)
        # Dividing by a noise that few members estimate would overstate the error's share.
        return ((power * (1 - 1 / counts) - error) / np.maximum(noise, least + 1e-300)).sum(axis=1)

    own, shares = against(along, error), (counts - 1) / max((counts - 1).sum(), 1)
    noise, scatter = ((shares * x).sum(axis=0, keepdims=True) for x in (along, counts * error))
    is_few = counts[:, 0] < FEWEST_TO_TEST
    return np.where(is_few, np.maximum(own, against(noise, scatter / counts)), own)


def _noise_of(gaps: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The power (k, channels, bins) of members' ``gaps`` from their means, as noise would have it.

    A lone peak is a tone that varies in size, which hides no shift, so it is levelled.
    """
    counts = np.bincount(labels)[:, None, None]
    power = cluster_means(np.abs(gaps) ** 2, labels)
    return ndimage.median_filter(power * counts / np.maximum(counts - 1, 1), (1, 1, 3))


@dataclass(frozen=True, eq=False)
class Members:
    """A sample of each cluster's members: their ``places`` (m,) among all, and their ``labels``.

    ``aligned`` (m, channels, samples) lie on their centres, by ``shifts`` (m,) in samples.
    ``sizes`` (k,) count all the members that each centre rests on.
    """

    problem: Problem
    places: np.ndarray
    labels: np.ndarray
    aligned: np.ndarray
    shifts: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(
        cls,
        problem: Problem,
        labels: np.ndarray,
        aligned: np.ndarray,
        shifts: np.ndarray,
        distances: np.ndarray,
        counted: Chosen,
    ) -> Self:
        """They are spread evenly over the ``distances``, so the order of the rows plays no part."""
        order = np.arange(len(labels))[counted]
        order = order[np.argsort(distances[order], kind="stable")]
        most = int(np.clip(_SAMPLE_OF_ALL / (labels.max() + 1), _SMALLEST_SAMPLE, _SAMPLE))
        parts = []
        for rows in members_of(labels[order]):
            count = min(len(rows), most)
            parts.append(rows[((np.arange(count) + 0.5) * len(rows) / count).astype(int)])
        places, sizes = order[np.concatenate(parts)], np.bincount(labels[order])
        series = with_channels(aligned)[places]
        return cls(problem, places, labels[places], series, shifts[places], sizes)

    @property
    def counts(self) -> np.ndarray:
        """How many (k,) of each cluster are in the sample."""
        return np.bincount(self.labels)

    @property
    def is_faint(self) -> np.ndarray:
        """Which clusters (k,) of waveforms are too weak to fix their members' moves.

        A lone series is not, and nor are flat ones: they have no noise about their mean.
        """
        has_noise = self._noise.any(axis=(1, 2))
        return (self.strengths < FAINT) & has_noise & (not self._has_pictures)

    def has_clear_parts(self, cluster: int, variants: np.ndarray) -> bool:
        """Whether most of a cluster lies in ``variants`` (n,) that each fix their members' moves.

        Several clear shapes under one name have a weak mean, but they are no noise.
        """
        is_own = self.labels == cluster
        parts = np.unique(variants[self.places[is_own]], return_inverse=True)[1]
        return bool(np.median(strength(self._rows[is_own], parts)[parts]) >= FAINT)

    @cached_property
    def strengths(self) -> np.ndarray:
        """The `strength` (k,) of each centre."""
        return strength(self._rows, self.labels)

    def shift_errors(self, labels: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """The standard errors (n,) of all shifts, in samples.

        Noise along the centre's slope moves a shift. ``scales`` (n,) are how far each series lies
        from its centre, over its gain.
        """
        problem = self.problem
        if problem.settings.alignment not in SHIFTING:
            return np.zeros(len(labels))
        hop = problem.representation.hop if problem.representation and self._has_pictures else 1
        rates = 2 * np.pi * self._cycles / self._fourier.period
        slopes = rates**2 * np.abs(self._shapes) ** 2
        curvatures = np.maximum(slopes.sum(axis=(1, 2)), 1e-300)
        weights = slopes / curvatures[:, None, None]
        variances = (weights * self._noise).sum(axis=(1, 2)) / (2 * curvatures)
        errors = hop * np.sqrt(variances)[labels]
        if not self._has_pictures:
            usual = np.array([np.median(scales[rows]) for rows in members_of(labels)])[labels]
            errors *= np.divide(scales, usual, out=np.ones(len(labels)), where=usual > 0)
        # No shift is less certain than one that could be anywhere.
        return np.minimum(errors, self.aligned.shape[-1] / np.sqrt(12))

    def center_errors(self, centres: np.ndarray, shift_errors: np.ndarray) -> np.ndarray:
        """The standard errors of ``centres`` (k, channels, samples).

        Alignment hides the noise that lies along a centre's slope, so that is put back. A lone
        member is given the spread of the other clusters.
        """
        samples, is_seen = centres.shape[-1], np.ones(self.aligned.shape, dtype=bool)
        if isinstance(self.problem.representation, OpenEnds):
            times = np.arange(samples) + self.shifts[:, None, None]
            is_seen &= (times >= 0) & (times <= samples - 1)
        shares = cluster_means(is_seen, self.labels)
        counts = shares * self.counts[:, None, None]
        squares = np.abs(self.aligned - centres[self.labels]) ** 2 * is_seen
        sums = cluster_means(squares, self.labels) * self.counts[:, None, None]
        freedom = np.maximum(counts - 1, 0)
        pooled = sums.sum(axis=(0, 2)) / np.maximum(freedom.sum(axis=(0, 2)), 1)
        variances = np.where(freedom > 0.5, sums / np.maximum(freedom, 0.5), pooled[:, None])
        if not self._has_pictures:
            jitter = cluster_means(shift_errors[self.places, None, None] ** 2, self.labels)
            variances += jitter * np.abs(np.gradient(centres, axis=-1)) ** 2
        return np.sqrt(variances / np.maximum(shares * self.sizes[:, None, None], 1))

    def is_like_noise(self, cluster: int) -> bool:
        """Whether noise of the members' spectrum, aligned as they were, gives as strong a centre.

        This is the method of surrogate data (Theiler et al. 1992).
        """
        problem, rows = self.problem, self._rows[self.labels == cluster]
        reach = 0.5 if problem.representation else problem.group.max_shift
        group = GROUPS[problem.settings.alignment](self._cycles, reach)
        # The root of each bin's cross-spectrum keeps how the channels go together.
        roots, m = np.linalg.qr(rows.transpose(2, 0, 1)).R, len(rows)
        size = len(roots), _SURROGATES * m, roots.shape[1], 2
        noise = ((np.random.default_rng(0).normal(size=size) @ [1, 1j]) @ roots).transpose(1, 2, 0)
        labels, shapes = np.repeat(np.arange(_SURROGATES), m), noise[::m]
        for _ in range(6):
            aligned = group.align(noise, shapes[labels])
            shapes = cluster_means(aligned, labels)
        found = strength(aligned, labels)
        return bool(self.strengths[cluster] < found.mean() + _DEVIATIONS * found.std(ddof=1))

    @property
    def _has_pictures(self) -> bool:
        return not isinstance(self.problem.representation, OpenEnds | None)

    @property
    def _fourier(self) -> Fourier:
        return self.problem.spectra.fourier if self._has_pictures else Fourier.of(self.aligned)

    @property
    def _cycles(self) -> np.ndarray:
        return self.problem.group.cycles if self._has_pictures else self._fourier.cycles

    @cached_property
    def _rows(self) -> np.ndarray:
        """The aligned spectra (m, channels, bins) of what was compared."""
        problem, series = self.problem, self.aligned
        if problem.representation is not None and self._has_pictures:
            steps = self.shifts / max(problem.representation.hop, 1)
            return Moves(steps / self._fourier.period).apply(
                problem.rows[self.places], self._cycles
            )
        series = series - series.mean(axis=-1, keepdims=True)
        if problem.representation is not None:
            # The jump between open ends is the same in all, and would pass for a shape.
            series *= scipy.signal.windows.tukey(series.shape[-1] + 2)[1:-1]
        if problem.settings.amplitude == "adjust":
            series /= np.maximum(row_norms(series), 1e-300)[:, None, None]
        return self._fourier.forward(series)

    @cached_property
    def _shapes(self) -> np.ndarray:
        return cluster_means(self._rows, self.labels)

    @cached_property
    def _noise(self) -> np.ndarray:
        return _noise_of(self._rows - self._shapes[self.labels], self.labels)
