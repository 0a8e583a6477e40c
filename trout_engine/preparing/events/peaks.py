"""Find events such as heartbeats, spikes and impacts, knowing neither their size nor the rate.

The recording is split into octaves, and the one in which events stand out most is searched. That
ignores drift and polarity. Where nothing stands out, the crests of a steady rhythm are taken.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from ..conditioning import baseline
from .rhythm import Rhythm, find_rhythm
from .scales import BLUR, STANDS_OUT, Band, bands

SHARE_OF_INTERVAL = 0.9
"""A piece that took in the next beat would cluster by rhythm instead of by shape."""
# Fewer events than this may be mere artefacts on a rhythm.
_MANY = 20
# Plain noise gives less evidence of events than this.
_CHANCE_EVIDENCE = 1.0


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
    # Where noise is coloured, events stand out at scales far from their own, but are faint there.
    merits = evidence * [band.event_size() for band in octaves]
    band = octaves[int(np.where(evidence >= 0.4 * evidence.max(), merits, -1).argmax())]
    _, contrast = band.maxima()
    standing = contrast[contrast > STANDS_OUT]
    clear = band.evidence() > _CHANCE_EVIDENCE and np.median(standing) > 1.25 * STANDS_OUT
    if not clear or len(standing) < _MANY:
        rhythm = find_rhythm(octaves)
        if rhythm and len(standing) < 0.7 * values.shape[-1] / rhythm.period:
            return _crests(values, rhythm, polarity, spacing, min_height)
    if not contrast.size or (band.evidence() <= _CHANCE_EVIDENCE and min_height is None):
        return nothing
    return replace(_events(values, band, polarity, spacing, min_height), clear=bool(clear))


def _events(
    values: np.ndarray,
    band: Band,
    polarity: str | None,
    spacing: int | None,
    min_height: float | None,
) -> Peaks:
    places, contrast = band.maxima()
    centres, strengths = places * band.step, band.envelope[places]
    standing = contrast >= min(STANDS_OUT, contrast.max())
    typical = np.quantile(strengths[standing], 0.8, method="lower")
    strong = standing & (strengths >= 0.4 * typical)
    reach = _reach(band, places[strong]) * band.step
    strong[strong] = _strongest(centres[strong], strengths[strong], reach)
    intervals = np.diff(centres[strong])
    interval = _steady_interval(intervals)
    if spacing is None:
        # In a steady rhythm, what comes soon after an event is a part of it, like a T wave.
        refractory = min(0.45 * interval, 0.8 * np.quantile(intervals, 0.05)) if interval else 0
        spacing = max(reach, int(refractory))

    # A wide event is steepest, and so is detected, well away from its tip.
    near = max(reach // 2, min(spacing // 3, 2 * reach))
    samples, heights = _locate(values, centres, strong, band.step, near, polarity)
    if min_height is not None:
        wanted = heights >= min_height
    elif interval:
        wanted = (standing & (strengths >= 0.2 * typical)) | (strengths >= 0.5 * typical)
    else:
        wanted = standing & (strengths >= 0.1 * typical)
    wanted &= heights > 0
    found = _spaced(samples[wanted], strengths[wanted], spacing)
    if not found.size:
        return Peaks(found)
    if interval and min_height is None:
        # A wide, smooth beat is faint at this scale, but it is tall and fills a hole in the rhythm.
        tall = (heights >= 0.4 * np.median(heights[wanted])) & (np.abs(samples - centres) < near)
        tall &= distances(samples, found) >= max(0.6 * interval, spacing)
        found = np.union1d(
            found, _spaced(samples[tall], heights[tall], max(spacing, int(0.6 * interval)))
        )
    return Peaks(found, spacing, *_extent(values, found, reach, interval))


def distances(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each of `places` to the nearest of the sorted `others`."""
    return np.abs(
        places - others[np.rint(np.interp(places, others, range(len(others)))).astype(int)]
    )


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
    """The usual interval, if each is like the next. Missed and early beats are allowed for."""
    if len(intervals) < 2:
        return None
    ratios = np.minimum(intervals[1:], intervals[:-1]) / np.maximum(intervals[1:], intervals[:-1])
    return float(np.median(intervals)) if np.quantile(ratios, 0.15) > 0.4 else None


