"""Single marks that are added to a cut, or removed from it, by hand."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._utils.text import counted
from ..errors import TroutError
from .options import Preparation
from .ragged import first_samples, noted, row_named, series_lengths
from .spans import describe, in_samples

if TYPE_CHECKING:
    from .marks import Marks

_ADDED = "added"


def corrected(marks: "Marks", options: Preparation) -> "Marks":
    """Without the mark nearest to each of `remove_marks`, and then with `add_marks`.

    The nearest must lie within half a piece. An added burst lasts as long as the median one.
    """
    if not (options.add_marks or options.remove_marks):
        return marks
    adding, removing = (_by_row(marks, options, name) for name in ("add_marks", "remove_marks"))
    usual = int(np.median(np.concatenate(marks.durations))) if marks.durations else 0
    samples, labels, durations, removed, added, missed = [], [], [], 0, 0, 0
    for row, own in enumerate(marks.samples):
        is_kept = np.ones(len(own), dtype=bool)
        for sample in removing[row]:
            if (distances := np.abs(own - sample)).min(initial=marks.window) <= marks.window / 2:
                is_kept[distances == distances.min()] = False
            else:
                missed += 1
        new = np.setdiff1d(adding[row], own[is_kept]).astype(int)
        joined = np.append(own[is_kept], new)
        order = np.argsort(joined, kind="stable")
        samples.append(joined[order])
        if marks.labels:
            labels.append(np.append(marks.labels[row][is_kept], np.full(len(new), _ADDED))[order])
        if marks.durations:
            lasting = np.append(marks.durations[row][is_kept], np.full(len(new), usual))
            durations.append(lasting[order])
        removed, added = removed + int((~is_kept).sum()), added + len(new)
    note = f"Added {counted(added, 'mark')} by hand, and removed {removed:,}."
    if missed:
        note += f" There was no mark near {missed:,} of those to remove."
    return replace(
        marks,
        recordings=noted(marks.recordings, note),
        samples=tuple(samples),
        labels=tuple(labels) or None,
        durations=tuple(durations) or None,
    )


def _by_row(marks: "Marks", options: Preparation, name: str) -> list[list[int]]:
    recordings, rate = marks.recordings, marks.recordings.sample_rate
    firsts, lengths = first_samples(recordings), series_lengths(recordings.values)
    samples: list[list[int]] = [[] for _ in recordings.names]
    for recording, span in getattr(options, name) or ():
        row = row_named(recordings, name, recording)
        if not 0 <= (sample := in_samples(name, span, rate) - firsts[row]) < lengths[row]:
            raise TroutError(
                f"{name} has a mark at {span}, but the recording runs from sample {firsts[row]:,} "
                f"for {describe(int(lengths[row]), rate)}. Give one within it."
            )
        samples[row].append(sample)
    return samples
