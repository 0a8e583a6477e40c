"""The Fourier transform, scaled so that distances between spectra are distances between signals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from .._utils.threads import in_blocks


@dataclass(frozen=True)
class Fourier:
    """The transform of series of one length, without the mean's bin, and its inverse.

    Attributes
    ----------
    samples : int
        Length of the series.
    period : int
        Length of the transform: ``samples``, or more where the series are padded with zeros.
    two_sided : bool
        Whether the series are complex, so that negative frequencies are bins of their own.
    """

    samples: int
    period: int
    two_sided: bool = False

    @classmethod
    def of(cls, values: np.ndarray, *, pad: bool = False) -> "Fourier":
        """The transform for ``values`` (..., samples), padded by half their length on request."""
        samples = values.shape[-1]
        period = fft.next_fast_len(samples + (samples + 1) // 2, real=True) if pad else samples
        return cls(samples, period, np.iscomplexobj(values))

    @property
    def cycles(self) -> np.ndarray:
        """Cycles per period of each bin, as integers."""
        if self.two_sided:
            cycles = np.arange(1, self.period)
            return np.where(cycles > self.period // 2, cycles - self.period, cycles)
        return np.arange(1, self.period // 2 + 1)

    def frequencies(self, sample_rate: float | None = None) -> np.ndarray:
        """Frequency of each bin: in hertz, or in cycles per sample where the rate is unknown."""
        return self.cycles * ((sample_rate or 1.0) / self.period)

    def forward(self, values: np.ndarray) -> np.ndarray:
        """Spectra (..., bins) of ``values`` (..., samples), whose means are removed first."""
        transform = fft.fft if self.two_sided else fft.rfft
        series = values.reshape(-1, values.shape[-1])
        spectra = np.empty((len(series), len(self._scale)), dtype=complex)

        def work(block: slice) -> None:
            # Taking the first sample off first makes a constant series exactly zero.
            centred = series[block] - series[block, :1]
            centred -= centred.mean(axis=-1, keepdims=True)
            np.multiply(transform(centred, self.period)[:, 1:], self._scale, out=spectra[block])

        in_blocks(work, len(series), width=self.period)
        return spectra.reshape(*values.shape[:-1], len(self._scale))

    def inverse(self, spectra: np.ndarray) -> np.ndarray:
        """Series (..., samples) with these spectra (..., bins).

        The Nyquist bin of a real series is real. Alignment turns it like any other bin, so that
        distances are kept, and its imaginary part is dropped here.
        """
        transform = fft.ifft if self.two_sided else fft.irfft
        rows = spectra.reshape(-1, spectra.shape[-1])
        series = np.empty((len(rows), self.samples), dtype=complex if self.two_sided else float)

        def work(block: slice) -> None:
            full = np.zeros((len(rows[block]), rows.shape[1] + 1), dtype=complex)
            np.multiply(rows[block], 1 / self._scale, out=full[:, 1:])
            series[block] = transform(full, self.period)[:, : self.samples]

        in_blocks(work, len(rows), width=self.period)
        return series.reshape(*spectra.shape[:-1], self.samples)

    @cached_property
    def _scale(self) -> np.ndarray:
        if self.two_sided:
            return np.full(self.period - 1, np.sqrt(1 / self.period))
        # Each bin of a real series stands for its mirror image too; the Nyquist bin has none.
        return np.sqrt(np.where(2 * self.cycles == self.period, 1, 2) / self.period)
