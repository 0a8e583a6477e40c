"""Small operations on places in a recording."""

import numpy as np
import scipy
from scipy import ndimage

from ..._utils.rows import evenly

# More events would cost time and memory, and hardly move a median.
_ENOUGH_FOR_A_MEDIAN = 500


def distances(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each of `places` to the nearest of the sorted `others`."""
    nearest = np.rint(np.interp(places, others, range(len(others)))).astype(int)
    return np.abs(places - others[nearest])


def snippets(values: np.ndarray, centres: np.ndarray, radius: int, step: int = 1) -> np.ndarray:
    """(..., centres, offsets from −radius to radius), with the end values repeated."""
    offsets = np.arange(-radius, radius + 1, step)
    return values.take(centres[:, None] + offsets, axis=-1, mode="clip")


def subsample(places: np.ndarray) -> np.ndarray:
    """Enough events to take a median over."""
    return evenly(places, _ENOUGH_FOR_A_MEDIAN)


def strongest(places: np.ndarray, strengths: np.ndarray, spacing: int) -> np.ndarray:
    """A mask of the places that have no stronger one, itself kept, nearer than `spacing`."""
    line = np.zeros(places.max(initial=0) + 3)
    np.maximum.at(line, places + 1, strengths)
    kept, _ = scipy.signal.find_peaks(line, distance=max(1, min(spacing, len(line))))
    mask = np.zeros(len(places), dtype=bool)
    mask[np.intersect1d(places + 1, kept, return_indices=True)[1]] = True
    return mask


def spaced(places: np.ndarray, strengths: np.ndarray, spacing: int) -> np.ndarray:
    """Those places, in rising order."""
    return np.sort(places[strongest(places, strengths, spacing)])


def smooth(trace: np.ndarray, width: float) -> np.ndarray:
    """Two running means, since one would give a narrow peak a flat top."""
    size = int(width) | 1
    return ndimage.uniform_filter1d(ndimage.uniform_filter1d(trace, size), size)


def usual_intervals(places: np.ndarray) -> np.ndarray:
    """The usual interval near each of two or more rising `places`.

    It is a running median of the means of two, so an early event and the pause after it cancel.
    """
    intervals = np.diff(places).astype(float)
    pairs = np.convolve(np.pad(intervals, 1, "edge"), [0.5, 0.5], "valid")
    return ndimage.median_filter(pairs, min(9, len(pairs)), mode="reflect")
