"""A recording seen octave by octave, to find the time scale of what happens in it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft, ndimage, special

from ..._utils.progress import checkpoint

# Little of a shorter octave is left once its ends are blanked.
_FEWEST_SAMPLES = 48
# In a band's own samples: the background spans many events, so that none lifts it; and the ends
# are blanked as far as the wider Gaussian reaches, which is four times its σ of 2.5.
_BACKGROUND_WIDTH = 256
_EDGE = 10
# A moment is outsized if it is this many times all else, outside so few of so many equal parts.
_OUTSIZED, _RARE_PARTS, _PARTS = 10, 3, 32
QUIET_PERCENTILE = 40
"""The background is this percentile of an envelope: events may fill the other half of the time."""
RESOLUTION = 8
"""Maxima of an envelope that are closer than this many of its samples are one event."""
MIN_CONTRAST = 4.0
"""The envelope of Gaussian noise passes this many times its background almost never."""


@dataclass(frozen=True, eq=False)
class Band:
    """What a recording holds at one time scale, at every `step`-th sample.

    `values` is (channels, samples). `envelope` is their strength, and `background` what the
    envelope is nearby when nothing happens, as if there were one channel; both are (samples,).
    """

    step: int
    values: np.ndarray
    envelope: np.ndarray
    background: np.ndarray

    def maxima(self) -> tuple[np.ndarray, np.ndarray]:
        """The envelope's maxima, and how many times the background each one is."""
        places, _ = scipy.signal.find_peaks(self.envelope, distance=RESOLUTION)
        return places, self.envelope[places] / self.background[places]

    def evidence(self) -> float:
        """Grows with the number of events that stand out, and only slowly with their size."""
        _, contrast = self.maxima()
        return float(np.log(contrast[contrast > MIN_CONTRAST] / MIN_CONTRAST).sum())

    def event_size(self) -> float:
        """The median strength of the events that stand out."""
        places, contrast = self.maxima()
        strengths = self.envelope[places[contrast > MIN_CONTRAST]]
        return float(np.median(strengths)) if strengths.size else 0.0


def ordinary(levels: np.ndarray) -> np.ndarray:
    """A mask of `levels` that leaves out the rare moments that dwarf all others.

    One event may fill more of a recording than any high quantile leaves out.
    """
    parts = np.arange(len(levels)) * min(_PARTS, len(levels)) // len(levels)
    tops = np.maximum.reduceat(levels, np.flatnonzero(np.diff(parts, prepend=-1)))
    usual = np.sort(tops)[-min(_RARE_PARTS + 1, len(tops))]
    # Where nothing else happens at all, those moments are the events.
    is_outsized = (tops > _OUTSIZED * usual) & (usual > 1e-6 * tops.max())
    return ~is_outsized[parts]


def octaves(values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Differences of Gaussians of real `values` (channels, samples), from fine to coarse.

    Each comes with its step. The first holds periods of 2 to 5 samples, and the others periods of
    about 5 to 15 steps.
    """
    step = 1
    if values.shape[-1] >= _FEWEST_SAMPLES:
        yield step, _without_ends(values - _blur(values, 1))
    while values.shape[-1] >= _FEWEST_SAMPLES:
        checkpoint()
        smooth = _blur(values, 1)
        yield step, _without_ends(smooth - _blur(values, 2.5))
        values, step = smooth[:, ::2], 2 * step


def bands(values: np.ndarray) -> list[Band]:
    """The octaves of real `values` (channels, samples), with their envelopes."""
    # Without this, rounding and ripples in a recording free of noise would stand out.
    least = 1e-6 * np.ptp(values) + np.finfo(float).tiny
    return [_band(octave, step, least) for step, octave in octaves(values)]


def power_of(values: np.ndarray) -> np.ndarray:
    """The squared envelope of each channel of an octave."""
    checkpoint()
    length = values.shape[-1]
    analytic = scipy.signal.hilbert(values, fft.next_fast_len(length + 32))[:, :length]
    return _blur(analytic.real**2 + analytic.imag**2, 1.5)


def _blur(values: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter1d(values, sigma, mode="nearest")


def _without_ends(values: np.ndarray) -> np.ndarray:
    """A slope looks like a corner at either end."""
    values[:, :_EDGE] = values[:, -_EDGE:] = 0
    return values


def _band(values: np.ndarray, step: int, least: float) -> Band:
    length = values.shape[-1]
    envelope = np.sqrt(power_of(values).sum(axis=0))
    coarse = envelope[::4]
    width = min(_BACKGROUND_WIDTH // 4, len(coarse))
    local = ndimage.percentile_filter(coarse, QUIET_PERCENTILE, width, mode="reflect")
    floor = max(
        least, 0.5 * np.median(coarse), 0.01 * np.quantile(envelope[ordinary(envelope)], 0.999)
    )
    background = np.maximum(np.repeat(local, 4)[:length], floor)
    return Band(step, values, envelope, background * _channel_correction(values))


def _channel_correction(values: np.ndarray) -> float:
    """How much less the envelope of noise swings for being summed over these channels.

    Its square is gamma distributed, with the number of independent channels for a shape. That is
    their participation ratio, once events are clipped away.
    """
    if len(values) == 1:
        return 1.0
    sample = values[:, :: 1 + values.shape[-1] // 20_000]
    bound = 3 * np.median(np.abs(sample), axis=1, keepdims=True)
    clipped = np.clip(sample, -bound, bound)
    covariance = clipped @ clipped.T
    shape = max(1.0, np.trace(covariance) ** 2 / max((covariance**2).sum(), 1e-300))
    quiet = QUIET_PERCENTILE / 100
    chance = (1 - quiet) ** MIN_CONTRAST**2
    swing = special.gammainccinv(shape, chance) / special.gammaincinv(shape, quiet)
    return float(np.sqrt(swing) / MIN_CONTRAST)
