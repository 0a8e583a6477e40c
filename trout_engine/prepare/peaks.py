"""Find events such as heartbeats, spikes and impacts, knowing neither their size nor the rate.

The recording is split into octaves, and the one in which events stand out most is searched. That
ignores drift and polarity. Where nothing stands out, the crests of a steady rhythm are taken.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, signal

from .conditioning import baseline
from .scales import BLUR, STANDS_OUT, Band, bands, rhythm

_MOST_LEADS = 16
# Fewer events than this may be mere artefacts on a rhythm.
_MANY = 20


@dataclass(frozen=True, eq=False)
class Peaks:
    """The peaks of one recording, the least distance kept between them, and their extent.

    All are in samples. `clear` is whether they are separate events well above the background.
    """

    samples: np.ndarray
    spacing: int = 1
    before: int = 0
    after: int = 0
    clear: bool = False


def detect_in_all(recordings: list[np.ndarray], **options: Any) -> tuple[list[Peaks], bool]:
    """The peaks of each recording, and whether they proved to be leads that share their peaks."""
    found = [detect(values, **options) for values in recordings]
    if 1 < len(found) <= _MOST_LEADS and len({values.shape for values in recordings}) == 1:
        most = max(found, key=lambda peaks: len(peaks.samples))
        if all(_coincide(peaks, most) for peaks in found):
            return [detect(np.concatenate(recordings), **options)] * len(found), True
    return found, False


def _coincide(peaks: Peaks, most: Peaks) -> bool:
    if len(peaks.samples) < max(10, 0.8 * len(most.samples)):
        return False
    return bool(np.mean(_distances(peaks.samples, most.samples) <= most.spacing / 4) >= 0.95)


def _distances(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each of `places` to the nearest of the sorted `others`."""
    return np.abs(
        places - others[np.rint(np.interp(places, others, range(len(others)))).astype(int)]
    )


def detect(
    values: np.ndarray,
    *,
    polarity: str | None = None,
    spacing: int | None = None,
    min_height: float | None = None,
) -> Peaks:
    """Find the peaks of finite `values` (channels, samples), once for all channels."""
    nothing = Peaks(np.array([], dtype=int))
    if values.size == 0:
        return nothing
    if np.iscomplexobj(values):
        values = np.abs(values)
    values = values - np.median(values, axis=-1, keepdims=True)
    # Channels may differ in units; each counts by how far it stands above its own roughness.
    roughness = np.abs(np.diff(values)).sum(axis=-1, keepdims=True) / values.shape[-1]
    octaves = list(bands(values / np.where(roughness > 0, roughness, 1)))
    octaves = [band for band in octaves if band.step == 1 or 4 * band.step <= (spacing or np.inf)]
    if not octaves or not values.any():
        return nothing

    evidence = np.array([band.evidence() for band in octaves])
    # The coarsest of the good scales, since finer ones favour narrow events over wide ones.
    band = octaves[np.flatnonzero(evidence >= 0.7 * evidence.max())[-1]]
    standing = int((band.maxima()[1] > STANDS_OUT).sum())
    period = _period(octaves) if standing < _MANY else None
    if period and standing < 0.25 * values.shape[-1] / period:
        return _crests(values, period, polarity, spacing, min_height)
    if not standing and min_height is None:
        return nothing
    return _events(values, band, polarity, spacing, min_height)


def _events(
    values: np.ndarray,
    band: Band,
    polarity: str | None,
    spacing: int | None,
    min_height: float | None,
) -> Peaks:
    places, contrast = band.maxima()
    strengths = band.envelope[places]
    standing = contrast >= min(STANDS_OUT, contrast.max())
    typical = np.quantile(strengths[standing], 0.8, method="lower")
    strong = standing & (strengths >= 0.4 * typical)
    reach = _reach(band, places[strong]) * band.step
    strong[strong] = _strongest(places[strong] * band.step, strengths[strong], reach)
    intervals = np.diff(places[strong]) * band.step
    interval = _steady_interval(intervals)
    if spacing is None:
        # In a steady rhythm, what comes soon after an event is a part of it, like a T wave.
        refractory = min(0.45 * interval, 0.8 * np.quantile(intervals, 0.05)) if interval else 0
        spacing = max(reach, int(refractory))

    samples, heights = _locate(values, places * band.step, strong, band.step, polarity)
    if min_height is not None:
        wanted = heights >= min_height
    elif interval:
        wanted = (standing & (strengths >= 0.2 * typical)) | (strengths >= 0.5 * typical)
    else:
        wanted = standing & (strengths >= 0.1 * typical)
    wanted &= heights > 0
    samples = np.sort(samples[wanted][_strongest(samples[wanted], strengths[wanted], spacing)])
    if not samples.size:
        return Peaks(samples)
    before, after = _extent(values, samples, reach, interval)
    return Peaks(samples, spacing, before, after, clear=bool(standing.sum() >= 1))


def _snippets(values: np.ndarray, centres: np.ndarray, radius: int) -> np.ndarray:
    """(..., centres, 2·radius + 1), with the end values repeated past the ends."""
    return values.take(centres[:, None] + np.arange(-radius, radius + 1), axis=-1, mode="clip")


