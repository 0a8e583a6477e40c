"""A recording with its gaps cut out, which is what detectors are shown.

A bridged gap is quieter than any background, so it would set every threshold.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .ragged import without_tails

SHORTEST_GAP = 16
"""Fewer missing samples than this lower no background, so they stay bridged."""
# A splice moves up to this many samples from the gap, to where both sides are at one level.
_SLACK = 32


@dataclass(frozen=True, eq=False)
class Spliced:
    """`values` (channels, samples), and the place of each sample in the whole recording.

    `missing` has the places of all samples that were bridged, in rising order.
    """

    values: np.ndarray
    places: np.ndarray
    missing: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, is_missing: np.ndarray) -> Self:
        """For bridged `values` (channels, samples), and a mask of the unknown samples."""
        gaps = runs_of(is_missing)
        gaps = gaps[np.diff(gaps)[:, 0] >= SHORTEST_GAP]
        stretches = np.concatenate([[0], gaps.ravel(), [len(is_missing)]]).reshape(-1, 2)
        stretches = stretches[np.diff(stretches)[:, 0] > 0]
        if not len(gaps) or not len(stretches):
            return cls(values, np.arange(len(is_missing)), np.flatnonzero(is_missing))
        steps = np.array([usual_step(trace[~is_missing]) or 1.0 for trace in values])
        shifts = np.zeros((len(values), len(stretches)), dtype=values.dtype)
        for index in range(1, len(stretches)):
            left, right = stretches[index - 1], stretches[index]
            last = values[:, left[0] : left[1]][:, : -_SLACK - 1 : -1]
            first = values[:, right[0] : right[1]][:, :_SLACK]
            back, on = _best_splice(last / steps[:, None], first / steps[:, None])
            left[1], right[0] = left[1] - back, right[0] + on
            shifts[:, index] = shifts[:, index - 1] + last[:, back] - first[:, on]
        places = np.concatenate([np.arange(*stretch) for stretch in stretches])
        shifted = values[:, places] + np.repeat(shifts, np.diff(stretches)[:, 0], axis=1)
        return cls(shifted, places, np.flatnonzero(is_missing))

    def in_recording(self, samples: np.ndarray) -> np.ndarray:
        """Where these samples lie in the whole recording; just before a bridge, if on one."""
        places = self.places[np.minimum(samples, len(self.places) - 1)]
        while (is_bridged := np.isin(places, self.missing) & (places > 0)).any():
            places = places - is_bridged
        return places

    def whole(self, runs: np.ndarray, margin: int, max_missing: float) -> np.ndarray:
        """Those `runs` (start, stop) that lack at most this share, in the whole recording.

        One that comes within `margin` of a gap may have lasted all through it.
        """
        bounds = np.concatenate(
            [[0], self.places, [max(self.places[-1], *self.missing[-1:], 0) + 1]]
        )
        wider = bounds.take(runs + np.array([1 - margin, margin]), mode="clip")
        lacking = np.diff(np.searchsorted(self.missing, wider))[:, 0]
        runs = runs[lacking <= max_missing * np.diff(wider)[:, 0]]
        return np.column_stack(
            [
                self.in_recording(runs[:, 0]),
                self.places[np.minimum(runs[:, 1], len(self.places)) - 1] + 1,
            ]
        )


def splice_all(
    bridged: np.ndarray, unfilled: np.ndarray, *, every_channel: bool = True
) -> list[Spliced]:
    """Each of the `bridged` recordings, without where `every_channel` is not known, or else none.

    `unfilled` has the same recordings with NaN in their gaps, perhaps at another rate.
    """
    spliced = []
    for values, raw in zip(without_tails(bridged), without_tails(unfilled), strict=True):
        is_missing = np.isnan(raw).any(axis=0) if every_channel else np.isnan(raw).all(axis=0)
        if (length := values.shape[-1]) != len(is_missing):
            is_missing = is_missing[np.arange(length) * len(is_missing) // length]
        spliced.append(Spliced.of(values, is_missing))
    return spliced


def runs_of(mask: np.ndarray) -> np.ndarray:
    """The start and stop (runs, 2) of each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def usual_step(trace: np.ndarray) -> float:
    """The median change from one sample to the next, where there is any."""
    steps = np.abs(np.diff(trace))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _best_splice(last: np.ndarray, first: np.ndarray) -> tuple[int, int]:
    """How far from the gap to leave and to rejoin. The whole slack costs a usual step."""
    mismatch = np.abs(last[:, :, None] - first[:, None]).max(axis=0)
    back, on = np.indices(mismatch.shape)
    best = (mismatch + (back + on) / _SLACK).argmin()
    return int(back.flat[best]), int(on.flat[best])
