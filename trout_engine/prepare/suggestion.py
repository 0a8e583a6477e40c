"""A first cut for input that is one or a few long recordings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import TroutError
from ..signals import Signals
from .marks import default_window
from .peaks import detect
from .ragged import by_channel, series_lengths
from .spans import describe
from .steps import find_marks

# Up to this many series are too few to be worth clustering as they are, if they are this long.
_FEW_SERIES = 8
_LONG = 2000
_SHORTEST_ALONE = 64
_FEWEST_EVENTS = 10
# The peaks in this many samples say enough about a recording, and are found quickly.
_EXCERPT = 500_000
# More pieces than this make a first look slow.
_MOST_PIECES = 2000


@dataclass(frozen=True)
class Suggestion:
    """Keywords for `prepare`, and a sentence on why."""

    keywords: Mapping[str, Any]
    reason: str


def suggest_cut(signals: Signals) -> Suggestion | None:
    """Suggest annotations, else clear peaks, else windows; None if the series need no cut."""
    lengths = series_lengths(signals.values)
    if len(lengths) > _FEW_SERIES or lengths.max() < (
        _LONG if len(lengths) > 1 else _SHORTEST_ALONE
    ):
        return None
    found = "This is one recording" if len(lengths) == 1 else "These are a few long recordings"
    longest = by_channel(signals.values)[lengths.argmax(), :, :_EXCERPT]
    keywords: dict[str, Any]
    if len({annotation.sample for annotation in signals.annotations}) >= _FEWEST_EVENTS:
        keywords = {"cut": "annotations"}
        reason = f"{found} with annotations. Cut around them to compare the marked events."
    elif _has_clear_peaks(longest[:, ~np.isnan(longest).any(axis=0)]):
        keywords = {"cut": "peaks"}
        reason = f"{found} with clear peaks. Cut around them to compare their shapes."
    else:
        keywords = {"cut": "windows", "window": default_window(lengths)}
        size = describe(keywords["window"], signals.sample_rate)
        reason = f"{found}. Cut into windows of {size} to compare one stretch with another."
    try:
        if find_marks(signals, **keywords, max_pieces=_MOST_PIECES).count == _MOST_PIECES:
            keywords["max_pieces"] = _MOST_PIECES
    except TroutError:
        return None
    return Suggestion(keywords, reason)


def _has_clear_peaks(values: np.ndarray) -> bool:
    peaks = detect(values)
    return peaks.clear and len(peaks.samples) >= _FEWEST_EVENTS
