"""Peak detection over several recordings, over leads, and over very long recordings."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..._utils.progress import each
from .peaks import Peaks, detect
from .places import distances

# Room for the 12 or 15 leads of an ECG. More series are not tried as leads of one recording.
_MOST_LEADS = 16
# Detection needs some twenty times its input's memory, so it takes this many values at a time.
_BLOCK_VALUES = 2_000_000
# However many channels there are, a block must hold enough events to learn their size and rhythm.
_SHORTEST_BLOCK = 100_000


def detect_in_all(recordings: list[np.ndarray], **options: Any) -> tuple[list[Peaks], bool]:
    """The peaks of each (channels, samples), and whether they proved to be leads of one."""
    found = [_in_blocks(values, options) for values in each(recordings)]
    if 1 < len(found) <= _MOST_LEADS and len({values.shape for values in recordings}) == 1:
        most = max(found, key=lambda peaks: len(peaks.samples))
        if all(_coincide(peaks, most) for peaks in found):
            return [_in_blocks(np.concatenate(recordings), options)] * len(found), True
    return found, False


def usual_extent(found: list[Peaks]) -> tuple[int, int]:
    """The median (before, after) over all peaks, so that a few artefacts do not set it."""
    counts = [len(peaks.samples) for peaks in found]
    extents = np.repeat([(peaks.before, peaks.after) for peaks in found], counts, axis=0)
    before, after = np.median(extents, axis=0)
    return int(before), int(after)


def _coincide(peaks: Peaks, most: Peaks) -> bool:
    if len(peaks.samples) < max(10, 0.8 * len(most.samples)):
        return False
    return bool(np.mean(distances(peaks.samples, most.samples) <= most.spacing / 2) >= 0.95)


def _in_blocks(values: np.ndarray, options: dict[str, Any]) -> Peaks:
    channels, length = values.shape
    block = max(_BLOCK_VALUES // channels, _SHORTEST_BLOCK)
    if length <= block:
        return detect(values, **options)
    found = []
    borders = np.linspace(0, length, length // block + 2).astype(int)
    for start, stop in each(list(pairwise(borders))):
        first = max(0, start - block // 20)
        peaks = detect(values[:, first : stop + block // 20], **options)
        samples = peaks.samples + first
        found.append(replace(peaks, samples=samples[(start <= samples) & (samples < stop)]))
    clear = any(peaks.clear for peaks in found)
    # Where events pause for a whole block, the hum that remains is not more of them.
    clear_only = clear and options.get("min_height") is None
    found = [peaks for peaks in found if peaks.samples.size and (peaks.clear or not clear_only)]
    if not found:
        return Peaks(np.array([], dtype=int))
    samples = np.concatenate([peaks.samples for peaks in found])
    spacing = min(peaks.spacing for peaks in found)
    # Two blocks can mark one event on either side of their border.
    samples = samples[np.diff(samples, prepend=-spacing) >= spacing]
    return Peaks(
        samples,
        spacing,
        *usual_extent(found),
        clear=clear,
        steady=any(peaks.steady for peaks in found),
    )
