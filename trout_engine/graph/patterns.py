"""Series as bags of local patterns: symbolic Fourier words at many dilations.

The words are those of WEASEL (Schäfer and Leser 2017, 2023), as Faouzi (2026) uses them for
clustering. Windows run round the ends, so the counts owe nothing to a series' delay.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._utils.threads import in_blocks
from .word_counts import count_words

# Lengths take turns, so that no two windows see quite the same frequencies. The compiled loop
# takes taps four at a time.
_TAPS = (8, 12, 16, 20, 24)
# More windows average out more of the scatter of counting; half as many lose about 0.01 of ARI.
_WINDOWS = 40
# A window that spans nearly the whole series shows no more than the aligned distance does.
_WIDEST_SHARE = 0.6
# 128 words: a series of some hundred samples can still use a fair share of them.
_BITS = 7
WORDS = 2**_BITS
# A median of this many responses is within a few hundredths of their spread.
_PROBES = 2048
# Flat stretches respond with rounding error, which must not decide a bit.
_DEAD_ZONE = 1e-5


class Window(NamedTuple):
    """``filters`` (bits, taps), slid at a ``dilation`` over one of the `_traces`."""

    trace: int
    filters: np.ndarray
    dilation: int
    thresholds: np.ndarray


@dataclass(frozen=True, eq=False)
class Patterns:
    """From series (n, channels, samples) of about unit variance to the roots of word counts."""

    windows: tuple[Window, ...]

    @classmethod
    def fit(cls, series: np.ndarray) -> Self:
        """Put each bit's threshold at the median response of ``series``."""
        n, _, samples = series.shape
        random = np.random.default_rng(0)
        rows = np.arange(_PROBES) * n // _PROBES
        starts = random.integers(samples, size=_PROBES)
        windows = []
        for place, trace in enumerate(_traces(series)):
            for number in range(_WINDOWS):
                taps = _TAPS[number % len(_TAPS)]
                # The differences' dilations lie between those of the series.
                share = (number + place % 2 / 2) / _WINDOWS
                dilation = max(1, int((_WIDEST_SHARE * samples / (taps - 1)) ** share))
                filters = _fourier_filters(taps)
                seen = trace[
                    rows[:, None], (starts[:, None] + dilation * np.arange(taps)) % samples
                ]
                thresholds = np.median(filters @ seen.T, axis=1) + np.float32(_DEAD_ZONE)
                windows.append(Window(place, filters, dilation, thresholds))
        return cls(tuple(windows))

    def __call__(self, series: np.ndarray) -> np.ndarray:
        counts = np.empty((len(series), len(self.windows), WORDS), dtype=np.float32)

        def work(block: slice) -> None:
            traces = _traces(series[block])
            for place, (trace, *window) in enumerate(self.windows):
                counts[block, place] = count_words(traces[trace], *window)

        in_blocks(work, len(series), width=8 * series.shape[-1])
        # A count's scatter grows with its size; that of its root does not.
        return np.sqrt(counts, out=counts).reshape(len(series), -1)


def _traces(series: np.ndarray) -> list[np.ndarray]:
    """Each channel (n, samples), followed by its differences."""
    return [
        np.ascontiguousarray(trace, dtype=np.float32)
        for channel in series.swapaxes(0, 1)
        for trace in (channel, channel - np.roll(channel, 1, axis=1))
    ]


def _fourier_filters(taps: int) -> np.ndarray:
    """The slowest cosines and sines (bits, taps) of a window, without its mean."""
    angles = 2 * np.pi * np.outer(np.arange(1, _BITS // 2 + 2), np.arange(taps)) / taps
    pairs = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return pairs.reshape(-1, taps)[:_BITS].astype(np.float32)
