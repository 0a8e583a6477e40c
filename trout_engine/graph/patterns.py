"""Series as bags of local patterns: symbolic Fourier words at many dilations.

The words are those of WEASEL (Schäfer and Leser 2017, 2023), as Faouzi (2026) uses them for
clustering. Windows run round the ends, so the counts owe nothing to a series' delay.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from .._utils.threads import in_blocks
from .word_counts import BITS, LANES, WORDS, count_words, windows_at

# Lengths take turns, so that no two windows see quite the same frequencies.
_TAPS = (8, 12, 16, 20, 24)
# More windows average out more of the scatter of counting. Half as many lose 0.02 of ARI.
_WINDOWS = 40
# A window that spans nearly the whole series shows no more than the aligned distance does. With
# such windows, the scoreboard loses 0.014 of ARI without k.
_WIDEST_SHARE = 0.6
# A median of this many responses is within a few hundredths of their spread.
_PROBES = 2048
# Flat stretches respond with rounding error, which must not decide a bit.
_DEAD_ZONE = 1e-5


class Window(NamedTuple):
    """So many ``taps``, slid at a ``dilation`` over one of the `_traces`.

    Short series have few dilations, and there one window stands for several ``repeats``.
    """

    trace: int
    taps: int
    dilation: int
    thresholds: np.ndarray
    repeats: int


@dataclass(frozen=True, eq=False)
class Patterns:
    """From series (n, channels, samples) of about unit variance to the roots of word counts."""

    windows: tuple[Window, ...]

    @classmethod
    def fit(cls, series: np.ndarray) -> Self:
        """Put each bit's threshold at the median response of ``series``."""
        n, _, samples = series.shape
        rows = np.arange(_PROBES) * n // _PROBES
        starts = np.random.default_rng(0).integers(samples, size=_PROBES)
        windows = []
        for place, trace in enumerate(_traces(series)):
            # The differences' dilations lie between those of the series.
            for (taps, dilation), repeats in _shapes(samples, place % 2 / 2).items():
                seen = windows_at(trace, rows, starts, taps, dilation)
                parted = np.partition(fourier_filters(taps) @ seen.T, _PROBES // 2)
                below, above = parted[:, : _PROBES // 2].max(axis=1), parted[:, _PROBES // 2]
                thresholds = (below.astype(float) + above) / 2 + _DEAD_ZONE
                windows.append(Window(place, taps, dilation, thresholds, repeats))
        return cls(tuple(windows))

    @property
    def weights(self) -> np.ndarray:
        """What each feature counts for."""
        return np.sqrt([window.repeats for window in self.windows], dtype=np.float32).repeat(WORDS)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        n, channels, samples = series.shape
        counts = np.empty((n, len(self.windows), WORDS), dtype=np.float32)

        def work(groups: slice) -> None:
            lanes = np.zeros((2 * channels, samples, LANES), dtype=np.float32)
            for start in range(groups.start * LANES, groups.stop * LANES, LANES):
                some, found = series[start : start + LANES], counts[start : start + LANES]
                lanes[..., : len(some)] = np.swapaxes(_traces(some), 1, 2)
                for place, (trace, taps, dilation, thresholds, _) in enumerate(self.windows):
                    count_words(lanes[trace], taps, dilation, thresholds, found[:, place])
                # A count's scatter grows with its size; that of its root does not.
                np.sqrt(found, out=found)

        in_blocks(work, -(-n // LANES), width=LANES * len(self.windows) * samples)
        return counts.reshape(n, -1)


def _shapes(samples: int, offset: float) -> Counter[tuple[int, int]]:
    """The windows' taps and dilations, from the narrowest to the widest."""
    shapes: Counter[tuple[int, int]] = Counter()
    for number in range(_WINDOWS):
        taps, share = _TAPS[number % len(_TAPS)], (number + offset) / _WINDOWS
        shapes[taps, max(1, int((_WIDEST_SHARE * samples / (taps - 1)) ** share))] += 1
    return shapes


def _traces(series: np.ndarray) -> list[np.ndarray]:
    """Each channel (n, samples), followed by its differences."""
    return [
        np.ascontiguousarray(trace, dtype=np.float32)
        for channel in series.swapaxes(0, 1)
        for trace in (channel, channel - np.roll(channel, 1, axis=1))
    ]


@cache
def fourier_filters(taps: int) -> np.ndarray:
    """The slowest cosines and sines (bits, taps) of a window, without its mean."""
    angles = 2 * np.pi * np.outer(np.arange(1, BITS // 2 + 2), np.arange(taps)) / taps
    pairs = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return pairs.reshape(-1, taps)[:BITS].astype(np.float32)
