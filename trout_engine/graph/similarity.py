"""What makes two series neighbours under ``weights="auto"``: several views, weighted by the data.

Each view's squared distance is measured in that between its own neighbours, and they are summed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import linalg

from .._utils.progress import Report, ignore, part
from .._utils.rows import evenly, row_norms
from .._utils.threads import in_blocks
from ..alignment import Group
from ..errors import TroutError
from ..signals import Events
from .loudness import loudness
from .metric import Metric
from .neighbours import find_neighbours
from .patterns import Patterns
from .rhythm import timing, timing_factor
from .scattering import scattering
from .sketch import Sketch
from .word_counts import LANES, WORDS

Describe: TypeAlias = Callable[[np.ndarray], np.ndarray]

# A saved analysis fits its views again to label new series, so a change here changes its labels.

# What each view counts for where none sees mere noise. Patterns find the most classes by far; the
# others keep apart what differs in size or in loudness alone. Scattering gains 0.02 of ARI.
_SHARES = {"aligned shape": 0.1, "local patterns": 0.8, "scattering": 0.1}
# Views are fitted and judged on at most this many series, so their cost does not grow with n.
_SAMPLE = 400
# How many neighbours a series has by default, in the graph and where views are judged.
NEIGHBOURS = 10
# Among fewer series, any ten are neighbours by chance, and no view can be judged.
_FEWEST_SERIES = 2 * NEIGHBOURS + 1
# Shorter series hold too few windows to count.
_FEWEST_SAMPLES = 16
# Longer ones are averaged in runs of samples, or the views would cost many times all the rest.
_MOST_SAMPLES = 4096
# So are smooth ones, down to so many samples for a cycle of their fastest frequency.
_SAMPLES_A_CYCLE = 4
# Principal components of the word counts; the rest is mostly the scatter of counting.
_COMPONENTS = 32
# So many features of the sample stay in the processor's cache.
_COLUMNS = 640
# More channels are described by this many principal mixtures of them.
_MOST_CHANNELS = 6
# The patterns of white noise have about the first transitivity. A view counts from there, and in
# full from the second.
_TRANSITIVITY = (0.1, 0.3)
# Between series that are in step, a delay is free up to this many times its upper quartile among
# neighbours, and always up to this share of the length. The bound gains 0.006 of ARI given k.
# The free share allows for marks that jitter.
_USUAL_DELAYS = 3.0
_ALWAYS_FREE = 0.05
# The aligned distance between neighbours is measured on this many series of the sample, each
# against so many that its spectrum's magnitudes propose.
_QUERIES, _PROPOSED = 100, 100


@dataclass(frozen=True, eq=False)
class Embedding:
    """From series to short vectors: features, standardised, and perhaps their main directions.

    The ``axes`` have the ``scales`` in them.
    """

    describe: Describe
    means: np.ndarray
    scales: np.ndarray
    axes: np.ndarray | None

    def __call__(self, series: np.ndarray) -> np.ndarray:
        offsets = self.describe(series)
        offsets -= self.means
        if self.axes is None:
            return (offsets * self.scales).astype(float)
        return _directions(offsets @ self.axes)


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
    run : int
        So many samples are averaged into one before the views see them.
    notes : tuple of str
    rhythm : float or None
        Where rhythm counts, the factor of the `timing` in the last feature.
    loudness : float or None
        Where it counts, the factor of each channel's `loudness`, in the features before that.
    """

    metric: Metric
    mixtures: np.ndarray | None = None
    views: tuple[tuple[Embedding, float], ...] = ()
    notes: tuple[str, ...] = ()
    rhythm: float | None = None
    loudness: float | None = None
    run: int = 1

    def features(self, series: np.ndarray, events: Events | None = None) -> np.ndarray | None:
        """Features like the metric's for ``series`` (m, channels, samples) like the fitted ones."""
        parts = []
        if self.mixtures is not None and self.views:
            seen = partial(_as_seen, mixtures=self.mixtures, run=self.run)
            parts.append(_embed(lambda block: seen(series[block]), len(series), self.views))
        if self.loudness is not None:
            parts.append(self.loudness * loudness(series))
        if self.rhythm is not None:
            if events is None:
                raise TroutError(
                    "Rhythm counted in the fit, but the new series have no times. Cut them from "
                    "their recording."
                )
            parts.append(self.rhythm * timing(events))
        return np.hstack(parts) if parts else None

    def with_loudness(self, series: np.ndarray, order: np.ndarray) -> "Similarity":
        """The same, with the loudness of the standardised ``series`` as heavy as all the rest."""
        metric, levels, sample = self.metric, loudness(series), evenly(order, _SAMPLE)
        unit = float(np.median(find_neighbours(metric[sample], NEIGHBOURS).distances))
        near = np.sort(_distances_between(levels[sample]))[:, 1 : NEIGHBOURS + 1]
        factor = max(unit, 1e-3) / max(float(np.median(near)), 1e-3)
        parts = [] if metric.features is None else [metric.features]
        metric = replace(metric, features=np.hstack([*parts, factor * levels]))
        note = (
            "Series were compared mainly by how loud each channel is, as suits noise-like ones. "
            "To compare only their form, set loudness='ignore'."
        )
        return replace(self, metric=metric, notes=(*self.notes, note), loudness=factor)

    def with_rhythm(self, events: Events, order: np.ndarray) -> "Similarity":
        """The same, with the timing of the fitted series' ``events`` as a further feature."""
        metric = self.metric
        sample = metric[evenly(order, _SAMPLE)]
        distances = find_neighbours(sample, NEIGHBOURS).distances
        # Identical shapes have no distance, and are told apart by their timing alone.
        factor = timing_factor(events, max(float(np.median(distances)), 1e-3))
        parts = [] if metric.features is None else [metric.features]
        metric = replace(metric, features=np.hstack([*parts, factor * timing(events)]))
        note = "Rhythm counted too: how early or late each event comes."
        return replace(self, metric=metric, notes=(*self.notes, note), rhythm=factor)


