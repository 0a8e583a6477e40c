"""Where to mark an event, and how much to take around it."""

import numpy as np

from ..conditioning import baseline
from .places import smooth, snippets, subsample

SHARE_OF_INTERVAL = 0.9
"""A piece that took in the next beat would cluster by rhythm instead of by shape."""
# An event with two like lobes is always marked on the same one, unless the other is this much more.
_OTHER_LOBE = 2.0
# A typical event lasts for as long as it is above this share of its size, and this many times the
# scatter of the median shape. Rarer kinds may be wider by the last factor.
_EXTENT_SHARE, _EXTENT_SCATTER, _MARGIN = 0.08, 8.0, 1.5
# The longest that an event's slow parts last, in units of the time that its envelope takes to fade.
_MOST_REACHES = 16
# A slow part is this many times as wide as its event at half height, and peaks within the second
# number of such widths: some 10 for a T wave, and 16 or more for an early beat.
_WIDER, _SOON = 1.6, 13


def locate(
    values: np.ndarray,
    places: np.ndarray,
    sure: np.ndarray,
    step: int,
    near: int,
    polarity: str | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The tip of each event, and its height: 0 for the wrong polarity.

    It lies within `near` of its place, on the channel where the `sure` events are largest.
    """
    sizes = np.median(np.ptp(snippets(values, subsample(sure), near), axis=-1), axis=-1)
    lead = smooth(values[sizes.argmax()], step)

    def around_level(centres: np.ndarray) -> np.ndarray:
        wider = snippets(lead, centres, 4 * near, max(1, near // 8))
        return snippets(lead, centres, near) - np.median(wider, axis=-1, keepdims=True)

    usual = around_level(subsample(sure))
    is_up = np.median(usual.max(axis=-1) + usual.min(axis=-1)) >= 0
    tips = around_level(places) * (1 if (polarity == "positive" if polarity else is_up) else -1)
    up, down = tips.max(axis=-1), -tips.min(axis=-1)
    lobes = np.array([tips.argmax(axis=-1), tips.argmin(axis=-1)]) - near
    # A slow wave beside a wide event may be half as tall, but it is far blunter.
    sharp = np.abs((lead - smooth(lead, near)).take(places + lobes, mode="clip"))
    opposite = (down > _OTHER_LOBE * up) | ((down > up) & (sharp[1] > _OTHER_LOBE * sharp[0]))
    offsets = np.where(opposite, lobes[1], lobes[0])
    heights = np.where(opposite, 0 if polarity else down, up)
    return np.clip(places + offsets, 0, len(lead) - 1), heights


def are_tails(values: np.ndarray, samples: np.ndarray, near: int) -> np.ndarray:
    """A mask of the peaks that are slow parts of the event before them, as tall T waves are.

    Such a wave is wider than its event, follows soon, and follows most of the events.
    """
    level = np.median(snippets(values, samples, 4 * near, max(1, near // 4)), axis=-1)
    heights = np.hypot.reduce(np.abs(snippets(values, samples, near) - level[..., None]))
    is_high = heights > heights[:, [near]] / 2
    sides = np.array([is_high[:, near:], is_high[:, near::-1]])
    widths = np.minimum.accumulate(sides, axis=-1).sum(axis=(0, 2)) - 1
    lags = np.diff(samples)
    is_tail = (widths[1:] > _WIDER * widths[:-1]) & (lags < _SOON * widths[:-1])
    if 3 * is_tail.sum() <= len(samples):
        return np.zeros(len(samples), dtype=bool)
    # Widths are noisy, so once such waves are known, their time alone tells them.
    return np.append(False, lags <= np.median(lags[is_tail] + widths[1:][is_tail]))


def extent(
    values: np.ndarray, samples: np.ndarray, reach: int, interval: float | None
) -> tuple[int, int]:
    """How much to take before and after each peak; `interval` is that of a steady rhythm."""
    if interval:
        return around(min(SHARE_OF_INTERVAL * interval, _MOST_REACHES * reach))
    radius = _MOST_REACHES // 2 * reach
    pieces = snippets(values, subsample(samples), radius)
    shape = np.median(pieces - np.median(pieces, axis=-1, keepdims=True), axis=1)
    size = np.abs(shape - baseline(shape, radius)).max(axis=0)
    is_active = size > max(_EXTENT_SHARE * size.max(), _EXTENT_SCATTER * np.median(size))
    offsets = np.flatnonzero(is_active) - radius
    before, after = -int(offsets.min(initial=0)), int(offsets.max(initial=0))
    return int(max(reach, _MARGIN * before)), int(_MARGIN * max(reach, after))


def typical_extent(values: np.ndarray, marks: np.ndarray, width: int) -> tuple[int, int]:
    """How much to take before and after `marks`, which examples of this `width` have found.

    It is as long as the median event differs from its surroundings, but ends before the next.
    """
    room = max(int(SHARE_OF_INTERVAL * np.median(np.diff(marks))), width // 2)
    step = max(1, width // _MOST_REACHES)
    radius = min(room, _MOST_REACHES * width) // step
    pieces = snippets(values, subsample(marks), radius * step, step)
    sizes = np.abs(pieces - np.median(pieces, axis=-1, keepdims=True)).sum(axis=0)
    profile = smooth(np.median(sizes, axis=0), 3)
    is_quiet = profile - np.quantile(profile, 0.25) < _EXTENT_SHARE * np.ptp(profile)
    near = min(width // 2 // step, radius)
    before, after = (
        step * (near + int(np.append(side[near:], True).argmax()))
        for side in (is_quiet[radius::-1], is_quiet[radius:])
    )
    # Events mostly rise faster than they fade, so it is their lead-in that gives way first.
    before = min(before, max(room - after, around(room)[0]))
    return before, min(after, room - before)


def around(window: float) -> tuple[int, int]:
    """A length split into before and after a mark. Events mostly rise faster than they fade."""
    return round(window / 3), max(1, round(window) - round(window / 3))
