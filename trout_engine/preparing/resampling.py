"""Uneven times and unequal rates."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import scipy

from .._utils.limits import check_size
from .._utils.padding import pad
from .._utils.rows import with_channels
from ..errors import TroutError
from ..signals import Signals
from .ragged import move_annotations, named, noted, series_lengths, without_tails

# An interval this many times a series' usual one is a gap, and counts towards max_missing.
GAP_INTERVALS = 10
# Times that come in tight bursts would otherwise ask for a huge grid.
_MOST_GROWTH = 10
# The largest ratio of rates in one stage, since the filter's length grows with it.
_STEEPEST = 100


def even_times(signals: Signals) -> Signals:
    """Interpolate unevenly sampled series onto one even step. Long pauses become gaps."""
    if signals.times is None:
        return signals
    values = with_channels(signals.values)
    timed = [row for row, times in enumerate(signals.times) if np.isfinite(times).any()]
    clocks = {row: np.unique(signals.times[row][np.isfinite(signals.times[row])]) for row in timed}
    intervals = np.concatenate([[], *(np.diff(clock) for clock in clocks.values())])
    if not intervals.size:
        raise TroutError("No series has two different times. Check which column holds the time.")
    are_edges = _are_edges(values)
    usual = float(intervals.min() if are_edges else np.median(intervals))
    step = max(usual, float(intervals.mean()) / (_MOST_GROWTH ** (1 + are_edges)))
    sizes = {row: round(np.ptp(clock) / step) + 1 for row, clock in clocks.items()}
    check_size(len(values), max(sizes.values()), values.shape[1])

    rows = without_tails(values)
    for row, clock in clocks.items():
        grid = clock[0] + step * np.arange(sizes[row])
        regrid = _held if are_edges else _regrid
        rows[row] = np.array([regrid(signals.times[row], trace, grid) for trace in values[row]])
    positions = {row: (signals.times[row] - clock[0]) / step for row, clock in clocks.items()}
    signals = move_annotations(
        signals, lambda row, sample: _look_up(positions[row], sample) if row in clocks else sample
    )

    rate = 1 / step if signals.time_unit == "s" else None
    own = signals.rates or (signals.sample_rate,) * len(values)
    rates = tuple(rate if row in clocks else own[row] for row in range(len(values)))
    note = (
        f"Sampling is uneven. Interpolated {named(signals, timed)} to one sample every "
        f"{step:.4g} {signals.time_unit or 'time units'}, each from its own first time."
    )
    note += " Each row is a change of level, so the levels were held." * are_edges
    result = pad(rows) if signals.values.ndim == 3 else pad(rows)[:, 0]
    axis = {"time_unit": None} if rate else {"time_step": step}
    return noted(signals, note, values=result, sample_rate=None, rates=rates, times=None, **axis)


def _are_edges(values: np.ndarray) -> bool:
    """Whether these are a logic analyser's lines, with a sample only where one of them changes."""
    lines = values.reshape(-1, values.shape[-1])
    if not np.isin(lines[~np.isnan(lines)], (0, 1)).all():
        return False
    # Its export ends with the levels at which the capture stopped.
    return bool((np.diff(lines) != 0).any(axis=0)[:-1].all())


