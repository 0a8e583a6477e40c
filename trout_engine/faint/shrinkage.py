"""Shrinking each frequency of a mean as far as it may be noise (Stephens 2017).

A true coefficient is 0, or is drawn with one of a ladder of variances. How often each occurs is
learnt for each octave, so a smooth shape and a pair of tones both keep what they have, and the mean
of pure noise goes to zero.
"""

from functools import cache
from typing import NamedTuple

import numpy as np


class Shrunk(NamedTuple):
    """The posterior ``means`` and ``variances`` (k, components, bins) of the coefficients.

    ``cost`` is its divergence from the prior, in nats: what the shapes must earn by fitting.
    ``prior`` (octaves, rungs) is the next estimate of how often each variance occurs.
    """

    means: np.ndarray
    variances: np.ndarray
    cost: float
    prior: np.ndarray


def shrink(
    sums: np.ndarray, counts: np.ndarray, noise: np.ndarray, prior: np.ndarray | None
) -> Shrunk:
    """For ``sums`` (k, components, bins) of ``counts`` (k,) spectra, whose ``noise`` is a power."""
    octaves, firsts = _octaves(sums.shape[2])
    if prior is None:
        prior = np.full((len(firsts), len(_LADDER)), 1 / len(_LADDER))
    counts = np.maximum(counts, 1e-6)[:, None, None]
    # The rungs come first, so that sums over them run along whole rows.
    scores, ratios = np.abs(sums) ** 2 / (counts * noise), counts * _LADDER[:, None, None, None]
    gains = ratios / (1 + ratios)
    chances = scores * gains - np.log1p(ratios)
    chances += np.log(prior.T + 1e-12).take(octaves, axis=1)[:, None, None]
    chances -= (tops := chances.max(axis=0))
    np.exp(np.maximum(chances, -60, out=chances), out=chances)
    chances /= (totals := chances.sum(axis=0))
    gain = (weighted := chances * gains).sum(axis=0)
    # In units of the error of a plain mean.
    variances = gain + scores * np.maximum((weighted * gains).sum(axis=0) - gain**2, 0)
    cost = (scores * gain * (2 - gain) - variances).sum() - (tops + np.log(totals)).sum()
    often = np.add.reduceat(chances.sum(axis=(1, 2)), firsts, axis=1)
    prior = (often / often.sum(axis=0)).T
    return Shrunk(gain * sums / counts, variances * noise / counts, float(cost), prior)


@cache
def _octaves(bins: int) -> tuple[np.ndarray, np.ndarray]:
    """Each bin's octave, and each octave's first bin."""
    # The first octave has four bins, since fewer would say little of how often anything occurs.
    octaves = np.ceil(np.log2(np.maximum(np.arange(1, bins + 1) / 4, 1))).astype(int)
    return octaves, np.unique(octaves, return_index=True)[1]


# As shares of the noise's power in one series.
_LADDER = np.append(0, 4.0 ** np.arange(-4, 4))
