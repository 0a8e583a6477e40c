"""Working on `Signals` whose shorter series end in NaN."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils.rows import with_channels
from .._utils.text import listed
from ..errors import TroutError
from ..signals import Annotation, Signals


def series_lengths(values: np.ndarray) -> np.ndarray:
    """How far each series reaches: up to its last sample with a value in any channel."""
    present = ~np.isnan(with_channels(values)).all(axis=1)
    return np.where(present.any(axis=1), values.shape[-1] - present[:, ::-1].argmax(axis=1), 0)


def without_tails(values: np.ndarray) -> list[np.ndarray]:
    """Each series (channels, samples), as long as it is."""
    lengths = series_lengths(values)
    return [series[:, :n] for series, n in zip(with_channels(values), lengths, strict=True)]


def map_series(
    values: np.ndarray, change: Callable[[np.ndarray], np.ndarray], samples: int | None = None
) -> np.ndarray:
    """A new array: `change` applied to each batch of equally long series, without their tails.

    `change` keeps the length, or else returns `samples` samples.
    """
    lengths = series_lengths(values)
    result = np.full((*values.shape[:-1], samples or values.shape[-1]), np.nan, dtype=values.dtype)
    for length in np.unique(lengths):
        rows = lengths == length
        result[rows, ..., : samples or length] = change(values[rows, ..., :length])
    return result


def noted(signals: Signals, note: str, **changes: Any) -> Signals:
    """`signals` with some fields changed, and a note that says so."""
    return replace(signals, notes=(*signals.notes, note), **changes)


def move_annotations(signals: Signals, move: Callable[[int, float], float]) -> Signals:
    """`signals` with each annotation at ``move(series, sample)``."""

    def moved(one: Annotation) -> Annotation:
        onset = float(move(one.series, one.sample))
        duration = one.duration and float(move(one.series, one.sample + one.duration)) - onset
        return replace(one, sample=onset, duration=duration)

    return replace(signals, annotations=tuple(map(moved, signals.annotations)))


def keep_series(signals: Signals, rows: np.ndarray) -> Signals:
    """The evenly sampled series at these indices, with all that belongs to them."""
    places = {int(row): place for place, row in enumerate(rows)}
    changes: dict[str, Any] = {
        name: tuple(column[row] for row in places)
        for name in ("names", "groups", "rates", "sources", "starts", "origins", "start_times")
        if (column := getattr(signals, name)) is not None
    }
    annotations = tuple(
        replace(a, series=places[a.series]) for a in signals.annotations if a.series in places
    )
    if signals.events is not None:
        changes["events"] = signals.events[rows]
    return replace(signals, values=signals.values[rows], annotations=annotations, **changes)


def leave_out(signals: Signals, names: Sequence[str]) -> Signals:
    """Drop prepared series by name.

    Parameters
    ----------
    signals : Signals
        Prepared series, of which at least 2 must remain.
    names : sequence of str
        Those to drop. A name that no series has is ignored.

    Returns
    -------
    Signals
        The others, with a note.

    Examples
    --------
    >>> from trout_engine.preparing import leave_out, prepare
    >>> leave_out(prepare([[1, 2], [3, 4], [5, 6]]), ["1"]).names
    ('0', '2')
    """
    if not (unwanted := set(names)):
        return signals
    kept = [row for row, name in enumerate(signals.names) if name not in unwanted]
    if len(kept) < 2:
        raise TroutError("That would leave fewer than 2 series to cluster. Leave fewer out.")
    note = f"Left out {len(signals.names) - len(kept):,} series, as asked."
    return noted(keep_series(signals, np.array(kept)), note)


def named(signals: Signals, rows: Sequence[int] | np.ndarray) -> str:
    """The names of these series, for a message."""
    return listed([signals.names[row] for row in rows], 4)


def first_samples(recordings: Signals) -> np.ndarray:
    """Where each series begins in its file: later than 0 if only a stretch was read."""
    is_stretch = recordings.starts is not None and recordings.sources == recordings.names
    return np.array(recordings.starts) if is_stretch else np.zeros(len(recordings.names), int)


def row_named(recordings: Signals, option: str, name: str | None = None) -> int:
    """The series that an `option` names, or the first of a recording of that name; by default 0."""
    if name is None:
        return 0
    for names in (recordings.names, [origin for origin, _ in recordings.origins or ()]):
        if name in names:
            return names.index(name)
    raise TroutError(
        f"{option} names the recording {listed([name])}, but there is none of that name. Choose "
        f"from {listed(recordings.names, 10)}."
    )
