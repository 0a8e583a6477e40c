"""The compiled loops that turn series' windows into words, and count them.

A window's responses are the real and imaginary parts of its four slowest Fourier coefficients, less
the last. The sliding DFT (Jacobsen and Lyons 2003) gets each from the window before it, at a cost
that does not depend on the window's length.
"""

import numpy as np

from .._utils.compiling import kernel

# 128 words: a series of some hundred samples can still use a fair share of them.
BITS = 7
WORDS = 2**BITS
# So many series go side by side through the processor's vector units.
LANES = 64


@kernel
def count_words(
    series: np.ndarray, taps: int, dilation: int, thresholds: np.ndarray, counts: np.ndarray
) -> None:
    """Set ``counts`` (n, words) for n ≤ LANES ``series`` (samples, LANES), round their ends.

    Bit b of a window's word, from the highest, says whether response b is above ``thresholds[b]``.
    """
    samples = len(series)
    angles = 2 * np.pi * np.arange(1, 5) / taps
    c1, c2, c3, c4 = np.cos(angles)
    s1, s2, s3, s4 = np.sin(angles)
    t1, t2, t3, t4, t5, t6, t7 = thresholds
    # In double precision, so that rounding does not build up along a series.
    sums, words = np.empty(8 * LANES), np.empty(LANES, dtype=np.int64)
    tally = np.zeros((LANES, WORDS), dtype=np.int32)
    for first in range(dilation):
        sums[:] = 0.0
        for start in range(first - (taps - 1) * dilation, samples, dilation):
            entering, leaving = (start + (taps - 1) * dilation) % samples, max(start - dilation, 0)
            leaves = 1.0 if start >= dilation else 0.0
            for i in range(LANES):
                change = series[entering, i] - leaves * series[leaving, i]
                a1, b1 = _turn(sums[i] + change, sums[LANES + i], c1, s1)
                a2, b2 = _turn(sums[2 * LANES + i] + change, sums[3 * LANES + i], c2, s2)
                a3, b3 = _turn(sums[4 * LANES + i] + change, sums[5 * LANES + i], c3, s3)
                a4, b4 = _turn(sums[6 * LANES + i] + change, sums[7 * LANES + i], c4, s4)
                sums[i], sums[LANES + i] = a1, b1
                sums[2 * LANES + i], sums[3 * LANES + i] = a2, b2
                sums[4 * LANES + i], sums[5 * LANES + i] = a3, b3
                sums[6 * LANES + i], sums[7 * LANES + i] = a4, b4
                high = 64 * (a1 > t1) + 32 * (b1 > t2) + 16 * (a2 > t3) + 8 * (b2 > t4)
                words[i] = high + 4 * (a3 > t5) + 2 * (b3 > t6) + (a4 > t7)
            if start >= 0:
                for i in range(len(counts)):
                    tally[i, words[i] & (WORDS - 1)] += 1
    for i in range(len(counts)):
        for word in range(WORDS):
            counts[i, word] = tally[i, word]


@count_words.in_numpy
def _count_words(
    series: np.ndarray, taps: int, dilation: int, thresholds: np.ndarray, counts: np.ndarray
) -> None:
    places = (np.arange(len(series))[:, None] + dilation * np.arange(taps)) % len(series)
    angles = 2 * np.pi * np.outer(np.arange(1, 5), np.arange(taps)) / taps
    filters = np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, taps)[:BITS]
    bits = filters @ series[places, : len(counts)] > thresholds[:, None]
    words = 2 ** np.arange(BITS)[::-1] @ bits + WORDS * np.arange(len(counts))
    counts[:] = np.bincount(words.ravel(), minlength=counts.size).reshape(counts.shape)


@kernel
def _turn(real: float, imaginary: float, cosine: float, sine: float) -> tuple[float, float]:
    return real * cosine + imaginary * sine, imaginary * cosine - real * sine


@kernel
def windows_at(
    series: np.ndarray, rows: np.ndarray, starts: np.ndarray, taps: int, dilation: int
) -> np.ndarray:
    """The windows (m, taps) of ``series`` (n, samples) that begin at ``starts`` in ``rows``."""
    samples = series.shape[1]
    windows = np.empty((len(rows), taps), dtype=np.float32)
    for i in range(len(rows)):
        place = starts[i]
        for tap in range(taps):
            windows[i, tap] = series[rows[i], place]
            place += dilation - samples * (place + dilation >= samples)
    return windows


@windows_at.in_numpy
def _windows_at(
    series: np.ndarray, rows: np.ndarray, starts: np.ndarray, taps: int, dilation: int
) -> np.ndarray:
    places = (starts[:, None] + dilation * np.arange(taps)) % series.shape[1]
    return series[rows[:, None], places].astype(np.float32)
