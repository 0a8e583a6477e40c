"""A recording seen octave by octave, to find the time scale of what happens in it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

_FEWEST_SAMPLES = 48
# In units of a band's own samples.
_BACKGROUND_WIDTH = 256
_EDGE = 10
BLUR = 8
"""Maxima of an envelope that are closer than this many of its samples are one event."""
STANDS_OUT = 4.0
"""The envelope of Gaussian noise passes this many times its background almost never."""


@dataclass(frozen=True, eq=False)
class Band:
    """What a recording holds at one time scale, at every `step`-th sample.

    `values` is (channels, samples). `envelope` is their strength, and `background` what the
    envelope is nearby when nothing happens; both are (samples,).
    """

    step: int
    values: np.ndarray
    envelope: np.ndarray
    background: np.ndarray

    def maxima(self) -> tuple[np.ndarray, np.ndarray]:
        """The envelope's maxima, and how many times the background each one is."""
        places, _ = signal.find_peaks(self.envelope, distance=BLUR)
        return places, self.envelope[places] / self.background[places]

    def evidence(self) -> float:
        """Grows with the number of events that stand out, and only slowly with their size."""
        _, contrast = self.maxima()
        return float(np.log(contrast[contrast > STANDS_OUT] / STANDS_OUT).sum())

    def event_size(self) -> float:
        """The median strength of the events that stand out."""
        places, contrast = self.maxima()
        strengths = self.envelope[places[contrast > STANDS_OUT]]
        return float(np.median(strengths)) if strengths.size else 0.0


def bands(values: np.ndarray) -> Iterator[Band]:
    """Differences of Gaussians of real `values` (channels, samples), from fine to coarse."""
    # Without this, rounding and ripples in a recording free of noise would stand out.
    least = 1e-6 * np.ptp(values) + np.finfo(float).tiny
    step = 1
    if values.shape[-1] >= _FEWEST_SAMPLES:
        yield _band(values - _blur(values, 1), step, least)
    while values.shape[-1] >= _FEWEST_SAMPLES:
        smooth = _blur(values, 1)
        yield _band(smooth - _blur(values, 2.5), step, least)
        values, step = smooth[:, ::2], 2 * step


def _blur(values: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter1d(values, sigma, mode="nearest")


def _band(values: np.ndarray, step: int, least: float) -> Band:
    length = values.shape[-1]
    # A slope looks like a corner at either end.
    values[:, :_EDGE] = values[:, -_EDGE:] = 0
    analytic = signal.hilbert(values, fft.next_fast_len(length + 32))[:, :length]
    envelope = np.sqrt(_blur((analytic.real**2 + analytic.imag**2).sum(axis=0), 1.5))
    coarse = envelope[::4]
    width = min(_BACKGROUND_WIDTH // 4, len(coarse))
    local = ndimage.percentile_filter(coarse, 40, width, mode="reflect")
    floor = max(least, 0.5 * np.median(coarse), 0.01 * np.quantile(envelope, 0.999))
    return Band(step, values, envelope, np.maximum(np.repeat(local, 4)[:length], floor))
