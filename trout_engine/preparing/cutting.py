"""From marks to pieces."""

from dataclasses import replace

import numpy as np

from .._utils.limits import check_size
from .._utils.rows import with_channels
from .._utils.text import counted, unique_names
from ..signals import Events, Signals
from .coverage import OnGaps
from .marks import Marks, NoEventsError, check_piece_count, marked
from .options import Preparation
from .ragged import named, series_lengths
from .spans import describe, moment


def drop_gappy(marks: Marks, unfilled: np.ndarray, max_missing: float) -> Marks:
    """Leave out pieces that lack too much in `unfilled`: the recordings before interpolation."""
    # The recordings may have been resampled since.
    lengths = series_lengths(unfilled)
    factors = lengths / series_lengths(marks.recordings.values)
    masks = []
    for row, samples in enumerate(marks.samples):
        gaps = np.flatnonzero(np.isnan(with_channels(unfilled)[row, :, : lengths[row]]).any(axis=0))
        starts, width = (samples - marks.before) * factors[row], marks.lengths(row) * factors[row]
        missing = np.searchsorted(gaps, starts + width) - np.searchsorted(gaps, starts)
        masks.append(missing <= max_missing * np.ceil(width))
    share = f"{100 * max_missing:g}%"
    if not any(mask.any() for mask in masks):
        raise NoEventsError(
            f"Gaps make up more than {share} of every piece. Raise max_missing, or give a "
            "shorter window."
        )
    note = OnGaps(f"Left out {{}} with more than {share} of the samples missing.")
    return marks.keep(masks, note)


def thin(marks: Marks, most: int) -> Marks:
    """Keep at most `most` marks, spread evenly."""
    chosen = np.zeros(marks.count, dtype=bool)
    chosen[np.rint(np.linspace(0, marks.count - 1, min(most, marks.count))).astype(int)] = True
    masks = np.split(chosen, np.cumsum([len(samples) for samples in marks.samples])[:-1])
    return marks.keep(masks, f"Left out {{}} to keep {most:,}, spread evenly.")


def cut_pieces(marks: Marks, options: Preparation) -> Signals:
    """One series for each mark, named after its recording and the mark's time."""
    recordings, window, rate = marks.recordings, marks.window, marks.recordings.sample_rate
    check_piece_count(marks.count)
    check_size(marks.count, window, with_channels(recordings.values).shape[1])
    counts = np.array([len(samples) for samples in marks.samples])
    rows, samples = np.repeat(np.arange(len(counts)), counts), np.concatenate(marks.samples)
    events = Events.joined(marks.events or ())
    lengths = np.concatenate([marks.lengths(row) for row in range(len(counts))])
    values = np.full(
        (len(rows), *recordings.values.shape[1:-1], window), np.nan, recordings.values.dtype
    )
    for piece, row, start, length in zip(
        values, rows, samples - marks.before, lengths, strict=True
    ):
        piece[..., :length] = recordings.values[row, ..., start : start + length]

    sources = tuple(recordings.names[row] for row in rows)
    groups = None
    if options.group_by_source:
        groups = sources
    elif marks.labels is not None:
        groups = tuple(np.concatenate(marks.labels))
    elif recordings.groups is not None:
        groups = tuple(recordings.groups[row] for row in rows)
    elif np.count_nonzero(counts) > 1:
        groups = sources

    note = f"Cut {counted(np.count_nonzero(counts), 'recording')} into "
    if options.cut == "windows":
        note += f"{counted(marks.count, 'window')} of {describe(window, rate)}."
    elif events.durations is not None:
        kind = "annotation" if options.cut == "annotations" else "burst"
        whose = "an annotation's" if options.cut == "annotations" else "a burst's"
        note += f"{counted(marks.count, 'piece')}, each from {whose} onset to its offset."
        if shortened := np.count_nonzero(events.durations + marks.before > window):
            note += (
                f" Kept only the first {describe(window, rate)} of {counted(shortened, kind)}; "
                f"set window{' and to_offset' * (kind == 'annotation')} to keep more."
            )
    else:
        note += (
            f"{counted(marks.count, 'piece')} of {describe(window, rate)} around the "
            f"{marked(options)}, each starting {describe(marks.before, rate)} before its mark."
        )
    if recordings.origins is not None:
        note += " Each channel was cut by itself. Set join_channels to keep them together."
    if not counts.all():
        note += f" No piece came from {named(recordings, np.flatnonzero(counts == 0))}."
    return Signals(
        values=values,
        names=unique_names(
            [f"{name} @ {moment(at, rate)}" for name, at in zip(sources, events.marks, strict=True)]
        ),
        groups=groups,
        sample_rate=rate,
        notes=(*recordings.notes, note),
        channel_names=recordings.channel_names,
        unit=recordings.unit,
        sources=sources,
        starts=tuple((events.marks - marks.before).tolist()),
        events=events,
        time_step=recordings.time_step,
        time_unit=recordings.time_unit,
        start_times=recordings.times_at(rows, samples - marks.before),
        coverage=recordings.coverage,
    )


def on_marks(pieces: Signals, like: Signals) -> Signals:
    """Pieces of another window, cropped or extended to lie on their marks as `like` do."""
    (window, before), (own_window, own_before) = _window_of(like), _window_of(pieces)
    if before is None or own_before is None or (window, before) == (own_window, own_before):
        return pieces
    places = (np.arange(window) + own_before - before).clip(0, own_window - 1)
    starts = tuple(start + own_before - before for start in pieces.starts or ())
    times = pieces.times_at(range(len(starts)), [own_before - before] * len(starts))
    return replace(pieces, values=pieces.values[..., places], starts=starts, start_times=times)


def _window_of(pieces: Signals) -> tuple[int, int | None]:
    if pieces.events is None or pieces.starts is None:
        return pieces.values.shape[-1], None
    return pieces.values.shape[-1], int(pieces.events.marks[0] - pieces.starts[0])
