"""Find bursts such as syllables, words, muscle activity and earthquakes, from onset to offset.

Octaves are weighted by how far they rise above their own background, which takes out rumble and
hum. A burst lasts while the logarithm of their power stays above the floor. How far to smooth it
follows from how long the bursts prove to be.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from ..._utils.progress import checkpoint
from .scales import octaves, ordinary

_FRAME = 2  # samples; power is summed over these before anything else
# An octave's level is followed over this many of its own samples. Noise alone then rises to the
# second figure between these percentiles.
_SPAN, _CHANCE_RISE, _PERCENTILES = 64, 3.5, (15, 99.7)
# Digital silence counts as lying this far below the loudest, in power.
_SILENCE = 1e-6
# An octave belongs to the bursts if it rises by this share, in decibels, of the best one's rise.
_OWN_OCTAVE = 0.4
# A burst reaches this share of the way from the floor to a loud burst, in decibels, and its edges
# lie at the second share: soft bursts are found, and the echo after a loud one does not join the
# next. In any case they lie this many deviations of the noise above the floor.
_PEAK_SHARE, _EDGE_SHARE = 0.33, 0.25
_PEAK_DEVIATIONS, _EDGE_DEVIATIONS = 6.0, 3.0
# A typical burst is smoothed over this part of its length, unless noise asks for more. Chance
# makes runs of one or two widths, so bursts are believed from the second figure on.
_WIDTHS_A_BURST, _SIGNIFICANT_WIDTHS, _FEWEST_WIDTHS = 24, 12, 4
# The shortest burst, in widths: a quarter of a typical one. Shorter ones are clicks.
WIDTHS_IN_SHORTEST = 6
# A pause within a burst is shorter than these shares of the usual silence and of a typical burst.
_PAUSE_IN_SILENCE, _PAUSE_IN_BURST = 0.15, 0.3
# The floor is followed over this many widths, which is some forty bursts.
_FLOOR_WIDTHS = 1000
# The least smoothing that is tried, in samples: four frames.
_NARROWEST = 8
# An outsized moment is avoided by half of this part of the recording on either side.
_RINGING = 16


@dataclass(frozen=True, eq=False)
class Loudness:
    """The weighted `power` of a recording in frames of two samples.

    `slowest` is the longest period, in samples, that its bursts hold.
    """

    power: np.ndarray
    slowest: int

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        """For finite `values` (channels, samples)."""
        if np.iscomplexobj(values):
            values = np.concatenate([values.real, values.imag])
        is_ordinary = ordinary(np.abs(np.diff(values, prepend=values[:, :1])).max(axis=0))
        # Slow octaves ring on for a while beside an outsized moment.
        is_ordinary = ndimage.minimum_filter1d(is_ordinary, len(is_ordinary) // _RINGING + 1)
        loudness = cls._judged_by(values, is_ordinary)
        if loudness.power.any() or is_ordinary.all():
            return loudness
        return cls._judged_by(values, np.ones_like(is_ordinary))

    @classmethod
    def _judged_by(cls, values: np.ndarray, mask: np.ndarray) -> Self:
        """With the octaves weighted by how they rise within `mask`."""
        power = np.zeros(values.shape[-1] // _FRAME)
        rises: dict[int, float] = {}
        for step, octave in octaves(values - values.mean(axis=-1, keepdims=True)):
            if octave.shape[-1] < 4 * _SPAN:
                break
            for squares in octave**2:
                checkpoint()
                levels = ndimage.uniform_filter1d(squares[mask[::step]], _SPAN)[:: _SPAN // 4]
                quiet, loud = np.percentile(levels, _PERCENTILES)
                quiet = max(quiet, _SILENCE * loud, np.finfo(float).tiny)
                if (rise := loud / quiet / _CHANCE_RISE) > 1:
                    # Eckart's filter: each frequency by its share of signal, over its noise.
                    power += _in_frames(squares, step, len(power)) * ((1 - 1 / rise) / quiet / step)
                    rises[step] = max(rises.get(step, 0), np.log(rise))
        own = [step for step, rise in rises.items() if rise >= _OWN_OCTAVE * max(rises.values())]
        # An octave holds periods of up to some 16 steps.
        return cls(power, 16 * max(own, default=values.shape[-1]))

    def energy(self, start: int = 0, stop: int | None = None) -> float:
        """The summed power between two samples."""
        return float(self.power[start // _FRAME : None if stop is None else stop // _FRAME].sum())

    def runs(
        self, width: int, *, follow_floor: bool = False, min_rise: float | None = None
    ) -> np.ndarray:
        """The onsets and offsets (bursts, 2) with the power smoothed over `width` samples."""
        checkpoint()
        hop = max(1, width // _FRAME // 4)
        frames = self.power[: len(self.power) // hop * hop].reshape(-1, hop).mean(axis=1)
        span = max(1, round(width / _FRAME / hop))
        if len(frames) < 4 * span or not frames.any():
            return np.empty((0, 2), dtype=int)
        frames = ndimage.uniform_filter1d(frames, span)
        loudest = np.quantile(frames[ordinary(np.sqrt(np.abs(frames)))], 0.999)
        levels = 10 * np.log10(np.maximum(frames, _SILENCE * loudest + 1e-300))
        levels -= _floor(levels, _FLOOR_WIDTHS * span if follow_floor else len(levels))
        # For normal noise, the first percentile lies about one deviation below the tenth.
        deviation = max(-np.quantile(levels, 0.01), 0.3)
        above = levels[levels > _PEAK_DEVIATIONS * deviation]
        loud = np.quantile(above, 0.75) if above.size else 0.0
        edge = max(_EDGE_DEVIATIONS * deviation, _EDGE_SHARE * loud)
        peak = max(_PEAK_DEVIATIONS * deviation, _PEAK_SHARE * loud)
        if min_rise is not None:
            edge = peak = min_rise
        runs = np.flatnonzero(np.diff(levels > edge, prepend=False, append=False)).reshape(-1, 2)
        passed = np.append(0, np.cumsum(levels > peak))[runs]
        runs = runs[passed[:, 1] > passed[:, 0]]
        # Smoothing lets a loud burst pass the edge half a width early, and a faint one on time.
        means = np.diff(np.append(0, np.cumsum(levels))[runs]) / np.diff(runs)
        blur = np.clip(0.5 - 10 ** ((edge - means) / 10), 0, None) * span
        blur = np.minimum(blur, np.diff(runs) / 3)
        return np.rint((runs + np.hstack([blur, -blur])) * (hop * _FRAME)).astype(int)


@dataclass(frozen=True)
class Scale:
    """The shortest burst and the shortest silence between two, in samples."""

    shortest: int
    spacing: int

    @property
    def width(self) -> int:
        """How far the power is smoothed, and so how well an onset or offset is known."""
        return _width_for(self.shortest)


def choose_scale(
    recordings: list[Loudness], shortest: int | None, spacing: int | None, min_rise: float | None
) -> Scale | None:
    """One scale for all recordings, around whatever is given; None if they hold no bursts."""
    if shortest is None:
        width = _choose_width(recordings, min_rise)
        if width is None:
            return None
        shortest = WIDTHS_IN_SHORTEST * width
    if spacing is None:
        width = _width_for(shortest)
        found = [_joined(one.runs(width, min_rise=min_rise), width) for one in recordings]
        found = [runs[np.diff(runs)[:, 0] >= shortest] for runs in found]
        silences = np.concatenate([runs[1:, 0] - runs[:-1, 1] for runs in found])
        pause = _PAUSE_IN_BURST * _typical_length(found)
        if silences.size:
            pause = min(pause, _PAUSE_IN_SILENCE * np.median(silences))
        spacing = max(width, int(pause))
    return Scale(shortest, spacing)


def find_bursts(
    loudness: Loudness, scale: Scale, min_rise: float | None = None, times: np.ndarray | None = None
) -> np.ndarray:
    """The onsets and offsets (bursts, 2), in samples.

    `times` says when each sample was taken, if gaps were cut out: those count as silence.
    """
    runs = loudness.runs(scale.width, follow_floor=True, min_rise=min_rise)
    runs = _joined(runs, scale.spacing, times)
    return runs[np.diff(runs)[:, 0] >= scale.shortest]


def _width_for(shortest: int) -> int:
    return max(_FRAME, shortest // WIDTHS_IN_SHORTEST)


def _choose_width(recordings: list[Loudness], min_rise: float | None) -> int | None:
    """The least smoothing under which bursts hold together, raised to suit their length."""

    def runs_at(width: int) -> list[np.ndarray]:
        return [one.runs(width, min_rise=min_rise) for one in recordings]

    # By width: how many widths a typical burst lasts, and how many bursts there are.
    tried: dict[int, tuple[float, int]] = {}
    width, longest = _NARROWEST, _FRAME * max(len(one.power) for one in recordings)
    while width < longest / 16 and all(
        length < _SIGNIFICANT_WIDTHS for length, _ in tried.values()
    ):
        found = runs_at(width)
        if (length := _typical_length(found) / width) >= _FEWEST_WIDTHS:
            tried[width] = length, sum(map(len, found))
        width *= 2
    if not tried:
        return None
    # Faint bursts hold together best once they are blurred into one, which is no answer.
    width = max(tried, key=lambda width: (tried[width][1] > 2 * len(recordings), tried[width][0]))
    if tried[width][0] < _SIGNIFICANT_WIDTHS:
        return width
    # Smoothing mends bursts that were in pieces, which then ask for a little more.
    for _ in range(3):
        width = max(width, int(_typical_length(runs_at(width)) / _WIDTHS_A_BURST))
    return width


def _typical_length(found: list[np.ndarray]) -> float:
    """The median length by time spent, which a scatter of short runs does not move."""
    lengths = np.sort(np.diff(np.concatenate(found))[:, 0])
    if not lengths.size:
        return 0.0
    return float(lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)])


def _joined(runs: np.ndarray, spacing: int, times: np.ndarray | None = None) -> np.ndarray:
    """The runs, with those that are less than `spacing` apart as one."""
    if not len(runs):
        return runs
    when = runs if times is None else times.take(runs, mode="clip")
    is_apart = when[1:, 0] - when[:-1, 1] >= spacing
    return np.column_stack([runs[np.append(True, is_apart), 0], runs[np.append(is_apart, True), 1]])


def _floor(levels: np.ndarray, span: int) -> np.ndarray | float:
    """The tenth percentile over `span`: bursts may fill most of the time."""
    if len(levels) < 2 * span:
        return float(np.quantile(levels, 0.1))
    stride = max(1, span // 500)
    coarse = ndimage.percentile_filter(levels[::stride], 10, span // stride, mode="reflect")
    return np.interp(np.arange(len(levels)), np.arange(len(coarse)) * stride, coarse)


def _in_frames(squares: np.ndarray, step: int, count: int) -> np.ndarray:
    if step == 1:
        return squares[: count * _FRAME].reshape(count, _FRAME).mean(axis=1)
    return np.interp(np.arange(count) * (_FRAME / step), np.arange(len(squares)), squares)
