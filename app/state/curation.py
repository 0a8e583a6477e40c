"""Editing clusters by hand."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import variants_held

from .badges import with_badges
from .display import NOTHING
from .names import MOST_CHARACTERS, keys_of, names_in, placed
from .origin import Files
from .worker import Job

if TYPE_CHECKING:
    from .store import Store

Change = Callable[[Analysis], Analysis]


class _Waiting(NamedTuple):
    """A change, and its stage if it shows progress. An answer holds whatever the clusters are."""

    change: Change
    stage: str
    is_answer: bool


class Curation:
    """Edits wait their turn, so that none is lost however quickly they come."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self._changes: deque[_Waiting] = deque()

    @property
    def is_busy(self) -> bool:
        return bool(self._changes)

    @property
    def is_answering(self) -> bool:
        """Whether an answer is still to be taken."""
        return any(one.is_answer for one in self._changes)

    def answer(self, asked: Analysis, answers: Mapping[int, str | None]) -> None:
        """Name rows of the ``asked`` analysis, even if another cut of it is on show by now."""
        keys = keys_of(asked.signals)
        by_key = {keys[row]: name or "" for row, name in answers.items()}

        def change(now: Analysis) -> Analysis:
            found = (
                placed(by_key, now.signals) if now.source.signals is asked.source.signals else []
            )
            return now.answer({row: name or None for row, name in found})

        self.edit(change, is_answer=True)

    def take_answers(self, files: Files) -> None:
        """Those in a table."""
        if len(files.paths) > 1:
            self._store.jobs.give_up(TroutError("The answers are one table. Choose just one file."))
            return
        self._store.status = None
        self.edit(lambda now: now.answer(files.paths[0]), "Taking the answers", is_answer=True)

    def take_metadata(self, files: Files) -> None:
        """A table of subjects and conditions, which holds whatever the clusters are."""
        if len(files.paths) > 1:
            self._store.jobs.give_up(TroutError("The metadata is one table. Choose just one file."))
            return
        self._store.status = None
        self.edit(
            lambda now: now.with_metadata(files.paths[0]), "Reading the table", is_answer=True
        )

    def merge(self) -> None:
        """Merge the clusters that the selection touches."""
        rows = self._take_selection()
        self.edit(lambda analysis: analysis.merge(analysis.clustering.labels[rows]))

    def split(self) -> None:
        """Split the cluster that the selection lies in."""
        if len(rows := self._take_selection()):
            self.edit(lambda analysis: analysis.split(int(analysis.clustering.labels[rows[0]])))

    def open_variants(self, rows: np.ndarray) -> None:
        """Split the clusters that hold these series into their variants."""
        self._store.selection = NOTHING

        def change(now: Analysis) -> Analysis:
            def spare() -> np.ndarray:
                labels = now.clustering.labels
                held = variants_held(now.path, labels, now.cut.min_cluster_size)
                return (held - 1) * np.isin(np.arange(len(held)), labels[rows])

            for _ in range(spare().sum()):
                if (left := spare()).any():
                    now = now.split(int(left.argmax()))
            return now

        self.edit(change, "Opening the variants")

    def move(self, to: int | None) -> None:
        """Move the selected series to a cluster; None for a new one."""
        store = self._store
        if store.analysis is None or to not in (None, *range(store.analysis.clustering.n_clusters)):
            return
        rows, labels = self._take_selection(), store.analysis.clustering.labels
        # The cluster's number may change while the edit waits; its members do not.
        anchor = None if to is None else np.flatnonzero(labels == to)[0]
        self.edit(
            lambda now: now.move(
                rows, None if anchor is None else int(now.clustering.labels[anchor])
            )
        )

    def discard(self) -> None:
        rows = self._take_selection()
        self.edit(lambda analysis: analysis.discard(rows))

    def recluster(self) -> None:
        rows = self._take_selection()
        self.edit(lambda analysis: analysis.recluster(rows), "Clustering the selection")

    def rename(self, label: int, name: str) -> None:
        """Name a cluster; empty text takes its name away."""
        store = self._store
        if store.analysis is None or label not in range(store.analysis.clustering.n_clusters):
            return
        row, name = (
            np.flatnonzero(store.analysis.clustering.labels == label)[0],
            name[:MOST_CHARACTERS],
        )
        if self._changes or store.analysis.answers:
            self.edit(lambda now: now.rename(int(now.clustering.labels[row]), name))
        else:
            self._edited(with_badges(store.analysis, store.analysis.rename(label, name)))

    def call_off(self) -> None:
        """Drop the edits that are waiting."""
        self._changes.clear()
        self._store.worker.cancel("edit")

    def _take_selection(self) -> np.ndarray:
        store = self._store
        rows, store.selection = store.selection, NOTHING
        return rows

    def edit(self, change: Change, stage: str = "", *, is_answer: bool = False) -> None:
        self._changes.append(_Waiting(change, stage, is_answer))
        if len(self._changes) == 1:
            self._next_edit()

    def _next_edit(self) -> None:
        store = self._store
        if not self._changes or (before := store.analysis) is None:
            self._changes.clear()
            return
        change, stage, is_answer = self._changes[0]
        if shows_progress := bool(stage and store.status is None):
            store.status = (stage, 0.3)

        def finished(result: Analysis | TroutError) -> None:
            if shows_progress and store.status == (stage, 0.3):
                store.status = None
            if store.analysis is not before:
                # Edits were meant for clusters that are gone.
                self._changes = deque(one for one in self._changes if one.is_answer)
            else:
                self._changes.popleft()
                if isinstance(result, TroutError):
                    store.refuse(result)
                elif not is_answer:
                    self._edited(result)
                elif result is not before:
                    store.steps.show(result, problem=None)
            self._next_edit()

        job = Job(lambda progress: with_badges(before, change(before)), finished, finished)
        store.worker.submit("edit", job)

    def _edited(self, analysis: Analysis) -> None:
        store = self._store
        # Answers on series that are left out for now follow their class to its new name.
        before, kept = store.analysis.answers if store.analysis else {}, set(analysis.classes())
        new = {old: analysis.answers[row] for row, old in before.items() if old not in kept}
        store.answers = {key: new.get(name, name) for key, name in store.answers.items()}
        store.steps.show(analysis, names=names_in(analysis), problem=None)
