"""What makes two series neighbours under ``weights="auto"``: several views, weighted by the data.

Each view's squared distance is measured in that between its own neighbours, and they are summed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import linalg
from scipy.spatial.distance import squareform

from .._utils.progress import Report, ignore
from .._utils.rows import evenly, row_norms
from ..alignment import Group
from ..errors import TroutError
from ..signals import Events
from .metric import Metric
from .neighbours import find_neighbours
from .patterns import WORDS, Patterns
from .rhythm import timing, timing_factor
from .scattering import scattering

Describe: TypeAlias = Callable[[np.ndarray], np.ndarray]

# What each view counts for where none sees mere noise. Patterns find the most classes by far; the
# others keep apart what differs in size or in loudness alone.
_SHARES = {"aligned shape": 0.1, "local patterns": 0.8, "scattering": 0.1}
# Views are fitted and judged on at most this many series, so their cost does not grow with n.
_SAMPLE = 400
_NEIGHBOURS = 10
# Among fewer series, any ten are neighbours by chance, and no view can be judged.
_FEWEST_SERIES = 2 * _NEIGHBOURS + 1
# Shorter series hold too few windows to count.
_FEWEST_SAMPLES = 16
# Longer ones are averaged in runs of samples, or the views would cost many times all the rest.
_MOST_SAMPLES = 4096
# Principal components of the word counts; the rest is mostly the scatter of counting.
_COMPONENTS = 32
# More channels are described by this many principal mixtures of them.
_MOST_CHANNELS = 6
# The patterns of white noise have about the first transitivity. A view counts from there, and in
# full from the second.
_TRANSITIVITY = (0.1, 0.3)
# Between series that are in step, a delay is free up to this many times its upper quartile among
# neighbours, and always up to this share of the length.
_USUAL_DELAYS = 3.0
_ALWAYS_FREE = 0.05
_VALUES_AT_ONCE = 2**23


@dataclass(frozen=True, eq=False)
class Embedding:
    """From series to short vectors: features, standardised, and perhaps their main directions."""

    describe: Describe
    means: np.ndarray
    scales: np.ndarray
    axes: np.ndarray | None

    def __call__(self, series: np.ndarray) -> np.ndarray:
        step = max(1, _VALUES_AT_ONCE // len(self.means))
        blocks = (self.describe(series[at : at + step]) for at in range(0, len(series), step))
        return np.concatenate([self.project(block) for block in blocks])

    def project(self, features: np.ndarray) -> np.ndarray:
        scores = (features - self.means) * self.scales
        if self.axes is None:
            return scores.astype(float)
        # The direction says which patterns a series has, and the length only how unusual it is.
        scores = (scores @ self.axes).astype(float)
        return scores / np.maximum(row_norms(scores), 1e-30)[:, None]


@dataclass(frozen=True, eq=False)
class Similarity:
    """The ``metric`` among the fitted series, and the way to it for new ones.

    Attributes
    ----------
    metric : Metric
    mixtures : ndarray of shape (mixtures, channels)
        What the views see of the channels.
    views : tuple of (Embedding, float)
        Those that count, each with the factor that brings it to the rows' units.
    notes : tuple of str
    rhythm : float or None
        Where rhythm counts, the factor of the `timing` in the last feature.
    """

    metric: Metric
    mixtures: np.ndarray | None = None
    views: tuple[tuple[Embedding, float], ...] = ()
    notes: tuple[str, ...] = ()
    rhythm: float | None = None

    def features(self, series: np.ndarray, events: Events | None = None) -> np.ndarray | None:
        """Features like the metric's for ``series`` (m, channels, samples) like the fitted ones."""
        parts = []
        if self.mixtures is not None:
            mixed = _as_seen(series, self.mixtures)
            parts = [factor * embed(mixed) for embed, factor in self.views]
        if self.rhythm is not None:
            if events is None:
                raise TroutError(
                    "Rhythm counted in the fit, but the new series have no times. Cut them from "
                    "their recording."
                )
            parts.append(self.rhythm * timing(events))
        return np.hstack(parts) if parts else None

    def with_rhythm(self, events: Events) -> "Similarity":
        """The same, with the timing of the fitted series' ``events`` as a further feature."""
        metric = self.metric
        sample = metric[evenly(np.arange(len(metric)), _SAMPLE)]
        distances = find_neighbours(sample, _NEIGHBOURS).distances
        # Identical shapes have no distance, and are told apart by their timing alone.
        factor = timing_factor(events, max(float(np.median(distances)), 1e-3))
        parts = [] if metric.features is None else [metric.features]
        metric = replace(metric, features=np.hstack([*parts, factor * timing(events)]))
        note = "Rhythm counted too: how early or late each event comes."
        return replace(self, metric=metric, notes=(*self.notes, note), rhythm=factor)


