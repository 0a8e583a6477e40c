"""Series that suit k-means or a linkage: round clusters in heavy noise, and nested ones."""

import numpy as np

from .planting import Planted, add_noise, as_signals, bump, delay, shuffled_labels

_SAMPLES = 128
_TIMES = np.arange(_SAMPLES) / _SAMPLES


def make_evoked_responses(*, per_class: int = 20, snr: float = 0.5, seed: int = 0) -> Planted:
    """Draw three delayed responses of a few sharp waves each, in noise that is stronger.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=0.5
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_evoked_responses
    >>> make_evoked_responses().signals.values.shape
    (60, 128)
    """
    first, second = bump(_TIMES, 0.35, 0.012), bump(_TIMES, 0.45, 0.012)
    shapes = {
        "standard": first - second,
        "deviant": first - second + bump(_TIMES, 0.58, 0.012),
        "novel": first - second - bump(_TIMES, 0.68, 0.012),
    }
    return _plant(shapes, per_class, snr, seed, noun="trial", sample_rate=250, unit="µV")


def make_call_families(*, per_class: int = 10, snr: float = 200.0, seed: int = 0) -> Planted:
    """Draw six delayed calls: three families, each with and without an overtone.

    Labels 2f and 2f + 1 are the dialects of family f.

    Parameters
    ----------
    per_class : int, default=10
        The series in each class.
    snr : float, default=200.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_call_families
    >>> make_call_families().signals.values.shape
    (60, 128)
    """
    envelope, offset = bump(_TIMES, 0.5, 0.12), _TIMES - 0.5
    cycles = {
        "rising": 12 * offset + 20 * offset**2,
        "falling": 12 * offset - 20 * offset**2,
        "steady": 7 * offset,
    }
    shapes = {
        f"{family}, {dialect}": envelope
        * (np.sin(2 * np.pi * turns) + overtone * np.sin(4 * np.pi * turns))
        for family, turns in cycles.items()
        for dialect, overtone in (("plain", 0.0), ("bright", 0.25))
    }
    return _plant(shapes, per_class, snr, seed, noun="call", sample_rate=8000, unit="Pa")


def _plant(
    shapes: dict[str, np.ndarray],
    per_class: int,
    snr: float,
    seed: int,
    *,
    noun: str,
    sample_rate: float,
    unit: str,
) -> Planted:
    rng = np.random.default_rng(seed)
    templates = np.array(list(shapes.values()))
    labels = shuffled_labels(len(templates), per_class, rng)
    shifts = rng.uniform(-0.1, 0.1, len(labels)) * _SAMPLES
    values = add_noise(delay(templates[labels], shifts), snr, rng)
    signals = as_signals(
        values, labels, list(shapes), noun=noun, sample_rate=sample_rate, unit=unit
    )
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts)
