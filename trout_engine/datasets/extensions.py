"""Series that a delay alone cannot align: other gains, mixed channels and unknown carriers."""

import numpy as np
import scipy

from .planting import Planted, add_noise, as_signals, bump, delay, shuffled_labels

_SAMPLES = 128
_TIMES = np.arange(_SAMPLES) / _SAMPLES


def make_scaled_shapes(*, per_class: int = 20, snr: float = 100.0, seed: int = 0) -> Planted:
    """Draw three delayed pulse shapes at gains from 0.1 to 10. The noise follows the gain.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=100.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_scaled_shapes
    >>> make_scaled_shapes().signals.values.shape
    (60, 128)
    """
    rng = np.random.default_rng(seed)
    shapes = {
        "single peak": bump(_TIMES, 0.5, 0.04),
        "double peak": bump(_TIMES, 0.4, 0.025) + 0.8 * bump(_TIMES, 0.6, 0.025),
        "up and down": bump(_TIMES, 0.45, 0.03) - bump(_TIMES, 0.55, 0.03),
    }
    templates = np.array(list(shapes.values()))
    labels = shuffled_labels(len(templates), per_class, rng)
    gains = 10 ** rng.uniform(-1, 1, len(labels))
    shifts = rng.uniform(-0.15, 0.15, len(labels)) * _SAMPLES
    values = add_noise(gains[:, None] * delay(templates[labels], shifts), snr, rng)
    signals = as_signals(values, labels, list(shapes), noun="pulse", sample_rate=1000, unit="V")
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts, gains=gains)


def make_mixed_channels(*, per_class: int = 20, snr: float = 10.0, seed: int = 0) -> Planted:
    """Draw real three-channel series whose spectra are mixed by random unitary matrices.

    The matrices are complex, so they act on the one-sided spectra: ``rfft(series) = matrices[i] @
    rfft(templates[labels[i]])``, before noise.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=10.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_mixed_channels
    >>> make_mixed_channels().signals.values.shape
    (60, 3, 128)
    """
    rng = np.random.default_rng(seed)
    # The classes share their frequencies and differ in which of them move together.
    cycles = {
        "source A": [(3, 6), (4, 8), (5, 10)],
        "source B": [(3, 8), (4, 10), (5, 6)],
        "source C": [(3, 10), (4, 6), (5, 8)],
    }
    angles = 2 * np.pi * np.array(list(cycles.values()))[..., None] * _TIMES
    templates = np.sin(angles).sum(axis=2)
    labels = shuffled_labels(len(templates), per_class, rng)
    matrices = scipy.stats.unitary_group.rvs(3, size=len(labels), random_state=rng)
    values = add_noise((matrices @ scipy.signal.hilbert(templates)[labels]).real, snr, rng)
    signals = as_signals(
        values,
        labels,
        list(cycles),
        noun="trial",
        sample_rate=_SAMPLES,
        unit="µV",
        channel_names=("sensor 1", "sensor 2", "sensor 3"),
    )
    shifts = np.zeros(len(labels))
    return Planted(
        signals=signals, labels=labels, templates=templates, shifts=shifts, matrices=matrices
    )


def make_rotated_sensors(*, per_class: int = 20, snr: float = 10.0, seed: int = 0) -> Planted:
    """Draw three delayed gestures, as seen by three-axis sensors that point any way.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=10.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_rotated_sensors
    >>> make_rotated_sensors().signals.values.shape
    (60, 3, 128)
    """
    rng = np.random.default_rng(seed)
    envelope, angle = bump(_TIMES, 0.5, 0.11), 2 * np.pi * (_TIMES - 0.5)
    gestures = {
        "circle": envelope * [np.cos(4 * angle), np.sin(4 * angle), 0.4 * np.sin(angle)],
        "figure of eight": envelope * [np.sin(3 * angle), np.sin(6 * angle), 0.4 * np.cos(angle)],
        "shake": envelope * [1.4 * np.sin(5 * angle), 0.4 * np.cos(2 * angle), 0.4 * np.sin(angle)],
    }
    templates = 5 * np.array(list(gestures.values()))
    labels = shuffled_labels(len(templates), per_class, rng)
    matrices = scipy.stats.special_ortho_group.rvs(3, size=len(labels), random_state=rng)
    shifts = rng.uniform(-0.15, 0.15, len(labels)) * _SAMPLES
    values = add_noise(matrices @ delay(templates[labels], shifts), snr, rng)
    signals = as_signals(
        values,
        labels,
        list(gestures),
        noun="gesture",
        sample_rate=50,
        unit="m/s²",
        channel_names=("x", "y", "z"),
    )
    return Planted(
        signals=signals, labels=labels, templates=templates, shifts=shifts, matrices=matrices
    )


def make_iq_bursts(*, per_class: int = 20, snr: float = 10.0, seed: int = 0) -> Planted:
    """Draw three complex radio bursts at random carrier phases, which are the unit ``gains``.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=10.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_iq_bursts
    >>> make_iq_bursts().signals.values.shape
    (60, 128)
    """
    rng = np.random.default_rng(seed)
    offset = _TIMES - 0.5
    envelope = np.exp(-((offset / 0.38) ** 8))
    phases = {
        "rising chirp": 2 * np.pi * 12 * offset**2,
        "falling chirp": -2 * np.pi * 12 * offset**2,
        "frequency hop": 2 * np.pi * np.where(offset < 0, -4, 7) * offset,
    }
    templates = envelope * np.exp(1j * np.array(list(phases.values())))
    templates -= templates.mean(axis=1, keepdims=True)  # as a receiver's DC block does
    labels = shuffled_labels(len(templates), per_class, rng)
    gains = np.exp(2j * np.pi * rng.random(len(labels)))
    values = add_noise(gains[:, None] * templates[labels], snr, rng)
    signals = as_signals(values, labels, list(phases), noun="burst", sample_rate=48_000, unit="V")
    shifts = np.zeros(len(labels))
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts, gains=gains)
