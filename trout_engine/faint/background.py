"""Series in the terms in which their noise is simple: stationary, circular and uncorrelated."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft, ndimage

from .._utils.compiling import kernel
from ..spectra import Fourier

# The noise is taken to be at least this share of the strongest frequency's power. Far weaker bins
# hold mostly what leaks from the ends of the window, which no delay moves.
FLOOR = 0.02
# A lone peak, this many times its surroundings but under this share of the strongest, is hum.
_LONE, _HUM = 3.0, 0.25
_SERIES_PER_CHANNEL = 10
# Frequencies that together tell so few nats of a series need no finer grid of delays.
_NEGLIGIBLE = 0.1


@dataclass(frozen=True, eq=False)
class Observed:
    """Spectra ``rows`` (n, components, bins), and the factors (n,) on each one's power of noise.

    ``scaled`` has the rows over those factors, in single precision.
    """

    rows: np.ndarray
    levels: np.ndarray
    scaled: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def power(self) -> np.ndarray:
        """Their summed power (components, bins), each weighted by how quiet its noise is."""
        return np.tensordot(1 / self.levels, self.rows.real**2 + self.rows.imag**2, 1)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Observed":
        return Observed(self.rows[chosen], self.levels[chosen], self.scaled[chosen])


@dataclass(frozen=True, eq=False)
class Background:
    """What is learnt of the noise before any shape is sought.

    Attributes
    ----------
    edges : ndarray of shape (channels, samples)
        What goes with a unit jump from a series' end to its start. Slow noise that was cut from a
        recording has such jumps, always in the same place, and they would pass for a shape.
    units : ndarray of shape (channels, 1)
        Each channel's deviation.
    axes : complex ndarray of shape (bins, channels, components)
        At each frequency, the combinations of channels that are uncorrelated. Noise that several
        channels share would otherwise count several times as evidence.
    power : ndarray of shape (components, bins)
        The series' mean power.
    unevenness : float
        How much of the differences in power between series, from 0 to 1, is beyond chance.
    """

    edges: np.ndarray
    units: np.ndarray
    axes: np.ndarray
    power: np.ndarray
    unevenness: float

    @classmethod
    def of(cls, series: np.ndarray) -> Self:
        """From real ``series`` (n, channels, samples), which are not all flat."""
        centred = series - series.mean(axis=-1, keepdims=True)
        jumps = series[..., 0] - series[..., -1]
        sizes = np.maximum((jumps**2).mean(axis=0), 1e-300)
        excess = np.maximum(1 - (np.diff(series) ** 2).mean(axis=(0, 2)) / sizes, 0)
        edges = (centred * jumps[..., None]).mean(axis=0) * (excess / sizes)[:, None]
        centred -= jumps[..., None] * edges

        units = centred.std(axis=(0, 2))[:, None]
        units[units <= 1e-12 * np.abs(series).max(axis=(0, 2))[:, None]] = units.max()
        by_bin = Fourier.of(series).forward(centred / units).transpose(2, 1, 0)
        cross = by_bin @ by_bin.conj().swapaxes(1, 2)
        # Few series for their channels borrow from neighbouring bins.
        width = 2 * (_SERIES_PER_CHANNEL * len(units) // (2 * len(series))) + 1
        variances, axes = np.linalg.eigh(ndimage.uniform_filter1d(cross, width, axis=0))
        axes = axes[..., variances.max(axis=0) > FLOOR**2 * variances.max()]

        powers = np.abs(cls(edges, units, axes, np.empty(0), 0.0)._rows(series)) ** 2
        found = cls(edges, units, axes, powers.mean(axis=0), 0.0)
        shares = found._shares
        chance = (shares**2).sum() / shares.sum() ** 2
        return replace(found, unevenness=1 - chance / max(found._loudness(powers).var(), chance))

    @property
    def fourier(self) -> Fourier:
        return Fourier.of(self.edges)

    @cached_property
    def rates(self) -> np.ndarray:
        """Of each bin, in radians per sample."""
        return 2 * np.pi / self.fourier.period * self.fourier.cycles

    @cached_property
    def lags(self) -> np.ndarray:
        """A grid of delays in FFT order, in samples, as fine as the series' bandwidth asks."""
        tails = self._shares.sum(axis=0)[::-1].cumsum()
        period, band = self.fourier.period, int(np.count_nonzero(tails > _NEGLIGIBLE))
        size = fft.next_fast_len(max(min(period + 1, 4 * band), 96), real=True)
        return fft.fftfreq(size) * period

    @cached_property
    def phasors(self) -> np.ndarray:
        """The `lags` as points on the unit circle."""
        return np.exp(2j * np.pi / self.fourier.period * self.lags)

    @cached_property
    def floor(self) -> np.ndarray:
        """The least power (components, bins) that the noise is given.

        Hum from the mains is a true waveform at any delay, but not one that is sought.
        """
        power, top = self.power, self.power.max()
        around = running_median(power, 3)
        is_hum = (power > _LONE * around) & (power < _HUM * top)
        return np.maximum(power * is_hum, FLOOR * top)

    def noise_of(self, power: np.ndarray, n: int) -> tuple[np.ndarray, float]:
        """The noise behind the mean ``power`` (components, bins) of ``n`` series, and its cost.

        A bin has the median of those around it, unless a level of its own is worth the nats that
        it takes to state. Otherwise noise could take the place of any tone for free.
        """
        own = np.maximum(power, self.floor)
        smooth = np.maximum(running_median(own, 2), self.floor)
        price = np.log(power.shape[1] * n)
        is_own = n * (np.log(smooth / own) + power / smooth - power / own) > price
        return np.where(is_own, own, smooth), float(price * is_own.sum())

    def observe(self, series: np.ndarray) -> Observed:
        """Any ``series`` (m, channels, samples) in these terms."""
        rows = self._rows(series)
        levels = 1 + self.unevenness * (self._loudness(np.abs(rows) ** 2) - 1)
        # A flat series would otherwise outweigh all the others.
        levels = np.maximum(levels, 0.25)
        return Observed(rows, levels, (rows / levels[:, None, None]).astype(np.complex64))

    def as_series(self, rows: np.ndarray) -> np.ndarray:
        """Spectra (k, components, bins) as series (k, channels, samples) in the input's units."""
        return self.units * self.fourier.inverse(np.einsum("fcj,kjf->kcf", self.axes, rows))

    def _rows(self, series: np.ndarray) -> np.ndarray:
        closed = series - (series[..., :1] - series[..., -1:]) * self.edges
        by_bin = self.fourier.forward(closed / self.units).transpose(2, 0, 1)
        rows = np.ascontiguousarray((by_bin @ self.axes.conj()).transpose(1, 2, 0))
        # The Nyquist bin is real in every series, which would pass for a phase that they share.
        return rows * (2 * self.fourier.cycles < self.fourier.period)

    @property
    def _shares(self) -> np.ndarray:
        return self.power / np.maximum(self.power, self.floor)

    def _loudness(self, powers: np.ndarray) -> np.ndarray:
        return (powers / np.maximum(self.power, self.floor)).sum(axis=(1, 2)) / self._shares.sum()


@kernel
def running_median(power: np.ndarray, reach: int) -> np.ndarray:
    """Over the bins within ``reach``. For arrays this small, SciPy's filter is far slower."""
    medians, near = np.empty_like(power), np.empty(2 * reach + 1)
    for row in range(len(power)):
        for f in range(power.shape[1]):
            for count in range(len(near)):
                value, place = power[row, min(max(f + count - reach, 0), power.shape[1] - 1)], count
                while place > 0 and near[place - 1] > value:
                    near[place] = near[place - 1]
                    place -= 1
                near[place] = value
            medians[row, f] = near[reach]
    return medians
