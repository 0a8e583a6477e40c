"""From marks to pieces."""

import math

import numpy as np

from .._utils.limits import check_size
from .._utils.rows import with_channels
from .._utils.text import counted, unique_names
from ..errors import TroutError
from ..signals import Signals
from .marks import Marks, check_piece_count
from .ragged import named, series_lengths
from .spans import describe


def drop_gappy(marks: Marks, unfilled: np.ndarray, max_missing: float) -> Marks:
    """Leave out pieces that lack too much in `unfilled`: the recordings before interpolation."""
    # The recordings may have been resampled since.
    lengths = series_lengths(unfilled)
    factors = lengths / series_lengths(marks.recordings.values)
    masks = []
    for row, samples in enumerate(marks.samples):
        gaps = np.flatnonzero(np.isnan(with_channels(unfilled)[row, :, : lengths[row]]).any(axis=0))
        starts, width = (samples - marks.before) * factors[row], marks.window * factors[row]
        missing = np.searchsorted(gaps, starts + width) - np.searchsorted(gaps, starts)
        masks.append(missing <= max_missing * math.ceil(width))
    share = f"{100 * max_missing:g}%"
    if not any(mask.any() for mask in masks):
        raise TroutError(
            f"Gaps make up more than {share} of every piece. Raise max_missing, or give a "
            "shorter window."
        )
    return marks.keep(masks, f"Left out {{}} with more than {share} of the samples missing.")


def thin(marks: Marks, most: int) -> Marks:
    """Keep at most `most` marks, spread evenly."""
    chosen = np.zeros(marks.count, dtype=bool)
    chosen[np.rint(np.linspace(0, marks.count - 1, min(most, marks.count))).astype(int)] = True
    masks = np.split(chosen, np.cumsum([len(samples) for samples in marks.samples])[:-1])
    return marks.keep(masks, f"Left out {{}} to keep {most:,}, spread evenly.")


def cut_pieces(marks: Marks, cut: str) -> Signals:
    """One series for each mark, named after its recording and the mark's time."""
    recordings, window, rate = marks.recordings, marks.window, marks.recordings.sample_rate
    check_piece_count(marks.count)
    check_size(marks.count, window, with_channels(recordings.values).shape[1])
    counts = np.array([len(samples) for samples in marks.samples])
    rows, samples = np.repeat(np.arange(len(counts)), counts), np.concatenate(marks.samples)
    starts = samples - marks.before
    views = np.lib.stride_tricks.sliding_window_view(recordings.values, window, axis=-1)

    sources = tuple(recordings.names[row] for row in rows)
    groups = None
    if marks.labels is not None:
        groups = tuple(np.concatenate(marks.labels))
    elif recordings.groups is not None:
        groups = tuple(recordings.groups[row] for row in rows)
    elif np.count_nonzero(counts) > 1:
        groups = sources

    note = f"Cut {counted(np.count_nonzero(counts), 'recording')} into "
    if cut == "windows":
        note += f"{counted(marks.count, 'window')} of {describe(window, rate)}."
    else:
        note += (
            f"{counted(marks.count, 'piece')} of {describe(window, rate)} around the {cut}, each "
            f"starting {describe(marks.before, rate)} before its mark."
        )
    if not counts.all():
        note += f" No piece came from {named(recordings, np.flatnonzero(counts == 0))}."
    return Signals(
        values=views[rows, ..., starts, :],
        names=unique_names(
            [f"{name} @ {_time(at, rate)}" for name, at in zip(sources, samples, strict=True)]
        ),
        groups=groups,
        sample_rate=rate,
        notes=(*recordings.notes, note),
        channel_names=recordings.channel_names,
        unit=recordings.unit,
        sources=sources,
        starts=tuple(starts.tolist()),
    )


def _time(sample: int, rate: float | None) -> str:
    """The time of a sample, with enough digits to tell it from the next."""
    if rate is None:
        return f"sample {sample}"
    unit, per_second = ("s", 1.0) if rate <= 1e5 else ("µs", 1e6)
    decimals = max(0, math.ceil(math.log10(rate / per_second) - 1e-9))
    return f"{sample * per_second / rate:.{decimals}f} {unit}"
