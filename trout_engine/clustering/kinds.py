"""Which variants are of one kind.

Variants are all the groups that the evidence parts, and among thousands of series it parts very
fine ones. A kind is a set of variants whose centres look alike. Looks alone would also join classes
that differ only finely, so more is asked: of events, that their times show no reason to keep them
apart; and of other series, that the coarser grouping fits them better.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from .._utils.rows import cluster_means, members_of, row_norms
from ..alignment import Group
from ..graph.rhythm import usual_scatter
from ..problem import OWN_MIDDLE, Problem, mark_of
from ..signals import Events
from .evidence import Series
from .splits import DOUBT

# Two centres look alike if they lie less than this share of their size apart, which is a
# correlation of 0.875. For events that alternate across a clear gap, it counts twice.
ALIKE = 0.5
# A coarser grouping must raise the mean silhouette by this much, or its gain may be chance.
_BETTER = 0.02
# No kind of a coarser grouping may hold more than this share of the series. One that does only sets
# a few odd series against the rest, among which fine differences are all that there is.
_LARGEST = 0.6
# Events are premature if they come this many of the rhythm's deviations early.
_EARLY = 4.0


class Kinds(NamedTuple):
    """Each variant's kind (k,), and the fewest and the most kinds that are nearly as good."""

    labels: np.ndarray
    fewest: int
    most: int


@dataclass(frozen=True, eq=False)
class Variants:
    """The k variants of the ``series``, whose ``labels`` (n,) are in the same order.

    ``order`` (n,) has each one's row in the problem. ``centres`` are rows like the problem's,
    ``distances`` (k, k) lie between them in all views, and ``scatters`` (k,) are the members'
    summed squared distances from them.
    """

    series: Series
    order: np.ndarray
    labels: np.ndarray
    centres: np.ndarray
    distances: np.ndarray
    scatters: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels)


def are_marked_events(problem: Problem) -> bool:
    """Whether the series are waveforms that were cut round marks in a recording."""
    signals = problem.signals
    is_cut = signals.events is not None and signals.starts is not None
    is_marked = is_cut and (signals.recipe or {}).get("cut") != "windows"
    return is_marked and problem.representation is None


def kinds_of_events(problem: Problem, variants: Variants) -> Kinds:
    """Join look-alikes by average linkage, each pair compared where neither has a neighbour.

    Drift and posture change an event's size and details for a stretch of time. Two sources take
    turns, so variants that alternate across a clear gap must be twice as alike, and in size too.
    Premature events are never joined to punctual ones.
    """
    signals = problem.signals
    assert signals.events is not None
    events, labels = signals.events[variants.order], variants.labels
    members = members_of(labels)
    shapes, gains = _apart_in_own_stretch(problem, variants)
    strict = 2 * np.hypot(shapes, gains)

    sources = np.array(signals.sources or [""] * len(labels))[variants.order]
    in_turn = labels[np.lexsort((events.marks, sources))]
    apart, is_open = shapes.copy(), (shapes < DOUBT * ALIKE) & (strict > ALIKE / DOUBT)
    for a, b in np.argwhere(np.triu(is_open, 1)):
        is_mixed = _alternate(in_turn[(in_turn == a) | (in_turn == b)] == a)
        if is_mixed and variants.series.compare(members[a], members[b]).clarity > 1:
            apart[a, b] = apart[b, a] = strict[a, b]

    timing = _timing(events, members, late_counts=problem.settings.rhythm)
    squares = np.where(timing[:, None] == timing, apart**2, 1e9)
    tree = linkage(squareform(squares, checks=False), "average")
    coarse, kinds, fine = (
        fcluster(tree, (ALIKE * factor) ** 2, "distance") for factor in (DOUBT, 1, 1 / DOUBT)
    )
    return Kinds(kinds - 1, int(coarse.max()), int(fine.max()))


def kinds_of_collection(variants: Variants, merges: np.ndarray) -> Kinds:
    """Follow the ``merges`` (k − 1, 2) while they join look-alikes, up to the best silhouette."""
    k, sizes, group = len(variants.centres), variants.sizes, variants.series.group
    spreads = variants.scatters / sizes
    between = np.sqrt(variants.distances**2 + spreads[:, None] + spreads)
    levels = [np.arange(k)]
    for a, b in merges[:-1]:
        kinds = levels[-1]
        first, second = (np.flatnonzero(kinds == kinds[one]) for one in (a, b))
        one, other = np.repeat(first, len(second)), np.tile(second, len(first))
        apart = np.hypot(*_apart(variants.centres[one], variants.centres[other], group))
        if apart.max() > ALIKE or sizes[[*first, *second]].sum() > _LARGEST * sizes.sum():
            break
        joined = np.where(kinds == kinds[b], kinds[a], kinds)
        levels.append(np.unique(joined, return_inverse=True)[1])
    scores = np.array([_silhouette(between, sizes, kinds) for kinds in levels])
    best = int(scores.argmax()) if scores.max() > scores[0] + _BETTER else 0
    counts = k - np.flatnonzero(scores >= scores[best] - _BETTER * bool(best))
    return Kinds(levels[best], int(counts.min()), int(counts.max()))


