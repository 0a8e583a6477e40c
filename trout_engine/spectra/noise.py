"""Shrinking the frequencies that hold only white noise."""

import numpy as np
from scipy import special

from .sizes import excess

# Among fewer bins, coloured noise too often passes for white.
_FEWEST_BINS = 12
# The chance that noise alone lifts any bin above the floor, shared among them as by Bonferroni.
_FALSE_ALARM = 0.05


def wiener_gains(power: np.ndarray) -> np.ndarray | None:
    """Gains (bins,) from 0 to 1 for ``power`` (series, channels, bins); None without a white floor.

    The gain is the share of a bin's mean power that lies above the floor, and 0 where noise alone
    could explain that excess. Coloured noise has no such floor, and shrinking it would lose signal.
    ``power`` is overwritten.
    """
    n_bins, levels = power.shape[-1], np.median(power, axis=-1, keepdims=True)
    # One wild sample lifts all the bins of its series, and would lift the floor of all series.
    lifts = excess(np.sqrt(levels.mean(axis=(1, 2))))[:, None, None] ** 2
    power /= lifts
    power, levels = power.reshape(-1, n_bins), levels / lifts
    mean_power = power.mean(axis=0)
    floor = np.median(mean_power)
    if n_bins < _FEWEST_BINS or floor <= 0:
        return None

    # The mean of n exponential powers is gamma with shape n; loud series count for more than one.
    if not levels.any():
        return None
    shape = levels.sum() ** 2 / (levels**2).sum()
    low, high, highest = special.gammaincinv(shape, [0.005, 0.995, 1 - _FALSE_ALARM / n_bins])
    # Signal drags the median up, so settle on the bins that agree with it.
    for _ in range(3):
        on_floor = (mean_power >= floor * low / shape) & (mean_power <= floor * high / shape)
        if on_floor.mean() < 0.5:
            return None
        floor = mean_power[on_floor].mean()

    above = mean_power > floor * highest / shape
    below = mean_power < floor * low / shape
    # A floor has hardly any bins below it; the pass band of filtered noise has many.
    if not above.any() or below.mean() > 0.1 or not _is_white_noise(power[:, on_floor], shape):
        return None
    return np.where(above, 1 - floor / np.maximum(mean_power, floor), 0.0)


def _is_white_noise(power: np.ndarray, shape: float) -> bool:
    """Whether bins at about one level have no slope, and scatter in each series like noise."""
    n_series, n_bins = power.shape
    lower, upper = (half.mean() for half in np.array_split(power, 2, axis=1))
    # Both tests allow a fixed tolerance, and a few standard errors beyond it.
    if abs(np.log(lower / upper)) > 0.1 + 6 / np.sqrt(shape * n_bins):
        return False
    # A click or a chirp has a flat spectrum too, but a smooth one: its mean square power is 1
    # times the squared mean, where that of noise is 2.
    power = power[power.any(axis=1)]
    relative = power / power.mean(axis=1, keepdims=True)
    expected = 2 * n_bins / (n_bins + 1)
    return bool(abs((relative**2).mean() - expected) < 0.05 + 8 / np.sqrt(n_series * n_bins))
