"""Sounds whose waveforms never repeat."""

import numpy as np

from .planting import Planted, add_noise, as_signals, shuffled_labels

# Each call's sweep in hertz, at its start, middle and end.
_CALLS = {"rising": (700, 1100, 1700), "falling": (1700, 1100, 700), "arched": (700, 1700, 700)}


def make_calls(
    *, per_class: int = 20, wobble: float = 0.08, snr: float = 1000.0, seed: int = 0
) -> Planted:
    """Draw three calls of 0.3 s at 8,000 Hz: one loud note, and then a softer sweep.

    The sweeps pass the same pitches in other orders. Each take begins at another time, and its
    pitch wanders by about the share ``wobble``.
    """
    rng = np.random.default_rng(seed)
    rate, samples, duration = 8000, 2400, 1400
    labels = shuffled_labels(len(_CALLS), per_class, rng)
    progress = np.linspace(0, 1, duration)
    knots = [0.3, 0.31, 0.65, 1]
    pitches = np.array([np.interp(progress, knots, (1500, *call)) for call in _CALLS.values()])
    loudness = np.interp(progress, [0, 0.05, 0.25, 0.3, 0.35, 0.95, 1], [0, 1, 1, 0, 0.2, 0.2, 0])

    def sing(pitch: np.ndarray, onset: int) -> np.ndarray:
        phase = 2 * np.pi * np.cumsum(pitch) / rate
        call = loudness * (np.sin(phase) + 0.3 * np.sin(2 * phase))
        return np.pad(call, (onset, samples - duration - onset))

    middle = (samples - duration) // 2
    shifts = rng.integers(-400, 401, len(labels))
    drifts = [np.interp(progress, np.linspace(0, 1, 24), rng.normal(1, wobble, 24)) for _ in labels]
    takes = [sing(*take) for take in zip(pitches[labels] * drifts, middle + shifts, strict=True)]
    values = add_noise(np.array(takes), snr, rng)
    return Planted(
        signals=as_signals(values, labels, list(_CALLS), noun="call", sample_rate=rate, unit="Pa"),
        labels=labels,
        templates=np.array([sing(pitch, middle) for pitch in pitches]),
        shifts=shifts.astype(float),
    )