def fit_similarity(
    series: np.ndarray,
    rows: np.ndarray,
    group: Group,
    report: Report = ignore,
    order: np.ndarray | None = None,
    standardise: Describe = np.asarray,
    is_usual: np.ndarray | None = None,
    band: int | None = None,
) -> Similarity | None:
    """Weigh the views of real ``series`` (n, channels, samples), whose spectra are ``rows``.

    ``standardise`` takes off their means and brings them to about unit variance, and a sample is
    taken evenly along ``order``, from the series for which ``is_usual`` holds. ``band`` is their
    bandwidth in cycles. None where they are too few or too short, or where neighbours are the same
    once aligned.
    """
    turns = np.arange(len(series)) if order is None else order
    sample = evenly(turns if is_usual is None else turns[is_usual[turns]], _SAMPLE)
    if len(sample) < _FEWEST_SERIES or series.shape[-1] < _FEWEST_SAMPLES:
        return None
    pairs, unit = _aligned_neighbours(Metric(rows[sample], group))
    if unit < 1e-3:  # the rough distance's own error
        return None
    bounded = _bound_delays(rows[sample], group, pairs)
    mixtures = _principal_mixtures(standardised := standardise(series[sample]))
    samples = series.shape[-1]
    run = max(-(-samples // _MOST_SAMPLES), samples // (_SAMPLES_A_CYCLE * (band or samples)))
    mixed = _as_seen(standardised, mixtures, run)
    patterns = Patterns.fit(mixed)

    shares, views, parts = {"aligned shape": _SHARES["aligned shape"]}, [], []
    for name, describe, weights, reliability in (
        # A series with fewer windows than there are words fills its counts mostly by chance.
        ("local patterns", patterns, patterns.weights, min(1, series.shape[-1] / WORDS)),
        ("scattering", scattering, None, 1),
    ):
        report(0.1)
        embedding, points = _fit_embedding(describe, mixed, weights)
        near, own_unit = _nearest(_distances_between(points))
        quality = reliability * float(np.interp(transitivity(near), _TRANSITIVITY, (0, 1)))
        if quality and own_unit > 1e-6:
            shares[name] = quality * _SHARES[name]
            factor = np.sqrt(shares[name] / shares["aligned shape"]) * unit / own_unit
            views.append((embedding, factor))
            parts.append(factor * points)
    features = None
    if views and len(sample) == len(series):
        features = np.hstack(parts)[np.argsort(sample)]
    elif views:
        # In an order of their own, since even a product's rounding depends on a row's place.
        features = _embed(
            lambda block: _as_seen(standardise(series[turns[block]]), mixtures, run),
            len(series),
            views,
            part(report, 0.1, 1),
        )[np.argsort(turns)]
    metric = Metric(rows, bounded, features)
    return Similarity(
        metric,
        mixtures,
        tuple(views),
        _notes(shares, None if bounded is group else bounded.max_shift),
        run=run,
    )


def _embed(
    series: Callable[[slice], np.ndarray],
    count: int,
    views: Sequence[tuple[Embedding, float]],
    report: Report | None = None,
) -> np.ndarray:
    """The views' features side by side, for ``count`` series that are fetched a few at a time."""
    width = sum(len(one.means) if one.axes is None else one.axes.shape[1] for one, _ in views)
    features = np.empty((count, width))

    def work(block: slice) -> None:
        mixed = series(block)
        features[block] = np.hstack([factor * embed(mixed) for embed, factor in views])

    in_blocks(work, count, size=LANES, progress=report)
    return features


def _aligned_neighbours(metric: Metric) -> tuple[np.ndarray, float]:
    """Some pairs (2, m) of neighbours by the aligned distance, and their median distance."""
    rows = np.arange(len(metric))
    queries = evenly(rows, _QUERIES)
    proposed = np.tile(rows, (len(queries), 1))
    if len(rows) > _PROPOSED:
        proposed = Sketch.of(metric, rows).nearest(queries, rows, _PROPOSED)
    ends = np.sort([np.broadcast_to(queries[:, None], proposed.shape), proposed], axis=0)
    keys, pair_of = np.unique(ends[0] * len(rows) + ends[1], return_inverse=True)
    distances = metric.rough_distances(*np.divmod(keys, len(rows)))[pair_of].reshape(proposed.shape)
    distances[proposed == queries[:, None]] = np.inf
    near = np.argpartition(distances, NEIGHBOURS, axis=1)[:, :NEIGHBOURS]
    pairs = np.stack([queries.repeat(NEIGHBOURS), np.take_along_axis(proposed, near, 1).ravel()])
    return pairs, float(np.median(np.take_along_axis(distances, near, axis=1)))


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
    near = np.argpartition(distances, NEIGHBOURS, axis=1)[:, :NEIGHBOURS]
    return near, float(np.median(np.take_along_axis(distances, near, axis=1)))


def _distances_between(points: np.ndarray) -> np.ndarray:
    squares = row_norms(points) ** 2
    return np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 0))


