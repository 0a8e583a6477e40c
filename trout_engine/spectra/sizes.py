"""Series so much larger than the rest that they would set every mean and variance by themselves."""

import numpy as np

from .._utils.rows import members_of, row_norms
from .._utils.threads import in_blocks

OVERSIZE = 5.0
"""Beyond this many times the usual size, one series has the energy of a whole small set."""


def relative_sizes(series: np.ndarray, *, unit_norm: bool) -> np.ndarray:
    """How many times (n,) the usual size each of ``series`` (n, channels, samples) has.

    That is by its norm or by its peak, whichever says more: one wild sample hardly shows in a norm.
    With ``unit_norm``, each series is judged as it is once brought to that.
    """
    norms, peaks = np.empty((2, len(series)))

    def work(block: slice) -> None:
        centred = series[block] - series[block, :, :1]
        centred -= centred.mean(axis=-1, keepdims=True)
        norms[block], peaks[block] = row_norms(centred), np.abs(centred).max(axis=(1, 2))

    in_blocks(work, len(series), width=series[0].size)
    if unit_norm:
        return _over_usual(peaks / np.where(norms > 0, norms, 1))
    return np.maximum(_over_usual(norms), _over_usual(peaks))


def excess(sizes: np.ndarray) -> np.ndarray:
    """What brings the oversized among ``sizes`` (n,) down to the usual size; 1 for the others."""
    ratios = _over_usual(sizes)
    return np.where(ratios > OVERSIZE, ratios, 1.0)


def fit_their_group(sizes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Which series (n,) of these relative ``sizes`` are not oversized, or are so with their group.

    At least half of each group is, so a family of large series stays whole.
    """
    if sizes.max() <= OVERSIZE:
        return np.ones(len(sizes), dtype=bool)
    middles = [np.quantile(sizes[rows], 0.5, method="lower") for rows in members_of(labels)]
    return sizes <= OVERSIZE * np.maximum(middles, 1)[labels]


def _over_usual(sizes: np.ndarray) -> np.ndarray:
    """The usual size is the upper quartile, so that events among many quiet series are usual."""
    return sizes / np.quantile(sizes[sizes > 0], 0.75, method="nearest") if sizes.any() else sizes