def _strongest(places: np.ndarray, strengths: np.ndarray, spacing: int) -> np.ndarray:
    """A mask of the places that have no stronger one, itself kept, nearer than `spacing`."""
    line = np.zeros(places.max(initial=0) + 3)
    np.maximum.at(line, places + 1, strengths)
    kept, _ = signal.find_peaks(line, distance=min(spacing, len(line)))
    mask = np.zeros(len(places), dtype=bool)
    mask[np.intersect1d(places + 1, kept, return_indices=True)[1]] = True
    return mask


def _spaced(places: np.ndarray, strengths: np.ndarray, spacing: int) -> np.ndarray:
    return np.sort(places[_strongest(places, strengths, spacing)])


def _locate(
    values: np.ndarray,
    places: np.ndarray,
    strong: np.ndarray,
    step: int,
    near: int,
    polarity: str | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The tip of each event on the clearest channel, and its height: 0 for the wrong polarity."""
    sizes = np.median(np.ptp(_snippets(values, _some(places[strong]), near), axis=-1), axis=-1)
    lead = _smooth(values[sizes.argmax()], step)
    levels = np.median(_snippets(lead, places, 4 * near), axis=-1, keepdims=True)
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


def _smooth(trace: np.ndarray, width: float) -> np.ndarray:
    """Two running means, since one would give a narrow peak a flat top."""
    size = int(width) | 1
    return ndimage.uniform_filter1d(ndimage.uniform_filter1d(trace, size), size)


def _extent(
    values: np.ndarray, samples: np.ndarray, reach: int, interval: float | None
) -> tuple[int, int]:
    """How much to take before and after each peak."""
    if interval:
        return around(min(SHARE_OF_INTERVAL * interval, 16 * reach))
    radius = 8 * reach
    snippets = _snippets(values, _some(samples), radius)
    shapes = snippets - np.median(snippets, axis=-1, keepdims=True)
    shape = np.median(shapes, axis=1)
    size = np.abs(shape - baseline(shape, radius)).max(axis=0)
    felt = size > max(0.08 * size.max(), 8 * np.median(size))
    offsets = np.flatnonzero(felt) - radius
    before, after = -int(offsets.min(initial=0)), int(offsets.max(initial=0))
    return int(max(reach, 1.5 * before)), int(1.5 * max(reach, after))


def around(window: float) -> tuple[int, int]:
    """A length split into before and after a mark. Events mostly rise faster than they fade."""
    return round(window / 3), max(1, round(window) - round(window / 3))


def _crests(
    values: np.ndarray,
    rhythm: Rhythm,
    polarity: str | None,
    spacing: int | None,
    min_height: float | None,
) -> Peaks:
    """One peak for each cycle of a rhythm, such as a pulse wave or the knocks of a bearing."""
    period, step = rhythm.period, rhythm.band.step
    spacing = spacing or int(0.6 * period)
    waves = values - baseline(values, round(period))
    if rhythm.bursts:
        places = step * _cycles(rhythm.band.envelope, period / step, spacing / step)
        if not places.size:
            return Peaks(places)
        every = np.ones(len(places), dtype=bool)
        samples, heights = _locate(waves, places, every, step, int(0.4 * period), polarity)
    else:
        wave = waves[waves.std(axis=-1).argmax()] * (-1 if polarity == "negative" else 1)
        samples = _cycles(wave, period, spacing)
        heights = wave[samples]
    wanted = (heights > 0) & (heights >= (min_height or 0))
    samples = _spaced(samples[wanted], heights[wanted], spacing)
    return Peaks(samples, spacing, *around(SHARE_OF_INTERVAL * period))


def _cycles(trace: np.ndarray, period: float, spacing: float) -> np.ndarray:
    """The maxima of `trace`, apart from those where the rhythm pauses."""
    places, found = signal.find_peaks(
        _smooth(trace, period / 8), distance=max(1, spacing), prominence=0, wlen=2 * period
    )
    prominences = found["prominences"]
    return places[prominences >= 0.25 * np.median(prominences)] if places.size else places