def _bound_delays(rows: np.ndarray, group: Group, pairs: np.ndarray) -> Group:
    """``group`` without the delays that are far larger than those between neighbours."""
    shifts = group.estimate(rows[pairs[0]], rows[pairs[1]]).shifts
    assert shifts is not None
    bound = max(_USUAL_DELAYS * float(np.quantile(np.abs(shifts), 0.75)), _ALWAYS_FREE)
    return replace(group, max_shift=bound) if bound < min(group.max_shift, 0.5) else group


def _as_seen(series: np.ndarray, mixtures: np.ndarray, run: int) -> np.ndarray:
    """``series`` in few enough channels and samples for the views."""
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
    describe: Describe, series: np.ndarray, weights: np.ndarray | None
) -> tuple[Embedding, np.ndarray]:
    """The embedding that standardises ``series``' features, and where it puts them.

    With ``weights`` for the features, it keeps their principal components.
    """
    scores, n = describe(series), len(series)
    means, scales = np.zeros((2, scores.shape[1]), dtype=scores.dtype)
    grams: dict[int, np.ndarray] = {}

    def work(columns: slice) -> None:
        own = scores[:, columns]
        means[columns] = own.mean(axis=0)
        own -= means[columns]
        spreads = np.sqrt(np.einsum("ij,ij->j", own, own) / n)
        # Features are logarithms or roots of counts, so any less spread is rounding error.
        np.divide(1, spreads, out=scales[columns], where=spreads > 1e-3)
        scales[columns] *= 1 if weights is None else weights[columns]
        own *= scales[columns]
        if weights is not None:
            grams[columns.start] = own @ own.T

    in_blocks(work, len(means), size=_COLUMNS)
    if weights is None:
        return Embedding(describe, means, scales, None), scores.astype(float)
    gram, kept = sum(grams[start] for start in sorted(grams)), (max(n - _COMPONENTS, 1), n - 1)
    variances, vectors = linalg.eigh(gram, subset_by_index=kept, check_finite=False)
    # Directions this much weaker than the first are rounding error.
    sizes = np.sqrt(np.maximum(variances, 1e-6 * max(variances[-1], 1)))
    axes = ((vectors / sizes).T @ scores * scales).T
    return Embedding(describe, means, scales, axes), _directions(vectors * variances / sizes)


def _directions(scores: np.ndarray) -> np.ndarray:
    """The direction says which patterns a series has, and the length only how unusual it is."""
    scores = scores.astype(float)
    return scores / np.maximum(row_norms(scores), 1e-30)[:, None]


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
