"""Whether a saved analysis is still of the files that are being served.

The files are read again and compared with the data that the analysis holds. Dates and sizes would
miss a file that was put back from a copy, and would mind a file that is no data.
"""

import numpy as np

from trout_engine import Signals, TroutError, load_signals
from trout_engine._utils import changed_options
from trout_engine.analysis import Source
from trout_engine.reading import ReadOptions

from .origin import Files

_DETAILS = ("names", "groups", "sample_rate", "rates", "unit", "channel_names", "annotations")


class Comparison:
    """The ``files`` as they are now. Sources that were read alike share one reading."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._last: tuple[ReadOptions, Signals | None] | None = None

    def change_from(self, source: Source) -> str:
        """How the files differ from what ``source`` holds; empty if they do not."""
        if self._last is None or vars(self._last[0]) != vars(source.reading):
            try:
                signals = load_signals(self._files.paths, **changed_options(source.reading))
            except TroutError:
                signals = None
            self._last = source.reading, signals
        if (now := self._last[1]) is None:
            return "they can no longer be read in the same way"
        return _difference(source.signals, now)


def _difference(then: Signals, now: Signals) -> str:
    old, new = set(then.names), set(now.names)
    if old != new:
        counts = {"new": len(new - old), "gone": len(old - new)}
        return ", ".join(f"{n:,} series {word}" for word, n in counts.items() if n)
    if not (_is_same(then.values, now.values) and _is_same(then.times, now.times)):
        return "other samples"
    if any(getattr(then, name) != getattr(now, name) for name in _DETAILS):
        return "other classes, rates, units or annotations"
    return ""


def _is_same(one: np.ndarray | None, other: np.ndarray | None) -> bool:
    if one is None or other is None:
        return one is other
    return np.array_equal(one, other, equal_nan=True)
