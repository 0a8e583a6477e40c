"""Steady rhythms, for recordings whose events follow too closely to stand out one by one."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from .scales import BLUR, Band

_FEWEST_CYCLES = 4


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A `period` in the recording's samples: of a band's waves, or of its bursts."""

    band: Band
    period: float
    bursts: bool


def find_rhythm(octaves: list[Band]) -> Rhythm | None:
    """The rhythm with the steepest waves, so that a slow swell does not hide a pulse."""
    best, most = None, 0.0
    for band in octaves:
        usual = np.median(band.envelope)
        if usual == 0:
            continue
        # Clipping keeps one artefact from outweighing a thousand cycles.
        envelope = np.minimum(band.envelope / usual, 3)
        lag, correlation = _repeat(envelope[None] - envelope.mean(), 256)
        # A steady tone has ripples in its envelope too, but shallow ones.
        bursts = bool(correlation > 0.4 and lag >= BLUR and envelope.std() > 0.25)
        if not bursts:
            lag, correlation = _repeat(np.clip(band.values / usual, -3, 3), 32)
            if correlation < 0.5 or lag * band.step < 4 * BLUR:
                continue
        if (strength := correlation * (usual / band.step) ** 2) > most:
            best, most = Rhythm(band, lag * band.step, bursts), strength
    return best


def _repeat(values: np.ndarray, longest: int) -> tuple[int, float]:
    """The first lag at which `values` (channels, samples) repeat well, and how well (0 to 1)."""
    length = values.shape[-1]
    size = fft.next_fast_len(length + longest, real=True)
    power = (np.abs(fft.rfft(values, size)) ** 2).sum(axis=0)
    products = fft.irfft(power, size)[: min(length // _FEWEST_CYCLES, longest)]
    lags, _ = signal.find_peaks(products)
    # A slow change of level correlates at every lag, so only the rise since the dip counts.
    heights = products[lags] - np.maximum(np.minimum.accumulate(products)[lags], 0)
    if not lags.size or heights.max() <= 0:
        return 0, 0.0
    first = np.flatnonzero(heights >= 0.7 * heights.max())[0]
    correlation = float(heights[first] / products[0])
    # Noise reaches about this much by chance.
    return int(lags[first]), correlation if correlation > 7 / np.sqrt(length) else 0.0
