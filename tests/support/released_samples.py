"""Generated data of the kinds that the saved analyses of release 9405eb3 were made from."""

from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from trout_engine import Signals
from trout_engine.datasets import make_ecg


def beats(seed):
    """A recording of one lead at 125 Hz, with its true marks and kinds."""
    ecg = make_ecg(seconds=40, shares=(0.5, 0.3, 0.2), seed=seed)
    lead = resample_poly(ecg.signals.values[:1], 1, 2, axis=-1).round(3)
    signals = Signals(lead, ("II",), sample_rate=125.0, unit="mV")
    return replace(ecg, signals=signals, marks=ecg.marks // 2)


def _pieces(shapes, seed):
    """Four noisy copies of each shape, at different delays; the groups are the shapes' names."""
    random = np.random.default_rng(seed)
    kinds = np.repeat(list(shapes), 4).tolist()
    values = np.stack([shapes[kind](np.arange(128) - random.uniform(54, 74)) for kind in kinds])
    values += random.normal(scale=0.02, size=values.shape)
    names = tuple(f"take {row}" for row in range(len(kinds)))
    return Signals(values.round(3), names, tuple(kinds), sample_rate=1000.0)


def calls(seed):
    """Two tones in a row, which rise or fall."""

    def call(first, second):
        return lambda t: sum(
            np.exp(-(((t - at) / 12) ** 2)) * np.cos(pitch * t)
            for at, pitch in ((-18, first), (18, second))
        )

    return _pieces({"rising": call(0.8, 2.0), "falling": call(2.0, 0.8)}, seed)


def steps(seed):
    """Series whose ends do not meet."""
    return _pieces({"step": lambda t: np.tanh(t / 4), "dip": lambda t: -np.exp(-t * t / 60)}, seed)
