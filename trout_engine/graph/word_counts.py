"""The compiled loops that turn a series' windows into words, and count them."""

import numpy as np

from .._utils.compiling import kernel

# So many positions' responses stay in the processor's fastest cache.
_CHUNK = 512


@kernel
def count_words(
    series: np.ndarray, filters: np.ndarray, dilation: int, thresholds: np.ndarray
) -> np.ndarray:
    """How often (n, 2**bits) each word occurs in ``series`` (n, samples), round their ends.

    Bit b of a window's word says whether its response to ``filters[b]`` is above ``thresholds[b]``.
    """
    n, samples = series.shape
    bits, taps = filters.shape
    counts = np.zeros((n, 2**bits), dtype=np.float32)
    wrapped = np.empty(samples + (taps - 1) * dilation, dtype=np.float32)
    response = np.empty(_CHUNK, dtype=np.float32)
    words = np.empty(_CHUNK, dtype=np.int32)
    for i in range(n):
        for t in range(len(wrapped)):
            wrapped[t] = series[i, t] if t < samples else wrapped[t - samples]
        for start in range(0, samples, _CHUNK):
            size = min(_CHUNK, samples - start)
            words[:] = 0
            for bit in range(bits):
                response[:size] = -thresholds[bit]
                for tap in range(0, taps, 4):
                    _add_four_taps(
                        response[:size],
                        wrapped[start + tap * dilation :],
                        filters[bit, tap:],
                        dilation,
                    )
                for t in range(size):
                    words[t] = 2 * words[t] + (response[t] > 0)
            for t in range(size):
                counts[i, words[t]] += 1
    return counts


@kernel
def _add_four_taps(response: np.ndarray, x: np.ndarray, taps: np.ndarray, dilation: int) -> None:
    a, b, c, d = taps[0], taps[1], taps[2], taps[3]
    second, third, fourth = x[dilation:], x[2 * dilation :], x[3 * dilation :]
    for t in range(len(response)):
        response[t] += a * x[t] + b * second[t] + c * third[t] + d * fourth[t]
