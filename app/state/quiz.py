"""The queue of questions: which series is on show to be named, and why."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import param

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import doubtful_members, likeliest_families

from ..figures.colors import remembered
from .names import keys_of, placed
from .parameters import state
from .store import Store
from .worker import Job

# Until the families have settled, one question in so many goes to a doubt, and the others teach.
_DOUBT_EVERY = 5
HELPS_MOST = "Its answer would help most."
_doubts_of = remembered(doubtful_members)


class Question(NamedTuple):
    """A series of an analysis, the labels of its likeliest families, and why it is asked."""

    analysis: Analysis
    row: int
    likeliest: list[int]
    reason: str


class Quiz(param.Parameterized):
    """It keeps its place through edits and changes of λ or of settings, by the series' keys."""

    question: Question | None = state()

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._data: object = None
        self._current: tuple[Hashable, str] | None = None
        # The series that were answered or passed by, in that order; and how far back we are.
        self._seen: list[Hashable] = []
        self._back = 0
        self._rechecked: set[Hashable] = set()
        self._classes: list[str] = []

    def classes(self, analysis: Analysis) -> list[str]:
        """The names to answer with. Each keeps its place, and so its key, as others come."""
        now = [name for name in analysis.classes() if name != analysis.noise_name()]
        self._classes = list(dict.fromkeys([*filter(now.__contains__, self._classes), *now]))
        return self._classes

    @property
    def can_go_back(self) -> bool:
        return self._back < len(self._seen)

    def update(self) -> None:
        """Put the question anew for the analysis on show, choosing one if none is open."""
        store, analysis = self._store, self._store.analysis
        if analysis is None or store.curation.is_answering:
            return
        keys = keys_of(analysis.signals)
        if self._data is not analysis.source.signals:
            self._data, self._current, self._back = analysis.source.signals, None, 0
            self._seen, self._rechecked = [keys[row] for row in analysis.answers], set()
        selected, current = store.selection, self._current
        if len(selected) == 1:
            current = keys[selected[0]], "You selected it."
        seen, rechecked = list(self._seen), set(self._rechecked)

        def run(progress: object) -> Question:
            if current and (found := placed(dict([current]), analysis.signals)):
                row, reason = found[0]
            else:
                passed = [row for row, _ in placed(dict.fromkeys(seen, ""), analysis.signals)]
                doubted = [row for row in analysis.contradicted if keys[row] not in rechecked]
                row, reason = _next(analysis, passed, doubted, selected)
            return Question(analysis, row, likeliest_families(analysis, row)[:2], reason)

        def done(question: Question) -> None:
            if len(selected) != 1:
                self._current = keys[question.row], question.reason
            self.question = question

        store.worker.submit("ask", Job(run, done, store.refuse))

    def answer(self, name: str | None) -> None:
        """Name the series on show, or withdraw its answer, and go on."""
        if (question := self.question) is not None:
            self._leave(question)
            self._store.curation.answer(question.analysis, {question.row: name})

    def move(self, label: int) -> None:
        """Put the series on show in a family that has no name."""
        if (question := self.question) and question.analysis is self._store.analysis:
            self._leave(question)
            self._store.select([question.row])
            self._store.curation.move(label)

    def skip(self) -> None:
        if self.question is not None:
            self._leave(self.question)
            self.update()

    def go_back(self) -> None:
        """Show the series before, with its answer as it stands."""
        if self.can_go_back:
            self._back += 1
            self._current = self._seen[-self._back], "You saw it before."
            self._store.select(None)
        self.update()

    def revisit(self, row: int) -> None:
        if self.question is not None:
            self._current = keys_of(self.question.analysis.signals)[row], "You saw it before."
            self._store.select(None)
            self.update()

    def _leave(self, question: Question) -> None:
        key = keys_of(question.analysis.signals)[question.row]
        if question.row in question.analysis.contradicted:
            self._rechecked.add(key)
        if key not in self._seen:
            self._seen.append(key)
        self._back = 0
        if self._current and self._current[0] == key:
            self._current = None
        if len(self._store.selection) == 1:
            self._store.select(None)


def _next(
    analysis: Analysis, passed: list[int], doubted: list[int], selected: np.ndarray
) -> tuple[int, str]:
    """A row and the reason to ask it. Among ``selected`` series, the doubtful come first."""
    is_turn = len(passed) % _DOUBT_EVERY == _DOUBT_EVERY - 1 or analysis.is_settled
    if is_turn and doubted and not len(selected):
        return doubted[0], "It deserves a second look."
    if is_turn or len(selected):
        doubts = _doubts_of(analysis)
        is_open = ~doubts["row"].isin([*passed, *analysis.answers])
        doubts = doubts[is_open & (doubts["row"].isin(selected) | (not len(selected)))]
        for row, is_outlier in doubts[["row", "outlier"]].itertuples(index=False):
            what = "is unlike the rest of its family" if is_outlier else "lies between two families"
            return int(row), f"It {what}."
    unsure = [row for row in passed if row not in analysis.answers]
    if rows := analysis.ask(skip=unsure):
        return rows[0], HELPS_MOST
    if unsure:
        return unsure[0], "Only those that you were not sure of are left."
    return next(reversed(list(analysis.answers))), "Every series has its answer."
