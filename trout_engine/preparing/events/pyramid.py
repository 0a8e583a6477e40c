"""A recording at every time scale, and the views of it in which events are compared."""

import numpy as np

VIEWS = ("waveform", "slope", "spectrogram")
# An example is seen at between so many points and twice as many, in each view.
_POINTS = {"waveform": 32, "slope": 32, "spectrogram": 16}


def step_of(view: str, width: int) -> int:
    """The samples between two points of a view, for examples of this `width`: a power of two."""
    return 1 << max(0, (width // _POINTS[view]).bit_length() - 1)


def views_for(width: int) -> tuple[str, ...]:
    """A spectrogram needs several samples to a point."""
    return VIEWS if step_of("spectrogram", width) > 2 else VIEWS[:2]


class Pyramid:
    """The Laplacian pyramid (Burt and Adelson 1983) of real `values` (channels, samples).

    Level k has every 2^k-th sample. Levels are made when they are first asked for.
    """

    def __init__(self, values: np.ndarray) -> None:
        self.length = values.shape[-1]
        self._levels = [(values - values[:, :1]).astype(np.float32)]
        self._powers: list[np.ndarray] = []
        self._pooled: list[np.ndarray] = []

    def level(self, k: int) -> np.ndarray:
        """The waveform (channels, points), without what is too fast for that level."""
        while len(self._levels) <= k:
            smooth = _lower_half(self._levels[-1])
            self._powers.append(np.square(self._levels[-1] - smooth))
            self._levels.append(smooth[:, ::2].copy())
        return self._levels[k]

    def power(self, k: int) -> np.ndarray:
        """The power (channels, points) of the octave that level k has and the next has not."""
        self.level(k + 1)
        return self._powers[k]

    def spectrogram(self, k: int) -> np.ndarray:
        """The power (octaves, points) of all channels in the octaves up to k, at level k."""
        while len(self._pooled) <= k:
            own = self.power(len(self._pooled)).sum(axis=0, keepdims=True)
            finer = [_blur(self._pooled[-1])[:, ::2]] if self._pooled else []
            self._pooled.append(np.concatenate([*finer, _blur(own)]))
        return self._pooled[k]

    def floors(self, step: int) -> np.ndarray:
        """The background (octaves, 1) of the spectrogram at this step."""
        power = self.spectrogram(step.bit_length() - 1)
        quiet = np.quantile(power[:, :: 1 + power.shape[-1] // 2000], 0.25, axis=1, keepdims=True)
        return np.maximum(4 * quiet, 1e-6 * power.mean(axis=1, keepdims=True) + 1e-30)

    def seen(self, view: str, step: int, floors: np.ndarray | None) -> np.ndarray:
        """The traces (traces, points) of a view. A spectrogram needs its `floors`."""
        k = step.bit_length() - 1
        if view == "spectrogram":
            return np.log1p(self.spectrogram(k) / floors, dtype=np.float32)
        if view == "waveform":
            return self.level(k)
        padded = _padded(_blur(self.level(k)), 1)
        return padded[:, 2:] - padded[:, :-2]


def _padded(values: np.ndarray, n: int) -> np.ndarray:
    return np.concatenate([values[:, :1]] * n + [values] + [values[:, -1:]] * n, axis=1)


def _lower_half(values: np.ndarray) -> np.ndarray:
    """The maximally flat half-band filter of seven taps."""
    x = _padded(values, 3)
    return (16 * values + 9 * (x[:, 2:-4] + x[:, 4:-2]) - (x[:, :-6] + x[:, 6:])) / 32


def _blur(values: np.ndarray) -> np.ndarray:
    x = _padded(values, 1)
    return (x[:, :-2] + x[:, 2:] + 2 * values) / 4
