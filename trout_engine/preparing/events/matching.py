"""Slide shapes along a recording, and score each place by its likeness to them."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .pyramid import padded

# Two events lie at least this share of an example's length apart.
_APART = 0.6


class Matches(NamedTuple):
    """The peaks of the score: their `points`, their `scores`, and which shape fits each best.

    The true top of each lies `offsets`, a fraction of a point, further on.
    """

    points: np.ndarray
    offsets: np.ndarray
    scores: np.ndarray
    shapes: np.ndarray


class Matcher:
    """Compares `traces` (traces, points) with shapes of an odd `length`, by overlap-save."""

    def __init__(self, traces: np.ndarray, length: int) -> None:
        self.traces, self.length, self.points = traces, length, traces.shape[-1]
        self._size = 1 << (6 * length).bit_length()
        hop, half = self._size - length + 1, length // 2
        self._padded = padded(traces, half, half + -self.points % hop)
        frames = sliding_window_view(self._padded, self._size, axis=1)[:, ::hop]
        # Without its own level, a frame loses no digits to a distant baseline.
        frames = frames - frames[..., half : half + 1]
        self._spectra = fft.rfft(frames)
        box = fft.rfft(np.ones(length, np.float32), self._size).conj()
        squares = fft.rfft(np.square(frames).sum(axis=0))
        energy = self._slid(squares * box)
        spread = energy - np.square(self._slid(self._spectra * box)).sum(axis=0) / length
        self.energy = np.maximum(spread, 1e-30)
        """Of the traces about their local means, around each point."""

    def _slid(self, spectra: np.ndarray) -> np.ndarray:
        valid = fft.irfft(spectra)[..., : self._size - self.length + 1]
        return valid.reshape(*valid.shape[:-2], -1)[..., : self.points]

    def around(self, points: np.ndarray) -> np.ndarray:
        """The shapes (points, traces, length) that are centred on these points."""
        pieces = sliding_window_view(self._padded, self.length, axis=1)[:, points].swapaxes(0, 1)
        return pieces - pieces.mean(axis=-1, keepdims=True)

    def __call__(self, shapes: np.ndarray) -> Matches:
        """The score is the normalised cross-correlation, times the root of any gain below 1.

        So faint noise of the right shape does not count.
        """
        sizes = np.maximum(np.square(shapes).sum(axis=(1, 2)), 1e-30)[:, None]
        spectra = fft.rfft(shapes / sizes[..., None], self._size).conj()
        summed = spectra[:, 0, None] * self._spectra[0]
        for trace in range(1, len(self._spectra)):
            summed += spectra[:, trace, None] * self._spectra[trace]
        gains = np.maximum(self._slid(summed), 0)
        fitted = np.square(gains)
        fitted *= sizes
        squares = np.minimum(gains, 1, out=gains)
        squares *= fitted
        # Rounding must not let a shape explain more than there is.
        squares /= np.maximum(self.energy, fitted, out=fitted)
        best = np.sqrt(squares.max(axis=0))
        points = peaks_of(best, self.length)
        left, top, right = best[points - 1], best[points], best[points + 1]
        offsets = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-30)
        return Matches(points, offsets, top.astype(float), squares[:, points].argmax(axis=0))


def peaks_of(trace: np.ndarray, length: int) -> np.ndarray:
    """The maxima of `trace` that are far enough apart for events of this `length`."""
    return scipy.signal.find_peaks(trace, distance=max(1, _APART * length))[0]


def otsu(values: np.ndarray) -> float:
    """The threshold that leaves the least variance on its two sides (Otsu 1979)."""
    ordered, n = np.sort(values), len(values)
    if n < 2:
        return 0.0
    below = np.arange(1, n)
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * (n - below))
    return float(ordered[between.argmax() :][:2].mean())


def quantile(values: np.ndarray, share: float) -> float:
    """As NumPy's, which takes ten times as long for a few values."""
    return float(np.interp(share * (len(values) - 1), np.arange(len(values)), np.sort(values)))
