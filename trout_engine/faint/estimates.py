"""From a fitted model to a centre and shifts in the input's terms, with their errors."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..alignment.moves import wrap
from .background import Observed, running_median
from .mixture import Mixture
from .model import Model

# The errors of so many coefficients are coupled, from so many draws of so many series' delays.
_COUPLED, _DRAWS, _MOST_DRAWN = 48, 16, 1000
# Where delays lie all round the period, nothing fixes the position of a shape. So no direction is
# taken to keep less than this share of the information that known delays would give.
_LEAST_INFORMATION = 0.03
# A shape's spectrum fades gradually, and its weak end is shrunk away without having been seen. So a
# bin is given at least this share of its neighbour's doubt. The bands were calibrated by it.
_FADING, _REACH = 0.7, 12


class Estimate(NamedTuple):
    """A ``centre`` (channels, samples) and its ``errors``.

    ``model`` has that one shape, or is None if the centre cannot be told from noise.
    """

    centre: np.ndarray
    errors: np.ndarray
    model: Model | None

    def shifts_of(self, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far (m,) any ``series`` lag the centre, and the standard errors of that."""
        if self.model is None:
            return np.zeros(len(series)), np.full(len(series), series.shape[-1] / np.sqrt(12))
        return _shifts(self.model, self.model.background.observe(series))


def estimate_of(mixture: Mixture, shape: int, series: np.ndarray) -> Estimate:
    """One shape of a ``mixture`` that was fitted to ``series`` (n, channels, samples)."""
    model = mixture.model
    own = series[mixture.labels == shape]
    if not mixture.is_real[shape]:
        return plain_estimate(own)
    background = model.background
    centre = background.as_series(model.shapes[[shape]])[0]
    variances = _variances(model, shape, background.observe(series))
    variances += model.size_variance * centre**2 / len(own)

    levels, jumps = own.mean(axis=-1, keepdims=True), own[..., :1] - own[..., -1:]
    jump, doubt = jumps.mean(axis=0), jumps.var(axis=0) / len(own)
    gain = 1 - doubt / np.maximum(np.maximum(jump**2, doubt), 1e-300)
    centre += levels.mean(axis=0) + gain * jump * background.edges
    variances += levels.var(axis=0) / len(own) + doubt * background.edges**2
    return Estimate(centre, np.sqrt(variances), model.keeping(np.array([shape])))


def plain_estimate(series: np.ndarray) -> Estimate:
    """The mean of ``series`` as they are, for want of any shape to align them to."""
    errors = series.std(axis=0) / np.sqrt(max(len(series) - 1, 1))
    return Estimate(series.mean(axis=0), errors, None)


def _shifts(model: Model, seen: Observed) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each posterior's highest peak, and the whole posterior's spread about that."""
    power = (np.abs(model.shapes[0]) ** 2 / model.noise).sum(axis=0) + 1e-300
    half_cycle = np.pi / np.sqrt(np.average(model.rates**2, weights=power))
    shifts, errors = np.empty((2, len(seen)))
    for block in model.blocks(len(seen)):
        chances = model.weigh(seen[block]).chances[:, 0]
        peaks = model.lags[chances.argmax(axis=1), None]
        gaps = wrap(model.lags - peaks, model.period)
        near = chances * (np.abs(gaps) <= half_cycle)
        offsets = (np.vecdot(near, gaps) / near.sum(axis=1))[:, None]
        shifts[block] = wrap(peaks + offsets, model.period)[:, 0]
        errors[block] = np.sqrt(np.vecdot(chances, (gaps - offsets) ** 2))
    # A delay is known no better than the grid of those that were weighed.
    return shifts, np.hypot(errors, model.lags[1] / np.sqrt(12))


def _variances(model: Model, shape: int, seen: Observed) -> np.ndarray:
    """The posterior variance (channels, samples) of a shape.

    The model's own variances take the delays and memberships as known. What their doubt takes from
    the information is the variance of each series' score over its posterior (Louis 1982).
    """
    background, variances = model.background, model.variances[shape].copy()
    around = running_median(variances / model.noise, 1)
    for step in range(1, min(_REACH, variances.shape[1])):
        for near, far in permutations([np.s_[:, step:], np.s_[:, :-step]]):
            faded = _FADING**step * around[near] * model.noise[far]
            variances[far] = np.maximum(variances[far], faded)
    ranked = np.argsort(-(variances / model.noise), axis=None, kind="stable")[:_COUPLED]
    at = np.unravel_index(ranked, variances.shape)
    deviations = np.sqrt(variances[at] / 2)
    # By loudness, which owes nothing to the order of the series.
    order = np.argsort(np.abs(seen.rows).sum(axis=(1, 2)), kind="stable")
    drawn = seen[order[:: -(-len(seen) // _MOST_DRAWN)]]
    missing = np.zeros((2 * len(ranked),) * 2)
    for block in model.blocks(len(drawn)):
        scores = (_scores(model, shape, drawn[block], at) * deviations).view(float)
        scores = (scores - scores.mean(axis=1, keepdims=True)).reshape(-1, len(missing))
        missing += scores.T @ scores * (len(seen) / len(drawn) / _DRAWS)
    lost, directions = np.linalg.eigh(missing)
    directions = directions / np.sqrt(np.maximum(1 - lost, _LEAST_INFORMATION))
    coupled = np.zeros((len(missing), *variances.shape), dtype=complex)
    coupled[:, at[0], at[1]] = np.ascontiguousarray(directions.T).view(complex) * deviations
    variances[at] = 0
    apart = np.einsum("fcj,jf->c", np.abs(background.axes) ** 2, variances) / model.period
    return (background.as_series(coupled) ** 2).sum(axis=0) + apart[:, None] * background.units**2


def _scores(model: Model, shape: int, seen: Observed, at: tuple[np.ndarray, ...]) -> np.ndarray:
    """The log-likelihood's gradient (n, draws, coefficients) at quantiles of each posterior."""
    n, (chances, sizes, *_) = len(seen), model.weigh(seen)
    rows, totals = np.arange(n)[:, None], chances.reshape(n, -1).cumsum(axis=1, dtype=float)
    # Each series has quantiles of its own, by the golden ratio, so that some reach the tails.
    quantiles = (np.arange(_DRAWS) + (0.5 + rows * (5**0.5 - 1) / 2) % 1) / _DRAWS
    places = np.searchsorted((totals / totals[:, -1:] + rows).ravel(), quantiles + rows)
    _, shapes, lags = np.unravel_index(places, chances.shape)
    moved = seen.rows[:, None, *at] * np.exp(1j * model.lags[lags, None] * model.rates[at[1]])
    gains = (sizes[rows, shapes, lags] * (shapes == shape))[..., None]
    scores = 2 * gains * (moved - gains * model.shapes[shape][at]) / model.noise[at]
    return np.ascontiguousarray(scores / seen.levels[:, None, None])
