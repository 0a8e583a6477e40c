"""A series as a sound."""

import io

import numpy as np
import scipy

from trout_engine._utils import with_channels
from trout_engine.analysis import Analysis

# The rates that every browser plays. Others are slowed or sped up to the nearer end.
_RATES = (8000, 96_000)
_SHORTEST_SECONDS, _MOST_SECONDS = 0.02, 10
_LOUDNESS = 0.7 * 2**15


def is_audible(analysis: Analysis) -> bool:
    """Whether the series are sound or vibration."""
    signals, rate = analysis.signals, analysis.signals.sample_rate or 0
    is_long = rate >= _RATES[0] and signals.values.shape[-1] >= _SHORTEST_SECONDS * rate
    return analysis.clustering.pictures is not None or (is_long and np.isrealobj(signals.values))


def typical_wav(analysis: Analysis, label: int, channel: int = 0) -> bytes:
    """That of a cluster's most typical member."""
    clustering = analysis.clustering
    # The first release saved no typical members.
    nearest = np.where(clustering.labels == label, clustering.distances, np.inf).argmin()
    row = nearest if clustering.typical is None else clustering.typical[label]
    return series_wav(analysis, int(row), channel)


def series_wav(analysis: Analysis, row: int, channel: int = 0) -> bytes:
    """The first seconds of a series' ``channel`` as it was recorded, at a set loudness."""
    signals = analysis.signals
    rate = round(float(np.clip(signals.sample_rate or 0, *_RATES)))
    sound = with_channels(signals.values)[row, channel, : _MOST_SECONDS * rate]
    sound = sound - np.median(sound)
    file = io.BytesIO()
    scipy.io.wavfile.write(
        file, rate, (_LOUDNESS * sound / (np.abs(sound).max() or 1)).astype(np.int16)
    )
    return file.getvalue()


def speed_note(analysis: Analysis) -> str:
    """A sentence on the speed at which members play, unless it is their own."""
    rate = analysis.signals.sample_rate
    if rate and _RATES[0] <= rate <= _RATES[1]:
        return ""
    return f"Played at {np.clip(rate or 0, *_RATES):,.0f} samples a second."
