"""The long stretches of a recording that hold no event."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..preparing.channels import recordings_in
from ..preparing.marks import first_samples
from ..preparing.ragged import series_lengths
from ..signals import Signals
from .presence import Presence

_MOST_LISTED = 3


class Pause(NamedTuple):
    """From one event to the next, or to an end, in the recording's own samples."""

    source: str
    start: int
    stop: int
    rate: float | None


class Extents:
    """How far each recording of a file reaches, gathered block by block."""

    def __init__(self) -> None:
        self._whole: dict[str, Pause] = {}

    def add(self, block: Signals, *, is_joined: bool) -> None:
        if block.times is not None:
            return  # its marks count in samples that it does not have
        rows = {name: [row] for row, name in enumerate(block.names)}
        if is_joined and block.values.ndim == 2:
            rows = recordings_in(block) if block.origins else {"recording": [0]}
        firsts, lengths = first_samples(block), series_lengths(block.values)
        rates = block.rates or (block.sample_rate,) * len(firsts)
        for name, own in rows.items():
            row = max(own, key=lambda row: rates[row] or 0)
            start = self._whole[name].start if name in self._whole else int(firsts[row])
            self._whole[name] = Pause(name, start, int(firsts[row] + lengths[row]), rates[row])

    def pauses(self, events: pd.DataFrame, presence: Presence) -> tuple[Pause, ...]:
        """Those between ``events`` that are longer than the taught ones were."""
        marks = dict(iter(events.groupby("source")["mark"]))
        found = []
        for name, whole in self._whole.items():
            edges = np.array([whole.start, *marks.get(name, ()), whole.stop], dtype=int)
            for place in np.flatnonzero(np.diff(edges) > presence.pause * presence.at(whole.rate)):
                found.append(whole._replace(start=int(edges[place]), stop=int(edges[place + 1])))
        return tuple(found)


def describe_pauses(pauses: Sequence[Pause]) -> str:
    """A sentence with the longest few."""
    if not pauses:
        return ""
    longest = sorted(sorted(pauses, key=lambda one: one.start - one.stop)[:_MOST_LISTED])
    has_several = len({pause.source for pause in pauses}) > 1
    spans = [
        f"from {_time(one.start, one.rate)} to {_time(one.stop, one.rate)}"
        + f" in {one.source}" * has_several
        for one in longest
    ]
    if (rest := len(pauses) - len(longest)) > 0:
        spans.append(f"in {rest:,} more long {'pause' if rest == 1 else 'pauses'}")
    return f"No events were found {', nor '.join(spans)}."


def _time(sample: int, rate: float | None) -> str:
    return f"{sample / rate:.6g} s" if rate else f"sample {sample:,}"
