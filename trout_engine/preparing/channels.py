"""Series that were recorded together, and joining them as the channels of one."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

READ_APART = (
    "Channels that were recorded together were read as separate series. Set channels to all to "
    "keep them together."
)
# Channels are long beside their number. Many short series are trials.
_SAMPLES_A_CHANNEL = 100
_MOST_CHANNELS = 256
_EXCERPT = 100_000
# Activity is measured against its own level over this many samples, so that a slow drift in
# loudness is no coincidence.
_LEVEL = 501
# Independent series put the top of their cross-correlation this near to lag 0 once in a hundred.
_NEAR_ZERO = 0.005


def may_be_channels(series: Sequence[np.ndarray]) -> bool:
    """Whether one-channel series are few, long and equally long."""
    length = series[0].shape[-1]
    is_thin = 1 < len(series) <= min(length // _SAMPLES_A_CHANNEL, _MOST_CHANNELS)
    return is_thin and all(one.shape == (length,) for one in series)


def are_active_together(series: Sequence[np.ndarray]) -> bool:
    """Whether most of equally long series change quickly just when the others do."""
    steps = np.nan_to_num(np.abs(np.diff([one[:_EXCERPT] * 1.0 for one in series])), posinf=0)
    activity = steps - ndimage.uniform_filter1d(steps, _LEVEL)
    activity /= np.maximum(activity.std(axis=1, keepdims=True), np.finfo(float).tiny)
    spectra, length = fft.rfft(activity), activity.shape[1]
    lags = fft.irfft(spectra * (spectra.sum(axis=0) - spectra).conj(), length).argmax(axis=1)
    is_near = np.minimum(lags, length - lags) <= min(_NEAR_ZERO * length, _LEVEL / 10)
    return bool((is_near & activity.any(axis=1)).mean() > 0.5)
