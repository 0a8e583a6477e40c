"""Stretches from all over some recordings, which say enough of them however long they are."""

from collections.abc import Sequence

import numpy as np

# So many values are taken, from so many places; but no fewer samples, however many channels.
_VALUES, _PLACES, _FEWEST_SAMPLES = 1 << 19, 8, 1 << 15


def excerpt_places(recordings: Sequence[np.ndarray], width: int = 0) -> list[np.ndarray]:
    """The samples to take of each (channels, samples); each place has room for events this wide."""
    lengths = [values.shape[-1] for values in recordings]
    most = max(_VALUES // len(recordings[0]), _FEWEST_SAMPLES, 2 * _PLACES**2 * width)
    if sum(lengths) <= most:
        return [np.arange(length) for length in lengths]
    size = most // _PLACES
    starts = np.linspace(0, sum(lengths) - size, _PLACES).astype(int)
    places, ends = (starts[:, None] + np.arange(size)).ravel(), np.cumsum(lengths)
    parts = np.split(places, np.searchsorted(places, ends[:-1]))
    return [part - (end - n) for part, end, n in zip(parts, ends, lengths, strict=True)]


def taken(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`values` (channels, samples) at rising places, with no jump where some are left out."""
    return end_to_end(np.split(values[:, places], np.flatnonzero(np.diff(places) > 1) + 1, axis=1))


def end_to_end(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Each part goes on at the level where the last one ends, since a jump would be an event."""
    joined = [parts[0]]
    for part in parts[1:]:
        has_ends = part.size and joined[-1].size
        joined.append(part + np.nan_to_num(joined[-1][:, -1:] - part[:, :1]) if has_ends else part)
    return np.concatenate(joined, axis=1)
