"""What the Data tab draws: the recordings, and their marks as the latest request will have them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from trout_engine import Signals, TroutError
from trout_engine.preparing import Marks, as_recordings, first_samples, in_samples, row_named

from ..figures.marks import Marked, Track
from .origin import own_examples


@dataclass(frozen=True, eq=False)
class Found:
    """The ``marks`` that the keywords in ``form`` gave in ``signals``; None before any cut."""

    signals: Signals
    form: Mapping[str, Any]
    marks: Marks | None = None

    @cached_property
    def recordings(self) -> Signals:
        return self.marks.recordings if self.marks else as_recordings(self.signals)

    @property
    def min_score(self) -> float | None:
        return self.marks.settled.get("min_score") if self.marks and self.marks.candidates else None

    def place(self, name: str | None, span: int | str) -> tuple[int, int] | None:
        """The row and the sample that a position of `Preparation` means, if any."""
        recordings = self.recordings
        try:
            row = row_named(recordings, "", name)
            sample = in_samples("", span, recordings.sample_rate)
        except TroutError:
            return None
        return row, sample - int(first_samples(recordings)[row])

    def examples(self, form: Mapping[str, Any]) -> list[tuple[int, int, int] | None]:
        """The row, start and stop of each that the user gave."""
        ends = (
            [self.place(next(iter(name), None), end) for end in (start, stop)]
            for start, stop, *name in own_examples(form)
        )
        return [(*start, stop[1]) if start and stop else None for start, stop in ends]

    def by_hand(self, form: Mapping[str, Any], option: str, row: int) -> np.ndarray:
        """The samples of one recording in "add_marks", "remove_marks" or "at"."""
        name = self.recordings.names[row]
        given = form.get(option) or ()
        places = [self.place(*((name, one) if option == "at" else one)) for one in given]
        return np.array([place[1] for place in places if place and place[0] == row], dtype=int)

    def marked(self, track: Track, form: Mapping[str, Any]) -> Marked:
        """The marks of a track, with the changes in ``form`` that are still being worked out."""
        row, marks = track.row, self.marks
        examples = [one[1:] for one in self.examples(form) if one and one[0] == row]
        added, removed = (self.by_hand(form, name, row) for name in ("add_marks", "remove_marks"))
        added = np.union1d(added, self.by_hand(form, "at", row))
        if marks is None or form.get("cut") != self.form.get("cut"):
            samples = np.setdiff1d(added, removed)
            return Marked(samples, np.column_stack([samples] * 2), (), samples, examples)

        samples = own = marks.samples[row]
        if marks.candidates and form.get("min_score") not in (None, self.min_score):
            candidates = marks.candidates[row]
            samples = candidates.samples[candidates.scores >= form["min_score"]]
            samples = np.union1d(np.setdiff1d(samples, removed), added)
        elif form is not self.form:
            had_added, had_at, had_removed = (
                self.by_hand(self.form, name, row) for name in ("add_marks", "at", "remove_marks")
            )
            samples = np.setdiff1d(samples, np.setdiff1d(np.append(had_added, had_at), added))
            samples = np.union1d(samples, np.setdiff1d(had_removed, removed))
            samples = np.setdiff1d(np.union1d(samples, added), np.setdiff1d(removed, added))
        known, places = np.isin(samples, own), np.searchsorted(own, samples)
        lengths = np.full(len(samples), marks.window)
        lengths[known] = marks.lengths(row)[places[known]]
        starts = samples - marks.before
        marked = Marked(samples, np.column_stack([starts, starts + lengths]), (), added, examples)
        if marks.labels is None:
            return marked
        labels = np.full(len(samples), "", dtype=object)
        labels[known] = marks.labels[row][places[known]]
        return replace(marked, labels=labels.tolist())
