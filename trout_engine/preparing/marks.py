"""Where to cut: at even steps, at bursts, or around peaks, annotations or listed times."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import ndimage

from .._utils.limits import MAX_SAMPLES, MAX_SERIES
from .._utils.progress import each
from .._utils.text import counted, listed
from ..errors import TroutError
from ..signals import Events, Signals
from .annotations import event_labels
from .by_example import search
from .corrections import corrected
from .coverage import OnGaps
from .events.bursts import Loudness, choose_scale, find_bursts
from .events.detection import detect_in_all, usual_extent
from .events.pattern import Candidates
from .events.tips import SHARE_OF_INTERVAL, around
from .options import Preparation
from .ragged import first_samples, named, noted, series_lengths
from .spans import describe, in_samples
from .splicing import Spliced, splice_all

# Fewer samples leave a single frequency once the mean is removed, and so no shape.
_SHORTEST_WINDOW = 4
# Pieces are many, so good ones remain.
MAX_MISSING_IN_PIECE = 0.1
DRIFT_IN_WINDOWS = 1.5
"""Drift is slower than this many pieces. A shorter median would follow events, and flatten them."""
# All pieces are padded to the longest, so none is longer than so many times the upper quartile.
_LONGEST_BURST = 2
# The usual interval is this percentile of so many. It lies above the median, so that it holds even
# where every other event is early; and they are few, so that it follows a change of pace.
_USUAL_PERCENTILE, _USUAL_SPAN = 60, 11
_PAST_AN_END = "Left out {} that would reach past a recording's start or end."


@dataclass(frozen=True, eq=False)
class Marks:
    """Where recordings are cut. A piece is the ``window`` samples from ``mark - before`` on.

    Attributes
    ----------
    recordings : Signals
        What the marks refer to: the input, evenly sampled, without gaps, and filtered if a band
        was asked for. Its notes say how the marks were found.
    samples : tuple of int ndarray
        For each recording, its marks in rising order.
    labels : tuple of str ndarray, or None
        The label of each mark, where they are annotations.
    window : int
        The length of a piece, in samples.
    before : int
        How many of those lie before its mark.
    extent : int
        The window that the marked events themselves suggest; 0 for plain windows.
    durations : tuple of int ndarray, or None
        For bursts, how long each lasts from its mark.
    events : tuple of Events, or None
        The marks' times and intervals, from before any was left out.
    settled : mapping
        Further options of `Preparation` that were taken from the data.
    candidates : tuple of (samples, scores), or None
        For each recording, all the peaks of a search by example, above and below its
        ``min_score``. None for cuts without scores.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine.preparing import find_marks
    >>> marks = find_marks(np.arange(1000), window=400, overlap=0.5)
    >>> marks.samples[0].tolist(), marks.window
    ([0, 200, 400, 600], 400)
    """

    recordings: Signals
    samples: tuple[np.ndarray, ...]
    window: int
    before: int = 0
    extent: int = 0
    labels: tuple[np.ndarray, ...] | None = None
    durations: tuple[np.ndarray, ...] | None = None
    events: tuple[Events, ...] | None = None
    settled: Mapping[str, Any] = field(default_factory=dict)
    candidates: tuple[Candidates, ...] | None = None

    @property
    def count(self) -> int:
        """The number of marks in all recordings."""
        return sum(map(len, self.samples))

    def keep(self, masks: list[np.ndarray], note: str) -> "Marks":
        """The marks that `masks` choose. If any go, `note` says so, with their count for {}."""
        lost = sum(int((~mask).sum()) for mask in masks)
        if not lost:
            return self

        def chosen(arrays: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(array[mask] for array, mask in zip(arrays, masks, strict=True))

        return replace(
            self,
            recordings=noted(self.recordings, type(note)(note.format(counted(lost, "piece")))),
            samples=chosen(self.samples),
            labels=self.labels and chosen(self.labels),
            durations=self.durations and chosen(self.durations),
            events=self.events and chosen(self.events),
        )

    def lengths(self, row: int) -> np.ndarray:
        """How many samples each piece of a recording holds: a burst ends at its offset."""
        if self.durations is None:
            return np.full(len(self.samples[row]), self.window)
        return np.minimum(self.before + self.durations[row], self.window)


class NoEventsError(TroutError):
    """A cut finds nothing in the recordings."""


def place_marks(
    recordings: Signals, options: Preparation, scales: np.ndarray, unfilled: np.ndarray
) -> Marks:
    """The marks of `options.cut` whose pieces lie within evenly sampled, gapless recordings.

    Each recording had `scales` times as many samples before it was resampled, and `unfilled` has
    those, with NaN in their gaps.
    """
    rate, lengths = recordings.sample_rate, series_lengths(recordings.values)
    window = None if options.window is None else in_samples("window", options.window, rate)
    before = None if options.before is None else in_samples("before", options.before, rate)
    longest = MAX_SAMPLES if options.cut == "bursts" or options.to_offset else lengths.max()
    if window is not None and not _SHORTEST_WINDOW <= window <= longest:
        raise TroutError(
            f"window is {describe(window, rate)}, but it must be at least {_SHORTEST_WINDOW} "
            f"samples and fit the longest recording, of {describe(int(lengths.max()), rate)}. A "
            'plain number counts samples; write a time with its unit, such as "2 s".'
        )
    if options.cut == "windows":
        marks = _timed(
            corrected(_windows(recordings, window or default_window(lengths), options), options),
            scales,
        )
        fits = [own + marks.window <= n for own, n in zip(marks.samples, lengths, strict=True)]
        return marks.keep(fits, _PAST_AN_END)

    if options.cut == "like":
        marks = _like(recordings, unfilled, options)
    elif options.cut in ("peaks", "bursts"):
        spliced = splice_all(recordings.values, unfilled, every_channel=max_missing(options) < 1)
        marks = (_peaks if options.cut == "peaks" else _bursts)(recordings, spliced, options)
    else:
        marks = (_times if options.cut == "times" else _annotations)(recordings, options)
    marks = _timed(corrected(marks, options), scales)
    lead_in = 0 if marks.durations is None else before or 0
    window = window or max(marks.window, _SHORTEST_WINDOW) + lead_in
    if before is None:
        before = round(window * marks.before / marks.window)
    elif before >= window:
        raise TroutError(
            f"before is {describe(before, rate)}, so a piece of {describe(window, rate)} would "
            "end before its mark. Give a smaller before, or a longer window."
        )
    marks = replace(marks, window=window, before=before, extent=marks.window)
    fits = [
        (samples >= before) & (samples - before + marks.lengths(row) <= lengths[row])
        for row, samples in enumerate(marks.samples)
    ]
    if not any(mask.any() for mask in fits):
        raise NoEventsError(
            f"No piece of {describe(window, rate)} around the {marked(options)} fits inside a "
            f"recording; the longest has {describe(int(lengths.max()), rate)}. Check the "
            f"{marked(options)}, or give a shorter window or another before."
        )
    return marks.keep(fits, _PAST_AN_END)


def marked(options: Preparation) -> str:
    """What to call the things that a cut marks."""
    return "events" if options.cut == "like" else str(options.cut)


def max_missing(options: Preparation) -> float:
    """The share of a piece that may be bridged."""
    return MAX_MISSING_IN_PIECE if options.max_missing is None else options.max_missing


def events_at(marks: np.ndarray, scale: float, durations: np.ndarray | None = None) -> Events:
    """The events at one recording's rising `marks`."""
    steps = np.concatenate([[np.nan], np.diff(marks), [np.nan]])[: len(marks) + 1]
    usual = steps[1:]
    if len(marks) > 1:
        known, span = np.append(steps[1], steps[1:-1]), min(_USUAL_SPAN, len(marks))
        usual = ndimage.percentile_filter(known, _USUAL_PERCENTILE, span, mode="reflect")
    intervals = np.column_stack([steps[:-1], steps[1:]])
    return Events(marks, intervals, usual, np.full(len(marks), scale), durations)


