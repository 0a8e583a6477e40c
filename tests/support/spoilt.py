"""Recordings of 30 events of two kinds, and the bad moments that can befall them."""

from dataclasses import dataclass

import numpy as np

from trout_engine import Signals

RATE = 1000.0


@dataclass
class Recording:
    """`values` is (channels, samples). An event lies from its start for `length` samples."""

    values: np.ndarray
    starts: np.ndarray
    kinds: np.ndarray
    length: int
    name: str

    @property
    def cut(self):
        return "bursts" if self.name == "bursts" else "peaks"

    @property
    def signals(self):
        values = self.values[None] if len(self.values) > 1 else self.values
        return Signals(values, ("take",), sample_rate=RATE)


def bump(times, centre, width):
    return np.exp(-(((times - centre) / width) ** 2))


def shapes_of(name):
    """Two shapes, and the least and most samples from one event to the next."""
    if name == "bursts":
        t = np.arange(600)
        tones = np.sin(0.5 * t), np.sin(0.9 * t + 5e-4 * t**2)
        return np.sin(np.pi * t / 600) ** 0.5 * tones, (1500, 2500)
    if name == "beats":
        t = np.arange(200)
        narrow = bump(t, 60, 4) - 0.25 * bump(t, 69, 4) + 0.2 * bump(t, 140, 16)
        return np.array([narrow, 1.2 * bump(t, 60, 9) - 0.3 * bump(t, 125, 20)]), (330, 390)
    t = np.arange(60)
    narrow = 0.4 * bump(t, 27, 5) - bump(t, 20, 2.5)
    return np.array([narrow, 0.6 * bump(t, 12, 4) - 1.2 * bump(t, 20, 3.5)]), (200, 2500)


def record(name, seed, channels=1, offset=0.0, noise=0.02):
    random = np.random.default_rng(seed)
    shapes, apart = shapes_of(name)
    starts, kinds = np.cumsum(random.integers(*apart, 30)), random.permutation(30) % 2
    length = shapes.shape[1]
    values = random.normal(offset, noise, (channels, starts[-1] + length + apart[1]))
    for start, kind in zip(starts, kinds, strict=True):
        values[:, start : start + length] += shapes[kind] * 0.7 ** np.arange(channels)[:, None]
    return Recording(values, starts, kinds, length, name)


def glitches(recording, random, count, run=1, size=1000):
    """Plant runs at full scale in the first channel, and give their (start, stop)."""
    starts = random.integers(50, recording.values.shape[1] - 50, count)
    for start in starts:
        recording.values[0, start : start + run] = size * random.choice([-1, 1])
    return np.column_stack([starts, starts + run])


def giant(recording, random):
    """Make one event 100 times larger, without its noise."""
    event = random.integers(30)
    start, (shapes, _) = recording.starts[event], shapes_of(recording.name)
    recording.values[:, start : start + recording.length] += 99 * shapes[recording.kinds[event]]
    return np.empty((0, 2), dtype=int)


def gaps(recording, random, fill, channels=slice(None)):
    """Plant three gaps of 2 to 8% each. A `fill` of None holds the last value."""
    samples = recording.values.shape[1]
    starts = ((np.arange(3) + random.uniform(0.1, 0.6, 3)) * samples / 3).astype(int)
    stops = starts + (random.uniform(0.02, 0.08, 3) * samples).astype(int)
    for start, stop in zip(starts, stops, strict=True):
        held = recording.values[channels, start - 1 : start]
        recording.values[channels, start:stop] = held if fill is None else fill
    return np.column_stack([starts, stops])
