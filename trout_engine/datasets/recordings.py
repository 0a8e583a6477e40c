"""Series that imitate real recordings: heartbeats, machine vibration and step responses."""

import numpy as np

from .planting import Planted, add_noise, as_signals, bump, delay, shuffled_labels

# Each wave is (seconds from the main peak, width in seconds, height in millivolts).
BEATS = {
    "normal": [
        (-0.17, 0.022, 0.15),
        (-0.032, 0.009, -0.14),
        (0.0, 0.012, 1.25),
        (0.032, 0.010, -0.3),
        (0.23, 0.042, 0.33),
    ],
    "ventricular": [(-0.02, 0.034, -1.15), (0.03, 0.025, -0.35), (0.21, 0.055, 0.5)],
    "bundle block": [
        (-0.19, 0.022, 0.13),
        (-0.04, 0.012, 0.5),
        (-0.005, 0.012, -0.4),
        (0.04, 0.018, 0.95),
        (0.23, 0.045, -0.3),
    ],
}


def make_heartbeats(*, per_class: int = 20, snr: float = 40.0, seed: int = 0) -> Planted:
    """Draw three kinds of heartbeat, each up to 0.14 s early or late: 256 samples at 250 Hz.

    Every wave's height varies a little from beat to beat, as in a real electrocardiogram.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=40.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_heartbeats
    >>> make_heartbeats().signals.values.shape
    (60, 256)
    """
    rng = np.random.default_rng(seed)
    rate = 250
    times = np.arange(256) / rate - 0.46
    waves = [
        np.array([height * bump(times, centre, width) for centre, width, height in beat])
        for beat in BEATS.values()
    ]
    labels = shuffled_labels(len(waves), per_class, rng)
    beats = np.array([rng.normal(1, 0.05, len(waves[label])) @ waves[label] for label in labels])
    shifts = rng.uniform(-0.14, 0.14, len(labels)) * rate
    values = add_noise(delay(beats, shifts), snr, rng)
    return Planted(
        signals=as_signals(values, labels, list(BEATS), noun="beat", sample_rate=rate, unit="mV"),
        labels=labels,
        templates=np.array([beat.sum(axis=0) for beat in waves]),
        shifts=shifts,
    )


def make_vibration(*, per_class: int = 15, snr: float = 10.0, seed: int = 0) -> Planted:
    """Draw a machine's vibration in four conditions, from random start times.

    Each series is two turns of a shaft at 32 Hz: 256 samples at 4,096 Hz.

    Parameters
    ----------
    per_class : int, default=15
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
    >>> from trout_engine.datasets import make_vibration
    >>> make_vibration().signals.values.shape
    (60, 256)
    """
    rng = np.random.default_rng(seed)
    rate, samples = 4096, 256
    times = np.arange(samples) / rate
    shaft = 2 * np.pi * 32 * times
    healthy = 0.3 * np.sin(shaft) + 0.08 * np.sin(2 * shaft + 1)
    # A flaw in the outer race is struck 3.5 times a turn, and each blow rings the housing.
    since_blow = times % (1 / (3.5 * 32))
    ringing = 1.6 * np.exp(-since_blow / 0.0018) * np.sin(2 * np.pi * 700 * since_blow)
    conditions = {
        "healthy": healthy,
        "imbalance": healthy + 0.7 * np.sin(shaft),
        "misaligned shaft": healthy + 0.6 * np.sin(2 * shaft + 0.6) + 0.35 * np.sin(3 * shaft + 2),
        "bearing fault": healthy + ringing,
    }
    templates = np.array(list(conditions.values()))
    labels = shuffled_labels(len(templates), per_class, rng)
    shifts = rng.uniform(-0.5, 0.5, len(labels)) * samples
    values = add_noise(delay(templates[labels], shifts), snr, rng)
    signals = as_signals(values, labels, list(conditions), noun="run", sample_rate=rate, unit="g")
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts)


def make_step_responses(*, per_class: int = 20, snr: float = 400.0, seed: int = 0) -> Planted:
    """Draw three systems' responses to a step, each up to 0.2 s early or late: 1.2 s at 100 Hz."""
    rng = np.random.default_rng(seed)
    rate, kinds = 100, {"sluggish": (7.0, 0.0), "brisk": (22.0, 0.0), "ringing": (6.0, 28.0)}
    labels = shuffled_labels(len(kinds), per_class, rng)
    shifts = rng.uniform(-0.2, 0.2, len(labels)) * rate

    def respond(kind: np.ndarray, delays: np.ndarray) -> np.ndarray:
        decay, ring = np.array(list(kinds.values()))[kind].T[..., None]
        t = np.maximum(np.arange(120) - 35 - delays[:, None], 0) / rate
        return 1 - np.exp(-decay * t) * (np.cos(ring * t) + decay * t * np.sinc(ring * t / np.pi))

    values = add_noise(respond(labels, shifts), snr, rng)
    return Planted(
        signals=as_signals(values, labels, list(kinds), noun="step", sample_rate=rate, unit="V"),
        labels=labels,
        templates=respond(np.arange(len(kinds)), np.zeros(len(kinds))),
        shifts=shifts,
    )
