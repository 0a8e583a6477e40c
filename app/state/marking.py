"""Showing what an event is: by examples, one threshold and single marks. All can be undone."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import param

from trout_engine import TroutError
from trout_engine._utils import changed_options
from trout_engine.preparing import (
    Marks,
    Preparation,
    Suggestion,
    filters_in,
    find_marks,
    suggest_with,
)

from ..figures.marks import Track
from .history import Snapshot
from .origin import Data, own_examples
from .parameters import state
from .tracks import Found
from .worker import Job

if TYPE_CHECKING:
    from .store import Store

Form = dict[str, Any]

CORRECTIONS = ("add_marks", "remove_marks")
# What says where the events are, as opposed to how they are filtered or kept.
_OF_A_CUT = [
    option.name
    for option in fields(Preparation)
    if "cuts" in option.metadata
    and option.name not in ("join_channels", "group_by_source", "keep_faults")
]
# An added mark goes to a peak of the search that lies within this share of a piece.
_SNAP = 0.2


class _Step(NamedTuple):
    """The form ``before`` and ``after`` a change, and the result of the former, if it gave one."""

    before: Form
    after: Form
    result: Snapshot | None


class Marking(param.Parameterized):
    """Each method changes the store's preparation, which is all that is saved."""

    found: Found | None = state(doc="The latest marks of the data, which stay while others come.")
    filtered: tuple[Form, Suggestion | None] | None = state(
        doc="The user's filters, and the suggestion for the data once they have run."
    )

    def __init__(self, store: "Store") -> None:
        super().__init__()
        self._store = store
        self._steps: list[_Step] = []
        self._sought: Data | None = None
        store.param.watch(self._follow, "data")

    @property
    def form(self) -> Form:
        """The preparation that was last asked for, with what was only suggested spelt out."""
        store, data = self._store, self._store.data
        form = store.preparation
        if data and "cut" not in form:
            form = changed_options(data.source.preparation) | form
        if form.get("cut") == "auto" and data and data.suggestion:
            form = {**data.suggestion.keywords, **form, "cut": data.suggestion.keywords["cut"]}
        return form

    @property
    def has_own_examples(self) -> bool:
        """Whether the examples are the user's, and not those of a proposed cut."""
        return bool(own_examples(self.form))

    @property
    def proposals(self) -> tuple[Suggestion, ...]:
        best = self._store.data and self._store.data.suggestion
        if self.filtered and filters_in(self.form):
            best = self.filtered[1]
        return (best, *best.others) if best else ()

    @property
    def proposed(self) -> int | None:
        """Which of the proposals the cut is, whatever was corrected since."""
        form = self.form
        for place, proposal in enumerate(self.proposals):
            plain = Preparation(**proposal.keywords)
            telling = ("cut", "like", *["window"] * (plain.cut == "windows"))
            if all(form.get(name) == getattr(plain, name) for name in telling):
                return place
        return None

    @property
    def can_undo(self) -> bool:
        return self._last_step() is not None

    @property
    def is_unsolved(self) -> bool:
        """Whether the last change has given no result, so that the store's history lacks it."""
        shown = self._store.history.present.get("preparation")
        return self.can_undo and shown != self._store.preparation

    def choose(self, place: int) -> None:
        """Take one of the proposed cuts."""
        if place in range(len(self.proposals)):
            self._start(self.proposals[place].keywords)

    def add_example(self, track: Track, start: int, stop: int) -> None:
        example = (self._position(track, start), self._position(track, stop), track.name)
        if self.has_own_examples:
            self._change(like=(*self.form["like"], example), min_score=None)
        else:
            self._start({"cut": "like", "like": (example,)})

    def remove_example(self, place: int) -> None:
        """Without any, the cut is the suggested one again."""
        examples = self.form.get("like") or ()
        if rest := tuple(one for at, one in enumerate(examples) if at != place):
            self._change(like=rest, min_score=None)
        else:
            self._start(self.proposals[0].keywords if self.proposals else {"cut": "none"})

    def set_min_score(self, score: float | None) -> None:
        self._change(min_score=score)

    def add(self, track: Track, sample: int, width: int = 0) -> None:
        """Add a mark. Where no events are marked, it is the first of a cut at listed times."""
        cut, found = self.form.get("cut"), self.found
        has_marks = found and found.marks and found.form.get("cut") == cut
        has_failed = self._store.problem and not has_marks and cut != "times"
        if cut not in (None, "none", "windows") and not has_failed:
            self._change(**self._with(self.form, track, self._snapped(track, sample)))
            return
        at, recordings = self._position(track, sample), track.recordings
        # Listed times hold for every recording.
        others = [
            Track(recordings, row) for row in range(len(recordings.names)) if row != track.row
        ]
        absent = [(o.name, at) for o in others if 0 <= sample + track.first - o.first < o.length]
        self._start({"cut": "times", "at": (at,), "window": width or None, "remove_marks": absent})

    def delete(self, track: Track, sample: int) -> None:
        changes = self._without(self.form, track, sample)
        if changes.get("at") == ():
            self._start({"cut": "none"})
        else:
            self._change(**changes)

    def move(self, track: Track, sample: int, to: int) -> None:
        changes = self._without(self.form, track, sample)
        self._change(**changes | self._with(self.form | changes, track, to))

    def clear_corrections(self) -> None:
        self._change(**dict.fromkeys(CORRECTIONS))

    def restore(self, form: Form) -> None:
        """Take up a whole preparation that was kept elsewhere."""
        self._change(**dict.fromkeys(self.form) | form)

    def undo(self) -> None:
        """Take back the last change."""
        if (step := self._last_step()) is None:
            return
        store, history = self._store, self._store.history
        if step.result is history.present:
            store.go_back()
        elif (
            history.past
            and step.result is history.past[-1]
            and not (store.status or self.is_unsolved)
        ):
            store.undo()
        else:
            while self._steps.pop() is not step:
                pass
            store.prepare_as(step.before, keeps_left_out=True)

    def seek(self) -> None:
        """A reopened analysis has its pieces and not its marks, so those are found once more."""
        data = self._store.data
        if data is None or data.marks or data is self._sought or self._store.status:
            return
        source, shown = data.source, self._store.analysis
        if not (source.preparation.cut and shown and shown.source is source):
            return
        self._sought, form = data, changed_options(source.preparation)

        def done(marks: Marks) -> None:
            if self._store.data is data:
                self.found = Found(source.signals, self.form, marks)

        job = Job(lambda progress: find_marks(source.signals, **form), done, self._store.refuse)
        self._store.worker.submit("marks", job)

    def propose(self) -> None:
        """A filter can bring out events that were hidden, so cuts are proposed anew after one."""
        store, filters = self._store, filters_in(self.form)
        if store.data is None or not filters or store.status or store.worker.is_busy("proposals"):
            return
        if self.filtered and self.filtered[0] == filters:
            return
        signals = store.data.source.signals

        def done(found: Suggestion | TroutError | None) -> None:
            self.filtered = filters, found if isinstance(found, Suggestion) else None

        store.worker.submit(
            "proposals", Job(lambda progress: suggest_with(signals, filters), done, done)
        )

    def _follow(self, event: Any) -> None:
        data, found = self._store.data, self.found
        self._sought = None
        if data is None or found is None or found.signals is not data.source.signals:
            self._store.worker.cancel("proposals")
            self.filtered = None
            self._steps, found = [], Found(data.source.signals, {}) if data else None
        if data and data.marks and not (found and found.marks is data.marks):
            found = Found(data.source.signals, self.form, data.marks)
        elif data and data.prepared and not data.source.preparation.cut and found and found.marks:
            found = Found(data.source.signals, {})
        self.found = found

    def _last_step(self) -> _Step | None:
        now = self._store.preparation
        return next((step for step in reversed(self._steps) if step.after == now), None)

    def _start(self, keywords: Mapping[str, Any]) -> None:
        """Another cut, which keeps the filters. Corrections belong to the cut they were made in."""
        given = changed_options(Preparation(**keywords)) | {"cut": keywords["cut"]}
        self._change(**dict.fromkeys(_OF_A_CUT) | given)

    def _change(self, **changes: Any) -> None:
        after = {name: value for name, value in (self.form | changes).items() if value is not None}
        if after == self.form:
            return
        present = self._store.history.present
        result = present if present.get("data") is self._store.data else None
        self._steps.append(_Step({"cut": "none"} | self.form, after, result))
        self._store.prepare_as(after, keeps_left_out=changes.keys() <= {*CORRECTIONS})

    def _position(self, track: Track, sample: int) -> int | str:
        """In the file's samples, which outlast a change of its rate; once resampled, as a time."""
        sample, rate = int(sample) + track.first, track.recordings.sample_rate
        is_own = self.found is None or self.found.signals.sample_rate == rate
        return sample if is_own or not rate else f"{sample / rate:.15g} s"

    def _snapped(self, track: Track, sample: int) -> int:
        """So that it is not marked twice when the threshold is lowered."""
        marks = self.found and self.found.marks
        if not (marks and marks.candidates and len(peaks := marks.candidates[track.row].samples)):
            return sample
        nearest = int(peaks[np.abs(peaks - sample).argmin()])
        is_free = nearest not in marks.samples[track.row]
        return nearest if is_free and abs(nearest - sample) <= _SNAP * marks.window else sample

    def _with(self, form: Form, track: Track, sample: int) -> Form:
        at = self._position(track, sample)
        if form.get("cut") == "times" and len(track.recordings.names) == 1:
            # The intervals between listed times give the length of a piece.
            return {"at": (*(form.get("at") or ()), at)}
        removed = self._others(form, "remove_marks", track, sample)
        if len(removed) < len(form.get("remove_marks") or ()):
            return {"remove_marks": removed}
        return {"add_marks": (*(form.get("add_marks") or ()), (track.name, at))}

    def _without(self, form: Form, track: Track, sample: int) -> Form:
        for option in ("add_marks", *["at"] * (len(track.recordings.names) == 1)):
            if len(rest := self._others(form, option, track, sample)) < len(form.get(option) or ()):
                return {option: rest}
        mark = (track.name, self._position(track, sample))
        return {"remove_marks": (*(form.get("remove_marks") or ()), mark)}

    def _others(self, form: Form, option: str, track: Track, sample: int) -> tuple[Any, ...]:
        """The entries of an option that are not this mark."""
        assert self.found is not None
        return tuple(
            one
            for one in form.get(option) or ()
            if self.found.place(*((None, one) if option == "at" else one)) != (track.row, sample)
        )
