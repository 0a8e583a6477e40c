"""Responses so faint that no single series shows them, and noise with no response at all."""

from typing import Literal

import numpy as np

from .planting import Planted, as_signals, bump, delay, shuffled_labels

_SAMPLES, _RATE = 200, 250
# In cycles per sample, as after the low-pass filter of an EEG.
_PINK_UP_TO = 0.15


def make_faint_responses(
    *,
    snr: float = 0.1,
    noise: Literal["white", "pink"] = "white",
    per_class: int = 150,
    jitter: float = 10.0,
    seed: int = 0,
) -> Planted:
    """Two responses in noise of unit variance, with ``snr`` times its power; 0 is noise alone.

    Their delays are normal, with a deviation of ``jitter`` samples. Pink noise is cut from a longer
    stretch, so its ends do not meet.
    """
    order_rng, timing_rng, noise_rng = np.random.default_rng(seed).spawn(3)
    labels, times = shuffled_labels(2, per_class, order_rng), np.arange(_SAMPLES)
    templates = np.array(
        [
            bump(times, 100, 12) - 0.6 * bump(times, 70, 7),
            bump(times, 90, 6) - 0.8 * bump(times, 112, 7),
        ]
    )
    templates -= templates.mean(axis=1, keepdims=True)
    templates *= np.sqrt(snr) / templates.std(axis=1, keepdims=True)
    background = noise_rng.standard_normal((len(labels), 4 * _SAMPLES))
    if noise == "pink":
        frequencies = np.fft.rfftfreq(4 * _SAMPLES)[1:]
        gains = np.append(0, (frequencies <= _PINK_UP_TO) / np.sqrt(frequencies))
        background = np.fft.irfft(np.fft.rfft(background) * gains)
    background = background[:, :_SAMPLES] - background[:, :_SAMPLES].mean(axis=1, keepdims=True)
    shifts = timing_rng.normal(0, jitter, len(labels))
    values = delay(templates[labels], shifts) + background / background.std()
    signals = as_signals(
        values, labels, ("slow", "fast"), noun="trial", sample_rate=_RATE, unit="a.u."
    )
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts)
