"""Sound and vibration by their power: over time and frequency, or over frequency alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._utils.threads import in_blocks
from .representation import Representation

# Few and wide enough that a change of pitch by some per cent stays within a band.
_BANDS = 16
# The mel scale is even in log(1 + f / 700 Hz). Without a rate of sound, it is that of speech
# recorded at 8 kHz.
_MEL_CORNER = 700.0
_SPEECH_RATE = 8000.0
_LOWEST_SOUND_RATE = 4000.0
# Whatever lies this far below a series' peak is background, and counts as silence.
SILENCE_DB = 40.0
# A typical sound takes this many steps, each seen through a window of three.
_STEPS_A_SOUND = 48
_HOPS_A_WINDOW = 3
# Shorter windows have fewer frequencies than there are bands.
_SHORTEST_WINDOW = 32
# Welch's segments: so many that the average is steady, but no longer than resolves resonances.
_SEGMENTS = 8
_LONGEST_SEGMENT = 1024
# A spectrum's floor is far lower than a spectrogram's, since its background is steady too.
_SPECTRUM_RANGE_DB = 80.0


@dataclass(frozen=True, eq=False)
class Spectrogram(Representation):
    """Mel bands as rows, in decibels above silence, which lies 40 dB below each series' peak.

    Half the length of silence follows, so that a shift wraps nothing round.

    Attributes
    ----------
    step : int
        In samples. Step t is centred on sample t × step.
    edges : ndarray of shape (bands + 2,)
        In cycles per sample. Band b is a triangle from edge b over b + 1 to b + 2.
    """

    step: int
    edges: np.ndarray

    @classmethod
    def fit(cls, series: np.ndarray, sample_rate: float | None) -> Self:
        """Suit the step to how long ``series`` sound, and the bands to how high."""
        energies = np.cumsum(((series - _levels(series)) ** 2).sum(axis=1), axis=1)
        shares = energies / np.maximum(energies[:, -1:], np.finfo(float).tiny)
        sounding = ((shares > 0.001) & (shares < 0.999)).sum(axis=1)
        # Long silences round short sounds must not make the picture huge.
        length = max(np.median(sounding), series.shape[-1] / 16)
        step = max(1, round(length / _STEPS_A_SOUND))

        spectrum = Spectrum(_window(step))
        levels = spectrum(series).max(axis=1)
        heard = np.quantile(levels - levels.max(axis=1, keepdims=True), 0.9, axis=0) > -SILENCE_DB
        highest = max(spectrum.frequencies[heard].max(initial=0), _BANDS / _window(step))
        is_sound = sample_rate is not None and sample_rate >= _LOWEST_SOUND_RATE
        corner = _MEL_CORNER / (sample_rate if sample_rate and is_sound else _SPEECH_RATE)
        mels = np.linspace(0, np.log1p(highest / corner), _BANDS + 2)
        return cls(step, corner * np.expm1(mels))

    @property
    def hop(self) -> int:
        return self.step

    @property
    def frequencies(self) -> np.ndarray:
        """The middle (bands,) of each band, in cycles per sample."""
        return self.edges[1:-1]

    def steps_in(self, samples: int) -> int:
        """How many steps show series of this length, without the silence that follows."""
        return -(-samples // self.step)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        n, channels, samples = series.shape
        window, steps = _window(self.step), self.steps_in(samples)
        # Twice as many frequencies, so that even the narrowest band holds one.
        size = fft.next_fast_len(2 * window, real=True)
        corners = sliding_window_view(self.edges, 3)
        bank = np.array([np.interp(fft.rfftfreq(size), three, [0, 1, 0]) for three in corners])
        pictures = np.zeros((n, channels * len(bank), steps + (steps + 1) // 2))

        def work(block: slice) -> None:
            centred = series[block] - _levels(series[block])
            padded = np.pad(centred, ((0, 0), (0, 0), (window // 2, window)))
            power = _power(padded, window, self.step, size)[:, :, :steps] @ bank.T
            levels = _decibels(power, SILENCE_DB).swapaxes(2, 3)
            pictures[block, :, :steps] = levels.reshape(len(levels), -1, steps)

        in_blocks(work, n, width=channels * steps * size)
        return pictures


@dataclass(frozen=True, eq=False)
class Spectrum(Representation):
    """Welch's (1967) spectrum of each channel, in decibels above 80 dB below each series' peak.

    Attributes
    ----------
    segment : int
        In samples. Segments overlap by half.
    """

    segment: int

    @classmethod
    def fit(cls, series: np.ndarray, sample_rate: float | None = None) -> Self:
        """Suit the segments to the length of ``series``."""
        return cls(int(np.clip(series.shape[-1] // _SEGMENTS, _SHORTEST_WINDOW, _LONGEST_SEGMENT)))

    @property
    def frequencies(self) -> np.ndarray:
        """In cycles per sample, without 0."""
        return fft.rfftfreq(self.segment)[1:]

    def __call__(self, series: np.ndarray) -> np.ndarray:
        n, channels, samples = series.shape
        levels = np.empty((n, channels, len(self.frequencies)))

        def work(block: slice) -> None:
            centred = series[block] - _levels(series[block])
            padded = np.pad(centred, ((0, 0), (0, 0), (0, max(self.segment - samples, 0))))
            power = _power(padded, self.segment, self.segment // 2, self.segment).mean(axis=2)
            levels[block] = _decibels(power[..., 1:], _SPECTRUM_RANGE_DB)

        in_blocks(work, n, width=2 * channels * samples)
        return levels


def _window(step: int) -> int:
    return max(_HOPS_A_WINDOW * step, _SHORTEST_WINDOW)


def _levels(series: np.ndarray) -> np.ndarray:
    """Medians, which unlike means are those of any padding."""
    return np.median(series, axis=-1, keepdims=True)


def _power(series: np.ndarray, window: int, step: int, size: int) -> np.ndarray:
    """Of Hann-tapered frames without their means: (n, channels, frames, size / 2 + 1)."""
    frames = sliding_window_view(series, window, axis=-1)[:, :, ::step]
    spectra = fft.rfft(
        (frames - frames.mean(axis=-1, keepdims=True)) * scipy.signal.get_window("hann", window),
        size,
    )
    return spectra.real**2 + spectra.imag**2


def _decibels(power: np.ndarray, depth: float) -> np.ndarray:
    """Levels from 0 to ``depth`` at each series' (n, ...) peak; 0 throughout for a silent one."""
    peaks = power.max(axis=tuple(range(1, power.ndim)), keepdims=True)
    shares = np.divide(power, peaks, out=np.zeros_like(power), where=peaks > 0)
    return 10 * np.log10(np.maximum(shares * 10 ** (depth / 10), 1.0))
