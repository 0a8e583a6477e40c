"""The cut "like": find everything in the recordings that is like some stretches of them."""

from dataclasses import dataclass, replace

import numpy as np

from .._utils.progress import each
from .._utils.rows import with_channels
from .._utils.text import counted
from ..errors import TroutError
from ..signals import Signals
from .channels import can_join, matching, recordings_in
from .events.learning import Learner
from .events.pattern import Candidates, Pattern
from .options import Preparation
from .ragged import first_samples, row_named, series_lengths
from .spans import describe, in_samples
from .splicing import Spliced, splice_all

# Fewer samples have no shape to search for.
_SHORTEST_EXAMPLE = 4


@dataclass(frozen=True, eq=False)
class Search:
    """The `candidates` of each series, and what was learnt from examples of this `width`."""

    candidates: tuple[Candidates, ...]
    pattern: Pattern
    min_score: float
    width: int


def search(
    recordings: Signals, unfilled: np.ndarray, options: Preparation, *, every_channel: bool
) -> Search:
    """Search gapless `recordings`, which had the gaps of `unfilled`.

    Series that were recorded together are searched together, even if they are to be cut apart.
    """
    groups = [[row] for row in range(len(recordings.names))]
    channels, values = recordings.channel_names or (), recordings.values
    if can_join(recordings):
        groups = list(recordings_in(recordings).values())
        channels = tuple(recordings.origins[row][1] for row in groups[0] if recordings.origins)
        values, unfilled = _held(values[groups]), unfilled[groups]
    spliced = splice_all(as_real(values), as_real(unfilled), every_channel=every_channel)
    owners = {row: index for index, rows in enumerate(groups) for row in rows}

    if options.pattern is None:
        rows, middles, width = _examples(recordings, options)
        examples = [
            (one.values, int(np.searchsorted(one.places, middle)))
            for one, middle in zip((spliced[owners[row]] for row in rows), middles, strict=True)
        ]
        learnt = Learner.of([one.values for one in spliced], width).learn(examples, width)
        if not learnt.pattern.shapes.any():
            raise TroutError("like has only stretches in which nothing changes. Choose an event.")
        pattern = replace(learnt.pattern, channels=channels, rate=recordings.sample_rate)
        min_score = learnt.min_score if options.min_score is None else options.min_score
    else:
        pattern = Pattern.from_text(options.pattern)
        spliced = _as_taught(spliced, pattern, channels, recordings.sample_rate)
        min_score, width = options.min_score or 0.0, pattern.step * (pattern.shapes.shape[-1] - 1)

    firsts, found = first_samples(recordings), []
    for one, rows in zip(each(spliced), groups, strict=True):
        samples, scores = pattern.search(one.values, firsts[rows[0]])
        samples, kept = np.unique(one.in_recording(samples), return_index=True)
        found.append(Candidates(samples, scores[kept]))
    return Search(tuple(found[owners[row]] for row in sorted(owners)), pattern, min_score, width)


def as_real(values: np.ndarray) -> np.ndarray:
    """(recordings, channels, samples), with the magnitudes of complex values."""
    return with_channels(np.abs(values) if np.iscomplexobj(values) else values)


def _held(values: np.ndarray) -> np.ndarray:
    """With the last value of a channel that ends before the others, until those end."""
    for recording, length in zip(values, series_lengths(values), strict=True):
        for channel, own in zip(recording, series_lengths(recording), strict=True):
            channel[own:length] = channel[own - 1]
    return values


def _examples(recordings: Signals, options: Preparation) -> tuple[list[int], list[int], int]:
    """The series and the middle of each example, and their median length."""
    rate, firsts = recordings.sample_rate, first_samples(recordings)
    lengths = series_lengths(recordings.values)
    rows, middles, widths = [], [], []
    for start, stop, *name in options.like or ():
        row = row_named(recordings, "like", *name)
        begin, end = (in_samples("like", span, rate) - firsts[row] for span in (start, stop))
        if end - begin < _SHORTEST_EXAMPLE:
            raise TroutError(
                f"like has a stretch from {start} to {stop}. It must stop at least "
                f"{_SHORTEST_EXAMPLE} samples after it starts. A plain number counts samples; "
                'write a time with its unit, such as "12.0 s-13.1 s".'
            )
        if begin < 0 or end > lengths[row]:
            raise TroutError(
                f"like has a stretch from {start} to {stop}, but the recording runs from sample "
                f"{firsts[row]:,} for {describe(int(lengths[row]), rate)}. Choose one within it."
            )
        rows.append(row)
        middles.append(int(begin + end) // 2)
        widths.append(end - begin)
    return rows, middles, int(np.median(widths))


def _as_taught(
    spliced: list[Spliced], pattern: Pattern, channels: tuple[str, ...], rate: float | None
) -> list[Spliced]:
    """With the channels in the order that `pattern` has."""
    if (count := len(spliced[0].values)) != len(pattern.scales):
        raise TroutError(
            f"It has {counted(count, 'channel')}, but the examples have {len(pattern.scales)}. Set "
            "channels to as many."
        )
    if rate and pattern.rate and not np.isclose(rate, pattern.rate):
        raise TroutError(
            f"pattern was learnt at {pattern.rate:g} Hz, and these series have {rate:g} Hz. Set "
            f"resample_rate to {pattern.rate:g}."
        )
    if channels == pattern.channels or not len(channels) == len(pattern.channels) == count:
        return spliced
    order = matching(pattern.channels, channels)
    return [replace(one, values=one.values[order]) for one in spliced]
