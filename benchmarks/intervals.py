"""How far a mean over data sets can be trusted: percentile bootstrap intervals (Efron 1979)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_RESAMPLES = 10_000


class Estimate(NamedTuple):
    """A ``value`` and its 95 % interval, which is NaN where there was only one set."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        value, low, high = (format(number, spec or ".3f") for number in self)
        return value if np.isnan(self.low) else f"{value} ({low} to {high})"


def interval(scores: Any, average: Callable[..., Any] = np.mean) -> Estimate:
    """The average of ``scores`` (sets,), with its interval by resampling the sets.

    Scores (sets, 2) are counts and totals, and give the share of all. Sets that score NaN, or have
    a total of 0, are left out.
    """
    scores = np.asarray(scores, dtype=float)
    scores = scores[_is_scored(scores)]
    return _resampled(len(scores), lambda sets: _averages(scores[sets], average))


def paired_interval(new: Any, old: Any, average: Callable[..., Any] = np.mean) -> Estimate:
    """The gain of ``new`` over ``old``, two runs' scores on the same sets in the same order."""
    new, old = np.asarray(new, dtype=float), np.asarray(old, dtype=float)
    if new.shape != old.shape:
        raise ValueError(f"Scores of shapes {new.shape} and {old.shape} cannot be paired.")
    both = _is_scored(new) & _is_scored(old)
    new, old = new[both], old[both]
    return _resampled(
        len(new), lambda sets: _averages(new[sets], average) - _averages(old[sets], average)
    )


def _is_scored(scores: np.ndarray) -> np.ndarray:
    return scores[:, 1] > 0 if scores.ndim == 2 else ~np.isnan(scores)


def _averages(samples: np.ndarray, average: Callable[..., Any]) -> np.ndarray:
    """Of each of the ``samples`` (m, sets) or (m, sets, 2)."""
    if samples.ndim == 2:
        return average(samples, axis=1)
    counts, totals = samples.sum(axis=1).T
    return counts / totals


def _resampled(n: int, statistic: Callable[[np.ndarray], np.ndarray]) -> Estimate:
    value = float(statistic(np.arange(n)[None])[0]) if n else np.nan
    if n < 2:
        return Estimate(value, np.nan, np.nan)
    draws = np.random.default_rng(0).integers(n, size=(_RESAMPLES, n))
    return Estimate(value, *np.quantile(statistic(draws), [0.025, 0.975]).tolist())