def _held(times: np.ndarray, trace: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """One line on `grid`, with each edge at the sample nearest to it."""
    timed, half = np.isfinite(times), np.diff(grid[:2]).sum() / 2
    return trace[timed][np.searchsorted(times[timed], grid + half, "right") - 1]


def _look_up(positions: np.ndarray, sample: float) -> float:
    known = np.flatnonzero(np.isfinite(positions))
    return float(np.interp(sample, known, positions[known]))


def _regrid(times: np.ndarray, trace: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """One channel on `grid`, NaN in its pauses and blanks. Readings at one time are averaged."""
    timed = np.isfinite(times)
    clock, which = np.unique(times[timed], return_inverse=True)
    known = ~np.isnan(trace[timed])
    sums = np.zeros(len(clock), dtype=trace.dtype)
    np.add.at(sums, which[known], trace[timed][known])
    counts = np.bincount(which[known], minlength=len(clock))
    if not counts.any():
        return np.full(len(grid), np.nan)
    result = np.interp(grid, clock[counts > 0], sums[counts > 0] / counts[counts > 0])
    if len(clock) > 1:
        intervals = np.diff(clock)
        places = np.interp(grid, clock, np.arange(len(clock)))
        nearest = np.rint(places).astype(int)
        within = intervals[np.minimum(places.astype(int), len(intervals) - 1)]
        usual = np.median(intervals)
        paused = (within > GAP_INTERVALS * usual) & (np.abs(grid - clock[nearest]) > usual / 2)
        result[paused | (counts[nearest] == 0)] = np.nan
    return result


def common_rate(signals: Signals, wanted: float | None) -> Signals:
    """Resample series without gaps to `wanted` hertz, or else to the highest of their rates."""
    rates = signals.rates or (signals.sample_rate,) * len(signals.values)
    known = sorted({rate for rate in rates if rate})
    if not known:
        if wanted:
            raise TroutError(
                "resample_rate needs the present sample rate, which is not known. Give "
                "sample_rate when you open the file."
            )
        return replace(signals, rates=None)
    target = wanted or known[-1]
    signals = replace(signals, rates=None, sample_rate=target)
    if unknown := [row for row, rate in enumerate(rates) if not rate]:
        note = f"No sample rate is known for {named(signals, unknown)}. Assumed {known[-1]:g} Hz."
        signals = noted(signals, note)
    factors = np.array([target / (rate or known[-1]) for rate in rates])
    lengths = series_lengths(signals.values)
    # Rates that differ only by rounding move no sample by a noticeable amount.
    changed = np.abs(factors - 1) * lengths > 0.01
    if not changed.any():
        return signals
    sizes = np.maximum(np.rint(np.minimum(lengths * factors, 2**53)), 1).astype(np.int64)
    check_size(len(sizes), int(sizes.max()), with_channels(signals.values).shape[1])
    rows = [series[..., :length] for series, length in zip(signals.values, lengths, strict=True)]
    for row in np.flatnonzero(changed):
        rows[row] = _resample(rows[row], factors[row], sizes[row])
    signals = move_annotations(signals, lambda row, sample: sample * factors[row])
    if signals.starts is not None:
        starts = np.rint(np.multiply(signals.starts, factors)).astype(int)
        signals = replace(signals, starts=tuple(starts.tolist()))
    was = f"{known[0]:g}" if len(known) == 1 else f"between {known[0]:g} and {known[-1]:g}"
    note = f"Resampled {named(signals, np.flatnonzero(changed))} to {target:g} Hz (was {was} Hz)."
    return noted(signals, note, values=pad(rows))


def _resample(values: np.ndarray, factor: float, samples: int) -> np.ndarray:
    """`samples` samples at `factor` times the rate, without aliasing."""
    mean = values.mean(axis=-1, keepdims=True)
    if samples == 1 or values.shape[-1] == 1:
        return np.repeat(mean, samples, axis=-1)
    # The filter is as long as the ratio's terms are large, so a steep change goes in stages.
    if factor < 1 / _STEEPEST:
        coarser = _resample(values, 1 / _STEEPEST, -(-values.shape[-1] // _STEEPEST))
        return _resample(coarser, factor * _STEEPEST, samples)
    if factor >= 1:
        ratio = Fraction(min(factor, _STEEPEST)).limit_denominator(200)
    else:
        ratio = 1 / Fraction(1 / factor).limit_denominator(200)
    # The filter's ripple would turn a large offset into a tone.
    result = (
        scipy.signal.resample_poly(
            values - mean, *ratio.as_integer_ratio(), axis=-1, padtype="edge"
        )
        + mean
    )
    count = result.shape[-1]
    if abs(float(ratio) / factor - 1) * samples < 1e-3 and count >= samples:
        return result[..., :samples]
    # No small fraction equals the factor, and the rest would add up over a long recording.
    places = np.minimum(np.arange(samples) * (float(ratio) / factor), count - 1)
    return scipy.interpolate.make_interp_spline(
        np.arange(count), result, k=min(5, count - 1), axis=-1
    )(places)


def stretch(values: np.ndarray, samples: int) -> np.ndarray:
    """Bring the last axis to `samples`, keeping both ends and never overshooting."""
    length = values.shape[-1]
    if length in (1, samples):
        return np.broadcast_to(values, (*values.shape[:-1], samples))
    if np.iscomplexobj(values):
        return stretch(values.real, samples) + 1j * stretch(values.imag, samples)
    curve = scipy.interpolate.PchipInterpolator(np.arange(length), values, axis=-1)
    return curve(np.linspace(0, length - 1, samples))
