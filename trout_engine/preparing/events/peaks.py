"""Find events such as heartbeats, spikes and impacts, knowing neither their size nor the rate.

The recording is split into octaves, and the one in which events stand out most gives the sure
events. Those tell a second pass how large events are in each channel, what they look like and how
they follow each other. Where nothing stands out, the crests of a steady rhythm are taken.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy
from scipy import ndimage

from .places import distances, snippets, spaced, strongest, subsample, usual_intervals
from .rhythm import find_crests, find_rhythm
from .scales import MIN_CONTRAST, RESOLUTION, Band, bands, ordinary
from .sequence import SOONEST, likeliest
from .strength import combine
from .tips import SHARE_OF_INTERVAL, are_tails, around, extent, locate

# Fewer events than this may be mere artefacts on a rhythm, and show no families.
_ENOUGH_EVENTS = 20
# Plain noise gives less evidence of events than this.
_CHANCE_EVIDENCE = 1.0
# Where noise is coloured, events stand out at scales far from their own, but are faint there. So
# the band with the largest events is taken, of those with this share of the most evidence.
_ENOUGH_EVIDENCE = 0.4
# Noise that passes the threshold does so barely, so clear events pass it by this factor.
_CLEAR_FACTOR = 1.25
# A rhythm wins if fewer than this share of its cycles have a prominent event.
_COVERED_CYCLES = 0.7
# Over half a period, so that a second wave within a cycle gets no mark of its own.
_CREST_SPACING = 0.6
# As shares of a typical event: a sure one, the least in a rhythm, and the least otherwise, below
# which lie the ripples of large events.
_SURE, _FAINT, _RIPPLE = 0.4, 0.22, 0.1
# The lower quartile of the intervals is 0.29 of their mean for events at random, and 0.65 or more
# for a heart, even a fibrillating one.
_STEADY = 0.5
# The lobes of one event lie within this many times the reach of a usual one.
_LOBES = 2
# Events this many times their reach apart, like a neuron's, leave room for unrelated ones between
# them. So they count as a rhythm only if they are very regular.
_SPARSE, _VERY_STEADY = 32, 0.8
# A wide event is steepest, and so is detected, up to this share of an interval from its tip.
_NEAR_TIP = 0.15
# What lies this share of an interval from both its neighbours fills a hole in the rhythm.
_SEARCH_BACK_GAP = 0.7
# In a rhythm, an event need only be this many times the noise, since its place vouches for it.
_ABOVE_NOISE = 2.4
# Noise correlates with some family by about this much, and events by over 0.9. The weight makes
# that difference worth a factor of two in size.
_CHANCE_CORRELATION, _CORRELATION_WEIGHT = 0.75, 3.0
# Sizes and rates are followed over this many events, since both drift.
_RUNNING_WINDOW = 31


@dataclass(frozen=True, eq=False)
class Peaks:
    """The peaks of one recording, the least distance kept between them, and their extent.

    All are in samples. `clear` is whether they are separate events well above the background,
    and `steady` whether they follow a rhythm.
    """

    samples: np.ndarray
    spacing: int = 1
    before: int = 0
    after: int = 0
    clear: bool = False
    steady: bool = False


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
    octaves = bands(values / np.where(roughness > 0, roughness, 1))
    octaves = [band for band in octaves if band.step == 1 or 4 * band.step <= (spacing or np.inf)]
    if not octaves or not values.any():
        return nothing

    best, evidence = _best_octave(octaves)
    _, contrast = octaves[best].maxima()
    prominent = contrast[contrast > MIN_CONTRAST]
    is_beyond_chance = evidence > _CHANCE_EVIDENCE
    clear = is_beyond_chance and np.median(prominent) > _CLEAR_FACTOR * MIN_CONTRAST
    if not clear or len(prominent) < _ENOUGH_EVENTS:
        rhythm = find_rhythm(octaves)
        if rhythm and len(prominent) < _COVERED_CYCLES * values.shape[-1] / rhythm.period:
            spacing = spacing or int(_CREST_SPACING * rhythm.period)
            samples = find_crests(values, rhythm, polarity, spacing, min_height)
            return Peaks(samples, spacing, *around(SHARE_OF_INTERVAL * rhythm.period), steady=True)
    if not contrast.size or (not is_beyond_chance and min_height is None):
        return nothing
    # Wide events are faint in the band that suits narrow ones, so the next counts too.
    found = _events(values, octaves[best : best + 2], polarity, spacing, min_height)
    return replace(found, clear=bool(clear))


def _best_octave(octaves: list[Band]) -> tuple[int, float]:
    """The index of the octave that shows events best, and its evidence of them."""
    evidence = np.array([band.evidence() for band in octaves])
    merits = evidence * [band.event_size() for band in octaves]
    best = int(np.where(evidence >= _ENOUGH_EVIDENCE * evidence.max(), merits, -1).argmax())
    return best, float(evidence[best])


def _events(
    values: np.ndarray,
    octaves: list[Band],
    polarity: str | None,
    spacing: int | None,
    min_height: float | None,
) -> Peaks:
    band = octaves[0]
    places, contrast = band.maxima()
    centres, sizes = places * band.step, band.envelope[places]
    prominent = contrast >= min(MIN_CONTRAST, contrast.max())
    # An outsized event has many ripples that stand out, and they must not set the scale.
    typical = prominent & ordinary(band.envelope)[places]
    sizes = sizes / np.quantile(sizes[typical if typical.any() else prominent], 0.8, method="lower")
    is_sure = prominent & (sizes >= _SURE)
    reach = _reach(band, places[is_sure]) * band.step
    sure = spaced(centres[is_sure], sizes[is_sure], reach)
    interval = _steady_interval(sure, reach)

    near = max(reach // 2, min(int(_NEAR_TIP * (interval or 0)), 2 * reach))
    tips = partial(locate, values, sure=sure, step=band.step, near=near, polarity=polarity)
    # Without a second pass, only their distance tells events from the parts of one.
    soonest = (SOONEST if min_height is None else 2 * SOONEST) * (interval or 0)
    apart = spacing or max(reach, int(soonest))
    if interval and min_height is None:
        chosen, sizes = _in_rhythm(octaves, sure, reach, interval, is_spaced=spacing is not None)
    else:
        wanted = prominent & (sizes >= _RIPPLE) if min_height is None else sizes > 0
        chosen, sizes = centres[wanted], sizes[wanted]
    samples, heights = tips(chosen)
    wanted = (heights > 0) & (heights >= (min_height or 0))
    found = spaced(samples[wanted], sizes[wanted], apart)
    if not found.size:
        return Peaks(found)
    if interval and spacing is None and min_height is None:
        found = found[~are_tails(values, found, near)]
    if interval and len(found) > 1:
        interval = float(np.median(usual_intervals(found)))
    if interval and min_height is None:
        gap = max(apart, int(_SEARCH_BACK_GAP * interval))
        found = _search_back(found, centres, tips, _SURE * np.median(heights[wanted]), gap)
    return Peaks(found, apart, *extent(values, found, reach, interval), steady=bool(interval))


def _search_back(
    found: np.ndarray, places: np.ndarray, tips: Callable[..., Any], least: float, gap: int
) -> np.ndarray:
    """Add what is at least that tall, and a `gap` from all else: wide, smooth events are faint."""
    places = places[distances(places, found) >= gap / 2]
    samples, heights = tips(places)
    room = np.minimum(distances(places, found), distances(samples, found))
    is_tall = (heights >= least) & (room >= gap / 2)
    if not (fillers := np.unique(samples[is_tall & (room >= gap)])).size:
        return found
    # What fills the hole may be the slow wave of an early event, which is taller.
    is_tall &= distances(samples, fillers) < gap / 2
    return np.union1d(found, spaced(samples[is_tall], heights[is_tall], gap))


def _reach(band: Band, places: np.ndarray) -> int:
    """How far from its maximum a typical event's envelope has died away, in the band's samples."""
    radius = 16 * RESOLUTION
    profile = np.median(snippets(band.envelope, subsample(places), radius), axis=0)
    profile -= profile.min()
    quiet = profile <= _RIPPLE * profile[radius]
    return max(RESOLUTION, int(quiet[radius:].argmax()), int(quiet[radius::-1].argmax()))


def _steady_interval(places: np.ndarray, reach: int) -> float | None:
    """The usual interval, if short ones are rare. Missed, early and double events are allowed."""
    if len(places) >= 3:
        # A wide event may peak twice in the band.
        lobes = min(_LOBES * reach, SOONEST * np.diff(places).mean())
        places = places[np.diff(places, prepend=-np.inf) > lobes]
    if len(places) < 3:
        return None
    intervals = np.diff(places).astype(float)
    shares = intervals / ndimage.uniform_filter1d(intervals, _RUNNING_WINDOW)
    interval = float(np.median(usual_intervals(places)))
    least = _STEADY if interval < _SPARSE * reach else _VERY_STEADY
    return interval if np.quantile(shares, 0.25) > least else None


def _in_rhythm(
    octaves: list[Band], sure: np.ndarray, reach: int, interval: float, *, is_spaced: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The places and sizes of the events of a rhythm. Intervals are free where `is_spaced`."""
    strength = combine(octaves, sure, reach, 2 * interval)
    step = strength.step
    places, _ = scipy.signal.find_peaks(
        strength.size, height=_RIPPLE, distance=max(1, reach // step // 3)
    )
    sizes, noise = strength.size[places], strength.noise[places]
    kept = strongest(places, sizes, int(2 * SOONEST * interval / step)) & (sizes > _SURE)
    for is_second in (False, True):
        if len(events := places[kept]) < 2:
            break
        running_size = ndimage.median_filter(
            sizes[kept], min(_RUNNING_WINDOW, len(events)), mode="reflect"
        )
        least = np.hypot(_FAINT * np.interp(places, events, running_size), _ABOVE_NOISE * noise)
        # Artefacts can be of any size, so size earns no more than this.
        scores = np.minimum(np.log(sizes / least), 1.0)
        if is_second and len(templates := places[kept & (scores > 0.5)]) >= _ENOUGH_EVENTS:
            is_candidate = scores > -1.5
            correlation = strength.correlation(
                places[is_candidate], templates, max(2, int(interval / step / 4))
            )
            scores[is_candidate] += _CORRELATION_WEIGHT * (correlation - _CHANCE_CORRELATION)
        kept = likeliest(places, scores, sizes, np.interp(places, events, usual_intervals(events)))
        if is_second and is_spaced:
            kept |= scores > 0
    return places[kept] * step, sizes[kept]
