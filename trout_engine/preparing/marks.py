"""Where to cut: at even steps, or around peaks, annotations or listed times."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from .._utils.limits import MAX_SERIES
from .._utils.rows import with_channels
from .._utils.text import counted, listed
from ..errors import TroutError
from ..signals import Signals
from .events.detection import detect_in_all, usual_extent
from .events.peaks import SHARE_OF_INTERVAL, around
from .options import Preparation
from .ragged import named, noted, series_lengths
from .spans import describe, in_samples

_SHORTEST_WINDOW = 4


@dataclass(frozen=True, eq=False)
class Marks:
    """Where recordings are cut. A piece is the `window` samples from ``mark - before`` on.

    Attributes
    ----------
    recordings : Signals
        What the marks refer to: the input, evenly sampled, without gaps, and filtered if a band
        was asked for. Its notes say how the marks were found.
    samples : tuple of int ndarray
        For each recording, its marks in rising order.
    labels : tuple of str ndarray, or None
        The label of each mark, where they are annotations.
    window, before : int
        In samples.
    extent : int
        The window that the marked events themselves suggest; 0 for plain windows.
    """

    recordings: Signals
    samples: tuple[np.ndarray, ...]
    window: int
    before: int = 0
    extent: int = 0
    labels: tuple[np.ndarray, ...] | None = None

    @property
    def count(self) -> int:
        return sum(map(len, self.samples))

    def keep(self, masks: list[np.ndarray], note: str) -> "Marks":
        """The marks that `masks` choose. If any go, `note` says so, with their count for {}."""
        lost = sum(int((~mask).sum()) for mask in masks)
        if not lost:
            return self

        def chosen(arrays: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
            return tuple(array[mask] for array, mask in zip(arrays, masks, strict=True))

        return replace(
            self,
            recordings=noted(self.recordings, note.format(counted(lost, "piece"))),
            samples=chosen(self.samples),
            labels=self.labels and chosen(self.labels),
        )


def place_marks(recordings: Signals, options: Preparation) -> Marks:
    """The marks of `options.cut` whose pieces lie within evenly sampled, gapless recordings."""
    rate, lengths = recordings.sample_rate, series_lengths(recordings.values)
    window = None if options.window is None else in_samples("window", options.window, rate)
    before = None if options.before is None else in_samples("before", options.before, rate)
    if window is not None and not _SHORTEST_WINDOW <= window <= lengths.max():
        raise TroutError(
            f"window is {describe(window, rate)}, but it must be at least {_SHORTEST_WINDOW} "
            f"samples and fit the longest recording, of {describe(int(lengths.max()), rate)}. A "
            'plain number counts samples; write a time with its unit, such as "2 s".'
        )
    if options.cut == "windows":
        return _windows(recordings, window or default_window(lengths), options)

    finders = {"peaks": _peaks, "annotations": _annotations, "times": _times}
    marks = finders[str(options.cut)](recordings, options)
    window = window or max(marks.window, _SHORTEST_WINDOW)
    if before is None:
        before = round(window * marks.before / marks.window)
    elif before >= window:
        raise TroutError(
            f"before is {describe(before, rate)}, so a piece of {describe(window, rate)} would "
            "end before its mark. Give a smaller before, or a longer window."
        )
    fits = [
        (samples >= before) & (samples - before + window <= length)
        for samples, length in zip(marks.samples, lengths, strict=True)
    ]
    if not any(mask.any() for mask in fits):
        raise TroutError(
            f"No piece of {describe(window, rate)} around the {options.cut} fits inside a "
            f"recording; the longest has {describe(int(lengths.max()), rate)}. Check the "
            f"{options.cut}, or give a shorter window or another before."
        )
    marks = replace(marks, window=window, before=before, extent=marks.window)
    return marks.keep(fits, "Left out {} that would reach past a recording's start or end.")


def default_window(lengths: np.ndarray) -> int:
    """A power of two that gives some tens of windows, unless they would be very short or long."""
    power = np.clip(np.log2(lengths.sum() / 40), 5, 11)
    return max(2 ** int(min(power, np.log2(max(np.median(lengths) / 2, 1)))), _SHORTEST_WINDOW)


def _windows(recordings: Signals, window: int, options: Preparation) -> Marks:
    lengths = series_lengths(recordings.values)
    step = max(1, round(window * (1 - options.overlap)))
    counts = np.maximum((lengths - window) // step + 1, 0)
    if not counts.any():
        raise TroutError(
            f"The longest series has only {counted(lengths.max(), 'sample')}, which is too few "
            "to cut into windows. Leave cut out."
        )
    if options.max_pieces is None:
        check_piece_count(int(counts.sum()))
    if rest := int((lengths - (counts - 1) * step - window)[counts > 0].max()):
        note = f"Left out up to {counted(rest, 'sample')} after a recording's last whole window."
        recordings = noted(recordings, note)
    return Marks(recordings, tuple(step * np.arange(count) for count in counts), window)


def check_piece_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TroutError(
            f"The cut gives {count:,} pieces, and the limit is {MAX_SERIES:,}. Set max_pieces, "
            "or cut fewer: longer windows, less overlap or a wider spacing."
        )


def _peaks(recordings: Signals, options: Preparation) -> Marks:
    rate, spacing = recordings.sample_rate, options.spacing
    lengths = series_lengths(recordings.values)
    found, together = detect_in_all(
        [
            series[:, :n]
            for series, n in zip(with_channels(recordings.values), lengths, strict=True)
        ],
        polarity=options.polarity,
        spacing=None if spacing is None else max(1, in_samples("spacing", spacing, rate)),
        min_height=options.min_height,
    )
    fruitful = [peaks for peaks in found if len(peaks.samples)]
    if not fruitful:
        raise TroutError(
            f"No peaks stand out in {named(recordings, range(len(found)))}. Set min_height "
            "(or lower it), try the other polarity, or cut into windows instead."
        )
    distinct = fruitful[:1] if together else fruitful
    note = (
        f"Found {counted(sum(len(peaks.samples) for peaks in distinct), 'peak')}, at least "
        f"{describe(min(peaks.spacing for peaks in fruitful), rate)} apart."
    )
    if not all(peaks.clear for peaks in fruitful):
        note += " They do not stand well apart as separate events, so check the marks."
    if together:
        note += " The series peak together, so they were taken as leads and are cut alike."
    before, after = usual_extent(fruitful)
    samples = tuple(peaks.samples for peaks in found)
    return Marks(noted(recordings, note), samples, before + after, before)


def _annotations(recordings: Signals, options: Preparation) -> Marks:
    present = [label for label, _ in Counter(a.label for a in recordings.annotations).most_common()]
    if not present:
        raise TroutError(
            'cut is "annotations", but the recordings have none. Open the file that holds them '
            "too, or cut around peaks or listed times."
        )
    wanted = options.annotations or present
    if absent := [label for label in wanted if label not in present]:
        raise TroutError(
            f"annotations names {listed(absent)}, which no annotation has as its label. Choose "
            f"from {listed(present, 20)}."
        )
    events: list[set[tuple[int, str]]] = [set() for _ in recordings.names]
    for annotation in recordings.annotations:
        if annotation.label in wanted:
            events[annotation.series].add((round(annotation.sample), annotation.label))
    ordered = [sorted(own) for own in events]
    samples = tuple(np.array([sample for sample, _ in own], dtype=int) for own in ordered)
    labels = tuple(np.array([label for _, label in own], dtype=object) for own in ordered)
    return replace(_around(recordings, samples), labels=labels)


def _times(recordings: Signals, options: Preparation) -> Marks:
    samples = np.unique([in_samples("at", at, recordings.sample_rate) for at in options.at or ()])
    return _around(recordings, (samples,) * len(recordings.names))


def _around(recordings: Signals, samples: tuple[np.ndarray, ...]) -> Marks:
    """Pieces nearly as long as the usual interval between marks, a third of it before each."""
    intervals = np.concatenate([np.diff(np.unique(own)) for own in samples])
    if intervals.size:
        window = max(round(SHARE_OF_INTERVAL * np.median(intervals)), _SHORTEST_WINDOW)
    else:
        window = default_window(series_lengths(recordings.values))
    return Marks(recordings, samples, window, around(window)[0])
