"""A recording at every time scale, and the views of it in which events are compared."""

import numpy as np

SPECTRAL = ("spectrogram", "onset")
VIEWS = ("waveform", "slope", *SPECTRAL)
"""The waveform, its slope, the logarithm of each octave's power, and where that rises."""
# An example is seen at between so many points and twice as many; in a spectral view at half.
_POINTS = 32
# A background is this quantile of a power. What is below so many times that hardly shows.
_QUIET, _ABOVE_QUIET = 0.25, 4
# Digital silence counts as this share of the mean power.
_SILENCE = 1e-6


def step_of(view: str, width: int) -> int:
    """The samples between two points of a view, for examples of this `width`: a power of two."""
    points = _POINTS // 2 if view in SPECTRAL else _POINTS
    return 1 << max(0, (width // points).bit_length() - 1)


def views_for(width: int) -> tuple[str, ...]:
    """A power needs several samples to a point."""
    return tuple(view for view in VIEWS if view not in SPECTRAL or step_of(view, width) > 2)


class Pyramid:
    """The Laplacian pyramid (Burt and Adelson 1983) of real `values` (channels, samples).

    Level k has every 2^k-th sample. Levels are made when they are first asked for.
    """

    def __init__(self, values: np.ndarray) -> None:
        self.length = values.shape[-1]
        self._levels = [(values - values[:, :1]).astype(np.float32)]
        self._octaves: list[np.ndarray] = []
        self._spectrograms: list[np.ndarray] = []

    def level(self, k: int) -> np.ndarray:
        """The waveform (channels, points), without what is too fast for that level."""
        while len(self._levels) <= k:
            smooth = _lower_half(self._levels[-1])
            self._octaves.append(self._levels[-1] - smooth)
            self._levels.append(smooth[:, ::2].copy())
        return self._levels[k]

    def octave(self, k: int) -> np.ndarray:
        """What level k has and the next has not (channels, points)."""
        self.level(k + 1)
        return self._octaves[k]

    def spectrogram(self, k: int) -> np.ndarray:
        """The power (octaves, points) of all channels in the octaves up to k, at level k."""
        while len(self._spectrograms) <= k:
            own = np.square(self.octave(len(self._spectrograms))).sum(axis=0, keepdims=True)
            finer = [blur(self._spectrograms[-1])[:, ::2]] if self._spectrograms else []
            self._spectrograms.append(np.concatenate([*finer, blur(own)]))
        return self._spectrograms[k]

    @staticmethod
    def background(power: np.ndarray) -> np.ndarray:
        """What each row of `power` is when nothing happens (rows, 1)."""
        some = power[:, :: 1 + power.shape[-1] // 2000]
        rank = int(_QUIET * some.shape[1])
        quiet = np.partition(some, rank, axis=1)[:, rank : rank + 1]
        return np.maximum(quiet, _SILENCE * some.mean(axis=1, keepdims=True) + 1e-20)

    def floors(self, view: str, step: int) -> np.ndarray | None:
        """The power (octaves, 1) from which on a spectral view shows anything."""
        if view not in SPECTRAL:
            return None
        return _ABOVE_QUIET * self.background(self.spectrogram(step.bit_length() - 1))

    def seen(self, view: str, step: int, floors: np.ndarray | None) -> np.ndarray:
        """The traces (traces, points) of a view."""
        k = step.bit_length() - 1
        if view == "waveform":
            return self.level(k)
        if view == "slope":
            wider = padded(blur(self.level(k)), 1, 1)
            return wider[:, 2:] - wider[:, :-2]
        levels = np.log1p(self.spectrogram(k) / floors, dtype=np.float32)
        return levels if view == "spectrogram" else blur(rises(levels))


def rises(traces: np.ndarray) -> np.ndarray:
    """By how much each point exceeds the one before it, if it does."""
    return np.maximum(traces - padded(traces, 1, 0)[:, :-1], 0)


def blur(values: np.ndarray) -> np.ndarray:
    """The binomial filter of three taps."""
    x = padded(values, 1, 1)
    return (x[:, :-2] + x[:, 2:] + 2 * values) / 4


def padded(values: np.ndarray, before: int, after: int) -> np.ndarray:
    """With each end repeated so many times."""
    ends = values[:, :1].repeat(before, axis=1), values[:, -1:].repeat(after, axis=1)
    return np.concatenate([ends[0], values, ends[1]], axis=1)


def _lower_half(values: np.ndarray) -> np.ndarray:
    """The maximally flat half-band filter of seven taps."""
    x = padded(values, 3, 3)
    return (16 * values + 9 * (x[:, 2:-4] + x[:, 4:-2]) - (x[:, :-6] + x[:, 6:])) / 32
