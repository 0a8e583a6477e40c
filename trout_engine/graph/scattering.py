"""Wavelet scattering (Andén and Mallat 2014): each band's amplitude, and its modulation."""

from functools import lru_cache

import numpy as np
from scipy import fft

from .._utils.threads import in_blocks

# In cycles per sample: the highest wavelet that still fits below the Nyquist frequency.
_HIGHEST = 0.4
# A Gaussian this wide, as a share of its centre, meets those an octave away near half height.
_WIDTH = 0.45
# Bands this much weaker than a series of unit size all count as silent.
_FLOOR = 1e-4
# A low band's envelope needs few points: this many for each bin up to the band's end.
_POINTS_A_BIN, _FEWEST_POINTS = 4, 96


def scattering(series: np.ndarray) -> np.ndarray:
    """Logarithms (n, coefficients) of the first two orders, for series (n, channels, samples).

    They are averages over the whole length, so they owe nothing to a series' delay.
    """
    n, channels, samples = series.shape
    centres, wavelets = _filter_bank(samples, per_octave=2)
    rates, modulations = _filter_bank(samples, per_octave=1)
    # An envelope varies more slowly than its band oscillates.
    slower = [modulations[rates < 0.55 * centre].T ** 2 for centre in centres]
    ends = np.cumsum([1 + bank.shape[1] for bank in slower])
    sizes = np.empty((n, channels, ends[-1]), dtype=np.float32)

    def work(block: slice) -> None:
        spectra = fft.rfft(series[block].astype(np.float32))
        for wavelet, bank, end in zip(wavelets, slower, ends, strict=True):
            bins = np.flatnonzero(wavelet)[-1] + 1
            size = min(
                samples, fft.next_fast_len(max(_POINTS_A_BIN * bins, _FEWEST_POINTS), real=True)
            )
            gains = wavelet[:bins] * np.float32(size / samples)
            envelopes = np.abs(fft.ifft(spectra[..., :bins] * gains, size, overwrite_x=True))
            modulation = fft.rfft(envelopes, norm="forward")
            power = modulation.real**2 + modulation.imag**2
            second = power.reshape(-1, power.shape[-1]) @ bank[: power.shape[-1]]
            sizes[block, :, end - 1] = modulation[..., 0].real
            sizes[block, :, end - 1 - bank.shape[1] : end - 1] = np.sqrt(second).reshape(
                len(power), channels, -1
            )

    in_blocks(work, n, width=4 * channels * samples)
    return np.log(sizes + np.float32(_FLOOR)).reshape(n, -1)


@lru_cache(maxsize=8)
def _filter_bank(samples: int, per_octave: int) -> tuple[np.ndarray, np.ndarray]:
    """Centres (m,) down to one cycle per series, and Gaussian gains (m, bins) round them."""
    centres = _HIGHEST * 2.0 ** -np.arange(0, np.log2(_HIGHEST * samples), 1 / per_octave)
    offsets = (fft.rfftfreq(samples) / centres[:, None] - 1) * per_octave / _WIDTH
    gains = np.exp(-0.5 * offsets**2) * (np.abs(offsets) < 6)
    gains[:, 0] = 0
    return centres, gains.astype(np.float32)
