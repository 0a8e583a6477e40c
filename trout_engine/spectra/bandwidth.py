"""How many of the lowest frequencies hold all that tells series apart."""

import numpy as np

# No series loses more than this share of its own energy, or of the variance among the series.
_LOST = 0.05
# Series of up to twice so many samples are quick as they are, and stay whole.
_FEWEST_CYCLES = 128


def bandwidth(power: np.ndarray) -> int:
    """In bins, for the ``power`` (series, channels, bins) of real series.

    The variance is that of the magnitudes, which no alignment can lessen. So series that differ
    only finely keep their fine detail, and so does a rare or quiet one.
    """
    n, _, bins = power.shape
    if bins <= _FEWEST_CYCLES:
        return bins
    power = power[:, 0] if power.shape[1] == 1 else power.sum(axis=1)
    # In runs, so that no array is as large as the whole.
    runs = np.array_split(power, power.size // 2**17 + 1)
    means = sum(np.sqrt(run).sum(axis=0) for run in runs) / n
    variance, needed = max(power.sum() / n - np.vdot(means, means), 0.0), _FEWEST_CYCLES
    for run in runs:
        allowed = _LOST * np.minimum(run.sum(axis=1), variance)
        if (is_wider := run[:, needed:].sum(axis=1) > allowed).any():
            tails = run[is_wider, ::-1].cumsum(axis=1)
            needed = int((tails > allowed[is_wider, None]).sum(axis=1).max())
    return needed
