"""A first cut for input that is one or a few long recordings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._utils.rows import with_channels
from ..signals import Signals
from .events.detection import detect_in_all
from .marks import default_window
from .ragged import series_lengths
from .spans import describe

# Up to this many series are too few to be worth clustering as they are, if they are this long.
_FEW_SERIES = 8
_LONG = 2000
_SHORTEST_ALONE = 64
_FEWEST_EVENTS = 10
_LOWEST_TONE = 20  # hertz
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
    if signals.values.size == 0:
        return None
    lengths = series_lengths(signals.values)
    if len(lengths) > _FEW_SERIES or lengths.max() < (
        _LONG if len(lengths) > 1 else _SHORTEST_ALONE
    ):
        return None
    found = "This is one recording" if len(lengths) == 1 else "These are a few long recordings"
    keywords: dict[str, Any]
    if len({annotation.sample for annotation in signals.annotations}) >= _FEWEST_EVENTS:
        keywords, pieces = {"cut": "annotations"}, float(len(signals.annotations))
        reason = f"{found} with annotations. Cut around them to compare the marked events."
    elif density := _peaks_per_sample(signals, int(lengths.argmax())):
        keywords, pieces = {"cut": "peaks"}, density * lengths.sum()
        reason = f"{found} with clear peaks. Cut around them to compare their shapes."
    else:
        window = default_window(lengths)
        keywords, pieces = {"cut": "windows", "window": window}, lengths.sum() / window
        size = describe(window, signals.sample_rate)
        reason = f"{found}. Cut into windows of {size} to compare one stretch with another."
    if pieces > _MOST_PIECES:
        keywords["max_pieces"] = _MOST_PIECES
    return Suggestion(keywords, reason)


def _peaks_per_sample(signals: Signals, row: int) -> float:
    """How densely clear, separate events occur near the start of a recording; 0 if they do not."""
    values = with_channels(signals.values)[row, :, :_EXCERPT]
    values = values[:, np.isfinite(values).all(axis=0)]
    (peaks,), _ = detect_in_all([values])
    if not peaks.clear or len(peaks.samples) < _FEWEST_EVENTS:
        return 0.0
    density = len(peaks.samples) / values.shape[-1]
    rate = signals.rates[row] if signals.rates else signals.sample_rate
    # Fast peaks that follow without a pause are the cycles of a tone, which windows show better.
    tone = density * (rate or 0) > _LOWEST_TONE and density * (peaks.before + peaks.after) > 0.5
    return 0.0 if tone else density
