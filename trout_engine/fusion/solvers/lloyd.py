"""K-means on the aligned distance: Lloyd's rounds, with Fréchet means for centres."""

from dataclasses import dataclass

import numpy as np

from ..._utils.progress import Report, ignore
from ..._utils.rows import canonical_order, cluster_means, even_sample
from ...alignment import Group
from ...errors import TroutError

# Only a guard, since no round can raise the inertia.
_MOST_ROUNDS = 100
# Rounds end once no series changes cluster and the inertia falls by less than this share.
_ROUGH_TOLERANCE = 1e-2
_TOLERANCE = 1e-6
# Starts compete on a sample of this many series, or this many a cluster.
_SAMPLE = 500
_SAMPLE_PER_CLUSTER = 20


@dataclass(frozen=True, eq=False)
class Partition:
    """``labels`` (n,), ``centres`` (k, channels, bins), and Σ d² between them (``inertia``)."""

    labels: np.ndarray
    centres: np.ndarray
    inertia: float
    rounds: int


def k_means(
    rows: np.ndarray, group: Group, k: int, *, n_init: int, seed: int, report: Report = ignore
) -> Partition:
    """The best of ``n_init`` k-means++ starts on ``rows`` (n, channels, bins); none is empty.

    The starts depend on the seed, but not on the order of the rows.
    """
    random = np.random.default_rng(seed)
    sample = rows[even_sample(rows, max(_SAMPLE, _SAMPLE_PER_CLUSTER * k))]
    tried = []
    for start in range(n_init):
        centres = _seed_centres(sample, group, k, random)
        if len(centres) < k and len(sample) < len(rows):  # the sample missed some rare series
            sample = rows[canonical_order(rows)]
            centres = _seed_centres(sample, group, k, random)
        if len(centres) < k:
            what = "series" if len(centres) == len(rows) else "distinct series after alignment"
            raise TroutError(
                f"{k} clusters were asked for, but the data has only {len(centres)} {what}. "
                f"Ask for at most {len(centres)}."
            )
        tried.append(_lloyd(sample, group, centres, _ROUGH_TOLERANCE))
        report((start + 1) / (n_init + 1))
    best = min(tried, key=lambda partition: partition.inertia)
    return _lloyd(rows, group, best.centres, _TOLERANCE)


def distances_to(rows: np.ndarray, centres: np.ndarray, group: Group) -> np.ndarray:
    """The aligned distance (n, k) from each of ``rows`` to each of ``centres``."""
    n, k = len(rows), len(centres)
    first, second = np.divmod(np.arange(n * k), k)
    return group.distances(np.concatenate([rows, centres]), first, second + n).reshape(n, k)


def _seed_centres(
    rows: np.ndarray, group: Group, k: int, random: np.random.Generator
) -> np.ndarray:
    """Up to k distinct rows, each drawn by its squared distance from those before it."""
    chosen = [int(random.integers(len(rows)))]
    squares = np.full(len(rows), np.inf)
    while len(chosen) < k:
        squares = np.minimum(squares, distances_to(rows, rows[chosen[-1:]], group)[:, 0] ** 2)
        if not squares.any():
            break
        chosen.append(int(random.choice(len(rows), p=squares / squares.sum())))
    return rows[chosen]


def _lloyd(rows: np.ndarray, group: Group, centres: np.ndarray, tolerance: float) -> Partition:
    """Assign, align and average in turn. No step can raise the inertia."""
    labels, inertia, rounds = np.full(len(rows), -1), np.inf, 0
    while True:
        rounds += 1
        distances = distances_to(rows, centres, group)
        earlier, labels = labels, _assign(distances)
        before, inertia = inertia, float((distances[np.arange(len(rows)), labels] ** 2).sum())
        is_settled = np.array_equal(labels, earlier) and before - inertia <= tolerance * inertia
        if is_settled or rounds == _MOST_ROUNDS:
            return Partition(labels, centres, inertia, rounds)
        centres = cluster_means(group.align(rows, centres[labels]), labels)


def _assign(distances: np.ndarray) -> np.ndarray:
    """Each row's nearest centre (n,); a centre left alone gets the row that fits worst."""
    labels, misfits = distances.argmin(axis=1), distances.min(axis=1)
    k = distances.shape[1]
    for empty in np.flatnonzero(np.bincount(labels, minlength=k) == 0):
        can_leave = np.bincount(labels, minlength=k)[labels] > 1
        labels[np.where(can_leave, misfits, -1.0).argmax()] = empty
    return labels
