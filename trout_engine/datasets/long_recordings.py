"""Whole recordings, with the time and the kind of each event in them."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..signals import Signals
from .planting import bump
from .recordings import BEATS

# How strongly each wave of a beat shows in the second lead, beside the first.
_SECOND_LEAD = {
    "normal": (0.5, -1.5, 0.3, 2.6, 0.6),
    "ventricular": (-0.7, -0.4, -0.8),
    "bundle block": (0.6, -0.6, 1.6, 1.0, 0.7),
}
# Each syllable's length in seconds, its sweep in kilohertz, and the strength of its overtone.
_SYLLABLES = {
    "whistle": (0.09, (3.0, 3.1, 3.0), 0.0),
    "down-sweep": (0.06, (6.0, 3.5, 2.2), 0.3),
    "up-sweep": (0.07, (1.8, 2.6, 5.0), 0.3),
    "stack": (0.12, (1.1, 1.2, 1.1), 0.9),
}
# Each condition's resonances: where they ring in hertz, and how strongly.
_CONDITIONS = {
    "healthy": ((900, 1.0),),
    "bearing fault": ((900, 1.0), (3100, 1.2)),
    "loose mount": ((900, 1.0), (260, 2.0)),
}
# When in a stride the foot pushes off, swings, brakes and lands, and for how long; how strongly
# each axis feels those, in m/s² or degrees a second; and how stairs change them.
_STRIDE = ((0.25, 0.04), (0.47, 0.09), (0.66, 0.04), (0.76, 0.02))
_AXES = {
    "acc_x": (14, 4, -18, 9),
    "acc_y": (3, -2, 2, -5),
    "acc_z": (9, -7, 5, 22),
    "gyr_x": (60, -40, 30, -70),
    "gyr_y": (-380, 300, 60, -240),
    "gyr_z": (-50, 90, -40, 20),
}
_ON_STAIRS = np.array([1.3, 0.6, 0.4, 1.2])


@dataclass(frozen=True, eq=False)
class Recording:
    """One recording as a file would give it, and what happened in it.

    Attributes
    ----------
    signals : Signals
    marks : int ndarray of shape (n,)
        The sample at which each event peaks or begins.
    kinds : str ndarray of shape (n,)

    Examples
    --------
    >>> from trout_engine.datasets import make_song
    >>> make_song(syllables=5).marks.shape
    (5,)
    """

    signals: Signals
    marks: np.ndarray
    kinds: np.ndarray


def make_ecg(
    *, seconds: float = 240.0, shares: tuple[float, ...] = (0.8, 0.12, 0.08), seed: int = 0
) -> Recording:
    """Draw a two-lead electrocardiogram at 250 Hz, with noise and a wandering baseline.

    Parameters
    ----------
    seconds : float
    shares : tuple of float
        Of normal, ventricular and bundle-block beats, and of any premature beats of normal shape.
        Ventricular beats come early too.
    seed : int

    Returns
    -------
    Recording

    Examples
    --------
    >>> from trout_engine.datasets import make_ecg
    >>> make_ecg(seconds=10).signals.values.shape
    (2, 2500)
    """
    rng, rate = np.random.default_rng(seed), 250
    names = [*BEATS, "premature"][: len(shares)]
    kinds = rng.choice(names, int(seconds / 0.5), p=np.divide(shares, sum(shares)))
    is_early = np.isin(kinds, ["ventricular", "premature"])
    intervals = np.where(is_early, 0.6, 0.85) * rng.normal(1, 0.025, len(kinds))
    marks = np.rint(np.cumsum(intervals) * rate).astype(int)
    marks = marks[marks < (seconds - 1) * rate]
    kinds, offsets = kinds[: len(marks)], np.arange(-rate // 3, rate // 2)

    values = rng.normal(0, 0.02, (2, int(seconds * rate)))
    times = np.arange(values.shape[1]) / rate
    for lead in values:
        lead += 0.2 * np.sin(2 * np.pi * rng.uniform(0.1, 0.2) * times)
    for kind in names:
        shape, own = kind if kind in BEATS else "normal", marks[kinds == kind]
        waves = np.array([size * bump(offsets / rate, *where) for *where, size in BEATS[shape]])
        sizes = rng.normal(1, 0.05, (len(own), len(waves)))
        for lead, gains in zip(values, np.broadcast_arrays(1, _SECOND_LEAD[shape]), strict=True):
            np.add.at(lead, own[:, None] + offsets, (sizes * gains) @ waves)
    leads = ("II", "V1")
    origins = tuple(("ecg", lead) for lead in leads)
    return Recording(
        Signals(values, leads, sample_rate=rate, unit="mV", origins=origins), marks, kinds
    )


def make_song(*, syllables: int = 120, seed: int = 0) -> Recording:
    """Draw a bird's song of four syllables at 22,050 Hz, over a hiss and a loud rumble.

    Parameters
    ----------
    syllables : int
        How many are sung.
    seed : int

    Returns
    -------
    Recording

    Examples
    --------
    >>> from trout_engine.datasets import make_song
    >>> len(set(make_song().kinds))
    4
    """
    rng, rate = np.random.default_rng(seed), 22_050
    kinds = rng.choice(list(_SYLLABLES), syllables)
    parts, marks = [np.zeros(rate // 4)], []
    for kind in kinds:
        length, sweep, overtone = _SYLLABLES[kind]
        progress = np.linspace(0, 1, int(rng.normal(1, 0.03) * length * rate))
        wander = np.interp(progress, np.linspace(0, 1, 12), rng.normal(1, 0.03, 12))
        phase = 2e3 * np.pi * np.cumsum(np.interp(progress, (0, 0.5, 1), sweep) * wander) / rate
        sound = np.sin(phase) + overtone * (np.sin(2 * phase) + overtone * np.sin(3 * phase))
        marks.append(sum(map(len, parts)))
        fade = scipy.signal.get_window(("tukey", 0.15), len(sound))
        parts += [
            rng.uniform(0.1, 0.3) * sound * fade,
            np.zeros(int(rng.uniform(0.03, 0.09) * rate)),
        ]
    values = np.concatenate([*parts, parts[0]])
    low = scipy.signal.butter(4, 80, fs=rate, output="sos")
    values += rng.normal(0, 0.001, len(values)) + scipy.signal.sosfilt(
        low, rng.normal(0, 0.5, len(values))
    )
    return Recording(Signals(values[None], ("song",), sample_rate=rate), np.array(marks), kinds)


def make_machine(*, seconds: float = 48.0, seed: int = 0) -> Recording:
    """Draw a machine's vibration at 8,192 Hz, which changes its condition five times.

    Parameters
    ----------
    seconds : float
    seed : int

    Returns
    -------
    Recording
        Its marks are where each stretch of one condition begins.

    Examples
    --------
    >>> from trout_engine.datasets import make_machine
    >>> make_machine().kinds[:3].tolist()
    ['healthy', 'bearing fault', 'loose mount']
    """
    rng, rate = np.random.default_rng(seed), 8192
    kinds, samples = np.array([*_CONDITIONS] * 2), int(seconds * rate)
    lengths = rng.uniform(0.7, 1.3, len(kinds))
    marks = np.rint((np.cumsum(lengths) - lengths) / lengths.sum() * samples).astype(int)
    values = rng.normal(0, 0.03, samples)
    for kind, stretch in zip(kinds, np.split(values, marks[1:]), strict=True):
        for frequency, strength in _CONDITIONS[kind]:
            ringing = scipy.signal.iirpeak(frequency, 6, fs=rate)
            stretch += strength * scipy.signal.lfilter(*ringing, rng.normal(size=len(stretch)))
    return Recording(Signals(values[None], ("housing",), sample_rate=rate, unit="g"), marks, kinds)


def make_walk(*, strides: int = 40, seed: int = 0) -> Recording:
    """Draw a walk at 100 Hz, as three accelerometers and three gyroscopes on one foot feel it.

    The walker stands for two seconds before and after. A stride lasts about 1.1 s.

    Parameters
    ----------
    strides : int
    seed : int

    Returns
    -------
    Recording
        Its marks are the middles of the strides. About a quarter are "stairs", and the rest
        "level".

    Examples
    --------
    >>> from trout_engine.datasets import make_walk
    >>> walk = make_walk(strides=10)
    >>> len(walk.signals.names), len(walk.marks)
    (6, 10)
    """
    rng, rate = np.random.default_rng(seed), 100
    kinds = rng.choice(["level", "stairs"], strides, p=(0.75, 0.25))
    lengths = np.rint(rng.normal(1.1, 0.025, strides) * rate).astype(int)
    parts = [np.zeros((len(_AXES), 2 * rate))]
    for kind, length in zip(kinds, lengths, strict=True):
        waves = np.array([bump(np.arange(length) / length, *where) for where in _STRIDE])
        sizes = rng.normal(1, 0.05, len(waves)) * (_ON_STAIRS if kind == "stairs" else 1)
        parts.append((np.array([*_AXES.values()]) * sizes) @ waves)
    values = np.concatenate([*parts, parts[0]], axis=1)
    values += rng.normal(0, 0.03, values.shape) * values.std(axis=1, keepdims=True)
    values[2] += 9.81
    origins = tuple(("walk", axis) for axis in _AXES)
    signals = Signals(values, tuple(_AXES), sample_rate=rate, origins=origins)
    return Recording(signals, 2 * rate + np.cumsum(lengths) - (lengths + 1) // 2, kinds)
