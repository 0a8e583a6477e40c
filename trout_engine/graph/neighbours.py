"""Each series' nearest neighbours, without an n × n array."""

from dataclasses import dataclass

import numpy as np

from .._utils.compiling import kernel
from .._utils.progress import Report, ignore, part
from .._utils.rows import canonical_order
from .metric import Metric
from .sketch import Sketch

# Up to about here, comparing all pairs costs no more than searching.
_ALL_PAIRS_UP_TO = 500
# Rough distances can swap near ties, so the shortlist is this much longer than the final list.
_SPARE = 5
# The sketch proposes this many times as many rows as a list holds.
_PROPOSED = 2.5
# Only a guard: the descent ends once fewer than one entry in a hundred is new.
_MOST_ROUNDS = 12
# Bounds the memory of one batch of pairs.
_PAIRS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Each series' nearest ones (n, k), nearest first, and their ``distances`` (n, k)."""

    indices: np.ndarray
    distances: np.ndarray


def find_neighbours(metric: Metric, count: int, report: Report = ignore) -> Neighbours:
    """The ``count`` nearest neighbours of each row; all the others, where there are no more.

    Rough distances make a shortlist, and exact ones rank it. In large sets the shortlist comes
    from a search that can miss a few neighbours.
    """
    n = len(metric)
    count = min(count, n - 1)
    order = canonical_order(metric.rows)
    metric = metric[order]
    place = np.argsort(order)
    if metric.features is not None:
        # Features make up most of the distance, so the sketch sees it, and rough ones will do.
        shortlist = _Shortlist(metric, count)
        _compare_proposed(shortlist, report)
        return Neighbours(order[shortlist.indices][place], shortlist.distances[place])

    shortlist = _Shortlist(metric, min(count + _SPARE, n - 1))
    if n <= max(_ALL_PAIRS_UP_TO, 2 * count**2):
        _compare_all(shortlist, part(report, 0, 0.85))
    else:
        _compare_proposed(shortlist, part(report, 0, 0.4))
        _descend(shortlist, part(report, 0.4, 0.85))
    pairs, pair_of = unique_pairs(shortlist.indices)
    distances = metric.distances(pairs[:, 0], pairs[:, 1], part(report, 0.85, 1))[pair_of]
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :count]
    return Neighbours(
        order[np.take_along_axis(shortlist.indices, nearest, axis=1)][place],
        np.take_along_axis(distances, nearest, axis=1)[place],
    )


def unique_pairs(indices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs (m, 2), lower index first, that lists (n, k) name, and each entry's pair (n, k)."""
    n = len(indices)
    own = np.arange(n)[:, None]
    keys = np.minimum(own, indices) * n + np.maximum(own, indices)
    unique, pair_of = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(unique, n)), pair_of.reshape(indices.shape)


class _Shortlist:
    """The nearest rows seen so far for each row."""

    def __init__(self, metric: Metric, length: int) -> None:
        self.metric = metric
        self.indices = np.full((len(metric), length), -1)
        self.distances = np.full((len(metric), length), np.inf)
        self.fresh = np.zeros((len(metric), length), dtype=bool)

    def compare(self, first: np.ndarray, second: np.ndarray, report: Report) -> None:
        """Measure these pairs, and keep those that are nearer than what either row has."""
        distances = self.metric.rough_distances(first, second, report)
        _keep_nearest(self.indices, self.distances, self.fresh, first, second, distances)


def _compare_all(shortlist: _Shortlist, report: Report) -> None:
    n = len(shortlist.metric)
    step = max(1, _PAIRS_AT_ONCE // n)
    for start in range(0, n, step):
        first, second = np.nonzero(np.arange(start, min(start + step, n))[:, None] < np.arange(n))
        shortlist.compare(
            first + start, second, part(report, start / n, min(1, (start + step) / n))
        )


def _compare_proposed(shortlist: _Shortlist, report: Report) -> None:
    n, length = shortlist.indices.shape
    rows = np.arange(n)
    proposed = Sketch.of(shortlist.metric, rows).nearest(
        rows, rows, min(n, int(_PROPOSED * length) + 1)
    )
    pairs = unique_pairs(proposed)[0]
    shortlist.compare(pairs[:, 0], pairs[:, 1], report)


def _descend(shortlist: _Shortlist, report: Report) -> None:
    """Nearest-neighbour descent (Dong et al. 2011)."""
    for turn in range(_MOST_ROUNDS):
        if shortlist.fresh.mean() < 0.01:
            break
        pairs = _neighbours_of_neighbours(shortlist.indices, shortlist.fresh)
        shortlist.fresh[:] = False
        shortlist.compare(pairs[0], pairs[1], part(report, 1 - 0.5**turn, 1 - 0.5 ** (turn + 1)))


@kernel
def _keep_nearest(
    indices: np.ndarray,
    distances: np.ndarray,
    fresh: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    measured: np.ndarray,
) -> None:
    last = indices.shape[1] - 1
    for pair in range(2 * len(first)):
        row, other, distance = first[pair // 2], second[pair // 2], measured[pair // 2]
        if pair % 2:
            row, other = other, row
        if row == other or distance >= distances[row, last]:
            continue
        known = False
        for place in range(last + 1):
            known |= indices[row, place] == other
        if known:
            continue
        place = last
        while place > 0 and distances[row, place - 1] > distance:
            indices[row, place] = indices[row, place - 1]
            distances[row, place] = distances[row, place - 1]
            fresh[row, place] = fresh[row, place - 1]
            place -= 1
        indices[row, place], distances[row, place], fresh[row, place] = other, distance, True


@kernel
def _neighbours_of_neighbours(
    indices: np.ndarray, fresh: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The two ends (m,) of the pairs that share a neighbour, through at least one new link."""
    n, length = indices.shape
    # Each row's links: its own list, then up to as many rows that list it, nearest first.
    links = np.full((n, 2 * length), -1)
    new = np.zeros((n, 2 * length), dtype=np.bool_)
    filled = np.full(n, length)
    for place in range(length):
        for row in range(n):
            other = indices[row, place]
            links[row, place], new[row, place] = other, fresh[row, place]
            if filled[other] < 2 * length:
                links[other, filled[other]], new[other, filled[other]] = row, fresh[row, place]
                filled[other] += 1

    firsts, seconds = [0], [0]
    seen_from = np.full(n, -1)
    for row in range(n):
        for place in range(filled[row]):
            seen_from[links[row, place]] = row
        for place in range(filled[row]):
            middle = links[row, place]
            for onward in range(filled[middle]):
                other = links[middle, onward]
                is_new = new[row, place] | new[middle, onward]
                if (other > row) & is_new & (seen_from[other] != row):
                    seen_from[other] = row
                    firsts.append(row)
                    seconds.append(other)
    # The lists began with one entry, from which Numba learns their type.
    return np.array(firsts)[1:], np.array(seconds)[1:]