def fit_similarity(
    series: np.ndarray, rows: np.ndarray, group: Group, report: Report = ignore
) -> Similarity | None:
    """Weigh the views of real ``series`` (n, channels, samples), whose spectra are ``rows``.

    They come without their means, at about unit variance, in canonical order. None where they are
    too few or too short, or where neighbours are the same once aligned.
    """
    if len(series) < _FEWEST_SERIES or series.shape[-1] < _FEWEST_SAMPLES:
        return None
    sample = evenly(np.arange(len(series)), _SAMPLE)
    pairs = np.triu_indices(len(sample), 1)
    near, unit = _nearest(squareform(group.rough_distances(rows[sample], *pairs)))
    if unit < 1e-3:  # the rough distance's own error
        return None
    report(0.4)
    bounded = _bound_delays(rows[sample], group, near)
    mixtures = _principal_mixtures(series[sample])
    mixed = _as_seen(series[sample], mixtures)

    shares, views, features = {"aligned shape": _SHARES["aligned shape"]}, [], []
    for name, describe, components, trust in (
        # A series with fewer windows than there are words fills its counts mostly by chance.
        ("local patterns", Patterns.fit(mixed), _COMPONENTS, min(1, series.shape[-1] / WORDS)),
        ("scattering", scattering, None, 1),
    ):
        embedding, points = _fit_embedding(describe, mixed, components)
        near, own_unit = _nearest(_distances_between(points))
        earned = trust * float(np.interp(transitivity(near), _TRANSITIVITY, (0, 1)))
        if earned and own_unit > 1e-6:
            shares[name] = earned * _SHARES[name]
            factor = np.sqrt(shares[name] / shares["aligned shape"]) * unit / own_unit
            views.append((embedding, factor))
            is_whole = len(sample) == len(series)
            features.append(
                factor * (points if is_whole else embedding(_as_seen(series, mixtures)))
            )
        report(0.85)
    metric = Metric(rows, bounded, np.hstack(features) if features else None)
    return Similarity(
        metric,
        mixtures,
        tuple(views),
        _notes(shares, None if bounded is group else bounded.max_shift),
    )


def transitivity(near: np.ndarray) -> float:
    """The share of neighbours' neighbours that are neighbours too, in lists ``near`` (n, k).

    It is scaled to 0 for lists drawn at random, and 1 for groups that list only each other.
    """
    n, k = near.shape
    is_near = np.zeros((n, n), dtype=bool)
    np.put_along_axis(is_near, near, True, axis=1)
    closed = is_near[np.arange(n)[:, None, None], near[near]].sum() / (n * k * (k - 1))
    chance = k / (n - 1)
    return float((closed - chance) / (1 - chance))


def _nearest(distances: np.ndarray) -> tuple[np.ndarray, float]:
    """Each row's neighbours (n, k) by ``distances`` (n, n), and their median distance."""
    np.fill_diagonal(distances, np.inf)
    near = np.argpartition(distances, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
    return near, float(np.median(np.take_along_axis(distances, near, axis=1)))


def _distances_between(points: np.ndarray) -> np.ndarray:
    squares = row_norms(points) ** 2
    return np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 0))


def _bound_delays(rows: np.ndarray, group: Group, near: np.ndarray) -> Group:
    """``group`` without the delays that are far larger than those between neighbours."""
    shifts = group.estimate(np.repeat(rows, near.shape[1], axis=0), rows[near.ravel()]).shifts
    assert shifts is not None
    bound = max(_USUAL_DELAYS * float(np.quantile(np.abs(shifts), 0.75)), _ALWAYS_FREE)
    return replace(group, max_shift=bound) if bound < min(group.max_shift, 0.5) else group


def _as_seen(series: np.ndarray, mixtures: np.ndarray) -> np.ndarray:
    """``series`` in few enough channels and samples for the views."""
    run = -(-series.shape[-1] // _MOST_SAMPLES)
    if run > 1:
        whole = series[..., : series.shape[-1] // run * run]
        series = whole.reshape(*series.shape[:-1], -1, run).mean(axis=-1)
    return mixtures @ series


def _principal_mixtures(series: np.ndarray) -> np.ndarray:
    channels = series.shape[1]
    if channels <= _MOST_CHANNELS:
        return np.eye(channels)
    covariance = (series @ series.swapaxes(1, 2)).sum(axis=0)
    return np.linalg.eigh(covariance)[1][:, -_MOST_CHANNELS:].T


def _fit_embedding(
    describe: Describe, series: np.ndarray, components: int | None
) -> tuple[Embedding, np.ndarray]:
    """The embedding that standardises ``series``' features, and where it puts them."""
    features = describe(series)
    means, spreads = features.mean(axis=0), features.std(axis=0)
    # Features are logarithms or roots of counts, so any less spread is rounding error.
    scales = np.divide(1, spreads, out=np.zeros_like(spreads), where=spreads > 1e-3)
    axes = None
    if components is not None:
        scores, n = (features - means) * scales, len(features)
        kept = (max(n - components, 1), n - 1)
        variances, vectors = linalg.eigh((scores @ scores.T).astype(float), subset_by_index=kept)
        axes = scores.T @ (vectors / np.sqrt(np.maximum(variances, 1e-6))).astype(np.float32)
    embedding = Embedding(describe, means, scales, axes)
    return embedding, embedding.project(features)


def _notes(shares: dict[str, float], max_shift: float | None) -> tuple[str, ...]:
    total = sum(shares.values())
    parts = [f"{name} ({share / total:.0%})" for name, share in shares.items()]
    note = (
        f"Neighbours were judged by {', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}."
    )
    if idle := [name for name in _SHARES if name not in shares]:
        note += f" {' and '.join(idle).capitalize()} showed only noise, and did not count."
    if max_shift is not None:
        note += (
            " Similar series are nearly in step, so a delay of more than "
            f"{max_shift:.0%} of their length counted as a difference."
        )
    return (note,)