def _silhouette(between: np.ndarray, sizes: np.ndarray, kinds: np.ndarray) -> float:
    """Rousseeuw's (1987) mean silhouette, from the distances ``between`` variants' members."""
    shares = np.eye(kinds.max() + 1)[kinds] * sizes[:, None]
    means = between @ (shares / shares.sum(axis=0))
    own, other = means[shares > 0], np.where(shares > 0, np.inf, means).min(axis=1)
    return float(np.average((other - own) / np.maximum(own, other).clip(1e-300), weights=sizes))


def _apart(first: np.ndarray, second: np.ndarray, group: Group) -> tuple[np.ndarray, np.ndarray]:
    """For pairs of rows: their aligned distance at unit size, and the log ratio of their sizes."""
    sizes = [np.maximum(row_norms(rows), 1e-30)[:, None, None] for rows in (first, second)]
    one, other = first.astype(complex) / sizes[0], second.astype(complex) / sizes[1]
    return row_norms(group.align(one, other) - other), np.abs(np.log(sizes[0] / sizes[1])).ravel()


def _apart_in_own_stretch(problem: Problem, variants: Variants) -> np.ndarray:
    """`_apart` (2, k, k) for all centres, on the samples nearer to their mark than to another."""
    spectra, labels, k = problem.spectra, variants.labels, len(variants.centres)
    as_cut = cluster_means(problem.rows, labels[np.argsort(variants.order)])
    on_marks = problem.group.align(variants.centres.astype(complex), as_cut)
    centres = spectra.fourier.inverse(spectra.widen(on_marks))
    in_own = own_stretches(problem, [variants.order[rows] for rows in members_of(labels)])

    def within(rows: np.ndarray, is_own: np.ndarray) -> np.ndarray:
        level = (rows * is_own).sum(axis=-1, keepdims=True) / is_own.sum(axis=-1, keepdims=True)
        return spectra.fourier.forward((rows - level) * is_own)[..., spectra.kept]

    apart = np.zeros((2, k, k))
    for a in range(1, k):
        shared = (in_own[a] & in_own[:a])[:, None]
        pairs = within(centres[a], shared), within(centres[:a], shared)
        apart[:, a, :a] = _apart(*pairs, variants.series.group)
    return apart + apart.swapaxes(1, 2)


def own_stretches(problem: Problem, groups: list[np.ndarray]) -> np.ndarray:
    """For groups of marked events, the samples (k, samples) that are nearest to their own mark.

    That holds for three quarters of each group. Events that have a duration end where they end.
    """
    signals, samples = problem.signals, problem.signals.values.shape[-1]
    events, mark = signals.events, mark_of(signals)
    if events is None or mark is None:
        return np.ones((len(groups), samples), dtype=bool)
    intervals = np.nan_to_num(events.intervals, nan=2 * samples)
    reach = np.array([np.quantile(intervals[rows], 0.25, axis=0) / 2 for rows in groups])
    reach, times = np.maximum(reach, OWN_MIDDLE * samples), np.arange(samples) - mark
    return (times >= -reach[:, :1] - 1) & (times <= reach[:, 1:] + 1)


def _alternate(is_first: np.ndarray) -> bool:
    """Whether a sequence of two sorts changes at least half as often as a shuffled one would."""
    share = is_first.mean()
    return bool(np.mean(is_first[1:] != is_first[:-1]) > share * (1 - share))


def _timing(events: Events, members: list[np.ndarray], *, late_counts: bool) -> np.ndarray:
    """For each group: −1 if its events are premature, 1 if they are late and that counts, else 0.

    A run of early events sets its own pace, so that of the whole recording is asked too.
    """
    before, timing = events.intervals[:, 0], np.zeros(len(members))
    if not (is_timed := before > 0).any():
        return timing
    for usual in (events.usual, np.median(before[is_timed])):
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.nan_to_num(np.log(before / usual))
        middles = np.array([np.median(ratios[rows]) for rows in members])
        is_off = np.abs(middles) > _EARLY * usual_scatter(ratios)
        timing = np.where(is_off & (late_counts | (middles < 0)), np.sign(middles), timing)
    return timing
