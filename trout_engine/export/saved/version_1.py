"""What files of format version 1 lack: the marks of their pieces, and how to cut more like them.

Both follow from the notes that such a file holds, whose wording can no longer change.
"""

import re
from dataclasses import replace

import numpy as np

from ..._utils.fields import changed_options
from ...analysis import Source
from ...preparing.marks import events_at
from ...signals import Events, Signals

_COUNT = r"([\d,]{1,12}) samples?(?: \([^()]*\))?"
_CUT = rf"Cut [\d,]+ \w+ into [\d,]+ \w+ of {_COUNT}(?: around the \w+, each starting {_COUNT})?"
_DRIFT = rf"Removed baseline drift: a running median over {_COUNT}"


def with_events(pieces: Signals, source: Source) -> Signals:
    """``pieces`` with their events and their recipe. Intervals are between those that were kept."""
    cut, drift = (_last(pattern, pieces.notes) for pattern in (_CUT, _DRIFT))
    if not cut or pieces.sources is None or pieces.starts is None or not source.preparation.cut:
        return pieces
    window, before = cut
    recipe = changed_options(source.preparation) | {"window": window}
    recipe |= {} if source.preparation.cut == "windows" else {"before": before}
    recipe |= {"drift_window": drift[0]} if drift and source.preparation.trend == "drift" else {}
    recipe |= {"resample_rate": pieces.sample_rate} if pieces.sample_rate else {}

    recordings, marks = source.signals, np.array(pieces.starts) + before
    rates = recordings.rates or (recordings.sample_rate,) * len(recordings.names)
    rate_of = dict(zip(recordings.names, rates, strict=True))
    names = np.array(pieces.sources, dtype=object)
    parts = []
    for rows in np.split(np.arange(len(names)), np.flatnonzero(names[1:] != names[:-1]) + 1):
        rate = rate_of.get(names[rows[0]])
        parts.append(
            events_at(
                marks[rows], rate / pieces.sample_rate if rate and pieces.sample_rate else 1.0
            )
        )
    return replace(pieces, events=Events.joined(parts), recipe=recipe)


def _last(pattern: str, notes: tuple[str, ...]) -> list[int]:
    """The numbers in the last note that begins with ``pattern``."""
    found = next(filter(None, (re.match(pattern, note) for note in notes[::-1])), None)
    return [int(text.replace(",", "") or 0) for text in found.groups("")] if found else []
