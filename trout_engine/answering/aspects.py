"""What a user may mean by "the same", beside the waveform: each as a short vector for a series.

An aspect is worked out from each series alone, so new recordings have them too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft, linalg

from .._utils.rows import row_norms, with_channels
from .._utils.threads import in_blocks
from ..errors import TroutError
from ..signals import Events, Signals

# Longer vectors are reduced to so many principal components.
COMPONENTS = 32
# A series is stretched to so many points, and its spectrum is summed in up to so many bands.
_POINTS, _BANDS = 64, 32
# An event lasts from where this share of its movement is done to where as much is left.
_ENDS = 0.005
# Whatever is this much weaker than what is usual counts as silence.
_FLOOR = 1e-3


def _stretched(series: np.ndarray, size: float) -> np.ndarray:
    """The part in which each series moves, at one length and one size."""
    steps = np.sqrt((np.abs(np.diff(series)) ** 2).sum(axis=1)).cumsum(axis=1)
    first, last = ((steps < share * steps[:, -1:]).sum(axis=1) for share in (_ENDS, 1 - _ENDS))
    # Means over equal parts, from the running sum, so that nothing fast is aliased.
    edges = np.linspace(first, last + 2, _POINTS + 1, axis=1)[:, None]
    sums = np.pad(_centred(series), ((0, 0), (0, 0), (1, 0))).cumsum(axis=-1)
    whole = np.minimum(edges.astype(int), series.shape[-1] - 1)
    below, above = (np.take_along_axis(sums, whole + step, axis=-1) for step in (0, 1))
    points = _centred(np.diff(below + (edges - whole) * (above - below)))
    return _as_real(points / np.maximum(row_norms(points), 1e-300)[:, None, None])


def _loudness(series: np.ndarray, size: float) -> np.ndarray:
    return np.log(series.std(axis=-1) / size + _FLOOR)


def _level(series: np.ndarray, size: float) -> np.ndarray:
    return _as_real(series.mean(axis=-1) / size)


def _spectrum(series: np.ndarray, size: float) -> np.ndarray:
    """The logarithm of each band's share of the power. Low bands are narrow, as harmonics ask."""
    transform = fft.fft if np.iscomplexobj(series) else fft.rfft
    power = np.abs(transform(_centred(series) / size)[..., 1:]) ** 2
    edges = np.unique(np.rint(np.linspace(0, 1, _BANDS + 1) ** 2 * power.shape[-1]).astype(int))
    bands = np.add.reduceat(power, edges[:-1], axis=-1).reshape(len(series), -1)
    shares = bands / np.maximum(bands.mean(axis=1, keepdims=True), 1e-300)
    return np.log(shares + _FLOOR)


def _rhythm(events: Events) -> np.ndarray:
    """The logarithms of the intervals on either side, from half to twice the usual one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(np.nan_to_num(events.intervals / events.usual[:, None], nan=1).clip(0.5, 2))


_OF_SERIES: dict[str, Callable[[np.ndarray, float], np.ndarray]] = {
    "stretched": _stretched,
    "loudness": _loudness,
    "level": _level,
    "spectrum": _spectrum,
}


@dataclass(frozen=True, eq=False)
class Aspects:
    """From series to their aspects. ``size`` is a usual series' deviation from its mean.

    ``axes`` has the aspects that vary in the fitted series: their principal axes, or None to keep
    all their numbers.
    """

    size: float
    axes: dict[str, np.ndarray | None]

    @classmethod
    def fit(cls, signals: Signals, sample: np.ndarray) -> Self:
        series = with_channels(signals.values[sample])
        sizes = series.std(axis=-1)
        size = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
        found = {name: describe(series, size) for name, describe in _OF_SERIES.items()}
        if signals.events is not None:
            found["rhythm"] = _rhythm(signals.events)
        varying = {name: one for name, one in found.items() if np.ptp(one, axis=0).max() > _FLOOR}
        return cls(size, {name: principal_axes(one) for name, one in varying.items()})

    def __call__(self, values: np.ndarray, events: Events | None) -> dict[str, np.ndarray]:
        """Each aspect (n, numbers) of the series (n, [channels,] samples)."""
        series, found = with_channels(values), {}
        parts: dict[int, dict[str, np.ndarray]] = {}

        def work(block: slice) -> None:
            own = parts[block.start] = {}
            for name in self.axes.keys() & _OF_SERIES.keys():
                numbers, axes = _OF_SERIES[name](series[block], self.size), self.axes[name]
                own[name] = numbers if axes is None else numbers @ axes

        in_blocks(work, len(series), width=8 * series[0].size)
        for name in self.axes:
            if name != "rhythm":
                found[name] = np.vstack([parts[start][name] for start in sorted(parts)])
            elif events is not None:
                found[name] = _rhythm(events)
            else:
                raise TroutError(
                    "The answers were judged by rhythm, but the new series have no times. Cut them "
                    "from their recording."
                )
        return found


def principal_axes(points: np.ndarray) -> np.ndarray | None:
    """The main directions (numbers, components) of ``points``; None if they have few numbers."""
    if points.shape[1] <= COMPONENTS:
        return None
    return linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][:COMPONENTS].T


def _centred(series: np.ndarray) -> np.ndarray:
    return series - series.mean(axis=-1, keepdims=True)


def _as_real(numbers: np.ndarray) -> np.ndarray:
    flat = numbers.reshape(len(numbers), -1)
    return np.hstack([flat.real, flat.imag]) if np.iscomplexobj(flat) else flat
