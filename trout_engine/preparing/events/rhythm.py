"""Steady rhythms, for recordings whose events follow too closely to stand out one by one."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft

from ..conditioning import baseline
from .places import smooth, spaced
from .scales import RESOLUTION, Band
from .tips import locate

# A longer period repeats too seldom for its autocorrelation to be told from chance.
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
        lag, correlation = _autocorrelation_peak(envelope[None] - envelope.mean(), 256)
        # A steady tone has ripples in its envelope too, but shallow ones.
        bursts = bool(correlation > 0.4 and lag >= RESOLUTION and envelope.std() > 0.25)
        if not bursts:
            lag, correlation = _autocorrelation_peak(np.clip(band.values / usual, -3, 3), 32)
            if correlation < 0.5 or lag * band.step < 4 * RESOLUTION:
                continue
        if (strength := correlation * (usual / band.step) ** 2) > most:
            best, most = Rhythm(band, lag * band.step, bursts), strength
    return best


def _autocorrelation_peak(values: np.ndarray, longest: int) -> tuple[int, float]:
    """The first lag at which `values` (channels, samples) repeat well, and how well (0 to 1)."""
    length = values.shape[-1]
    size = fft.next_fast_len(length + longest, real=True)
    power = (np.abs(fft.rfft(values, size)) ** 2).sum(axis=0)
    products = fft.irfft(power, size)[: min(length // _FEWEST_CYCLES, longest)]
    lags, _ = scipy.signal.find_peaks(products)
    # A slow change of level correlates at every lag, so only the rise since the dip counts.
    heights = products[lags] - np.maximum(np.minimum.accumulate(products)[lags], 0)
    if not lags.size or heights.max() <= 0:
        return 0, 0.0
    first = np.flatnonzero(heights >= 0.7 * heights.max())[0]
    correlation = float(heights[first] / products[0])
    # Noise reaches about this much by chance.
    return int(lags[first]), correlation if correlation > 7 / np.sqrt(length) else 0.0


def find_crests(
    values: np.ndarray, rhythm: Rhythm, polarity: str | None, spacing: int, min_height: float | None
) -> np.ndarray:
    """One peak for each cycle of a rhythm, such as a pulse wave or the knocks of a bearing."""
    period, step = rhythm.period, rhythm.band.step
    waves = values - baseline(values, round(period))
    if rhythm.bursts:
        places = step * _cycles(rhythm.band.envelope, period / step, spacing / step)
        if not places.size:
            return places
        samples, heights = locate(waves, places, places, step, int(0.4 * period), polarity)
    else:
        wave = waves[waves.std(axis=-1).argmax()] * (-1 if polarity == "negative" else 1)
        samples = _cycles(wave, period, spacing)
        heights = wave[samples]
    wanted = (heights > 0) & (heights >= (min_height or 0))
    return spaced(samples[wanted], heights[wanted], spacing)


def _cycles(trace: np.ndarray, period: float, spacing: float) -> np.ndarray:
    """The maxima of `trace`, apart from those where the rhythm pauses."""
    places, found = scipy.signal.find_peaks(
        smooth(trace, period / 8), distance=max(1, spacing), prominence=0, wlen=2 * period
    )
    prominences = found["prominences"]
    return places[prominences >= 0.25 * np.median(prominences)] if places.size else places