def _timed(marks: Marks, scales: np.ndarray) -> Marks:
    durations = marks.durations or (None,) * len(scales)
    firsts = first_samples(marks.recordings)
    in_file = (samples + first for samples, first in zip(marks.samples, firsts, strict=True))
    return replace(marks, events=tuple(map(events_at, in_file, scales, durations)))


def default_window(lengths: np.ndarray) -> int:
    """A power of two that gives some tens of windows, unless they would be very short or long."""
    power = np.clip(np.log2(lengths.sum() / 40), 5, 11)
    return max(2 ** int(min(power, np.log2(max(np.median(lengths) / 2, 1)))), _SHORTEST_WINDOW)


def _windows(recordings: Signals, window: int, options: Preparation) -> Marks:
    lengths = series_lengths(recordings.values)
    step = max(1, round(window * (1 - options.overlap)))
    # The windows of a stretch are those that the whole recording would have.
    skipped = -first_samples(recordings) % step
    lengths = lengths - skipped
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
    samples = (skip + step * np.arange(count) for skip, count in zip(skipped, counts, strict=True))
    return Marks(recordings, tuple(samples), window)


def check_piece_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TroutError(
            f"The cut gives {count:,} pieces, and the limit is {MAX_SERIES:,}. Set max_pieces, "
            "or cut fewer: longer windows, less overlap or a wider spacing."
        )


