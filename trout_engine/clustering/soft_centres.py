"""Centres and shifts from the soft fit, for the clusters that are too faint to fix their shifts."""

import hashlib
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from .._utils.rows import with_channels
from .._utils.threads import serial_blas
from ..alignment import Moves
from ..alignment.overlap import advance
from ..faint import Estimate, Mixture, estimate_of, fit_one_shape
from ..faint.estimates import plain_estimate
from ..problem import Problem
from ..spectra import OpenEnds
from ..spectra.representation import Chosen

# Shorter series have too few frequencies to learn the noise from.
_FEWEST_SAMPLES = 16
# A moving λ meets the same clusters again and again.
_REMEMBERED = 256
_ESTIMATES: WeakKeyDictionary[Problem, dict[bytes, Estimate]] = WeakKeyDictionary()


def can_be_soft(problem: Problem) -> bool:
    """Whether the soft fit is wanted, and its model holds: real waveforms that are delayed."""
    settings, values = problem.settings, problem.signals.values
    return (
        settings.soft_fit
        and "soft_fit" not in settings.unused()
        and isinstance(problem.representation, OpenEnds | None)
        and not np.iscomplexobj(values)
        and values.shape[-1] >= _FEWEST_SAMPLES
    )


def reach_of(problem: Problem) -> float:
    """The largest delay, in samples."""
    most, samples = problem.settings.max_shift, problem.signals.values.shape[-1]
    return float(samples if most is None else min(most, samples))


@serial_blas
def soft_estimate(
    problem: Problem, labels: np.ndarray, label: int, mixture: Mixture | None
) -> Estimate:
    """For one of the clusters ``labels`` (n,).

    A cluster that is one shape of the path's ``mixture`` has that shape, to which every series
    adds by its chance of belonging. Any other is fitted by itself.
    """
    known, is_member = _ESTIMATES.setdefault(problem, {}), labels == label
    key = hashlib.sha256(is_member.tobytes() + bytes([mixture is None])).digest()
    if (found := known.get(key)) is None:
        if len(known) >= _REMEMBERED:
            known.clear()
        counted = problem.counted_in(labels)
        found = known[key] = _estimate(problem, is_member, counted, mixture)
    return found


def _estimate(
    problem: Problem, is_member: np.ndarray, counted: Chosen, mixture: Mixture | None
) -> Estimate:
    series = with_channels(problem.signals.values)
    own = series[counted][is_member[counted]]
    if mixture is not None:
        shape = int(mixture.labels[is_member.argmax()])
        if not mixture.is_real[mixture.labels[is_member]].any():
            # Any part of noise that was chosen for its likeness has a shape.
            return plain_estimate(own)
        if np.array_equal(mixture.labels == shape, is_member):
            of_counted = replace(mixture, labels=mixture.labels[counted])
            return estimate_of(of_counted, shape, series[counted])
    return estimate_of(fit_one_shape(own, reach_of(problem)), 0, own)


def moved(problem: Problem, series: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """``series`` (m, channels, samples) brought forward by ``shifts`` (m,), in samples."""
    if not shifts.any():
        return series
    if problem.representation is not None:
        return advance(series, shifts)[0]
    fourier = problem.fourier
    spectra = Moves(shifts / fourier.period).apply(fourier.forward(series), fourier.cycles)
    return fourier.inverse(spectra) + series.mean(axis=-1, keepdims=True)