def _some(places: np.ndarray) -> np.ndarray:
    """Enough events to take a median over."""
    return places[:: 1 + len(places) // 500]


def _reach(band: Band, places: np.ndarray) -> int:
    """How far from its maximum a typical event's envelope has died away, in the band's samples."""
    radius = 16 * BLUR
    profile = np.median(_snippets(band.envelope, _some(places), radius), axis=0)
    profile -= profile.min()
    quiet = profile <= 0.1 * profile[radius]
    return max(BLUR, int(quiet[radius:].argmax()), int(quiet[radius::-1].argmax()))


def _steady_interval(intervals: np.ndarray) -> float | None:
    """The usual interval, if each is like the next. For random events the ratio would be 1/3."""
    if len(intervals) < 4:
        return None
    ratios = np.minimum(intervals[1:], intervals[:-1]) / np.maximum(intervals[1:], intervals[:-1])
    return float(np.median(intervals)) if np.quantile(ratios, 0.25) > 0.42 else None


def _strongest(places: np.ndarray, strengths: np.ndarray, spacing: int) -> np.ndarray:
    """A mask of the places that have no stronger one, itself kept, nearer than `spacing`."""
    line = np.zeros(places.max(initial=0) + 3)
    np.maximum.at(line, places + 1, strengths)
    kept, _ = signal.find_peaks(line, distance=min(spacing, len(line)))
    mask = np.zeros(len(places), dtype=bool)
    mask[np.intersect1d(places + 1, kept, return_indices=True)[1]] = True
    return mask


def _locate(
    values: np.ndarray, places: np.ndarray, strong: np.ndarray, step: int, polarity: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """The tip of each event on the clearest channel, and its height: 0 for the wrong polarity."""
    around, near = 3 * BLUR * step, BLUR * step // 2
    sizes = np.median(np.ptp(_snippets(values, _some(places[strong]), near), axis=-1), axis=-1)
    lead = ndimage.uniform_filter1d(values[sizes.argmax()], step | 1)
    levels = np.median(_snippets(lead, places, around), axis=-1, keepdims=True)
    tips = _snippets(lead, places, near) - levels
    up, down = tips.max(axis=-1), -tips.min(axis=-1)
    upward = polarity == "positive" if polarity else np.median((up - down)[strong]) >= 0
    if not upward:
        tips, up, down = -tips, down, up
    # An event with two like lobes is always marked on the same one.
    opposite = down > 2 * up
    offsets = np.where(opposite, tips.argmin(axis=-1), tips.argmax(axis=-1)) - near
    heights = np.where(opposite, 0 if polarity else down, up)
    return np.clip(places + offsets, 0, len(lead) - 1), heights


def _extent(
    values: np.ndarray, samples: np.ndarray, reach: int, interval: float | None
) -> tuple[int, int]:
    """How far the typical event stretches before and after its peak, with a margin."""
    radius = min(12 * reach, int(0.6 * interval)) if interval else 12 * reach
    snippets = _snippets(values, _some(samples), radius)
    snippets -= np.median(snippets, axis=-1, keepdims=True)
    shape = np.median(snippets, axis=1)
    error = 1.86 * np.median(np.abs(snippets - shape[:, None]), axis=1) / np.sqrt(snippets.shape[1])
    felt = (np.abs(shape) > np.maximum(0.05 * np.abs(shape).max(), 5 * error)).any(axis=0)
    offsets = np.flatnonzero(felt) - radius
    before = 1.5 * max(reach, -offsets.min(initial=0))
    after = 1.5 * max(reach, offsets.max(initial=0))
    # A piece that took in the next beat would cluster by rhythm instead of by shape.
    shrink = min(1, 0.9 * interval / (before + after)) if interval else 1
    return int(shrink * before), max(1, int(shrink * after))


def _period(octaves: list[Band]) -> float | None:
    """The period of the strongest steady rhythm, if there is one. Slow swells count for less."""
    best, most = None, 0.0
    for band in octaves:
        period, correlation = rhythm(band)
        strength = correlation * np.median(band.envelope) ** 2 / band.step
        if correlation > 0.5 and period >= BLUR and strength > most:
            best, most = period, strength
    return best


def _crests(
    values: np.ndarray,
    period: float,
    polarity: str | None,
    spacing: int | None,
    min_height: float | None,
) -> Peaks:
    """One peak for each cycle of a smooth rhythm, such as a pulse wave or breathing."""
    waves = values - baseline(values, round(2 * period))
    wave = waves[waves.std(axis=-1).argmax()] * (-1 if polarity == "negative" else 1)
    wave = ndimage.uniform_filter1d(wave, int(period / 8) | 1)
    spacing = spacing or int(0.6 * period)
    samples, found = signal.find_peaks(
        wave, height=min_height, distance=spacing, prominence=0, wlen=2 * period
    )
    if samples.size and min_height is None:
        samples = samples[found["prominences"] >= 0.3 * np.median(found["prominences"])]
    return Peaks(samples, spacing, int(period / 2), int(period / 2))
