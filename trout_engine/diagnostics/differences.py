"""How one family differs from another, in one sentence.

Several differences are measured, each as a share of what it is a difference in, and the sentence
names the largest.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from .._utils.rows import evenly, row_norms, with_channels
from ..alignment import GROUPS
from ..analysis import Analysis
from ..clustering.kinds import ALIKE, are_marked_events, own_stretches
from ..spectra import Fourier

# A family is described by at most this many of its members.
_MEMBERS = 100
# A series lasts from where this share of its energy has come to where as much is left.
_ENDS = 0.05
_TINY = 1e-150

# How large a difference is, and its words, with {} for the other family.
Difference = tuple[float, str]
_LARGER = "Differs from {} in size: it is # times as large."
_LONGER = "Differs from {} in duration: it lasts # times as long."
_EARLIER = "Differs from {} in timing: the interval before it is # times as long."


@dataclass(frozen=True, eq=False)
class Portrait:
    """A family's ``centre`` (channels, samples), and what is usual among its members.

    ``power`` (bins,) is their mean spectrum, ``levels`` (channels,) their deviations, and
    ``interval`` the samples since the event before, or NaN. ``is_own`` (samples,) is false where
    a neighbouring event is nearer. ``is_faint`` says that the soft fit found a real shape.
    """

    centre: np.ndarray
    power: np.ndarray
    levels: np.ndarray
    duration: float
    interval: float
    is_own: np.ndarray
    is_faint: bool = False

    @classmethod
    def of(cls, analysis: Analysis, label: int) -> Self:
        clustering, problem = analysis.clustering, analysis.path.problem
        rows = evenly(np.flatnonzero(clustering.labels == label), _MEMBERS)
        members = with_channels(clustering.aligned[rows])
        members = members - members.mean(axis=-1, keepdims=True)
        power = (np.abs(problem.fourier.forward(members)) ** 2).sum(axis=1)
        power /= np.maximum(power.sum(axis=1, keepdims=True), _TINY**2)
        is_own, interval = np.ones(members.shape[-1], dtype=bool), np.nan
        if (events := problem.signals.events) is not None and are_marked_events(problem):
            is_own, before = own_stretches(problem, [rows])[0], events.intervals[rows, 0]
            interval = float(np.median(before[before > 0])) if (before > 0).any() else np.nan
        levels, duration = np.median(members.std(axis=-1), axis=0), np.median(_durations(members))
        centre = with_channels(clustering.centers)[label]
        is_faint = clustering.is_soft[label] and not clustering.like_noise[label]
        return cls(centre, power.mean(axis=0), levels, float(duration), interval, is_own, is_faint)

    @property
    def is_noise_like(self) -> bool:
        """Whether most of the members cancels in their mean, and leaves no faint shape."""
        cancels = self.centre.var(axis=-1).sum() < (self.levels**2).sum() / 4
        return bool(cancels and not self.is_faint)


def difference(analysis: Analysis, one: Portrait, other: Portrait, name: str) -> str:
    """How ``one`` differs from ``other``, whose name is ``name``."""
    clustering, settings = analysis.clustering, analysis.path.problem.settings
    if clustering.pictures is None and not (one.is_noise_like and other.is_noise_like):
        found = _of_waveforms(analysis, one, other)
        # Size and timing are worth a word only between shapes that look alike.
        timing = _ratio(one.interval, other.interval, _EARLIER)
        found = [*found, timing] if found[0][0] < ALIKE else found[:1]
    else:
        found = [_in_spectrum(analysis, one, other), _ratio(one.duration, other.duration, _LONGER)]
        if clustering.pictures is None or analysis.path.problem.counts_loudness:
            found.append(_in_loudness(analysis, one, other))
    if settings.amplitude == "adjust":
        found = [each for each in found if "in size" not in each[1]]
    return max(found, key=lambda each: each[0])[1].replace("{}", name, 1)


def given_mark(analysis: Analysis) -> int | None:
    """The sample of each piece at which a time lies that the user or the file gave, if one does.

    Such a mark is often a stimulus, so times are counted from it.
    """
    signals, is_given = (
        analysis.signals,
        analysis.source.preparation.cut in ("annotations", "times"),
    )
    if not is_given or signals.events is None or signals.starts is None:
        return None
    return round(np.median(signals.events.marks - signals.starts))


def _ratio(one: float, other: float, words: str) -> Difference:
    if not (one > 0 and other > 0):
        return 0.0, ""
    ratio = float(one / other)
    return abs(float(np.log(ratio))), words.replace("#", _rounded(ratio))


def _rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"


def _of_waveforms(analysis: Analysis, one: Portrait, other: Portrait) -> list[Difference]:
    """In shape first, then in size, and in duration if stretching undoes that in shape."""
    is_own = one.is_own & other.is_own
    first, second = (
        (each.centre - each.centre[:, is_own].mean(axis=-1, keepdims=True)) * is_own
        for each in (one, other)
    )
    alignment = analysis.path.problem.settings.alignment
    gaps = _gaps(first, second, alignment)
    shape = float(np.sqrt(gaps.sum()))
    mark = given_mark(analysis)
    start, stop = (end - (mark or 0) for end in _busiest(gaps.sum(axis=0)))
    rate = analysis.signals.sample_rate
    span = (
        f"{start / rate:.3g} s to {stop / rate:.3g} s" if rate else f"sample {start:,} to {stop:,}"
    )
    span += "" if mark is None else " after the mark"
    where = _channel(analysis, int(gaps.sum(axis=1).argmax()))
    found = [
        (shape, f"Differs from {{}} in shape, most from {span}{where}."),
        _ratio(float(np.linalg.norm(first)), float(np.linalg.norm(second)), _LARGER),
    ]
    durations = _durations(np.stack([first, second]))
    stretched = _stretched(second, durations[0] / durations[1])
    if _gaps(first, stretched, alignment).sum() < gaps.sum() / 4:
        # A stretch accounts for the difference in shape, and for the energy that comes with it.
        found[1] = _ratio(float(np.linalg.norm(first)), float(np.linalg.norm(stretched)), _LARGER)
        found[0] = shape, _ratio(durations[0], durations[1], _LONGER)[1]
    return found


def _gaps(first: np.ndarray, second: np.ndarray, alignment: str) -> np.ndarray:
    """The squared differences (channels, samples) at unit size, with ``second`` aligned."""
    pair = np.stack([first, second])
    fourier = Fourier.of(pair)
    rows = fourier.forward(pair - pair.mean(axis=-1, keepdims=True))
    rows /= np.maximum(row_norms(rows), _TINY)[:, None, None]
    moved = GROUPS[alignment](fourier.cycles).align(rows[1:], rows[:1])
    return np.abs(fourier.inverse(moved - rows[:1])[0]) ** 2


def _energies(series: np.ndarray) -> np.ndarray:
    """Running sums (m, samples) of the energy about the resting level."""
    rest = np.median(series.real, axis=-1, keepdims=True)
    return (np.abs(series - rest) ** 2).sum(axis=1).cumsum(axis=1)


def _durations(series: np.ndarray) -> np.ndarray:
    times = np.arange(series.shape[-1])
    ends = [
        np.interp(np.array([_ENDS, 1 - _ENDS]) * sums[-1], sums, times)
        for sums in _energies(series)
    ]
    return np.maximum(np.diff(ends)[:, 0], 1)


def _stretched(centre: np.ndarray, factor: float) -> np.ndarray:
    """``centre`` made ``factor`` times as long, about the middle of its energy."""
    sums, times = _energies(centre[None])[0], np.arange(centre.shape[-1])
    places = np.searchsorted(sums, sums[-1] / 2) + (times - len(times) / 2) / factor
    return np.array([np.interp(places, times, channel) for channel in centre])


def _busiest(weights: np.ndarray) -> tuple[int, int]:
    """The start and the stop of the shortest run that holds half of all ``weights``."""
    sums = np.append(0, weights.cumsum())
    stops = np.searchsorted(sums, sums[:-1] + sums[-1] / 2)
    lengths = np.where(stops < len(sums), stops - np.arange(len(stops)), len(sums))
    start = int(lengths.argmin())
    return start, max(int(stops[start]), start + 1)


def _in_spectrum(analysis: Analysis, one: Portrait, other: Portrait) -> Difference:
    rate = analysis.signals.sample_rate
    frequencies = analysis.path.problem.fourier.frequencies(rate)
    rising = np.argsort(frequencies)
    first, second = (
        np.sqrt(ndimage.uniform_filter1d(each.power[rising], len(rising) // 64 + 1).clip(0))
        for each in (one, other)
    )
    squares, is_more = (first - second) ** 2, first > second
    has_more = squares[is_more].sum() >= squares[~is_more].sum()
    start, stop = _busiest(squares * (is_more == has_more))
    low, high = frequencies[rising[[start, min(stop, len(rising) - 1)]]]
    band = f"{_rounded(low)} to {_rounded(high)} {'Hz' if rate else 'cycles per sample'}"
    share = "more" if has_more else "less"
    words = f"Differs from {{}} in spectrum: {share} of its power lies from {band}."
    return float(np.sqrt(squares.sum())), words


def _in_loudness(analysis: Analysis, one: Portrait, other: Portrait) -> Difference:
    found = [_ratio(a, b, _LARGER) for a, b in zip(one.levels, other.levels, strict=True)]
    size, words = found[channel := int(np.argmax([size for size, _ in found]))]
    return size, f"{words[:-1]}{_channel(analysis, channel)}."


def _channel(analysis: Analysis, channel: int) -> str:
    signals = analysis.signals
    if with_channels(signals.values).shape[1] == 1:
        return ""
    return f", in channel {signals.channel_names[channel] if signals.channel_names else channel}"
