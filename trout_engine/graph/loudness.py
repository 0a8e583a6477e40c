"""How loud each channel is, as a view of series whose waveforms are noise."""

import numpy as np

from .._utils.threads import in_blocks

# A channel this much weaker than its series' loudest counts as silent.
_SILENCE = 1e-3


def loudness(series: np.ndarray) -> np.ndarray:
    """The logarithm (n, channels) of the deviation of ``series`` (n, channels, samples)."""
    deviations = np.empty(series.shape[:2])

    def work(block: slice) -> None:
        deviations[block] = series[block].std(axis=-1)

    in_blocks(work, len(series), width=series[0].size)
    loudest = deviations.max(axis=1, keepdims=True)
    return np.log(np.where(loudest > 0, deviations + _SILENCE * loudest, _SILENCE))
