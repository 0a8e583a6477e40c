"""What the generators share: delays, noise, names, and the record of what was planted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._utils.checks import check_count
from ..errors import TroutError
from ..signals import Signals


@dataclass(frozen=True, eq=False, kw_only=True)
class Planted:
    """Generated series, with the truth behind them. What was not varied is None.

    Attributes
    ----------
    signals : Signals
        The series, with their classes as ``groups``.
    labels : int ndarray of shape (series,)
        Each series' row of ``templates``.
    templates : ndarray of shape (classes, samples) or (classes, channels, samples)
        Each class without noise or misalignment.
    shifts : ndarray of shape (series,)
        In samples; positive where the series lags its template.
    gains : ndarray of shape (series,)
        The factor on each template, complex for I/Q bursts.
    matrices : ndarray of shape (series, channels, channels)
        The mixing of each template's channels: ``matrices[i] @ templates[labels[i]]``.
    bins : int ndarray
        The frequencies that were planted, in cycles per series.

    Examples
    --------
    >>> from trout_engine.datasets import make_heartbeats
    >>> planted = make_heartbeats()
    >>> planted.templates[planted.labels].shape == planted.signals.values.shape
    True
    """

    signals: Signals
    labels: np.ndarray
    templates: np.ndarray
    shifts: np.ndarray
    gains: np.ndarray | None = None
    matrices: np.ndarray | None = None
    bins: np.ndarray | None = None


def shuffled_labels(classes: int, per_class: int, rng: np.random.Generator) -> np.ndarray:
    """`per_class` of each label in random order, so that row order gives nothing away."""
    check_count("per_class", per_class)
    return rng.permutation(np.repeat(np.arange(classes), per_class))


def turn_bins(values: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Multiply the one-sided spectra of real `values` by exp(i·angles), keeping their energy.

    The mean stays. The Nyquist bin must stay real, so it takes the nearer of +1 and −1: the
    turn can then be undone exactly, and a whole-sample delay equals ``np.roll``.
    """
    samples = values.shape[-1]
    spectra = np.fft.rfft(values)
    turns = np.exp(1j * np.broadcast_to(angles, spectra.shape))
    turns[..., 0] = 1
    if samples % 2 == 0:
        turns[..., -1] = np.where(turns[..., -1].real < 0, -1, 1)
    return np.fft.irfft(spectra * turns, samples)


def delay(values: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Delay each of `values` (series, ..., samples) circularly by its shift, in samples."""
    shifts = shifts.reshape(-1, *[1] * (values.ndim - 1))
    samples = values.shape[-1]
    if np.iscomplexobj(values):
        turns = np.exp(-2j * np.pi * shifts * np.fft.fftfreq(samples))
        return np.fft.ifft(np.fft.fft(values) * turns)
    return turn_bins(values, -2 * np.pi * shifts * np.fft.rfftfreq(samples))


def add_noise(values: np.ndarray, snr: float, rng: np.random.Generator) -> np.ndarray:
    """Add white noise to each series, with `snr` = its variance / the noise's variance."""
    if not snr > 0:
        raise TroutError(f"snr must be above 0 (inf for no noise), not {snr!r}.")
    noise: np.ndarray = rng.standard_normal(values.shape)
    if np.iscomplexobj(values):
        noise = (noise + 1j * rng.standard_normal(values.shape)) / np.sqrt(2)
    variances = values.var(axis=-1).reshape(len(values), -1).mean(axis=1)
    return values + noise * np.sqrt(variances / snr).reshape(-1, *[1] * (values.ndim - 1))


def bump(times: np.ndarray, centre: float, width: float) -> np.ndarray:
    """A Gaussian of height 1."""
    return np.exp(-0.5 * ((times - centre) / width) ** 2)


def as_signals(
    values: np.ndarray,
    labels: np.ndarray,
    classes: Sequence[str],
    *,
    noun: str,
    sample_rate: float,
    unit: str,
    channel_names: tuple[str, ...] | None = None,
) -> Signals:
    """Name the series "noun 01", "noun 02", ... and give each its class as its group."""
    digits = len(str(len(values)))
    return Signals(
        values=values,
        names=tuple(f"{noun} {index + 1:0{digits}d}" for index in range(len(values))),
        groups=tuple(classes[label] for label in labels),
        sample_rate=float(sample_rate),
        unit=unit,
        channel_names=channel_names,
    )
