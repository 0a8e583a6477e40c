"""A first cut for input that is long recordings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from .._utils.rows import evenly, row_norms, with_channels
from ..signals import Signals
from .annotations import event_labels
from .channels import can_join, recordings_in
from .events.bursts import Loudness, choose_scale, find_bursts
from .events.detection import detect_in_all
from .events.places import snippets
from .gaps import bridge
from .marks import MAX_MISSING_IN_PIECE, default_window
from .ragged import series_lengths, without_tails
from .screening import Suspects, screened
from .spans import describe
from .splicing import Spliced, splice_all

# Up to this many recordings are too few to be worth clustering as they are, if they are this long.
# More are cut only if each is this much longer, and holds events.
_FEW, _LONG, _VERY_LONG = 8, 2000, 20_000
# One series cannot be clustered, so it is cut as soon as it holds two default windows.
_SHORTEST_ALONE = 64
# Fewer events than this are too few to form families.
_FEWEST_EVENTS = 10
# Peaks that repeat faster than this, in hertz, are heard as a pitch.
_LOWEST_TONE = 20
# The events in this many samples of this many recordings say enough, and are found quickly.
_EXCERPT, _LOOKED_AT = 500_000, 3
# A burst oscillates: it swings to and fro this many times. A heartbeat or a spike does so once or
# twice, and a knock rings for some five cycles.
_CYCLES_IN_BURST = 10
# The chance swells of a steady noise hold far less than this share of its energy.
_ENERGY_IN_BURSTS = 0.05
# Pulses, breaths and steps follow too closely to stand out, but count as events. Their shapes
# correlate this well; their intervals vary by more than this share, unlike a tone's; and their
# sizes, against the running median of this many, by less than this (narrow-band noise's by 0.77).
_ALIKE, _UNEVEN, _RUNNING_WINDOW, _STEADY_SIZE = 0.9, 0.03, 31, 0.5
# More pieces than this make a first look slow. Each event matters, and one window of many does not.
_MOST_WINDOWS, _MOST_EVENTS = 2000, 200_000


@dataclass(frozen=True)
class Suggestion:
    """A cut that suits some recordings, from `suggest_cut`.

    Attributes
    ----------
    keywords : mapping
        For `prepare`.
    reason : str
        Why, in plain words.
    others : tuple of Suggestion
        The next best cuts, up to two.

    Examples
    --------
    >>> from trout_engine.datasets import make_ecg
    >>> from trout_engine.preparing import prepare, suggest_cut
    >>> recording = make_ecg(seconds=30).signals
    >>> beats = prepare(recording, **suggest_cut(recording).keywords)
    """

    keywords: Mapping[str, Any]
    reason: str
    others: tuple["Suggestion", ...] = ()


def suggest_cut(signals: Signals) -> Suggestion | None:
    """Suggest a cut: at annotations, else at bursts or clear peaks, else into windows.

    Parameters
    ----------
    signals : Signals
        As they were read.

    Returns
    -------
    Suggestion or None
        None if the series need no cut. A suggestion keeps at most 200,000 events or 2,000 windows.

    Examples
    --------
    >>> from trout_engine.datasets import make_ecg
    >>> from trout_engine.preparing import suggest_cut
    >>> suggest_cut(make_ecg(seconds=30).signals).keywords
    {'cut': 'peaks'}
    """
    if signals.values.size == 0 or signals.events is not None:
        return None
    lengths = series_lengths(signals.values)
    apart = [[row] for row in range(len(lengths))]
    recordings = list(recordings_in(signals).values()) if can_join(signals) else apart
    sizes = np.array([lengths[rows].max() for rows in recordings])
    is_few = len(sizes) <= _FEW and sizes.max() >= (_LONG if len(lengths) > 1 else _SHORTEST_ALONE)
    if not (is_few or np.median(sizes) >= _VERY_LONG):
        return None

    found = "This is one recording" if len(sizes) == 1 else "These are long recordings"
    keywords: dict[str, Any]
    if (pieces := _annotated(signals, recordings)) >= _FEWEST_EVENTS * (
        1 if is_few else len(sizes)
    ):
        keywords = {"cut": "annotations"}
        reason = f"{found} with annotations. Cut around them to compare the marked events."
    elif events := _events_in(signals, recordings, sizes, is_few=is_few):
        keywords, pieces = {"cut": events[0]}, events[1] * sizes.sum()
        reason = {
            "peaks": f"{found} with clear peaks. Cut around them to compare their shapes.",
            "bursts": f"{found} with bursts. Cut each from onset to offset to compare them.",
        }[events[0]]
    elif is_few and len(lengths) <= _FEW:
        window = default_window(sizes)
        keywords, pieces = {"cut": "windows", "window": window}, sizes.sum() / window
        size = describe(window, signals.sample_rate)
        reason = f"{found}. Cut into windows of {size} to compare one stretch with another."
    else:
        return None
    if pieces > (most := _MOST_WINDOWS if "window" in keywords else _MOST_EVENTS):
        keywords["max_pieces"] = most
    others = []
    if keywords["cut"] != "windows":
        window = default_window(sizes)
        size = describe(window, signals.sample_rate)
        others.append(Suggestion({"cut": "windows", "window": window}, f"Windows of {size}."))
    return Suggestion(keywords, reason, tuple(others))


def _annotated(signals: Signals, recordings: list[list[int]]) -> float:
    """How many different moments are annotated as events."""
    firsts = {rows[0] for rows in recordings}
    counts = Counter(mark.label for mark in set(signals.annotations) if mark.series in firsts)
    return sum(counts[label] for label in event_labels(list(counts)))


def _events_in(
    signals: Signals, recordings: list[list[int]], sizes: np.ndarray, *, is_few: bool
) -> tuple[str, float] | None:
    """Which kind of event the recordings hold, and how many a sample."""
    chosen = evenly(np.argsort(-sizes, kind="stable"), _LOOKED_AT)
    excerpts = []
    for index in chosen:
        values = with_channels(signals.values)[recordings[index], :, :_EXCERPT]
        values = values.reshape(-1, values.shape[-1])
        values = values[:, : _EXCERPT * 4 // max(len(values), 4)]
        # A channel without any value would leave nothing to look at.
        if (values := values[~np.isnan(values).all(axis=1)]).size:
            excerpts.append(without_tails(values[None])[0])
    if not excerpts:
        return None
    # Rare bursts, like earthquakes, may be few in the excerpt of a long recording.
    enough = _FEWEST_EVENTS * (1 if is_few else len(excerpts))
    seen = sum(values.shape[-1] for values in excerpts)
    row = recordings[chosen[0]][0]
    rate = signals.rates[row] if signals.rates else signals.sample_rate

    def search(suspects: list[Suspects]) -> tuple[tuple[str, float] | None, list[int]]:
        blanked = (own.blank(values)[None] for own, values in zip(suspects, excerpts, strict=True))
        spliced = [splice_all(bridge(values), values)[0] for values in blanked]
        counts = _count_bursts(spliced)
        if sum(counts) >= max(3, enough * seen / sizes[chosen].sum()):
            return ("bursts", sum(counts) / seen), counts
        count = _count_peaks(spliced[0].values, rate)
        found = ("peaks", count / excerpts[0].shape[-1]) if count else None
        return found, [count] * len(spliced)

    return screened(excerpts, search)


def _count_bursts(excerpts: list[Spliced]) -> list[int]:
    """How many whole bursts each holds; 0 unless they oscillate."""
    envelopes = [Loudness.of(one.values) for one in excerpts]
    if (scale := choose_scale(envelopes, None, None, None)) is None:
        return [0] * len(excerpts)
    counts, cycles, within = [], [], 0.0
    for one, loudness in zip(excerpts, envelopes, strict=True):
        runs = find_bursts(loudness, scale, times=one.places)
        counts.append(len(one.whole(runs, scale.width, MAX_MISSING_IN_PIECE)))
        for onset, offset in runs:
            within += loudness.energy(onset, offset)
            burst = one.values[:, onset:offset].real
            cycles.append(_slope_reversals(burst[np.ptp(burst, axis=1).argmax()]) / 2)
    is_loud = within >= _ENERGY_IN_BURSTS * sum(one.energy() for one in envelopes)
    return (
        counts
        if is_loud and cycles and np.median(cycles) >= _CYCLES_IN_BURST
        else [0] * len(counts)
    )


def _slope_reversals(trace: np.ndarray) -> int:
    """How often the slope turns from steeply up to steeply down, or back."""
    slopes = np.diff(trace)
    signs = np.sign(slopes[np.abs(slopes) > np.abs(slopes).max() / 4])
    return int(np.count_nonzero(np.diff(signs)))


def _count_peaks(values: np.ndarray, rate: float | None) -> int:
    """How many clear, separate events there are; 0 if they are too few."""
    (peaks,), _ = detect_in_all([values])
    if len(peaks.samples) < _FEWEST_EVENTS or not (peaks.clear or _is_pulse(values, peaks.samples)):
        return 0
    density = len(peaks.samples) / values.shape[-1]
    # Fast peaks that follow without a pause are the cycles of a tone, which windows show better.
    tone = density * (rate or 0) > _LOWEST_TONE and density * (peaks.before + peaks.after) > 0.5
    return 0 if tone else len(peaks.samples)


def _is_pulse(values: np.ndarray, places: np.ndarray) -> bool:
    """Whether the cycles round ``places`` are like a pulse's, and not a tone's or a noise's."""
    shorter, period, longer = np.quantile(np.diff(places), [0.25, 0.5, 0.75])
    if longer - shorter <= max(_UNEVEN * period, 1):
        return False
    cycles = snippets(values, places, int(period / 2)).swapaxes(0, 1)
    cycles = cycles - cycles.mean(axis=-1, keepdims=True)
    sizes = np.maximum(row_norms(cycles), np.finfo(float).tiny)
    shapes = cycles.reshape(len(places), -1) / sizes[:, None]
    mean = shapes.mean(axis=0)
    low, high = np.quantile(sizes / ndimage.median_filter(sizes, _RUNNING_WINDOW), [0.25, 0.75])
    is_alike = np.median(np.vecdot(mean, shapes).real) > _ALIKE * np.linalg.norm(mean)
    return bool(is_alike and high - low < _STEADY_SIZE)
