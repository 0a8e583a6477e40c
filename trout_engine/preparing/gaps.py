"""Gaps inside series, and series of unequal length."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._utils.rows import with_channels
from .._utils.text import counted
from ..errors import TroutError
from ..signals import Signals
from .coverage import OnGaps
from .ragged import keep_series, map_series, move_annotations, named, noted, series_lengths
from .resampling import stretch


def find_gaps(values: np.ndarray) -> np.ndarray:
    """Where a value is missing before its series' end: bool (series, channels, samples)."""
    inside = np.arange(values.shape[-1]) < series_lengths(values)[:, None, None]
    return np.isnan(with_channels(values)) & inside


def screen_gaps(signals: Signals, max_missing: float, *, drop: bool) -> Signals:
    """Refuse, or with `drop` leave out, the series with a channel that lacks too much."""
    lengths = series_lengths(signals.values)
    missing = find_gaps(signals.values).sum(axis=-1).max(axis=1)
    shares = np.where(lengths > 0, missing / np.maximum(lengths, 1), 1)
    bad = (shares > max_missing) | (shares == 1)
    if not bad.any():
        return signals
    rows = np.flatnonzero(bad)
    if drop and not bad.all():
        note = f"Left out {len(rows):,} series with too many gaps: {named(signals, rows)}."
        return noted(keep_series(signals, np.flatnonzero(~bad)), OnGaps(note))
    way_out = "check the file" if bad.all() else "set drop_incomplete to leave out such series"
    if (empty := np.flatnonzero(shares == 1)).size:
        where = " in one of its channels" if lengths[empty[0]] else ""
        raise TroutError(
            f"Series {named(signals, empty[:1])} has no values{where}. Remove it, or {way_out}."
        )
    raise TroutError(
        f"Gaps make up as much as {shares.max():.1%} of series {named(signals, rows)}, and at most "
        f"{100 * max_missing:g}% is interpolated. Raise max_missing, or {way_out}."
    )


def bridge(values: np.ndarray) -> np.ndarray:
    """A copy with straight lines over its gaps. A gap at either end takes the nearest value."""
    gaps, values = find_gaps(values), values.copy()
    for row, channel in np.argwhere(gaps.any(axis=-1)):
        trace = with_channels(values)[row, channel]
        known, unknown = np.flatnonzero(~np.isnan(trace)), np.flatnonzero(gaps[row, channel])
        trace[unknown] = np.interp(unknown, known, trace[known])
    return values


def fill_gaps(signals: Signals) -> Signals:
    """Bridge gaps, with a note."""
    gaps = find_gaps(signals.values)
    if not gaps.any():
        return signals
    values = bridge(signals.values)
    shares = gaps.sum(axis=-1).max(axis=1) / series_lengths(values)
    note = OnGaps(
        f"Filled {counted(gaps.sum(), 'missing value')} by linear interpolation in "
        f"{named(signals, np.flatnonzero(shares))} (at most {100 * shares.max():.3g}% of a series)."
    )
    return noted(signals, note, values=values)


def equalize_lengths(signals: Signals, how: str, samples: int | None = None) -> Signals:
    """Pad, crop or resample series without gaps to one length: `samples`, if that is given."""
    if samples and how != "resample" and series_lengths(signals.values).max() > samples:
        note = f"Cropped the longer series to their first {samples:,} samples."
        signals = noted(signals, note, values=signals.values[..., :samples])
    lengths = series_lengths(signals.values)
    shortest, longest = int(lengths.min()), samples or int(lengths.max())
    if (lengths == longest).all():
        if longest == signals.values.shape[-1]:
            return signals
        note = f"Left out the empty end of every series, after sample {longest:,}."
        return noted(signals, note, values=signals.values[..., :longest].copy())
    found = f"The series have {shortest:,} to {lengths.max():,} samples."
    if how == "crop" and not samples:
        note = f"{found} Cropped them all to their first {shortest:,}."
        annotations = tuple(a for a in signals.annotations if a.sample < shortest)
        values = signals.values[..., :shortest].copy()
        return noted(signals, note, values=values, annotations=annotations)
    if how == "resample":
        note = f"{found} Stretched them all to {longest:,}, so they share no sample rate."
        values = map_series(signals.values, partial(stretch, samples=longest), longest)
        factors = (longest - 1) / np.maximum(lengths - 1, 1)
        signals = move_annotations(signals, lambda row, sample: sample * factors[row])
        return noted(replace(signals, sample_rate=None, time_step=None), note, values=values)
    short = named(signals, np.flatnonzero(lengths < longest))
    note = f"{found} Padded {short} to {longest:,}, at the level where each ends."
    values = map_series(signals.values, partial(_pad, samples=longest), longest)
    return noted(signals, note, values=values)


def _pad(values: np.ndarray, samples: int) -> np.ndarray:
    """Ease from the last value to the mean of the last tenth.

    Zeros would plant a step in data with an offset, the whole mean a step in data with a trend,
    and the last value alone a plateau wherever an oscillation happened to stop.
    """
    length = values.shape[-1]
    tail = max(1, length // 10)
    level = values[..., -tail:].mean(axis=-1, keepdims=True)
    easing = np.exp(-np.arange(1, samples - length + 1) / min(tail, 8))
    return np.concatenate([values, level + (values[..., -1:] - level) * easing], axis=-1)
