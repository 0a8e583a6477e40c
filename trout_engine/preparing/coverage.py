"""Which stretches of recordings were observed: what rates count in, and sequences run through."""

from collections.abc import Iterable

import numpy as np

from ..signals import Signals, Stretch
from .annotations import is_splice
from .ragged import first_samples, without_tails
from .splicing import SHORTEST_GAP, runs_of


class OnGaps(str):
    """A note on missing samples, and on the pieces that they cost."""


class OnFaults(str):
    """A note that says when glitches or dropouts happened."""


def coverage_of(recordings: Signals, *, every_channel: bool = True) -> tuple[Stretch, ...]:
    """Between the gaps of evenly sampled recordings: where `every_channel` is known, or any.

    The last sample before a splice counts as a gap, so that the stretches stay apart.
    """
    rates = recordings.rates or (recordings.sample_rate,) * len(recordings.names)
    # A recording without a rate is later taken to have the highest of the others.
    highest = max(filter(None, rates), default=1.0)
    firsts, found = first_samples(recordings), []
    splices: dict[int, list[int]] = {}
    for mark in recordings.annotations:
        if is_splice(mark.label):
            splices.setdefault(mark.series, []).append(int(np.ceil(mark.sample)))
    for row, values in enumerate(without_tails(recordings.values)):
        is_missing = np.isnan(values).any(axis=0) if every_channel else np.isnan(values).all(axis=0)
        gaps = runs_of(np.asarray(is_missing))
        gaps = gaps[np.diff(gaps)[:, 0] >= SHORTEST_GAP]
        joins = np.array([at for at in splices.get(row, ()) if 0 < at < len(is_missing)], int)
        joins = np.unique(joins[~is_missing[joins - 1] & ~is_missing[joins]])
        gaps = np.sort(np.append(gaps, [joins - 1, joins]))
        edges = np.concatenate([[0], gaps, [values.shape[-1]]]).reshape(-1, 2)
        times = (edges + firsts[row]) / (rates[row] or highest)
        found += [Stretch(recordings.names[row], a, b) for a, b in times.tolist() if a < b]
    return tuple(found)


def merged(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    """With those that touch or overlap as one, recording by recording, in the order of time."""
    by_source: dict[str, list[Stretch]] = {}
    for stretch in stretches:
        by_source.setdefault(stretch.source, []).append(stretch)
    found: list[Stretch] = []
    for own in by_source.values():
        first, *others = sorted(own)
        found.append(first)
        for stretch in others:
            if stretch.start <= found[-1].stop:
                found[-1] = found[-1]._replace(stop=max(stretch.stop, found[-1].stop))
            else:
                found.append(stretch)
    return tuple(found)
