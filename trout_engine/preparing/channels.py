"""Series that were recorded together, and joining them as the channels of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from .._utils.text import listed, unique_names
from ..errors import TroutError
from ..signals import Signals
from .gaps import fill_gaps
from .ragged import keep_series, noted
from .resampling import common_rate

READ_APART = (
    "Channels that were recorded together were read as separate series. Set channels to all to "
    "keep them together."
)
# Channels are long beside their number. Many short series are trials.
_SAMPLES_A_CHANNEL = 100
# As many as a dense EEG cap has. More columns are taken for separate series.
_MOST_CHANNELS = 256
# Only so many samples are compared, so that a long recording takes no longer.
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


def recordings_in(signals: Signals) -> dict[str, list[int]]:
    """The rows of each recording. A series that was recorded alone is a recording of its own."""
    rows: dict[str, list[int]] = {}
    names = [name for name, _ in signals.origins] if signals.origins else signals.names
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    return rows


def can_join(signals: Signals) -> bool:
    """Whether the series are the channels of recordings that all have as many."""
    counts = {len(rows) for rows in recordings_in(signals).values()}
    return signals.values.ndim == 2 and len(counts) == 1 and counts != {1}


def with_guessed_origins(signals: Signals) -> Signals:
    """Series from memory, marked as one recording if their samples say so."""
    series = list(signals.values)
    is_open = signals.origins is None and signals.groups is None and may_be_channels(series)
    return _as_one(signals) if is_open and are_active_together(series) else signals


def _as_one(signals: Signals) -> Signals:
    return replace(signals, origins=tuple(("recording", name) for name in signals.names))


def join_channels(signals: Signals) -> Signals:
    """Each recording as one series with channels. Series of no known origin are one recording.

    Channels of different rates are brought to the highest.
    """
    if signals.values.ndim == 3 or len(signals.values) == 1:
        return signals
    signals = signals if signals.origins else _as_one(signals)
    recordings = recordings_in(signals)
    if not can_join(signals):
        few, *_, many = sorted(recordings, key=lambda name: len(recordings[name]))
        raise TroutError(
            f"{listed([many])} has {len(recordings[many])} channels and {listed([few])} has "
            f"{len(recordings[few])}. Set columns to some that all have, or turn off join_channels."
        )
    if signals.rates and any(
        len({signals.rates[row] for row in own}) > 1 for own in recordings.values()
    ):
        signals = common_rate(fill_gaps(signals), None)
    labels = np.array([channel for _, channel in signals.origins or ()], dtype=object)
    rows = np.array(list(recordings.values()))
    names = unique_names(list(labels[rows[0]]))
    rows = np.array([own[matching(names, list(labels[own]))] for own in rows])
    note = (
        f"Joined {listed(names)} as the channels of each piece, since they were recorded together. "
        "Turn off join_channels to cut each by itself."
    )
    if (labels[rows] != labels[rows[0]]).any():
        note += " Their names differ between recordings, so they were matched by position."
    # A mark on any channel is one on the recording.
    firsts = dict(
        zip(rows.ravel().tolist(), np.repeat(rows[:, 0], len(names)).tolist(), strict=True)
    )
    marks = dict.fromkeys(replace(a, series=firsts[a.series]) for a in signals.annotations)
    joined = keep_series(replace(signals, annotations=tuple(marks)), rows[:, 0])
    joined = replace(joined, notes=tuple(one for one in joined.notes if one != READ_APART))
    return noted(
        joined,
        note,
        values=signals.values[rows],
        names=tuple(recordings),
        sources=joined.sources and tuple(recordings),
        channel_names=names,
        origins=None,
        times=None if signals.times is None else signals.times[rows[:, 0]],
    )


def matching(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    """The place in `names` of each of as many `wanted`: by name, and the rest in their order."""
    places = [names.index(name) if name in names else None for name in wanted]
    rest = iter(place for place in range(len(names)) if place not in places)
    return [next(rest) if place is None else place for place in places]
