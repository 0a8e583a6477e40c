"""Centres of series whose ends differ, from only the samples that were observed."""

import numpy as np

from .._utils.rows import cluster_means, members_of, row_norms
from .overlap import advance, match_overlaps, refine_lags, without_level

# The first round aligns to one noisy member, and the others to the mean of all.
_ROUNDS = 3
# Levels and means are fitted in turn; each turn takes out most of what is left.
_LEVEL_ROUNDS = 8


def open_shifts(
    series: np.ndarray,
    labels: np.ndarray,
    typical: np.ndarray,
    max_shift: float | None,
    free_gain: bool,
    counted: np.ndarray | slice,
) -> np.ndarray:
    """How far each of ``series`` (n, channels, samples) lags its cluster's middle member.

    The first guess of each centre is its ``typical`` (k,) member. They rest on the ``counted``.
    """
    n, centres = len(series), series[typical]
    members = members_of(labels[counted])
    # At least half of each series must lie under its centre.
    max_lag = min(series.shape[-1] / 2, np.inf if max_shift is None else max_shift)
    for _ in range(_ROUNDS):
        both = np.concatenate([series, centres])
        shifts = match_overlaps(
            both, np.arange(n), n + labels, max_shift=2 * max_lag, free_gain=free_gain
        )[0]
        shifts = refine_lags(series, centres[labels], shifts.clip(-2 * max_lag, 2 * max_lag))
        own = shifts[counted]
        middles = np.array([np.sort(own[rows])[len(rows) // 2] for rows in members])
        shifts = np.clip(shifts - middles[labels], -max_lag, max_lag)
        centres = observed_means(
            *advance(series[counted], shifts[counted]), labels[counted], free_gain
        )
    return shifts


def observed_means(
    aligned: np.ndarray, is_observed: np.ndarray, labels: np.ndarray, free_gain: bool
) -> np.ndarray:
    """Each cluster's mean (k, channels, samples) of the members that were observed at each time.

    Members' own levels are allowed for, and with ``free_gain`` their sizes, so that the mean has no
    step where one of them ends.
    """
    offsets, gains = np.zeros(1), np.ones((len(labels), 1, 1))
    for _ in range(_LEVEL_ROUNDS):
        means = cluster_means((aligned - offsets) * is_observed, labels)
        means /= cluster_means(gains * is_observed, labels)
        if free_gain:
            own, shared = (
                row_norms(without_level(x, is_observed)) for x in (aligned, means[labels])
            )
            gains = np.divide(own, shared, out=np.ones(len(own)), where=own * shared > 0)[
                :, None, None
            ]
            gains /= cluster_means(gains, labels)[labels]
        gaps = (aligned - gains * means[labels]) * is_observed
        offsets = gaps.sum(axis=-1, keepdims=True) / is_observed.sum(axis=-1, keepdims=True)
        offsets -= gains * cluster_means(offsets, labels)[labels]
    return means
