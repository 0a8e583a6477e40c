"""Delays between series whose ends differ, which are compared only where they overlap.

This is masked cross-correlation (Padfield 2012): at each delay, both series' means and sizes are
taken over the overlap alone.
"""

import numpy as np
from scipy import fft, ndimage

from .._utils.compiling import kernel
from .._utils.progress import checkpoint
from .._utils.threads import in_blocks

SAME = 1e-4
"""The misfit that interpolation alone leaves between two copies of a smooth curve."""

# They start from the best lag of the cross-correlation, so a few are enough.
_NEWTON_STEPS = 3
# The slope that guides those steps is smoothed over this share of the length, or one sample, so
# that a centre's share of a series' own noise cannot hold the series where it is.
_SMOOTHING = 0.015


def match_overlaps(
    series: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    *,
    max_shift: float | None = None,
    free_gain: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """By how many samples each of ``series[first]`` lags ``series[second]``, and their misfit.

    ``series`` (n, channels, samples) are real, and at least half of them must overlap. The misfit
    is ‖x − y‖² / (‖x‖² + ‖y‖²) there, so flat stretches, which would match anything, gain nothing.
    With ``free_gain`` it is one minus the correlation.
    """
    samples = series.shape[-1]
    max_lag = int(min(samples // 2, np.inf if max_shift is None else max_shift))
    size = fft.next_fast_len(samples + max_lag + 1, real=True)
    centred = series - series.mean(axis=-1, keepdims=True)
    spectra = fft.rfft(centred, size)
    padding = ((0, 0), (0, 0), (1, 0))
    sums = np.pad(centred, padding).cumsum(axis=-1)
    squares = np.pad(centred**2, padding).cumsum(axis=-1).sum(axis=1)
    found = np.empty((len(first), 2))

    def work(block: slice) -> None:
        a, b = first[block], second[block]
        products = fft.irfft((spectra[a] * spectra[b].conj()).sum(axis=1), size)
        found[block] = _best_lags(products, sums, squares, a, b, max_lag, free_gain)

    in_blocks(work, len(first), width=series.shape[1] * size)
    return found[:, 0], found[:, 1]


def observed(shifts: np.ndarray, samples: int) -> np.ndarray:
    """Where (n, samples) series that were brought forward by ``shifts`` (n,) had been recorded."""
    places = np.arange(samples) + shifts[:, None]
    return (places > -0.5) & (places < samples - 0.5)


def advance(series: np.ndarray, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``series`` (n, channels, samples) brought forward by ``shifts``, and where (n, 1, samples)
    they were observed. Elsewhere each holds the value at its end."""
    samples = series.shape[-1]
    places = np.arange(samples) + shifts[:, None]
    moved = np.empty(series.shape, dtype=series.dtype)
    for i, at in enumerate(places.clip(0, samples - 1)):
        checkpoint()
        for c, channel in enumerate(series[i]):
            if shifts[i] % 1:
                moved[i, c] = ndimage.map_coordinates(channel, at[None], order=3, mode="nearest")
            else:
                moved[i, c] = channel[at.astype(np.int64)]
    return moved, observed(shifts, samples)[:, None]


def refine_lags(series: np.ndarray, targets: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """``lags`` (n,) after Gauss-Newton steps on each series' gap to a multiple of its target."""
    width = max(1.0, _SMOOTHING * series.shape[-1])
    guides = ndimage.gaussian_filter1d(targets, width, order=1, mode="nearest")
    slopes = np.gradient(targets, axis=-1)
    for _ in range(_NEWTON_STEPS):
        moved, seen = advance(series, lags)
        x, y, guide = (without_level(one, seen) for one in (moved, targets, guides))
        gains = _ratios(_dots(x, y), _dots(y, y))
        # A change of gain must not pass for a delay.
        guide -= _ratios(_dots(guide, y), _dots(y, y))[:, None, None] * y
        steps = _ratios(_dots(x, guide), gains * _dots(slopes, guide))
        lags = lags - np.clip(steps, -width, width)
    return lags


def without_level(series: np.ndarray, is_observed: np.ndarray) -> np.ndarray:
    """``series`` less their means over the observed samples, and 0 at the others."""
    levels = (series * is_observed).sum(axis=-1, keepdims=True) / is_observed.sum(-1, keepdims=True)
    return (series - levels) * is_observed


def _dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.vecdot(first, second).sum(axis=1)


def _ratios(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 1e-9 * np.abs(above))


@kernel
def _best_lags(
    products: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    max_lag: int,
    free_gain: bool,
) -> np.ndarray:
    samples = sums.shape[2] - 1
    found, misfits = np.zeros((len(first), 2)), np.empty(2 * max_lag + 1)
    for pair in range(len(first)):
        a, b = first[pair], second[pair]
        # Differences of running sums are no more exact than this.
        tiny = 1e-10 * (squares[a, samples] + squares[b, samples])
        if tiny == 0:
            continue
        for lag in range(-max_lag, max_lag + 1):
            count, x_from, y_from = samples - abs(lag), max(lag, 0), max(-lag, 0)
            xx = squares[a, x_from + count] - squares[a, x_from]
            yy = squares[b, y_from + count] - squares[b, y_from]
            xy = products[pair, lag]
            for c in range(sums.shape[1]):
                x = sums[a, c, x_from + count] - sums[a, c, x_from]
                y = sums[b, c, y_from + count] - sums[b, c, y_from]
                xx -= x * x / count
                yy -= y * y / count
                xy -= x * y / count
            size = 2 * np.sqrt(max(xx * yy, 0.0)) if free_gain else xx + yy
            is_flat = size <= tiny or (free_gain and min(xx, yy) <= tiny)
            misfits[lag + max_lag] = 1.0 if is_flat else max(1 - 2 * xy / size, 0.0)
        found[pair] = _best_minimum(misfits, samples)
    return found


@kernel
def _best_minimum(misfits: np.ndarray, samples: int) -> tuple[float, float]:
    """The lag and depth of the best minimum of ``misfits``, whose middle is lag 0."""
    max_lag = len(misfits) // 2
    best, least, cheapest = 0.0, misfits[max_lag], np.inf
    for at in range(len(misfits)):
        before, here, after = (
            misfits[max(at - 1, 0)],
            misfits[at],
            misfits[min(at + 1, 2 * max_lag)],
        )
        if here > min(before, after) + 1e-9:
            continue
        lag, depth, curvature = float(at - max_lag), here, before + after - 2 * here
        if 0 < at < 2 * max_lag and curvature > 1e-8:
            offset = 0.5 * (before - after) / curvature
            lag, depth = lag + offset, max(here - 0.25 * (before - after) * offset, 0.0)
        # Less overlap is less evidence. Where several delays fit, as on a sine, the least wins.
        cost = (depth + SAME) / (samples - abs(lag)) ** 2
        if cost < cheapest:
            best, least, cheapest = lag, depth, cost
    return best, least
