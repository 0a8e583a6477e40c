"""Filters, trends, tapers and scale, for series without gaps."""

from dataclasses import replace

import numpy as np
import scipy
from scipy import ndimage

from .._utils.progress import checkpoint
from ..errors import TroutError
from ..signals import Signals
from .ragged import map_series, noted
from .spans import describe

_TAPERS = {
    "hann": ("Hann", ("hann",)),
    "tukey": ("Tukey", ("tukey", 0.25)),
    "dpss": ("DPSS", ("dpss", 2.5)),
}
# A common compromise: a higher order has a steeper edge, but rings for longer.
_FILTER_ORDER = 4
# Below this share of the sample rate, the filter's poles are too close to 1 to compute with.
_LOWEST_CUTOFF = 1e-7


def keep_band(signals: Signals, low: float | None, high: float | None) -> Signals:
    """Filter forwards and backwards, so that nothing is delayed. The cutoffs are in hertz."""
    rate = signals.sample_rate
    for name, cutoff in (("min_frequency", low), ("max_frequency", high)):
        if cutoff and rate is None:
            raise TroutError(
                f"{name} is in hertz, but the sample rate is not known. Give sample_rate when "
                "you open the file (1 makes frequencies cycles per sample)."
            )
        if cutoff and rate and cutoff < _LOWEST_CUTOFF * rate:
            raise TroutError(
                f"{name} is {cutoff:g} Hz, too low to filter at {rate:g} samples a second. "
                "Check its unit, or lower the rate with resample_rate."
            )
    if rate is None:
        return signals
    if low and low >= rate / 2:
        raise TroutError(
            f"min_frequency is {low:g} Hz, but the series hold nothing above {rate / 2:g} Hz, "
            "half their sample rate. Give a lower one."
        )
    if high and high >= rate / 2:
        note = f"max_frequency removed nothing: the series only reach {rate / 2:g} Hz."
        signals, high = noted(signals, note), None
    if low and high:
        kind, cutoffs, kept = "bandpass", [low, high], f"from {low:g} to {high:g}"
    elif low:
        kind, cutoffs, kept = "highpass", [low], f"above {low:g}"
    elif high:
        kind, cutoffs, kept = "lowpass", [high], f"below {high:g}"
    else:
        return signals
    sections = scipy.signal.butter(_FILTER_ORDER, np.squeeze(cutoffs), kind, fs=rate, output="sos")

    def run(values: np.ndarray) -> np.ndarray:
        margin = min(values.shape[-1] - 1, round(3 * rate / cutoffs[0]))
        # An odd reflection keeps the slope but jumps in level, at which a high-pass would ring.
        return scipy.signal.sosfiltfilt(
            sections, values, padtype="even" if low else "odd", padlen=margin
        )

    note = f"Kept the frequencies {kept} Hz, with a filter that delays nothing."
    return noted(signals, note, values=map_series(signals.values, run))


def baseline(values: np.ndarray, width: int) -> np.ndarray:
    """The smoothed running median over about `width` samples of the last axis."""
    if np.iscomplexobj(values):
        return baseline(values.real, width) + 1j * baseline(values.imag, width)
    width = max(3, min(width, values.shape[-1])) | 1
    result = np.empty(values.shape)
    # SciPy's running median is fast only on one-dimensional arrays.
    for index in np.ndindex(values.shape[:-1]):
        checkpoint()
        result[index] = ndimage.median_filter(values[index], width, mode="reflect")
    return ndimage.uniform_filter1d(result, width // 2 | 1, mode="nearest")


def remove_drift(signals: Signals, width: int) -> Signals:
    values = map_series(signals.values, lambda batch: batch - baseline(batch, width))
    note = f"Removed baseline drift: a running median over {describe(width, signals.sample_rate)}."
    return noted(signals, note, values=values)


def remove_rumble(signals: Signals, period: int) -> Signals:
    """Drift under oscillations, which a running median would distort: a high-pass filter."""
    period = max(period, 4)
    sections = scipy.signal.butter(
        _FILTER_ORDER, max(2 / period, _LOWEST_CUTOFF), "highpass", output="sos"
    )

    def run(values: np.ndarray) -> np.ndarray:
        margin = min(values.shape[-1] - 1, 3 * period)
        return scipy.signal.sosfiltfilt(sections, values, padtype="even", padlen=margin)

    rate = signals.sample_rate
    slow = f"below {rate / period:.3g} Hz" if rate else f"slower than {period:,} samples a cycle"
    note = f"Removed drift and rumble: all that is {slow}."
    return noted(signals, note, values=map_series(signals.values, run))


def remove_trend(signals: Signals, kind: str) -> Signals:
    """Subtract each series' "mean", or its "linear" least-squares fit."""

    def run(values: np.ndarray) -> np.ndarray:
        values = _centred(values)
        return scipy.signal.detrend(values) if kind == "linear" else values

    what = "straight-line trend" if kind == "linear" else "mean"
    return noted(signals, f"Removed each series' {what}.", values=map_series(signals.values, run))


def apply_taper(signals: Signals, kind: str) -> Signals:
    """Fade each series towards its mean: fading an offset to zero would plant a hump."""
    title, (name, *parameters) = _TAPERS[kind]

    def run(values: np.ndarray) -> np.ndarray:
        length = values.shape[-1]
        # DPSS needs a time-bandwidth product below half the length; Tukey's share always is.
        allowed = [min(parameter, 0.49 * length) for parameter in parameters]
        weights = scipy.signal.get_window((name, *allowed), length, fftbins=False)
        return values - (1 - weights) * _centred(values)

    note = f"Faded the ends of each series to its mean with a {title} taper."
    return noted(signals, note, values=map_series(signals.values, run))


def standardize(signals: Signals, magnitudes: np.ndarray) -> Signals:
    """Z-normalise each channel of rectangular series.

    One that varies only by the rounding of its original magnitude (series, ..., 1) becomes zero.
    """
    centred = _centred(signals.values)
    spread = centred.std(axis=-1, keepdims=True)
    flat = spread <= 1e-13 * magnitudes
    note = "Scaled each series to mean 0 and standard deviation 1"
    note += ", channel by channel." if centred.ndim == 3 else "."
    if flat.any():
        note += " Constant ones became zero."
    values = np.where(flat, 0, centred / np.where(flat, 1, spread))
    return noted(replace(signals, unit=None), note, values=values)


def _centred(values: np.ndarray) -> np.ndarray:
    # Taking off a sample first makes a constant exactly zero, whatever its mean rounds to.
    values = values - values[..., :1]
    return values - values.mean(axis=-1, keepdims=True)
