"""A first cut for input that is long recordings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..signals import Signals
from .annotations import event_labels
from .by_itself import find_cuts
from .channels import can_join, recordings_in
from .events.proposals import FEWEST_EVENTS
from .marks import default_window
from .options import Preparation
from .ragged import series_lengths
from .spans import describe

# Up to this many recordings are too few to be worth clustering as they are, if they are this long.
# More are cut only if they hold events, and are no clips.
_FEW, _LONG = 8, 2000
# A clip has fewer samples and fewer seconds than this. It was cut out to be compared whole, like a
# word or a window of vibration, although pulses may repeat within it.
_CLIP_SAMPLES, _CLIP_SECONDS = 20_000, 5
# One series cannot be clustered, so it is cut as soon as it holds two default windows.
_SHORTEST_ALONE = 64
# More pieces than this make a first look slow. Each event matters, and one window of many does not.
_MOST_WINDOWS, _MOST_EVENTS = 2000, 200_000
_MOST_OTHERS = 2
# The options that change what a search sees.
_BEFORE_THE_SEARCH = (
    "resample_rate",
    "min_frequency",
    "max_frequency",
    "keep_faults",
    "drop_incomplete",
)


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
    """Suggest a cut: at annotations, else at the events that it finds, else into windows.

    Events are searched for at every time scale. The best proposal is the one whose events stand
    most clearly apart from all else, and whose marks tell most about the recording.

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
    return suggest_with(signals, {})


def suggest_with(signals: Signals, keywords: Mapping[str, Any]) -> Suggestion | None:
    """The suggestion for `signals` as they are once the filters among `keywords` have run."""
    if signals.values.size == 0 or signals.events is not None:
        return None
    lengths = series_lengths(signals.values)
    apart = [[row] for row in range(len(lengths))]
    recordings = list(recordings_in(signals).values()) if can_join(signals) else apart
    sizes = np.array([lengths[rows].max() for rows in recordings])
    is_few = len(sizes) <= _FEW and sizes.max() >= (_LONG if len(sizes) > 1 else _SHORTEST_ALONE)
    rates = signals.rates or (signals.sample_rate,) * len(lengths)
    seconds = [lengths[row] / rate if rate else np.inf for row, rate in enumerate(rates)]
    is_clip = np.median(sizes) < _CLIP_SAMPLES and np.median(seconds) < _CLIP_SECONDS
    if not is_few and (is_clip or np.median(sizes) < _LONG):
        return None

    these = "This is one recording" if len(sizes) == 1 else "These are long recordings"
    fewest, offers = FEWEST_EVENTS * (1 if is_few else len(sizes)), []
    if (count := _annotated(signals, recordings)) >= fewest:
        reason = f"{these} with annotations. Cut around them to compare the marked events."
        offers.append(_offer({"cut": "annotations"}, reason, count, _MOST_EVENTS))
    else:
        for cut in find_cuts(signals, Preparation(cut="auto", **filters_in(keywords)), fewest):
            offers.append(_offer(cut.keywords, f"{these} {cut.holding}", cut.pieces, _MOST_EVENTS))
    if is_few and len(lengths) <= _FEW:
        window = default_window(sizes)
        size = describe(window, signals.sample_rate)
        reason = f"{these}. Cut into windows of {size} to compare one stretch with another."
        windows = {"cut": "windows", "window": window}
        offers.append(_offer(windows, reason, sizes.sum() / window, _MOST_WINDOWS))
    return replace(offers[0], others=tuple(offers[1:][:_MOST_OTHERS])) if offers else None


def filters_in(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the `keywords` that a suggestion depends on."""
    return {name: keywords[name] for name in _BEFORE_THE_SEARCH if keywords.get(name)}


def _offer(keywords: dict[str, Any], reason: str, pieces: float, most: int) -> Suggestion:
    return Suggestion(keywords | ({"max_pieces": most} if pieces > most else {}), reason)


def _annotated(signals: Signals, recordings: list[list[int]]) -> float:
    """How many different moments are annotated as events."""
    firsts = {rows[0] for rows in recordings}
    counts = Counter(mark.label for mark in set(signals.annotations) if mark.series in firsts)
    return sum(counts[label] for label in event_labels(list(counts)))
