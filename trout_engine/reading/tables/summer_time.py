"""Local times across the days on which clocks change."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from .dates import DAY, Moments
from .table import run_starts

_HOUR = 3600
# One zone for each of the rules by which clocks change.
_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "America/New_York", "America/Mexico_City"),
    *("America/Santiago", "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland"),
    *("Asia/Jerusalem", "Africa/Cairo"),
)


def without_summer_time(moments: Moments) -> np.ndarray | None:
    """Seconds that run on evenly, if the clock jumps by an hour just when some zone's clocks do."""
    if not moments.is_local or moments.days is None or moments.seconds is None:
        return None
    times = moments.elapsed()
    steps = np.diff(times)
    moves = steps[np.isfinite(steps) & (steps != 0)]
    usual = float(np.median(moves)) if len(moves) > 3 else np.inf
    slack = min(abs(usual), _HOUR) / 2

    def count_jumps(times: np.ndarray) -> int:
        """The steps that are an hour off, and the times that more rows share than is usual."""
        starts = run_starts(times)
        shared = np.diff(starts, append=len(times))
        is_off = np.abs(np.abs(np.diff(times[starts]) - usual) - _HOUR) < slack
        return int(is_off.sum() + (abs(usual) == _HOUR) * (shared != np.median(shared)).sum())

    if abs(usual) >= DAY or np.isnan(times).any() or not (jumps := count_jumps(times)):
        return None
    forward = slice(None, None, 1 if usual > 0 else -1)
    seconds = np.floor(times + moments.days.min() * DAY)[forward]
    for offsets in _offsets(pd.DatetimeIndex(seconds.astype(np.int64).astype("M8[s]"))):
        if count_jumps(steady := times - offsets[forward]) < jumps:
            return steady
    return None


def _offsets(local: pd.DatetimeIndex) -> Iterator[np.ndarray]:
    """The seconds that these times are ahead of UTC, in each zone where they could all be."""
    # Where several series share their times, the earlier half of a repeated hour is in summer.
    alike = pd.Series(local).groupby(local)
    earlier = (2 * alike.cumcount() < alike.transform("size")).to_numpy()
    for zone in _ZONES:
        for ambiguous in ("infer", earlier):
            # Which error says that a time is not on a zone's clock depends on pandas' version.
            with suppress(Exception):
                placed = local.tz_localize(zone, ambiguous=ambiguous).tz_convert(None)
                yield (local - placed).total_seconds().to_numpy()
                break