def _peaks(recordings: Signals, spliced: list[Spliced], options: Preparation) -> Marks:
    rate = recordings.sample_rate
    found, together = detect_in_all(
        [one.values for one in spliced],
        polarity=options.polarity,
        spacing=_given("spacing", options, rate),
        min_height=options.min_height,
    )
    with_peaks = [peaks for peaks in found if len(peaks.samples)]
    if not with_peaks:
        raise NoEventsError(
            f"No peaks stand out in {named(recordings, range(len(found)))}. Set min_height "
            "(or lower it), try the other polarity, or cut into windows instead."
        )
    distinct = with_peaks[:1] if together else with_peaks
    note = (
        f"Found {counted(sum(len(peaks.samples) for peaks in distinct), 'peak')}, at least "
        f"{describe(min(peaks.spacing for peaks in with_peaks), rate)} apart."
    )
    if not all(peaks.clear for peaks in with_peaks):
        note += " They do not stand well apart as separate events, so check the marks."
    if together and recordings.origins is None:
        note += " The series peak together, so they were taken as leads and are cut alike."
    before, after = usual_extent(with_peaks)
    samples = tuple(
        np.unique(one.in_recording(peaks.samples))
        for one, peaks in zip(spliced, found, strict=True)
    )
    return Marks(noted(recordings, note), samples, before + after, before)


def _bursts(recordings: Signals, spliced: list[Spliced], options: Preparation) -> Marks:
    rate = recordings.sample_rate
    envelopes = [Loudness.of(one.values) for one in each(spliced)]
    given = _given("min_duration", options, rate), _given("spacing", options, rate)
    scale = choose_scale(envelopes, *given, options.min_rise)
    found = [
        find_bursts(loudness, scale, options.min_rise, one.places)
        for loudness, one in zip(envelopes, spliced, strict=True)
        if scale
    ]
    if scale is None or not any(map(len, found)):
        raise NoEventsError(
            f"No bursts stand out in {named(recordings, range(len(envelopes)))}. Set min_rise (or "
            "lower it), or cut around peaks or into windows instead."
        )
    count = sum(map(len, found))
    found = [
        one.whole(runs, scale.width, max_missing(options))
        for one, runs in zip(spliced, found, strict=True)
    ]
    if not any(map(len, found)):
        raise NoEventsError("Every burst runs into a gap. Raise max_missing to keep them.")
    durations = tuple(runs[:, 1] - runs[:, 0] for runs in found)
    every = np.concatenate(durations)
    window = int(min(every.max(), _LONGEST_BURST * np.quantile(every, 0.75)))
    note = (
        f"Found {counted(count, 'burst')} of at least {describe(scale.shortest, rate)}, with "
        f"at least {describe(scale.spacing, rate)} of silence between them."
    )
    recordings = noted(recordings, note)
    if broken := count - len(every):
        lost = OnGaps(f"Left out {counted(broken, 'burst')} that a gap cuts short.")
        recordings = noted(recordings, lost)
    settled = {"min_duration": scale.shortest, "spacing": scale.spacing}
    # Twice the slowest period, so that the filter's slope takes nothing of the bursts.
    slowest = np.median(
        [one.slowest for one, runs in zip(envelopes, found, strict=True) if len(runs)]
    )
    settled["drift_window"] = int(min(2 * slowest, DRIFT_IN_WINDOWS * window))
    samples = tuple(runs[:, 0] for runs in found)
    return Marks(recordings, samples, window, durations=durations, settled=settled)


def _like(recordings: Signals, unfilled: np.ndarray, options: Preparation) -> Marks:
    found = search(recordings, unfilled, options, every_channel=max_missing(options) < 1)
    samples = tuple(own.samples[own.scores >= found.min_score] for own in found.candidates)
    if not (options.add_marks or any(map(len, samples))):
        best = max(own.scores.max(initial=0) for own in found.candidates)
        raise NoEventsError(
            f"Nothing is like the examples: the best score is {best:.2f}, and min_score is "
            f"{found.min_score:.2f}. Lower it, or choose another example."
        )
    distinct = {id(own): len(marks) for own, marks in zip(found.candidates, samples, strict=True)}
    note = (
        f"Found {counted(sum(distinct.values()), 'event')} like "
        f"{counted(len(found.pattern.shapes), 'example')}, each with a score of at least "
        f"{found.min_score:.2f}. Compared their {found.pattern.view}s."
    )
    return Marks(
        noted(recordings, note),
        samples,
        found.width,
        found.width // 2,
        settled={"min_score": found.min_score, "pattern": found.pattern.as_text()},
        candidates=found.candidates,
    )


def _given(name: str, options: Preparation, rate: float | None) -> int | None:
    span = getattr(options, name)
    return None if span is None else max(1, in_samples(name, span, rate))


def _annotations(recordings: Signals, options: Preparation) -> Marks:
    present = [label for label, _ in Counter(a.label for a in recordings.annotations).most_common()]
    if not present:
        raise NoEventsError(
            'cut is "annotations", but the recordings have none. Open the file that holds them '
            "too, or cut around peaks or listed times."
        )
    wanted = options.annotations or event_labels(present)
    if options.annotations is None and (remarks := [a for a in present if a not in wanted]):
        note = (
            f"Left out the annotations {listed(remarks)}, which mark no events. List them under "
            "annotations to cut there too."
        )
        recordings = noted(recordings, note)
    if absent := [label for label in wanted if label not in present]:
        raise TroutError(
            f"annotations names {listed(absent)}, which no annotation has as its label. Choose "
            f"from {listed(present, 20)}."
        )
    events: list[dict[tuple[int, str], int]] = [{} for _ in recordings.names]
    for annotation in recordings.annotations:
        if annotation.label in wanted:
            onset = round(annotation.sample)
            offset = round(annotation.sample + (annotation.duration or 0))
            events[annotation.series][onset, annotation.label] = offset - onset
    ordered = [sorted(own) for own in events]
    samples = tuple(np.array([sample for sample, _ in own], dtype=int) for own in ordered)
    labels = tuple(np.array([label for _, label in own], dtype=object) for own in ordered)
    marks = replace(_around(recordings, samples), labels=labels)
    if options.window is not None and not options.to_offset:
        return marks
    return _to_offsets(
        marks, [np.array([own[key] for key in sorted(own)], dtype=int) for own in events]
    )


def _to_offsets(marks: Marks, durations: list[np.ndarray]) -> Marks:
    """Pieces from onset to offset, if most marks last. The others get the usual duration."""
    every = np.concatenate(durations)
    lasting = every[every >= _SHORTEST_WINDOW]
    if 2 * len(lasting) <= len(every):
        return marks
    usual = int(np.median(lasting))
    longest = max(_LONGEST_BURST * usual, np.quantile(lasting, 0.99, method="lower"))
    return replace(
        marks,
        window=int(min(lasting.max(), longest)),
        before=0,
        durations=tuple(np.where(own >= _SHORTEST_WINDOW, own, usual) for own in durations),
        settled={"to_offset": True},
    )


def _times(recordings: Signals, options: Preparation) -> Marks:
    samples = np.unique([in_samples("at", at, recordings.sample_rate) for at in options.at or ()])
    return _around(recordings, tuple(samples - first for first in first_samples(recordings)))


def _around(recordings: Signals, samples: tuple[np.ndarray, ...]) -> Marks:
    """Pieces nearly as long as the usual interval between marks, a third of it before each."""
    intervals = np.concatenate([np.diff(np.unique(own)) for own in samples])
    if intervals.size:
        window = max(round(SHARE_OF_INTERVAL * np.median(intervals)), _SHORTEST_WINDOW)
    else:
        window = default_window(series_lengths(recordings.values))
    return Marks(recordings, samples, window, around(window)[0])
