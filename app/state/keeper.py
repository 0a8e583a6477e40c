"""Saving a page's work as it changes, and finding it again."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import param

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis

from .freshness import Comparison
from .origin import Files
from .parameters import state
from .room import most_bytes
from .shelf import Shelf
from .store import Store
from .works import Work, fingerprint, holds_own_work

# A slider's moves are saved once it has rested for this many seconds, and all else at once. Above
# this many values it must rest longer, or the writing would slow its next move.
_REST, _QUICK_TO_WRITE = 1.5, 4e6


def is_reproducible(analysis: Analysis) -> bool:
    """Whether it is an example as it comes, which its link brings back."""
    source, weights = analysis.source, analysis.path.problem.settings.weights
    is_plain = source.preparation == type(source.preparation)() and isinstance(weights, str)
    return source.example is not None and is_plain and not holds_own_work(analysis)


@dataclass(frozen=True)
class Outdated:
    """Saved work, and the ``change`` in the served files since."""

    work: Work
    change: str


class Keeper(param.Parameterized):
    """Puts each result of ``store`` on ``shelf``. ``served`` are the files that pages open."""

    key: str = state("", doc="Under which the result on show is saved; empty if it is not.")
    status: str = state("")
    problem: TroutError | None = state(doc="Why the result on show is not saved.")
    works: Sequence[Work] = state(())
    outdated: Outdated | None = state(doc="If the result on show is of the files as they were.")
    passed_over: Outdated | None = state(doc="The latest work on the files, if it was not opened.")
    is_missing: bool = state(False, doc="Whether the address named work that is not on the shelf.")

    def __init__(self, store: Store, shelf: Shelf, served: Files | None = None) -> None:
        super().__init__(works=shelf.works())
        self.store, self.shelf, self.served = store, shelf, served
        # What is being reopened, with the time of that state.
        self._on_shelf: tuple[Analysis, float] | None = None
        # The state of each work that this page last read or wrote.
        self._seen: dict[str, float] = {}
        self._made_here: set[str] = set()
        self._outdated: WeakKeyDictionary[Signals, Outdated] = WeakKeyDictionary()
        store.param.watch(self._changed, "analysis")

    def find(self, key: str) -> Work | None:
        return next((work for work in self.works if work.key == key), None)

    def resume(self, key: str = "") -> bool:
        """Open the work with this key; else the served files; else the latest work, if any."""
        self.is_missing = bool(key) and not self.find(key)
        if self.find(key):
            self.open(key)
        elif self.served is not None:
            self.open_served()
        elif self.works:
            self.open(self.works[0].key)
        else:
            return False
        return True

    def open(self, key: str) -> None:
        work = self.find(key)

        def load() -> tuple[Analysis, Files | None]:
            time, analysis = self.shelf.changed_at(key), self.shelf.load(key)
            files = self.shelf.upload_of(key, analysis)
            if self.served and work and self._is_of_served(work):
                change = Comparison(self.served).change_from(analysis.source)
                if change:
                    self._outdated[analysis.source.signals] = Outdated(work, change)
                else:
                    files = self.served
            self._on_shelf = analysis, time
            return analysis, files

        self.passed_over = None
        self.store.reopen(load, work=key)

    def open_served(self) -> None:
        """Open the latest work on the served files as they are now, or else read them anew."""
        if (files := self.served) is None:
            return
        if not (works := [work for work in self.shelf.works() if self._is_of_served(work)]):
            self.store.open_files(files)
            return

        def search(progress: Any) -> tuple[Work | None, Analysis | None, Outdated | None]:
            comparison, latest = Comparison(files), None
            for place, work in enumerate(works):
                progress(stage, place / len(works))
                with suppress(TroutError):  # it is damaged, and says so if the user opens it
                    analysis = self.shelf.load(work.key)
                    if not (change := comparison.change_from(analysis.source)):
                        return work, analysis, latest
                    latest = latest or Outdated(work, change)
            return None, None, latest

        def done(found: tuple[Work | None, Analysis | None, Outdated | None]) -> None:
            work, analysis, self.passed_over = found
            if work is None or analysis is None:
                self.store.open_files(files)
            else:
                self._on_shelf = analysis, work.time
                self.store.reopen(lambda: (analysis, files), work=work.key)

        stage = "Comparing the files with your saved work"
        self.store.jobs.start(stage, search, done)

    def delete(self, key: str | None = None) -> None:
        """Delete one work, or all. What is on show stays, and is saved again at its next change."""
        try:
            self.shelf.delete(key) if key else self.shelf.clear()
        except TroutError as error:
            self.store.refuse(error)
        self.works = self.shelf.works()
        if self.passed_over and not self.find(self.passed_over.work.key):
            self.passed_over = None
        if self.problem:
            self.retry()
        elif not self.find(self.key):
            self.param.update(key="", status="")

    def retry(self) -> None:
        """Try again to save what is on show."""
        if self.problem and self.store.analysis:
            self._save(self.key, self.store.analysis, 0.0)

    def _is_of_served(self, work: Work) -> bool:
        """Any file in common will do, since a pattern such as *.wav names others over time."""
        files = self.served
        return bool(files and not files.is_saved_analysis and set(files.names) & set(work.files))

    def _changed(self, event: Any) -> None:
        before, analysis, key = event.old, event.new, self.store.work
        reopened, self._on_shelf = self._on_shelf, None
        self.outdated = analysis and self._outdated.get(analysis.source.signals)
        if before:
            self.is_missing = False
        if before and analysis and key != self.key:
            if before.source.signals is analysis.source.signals:
                self._drop_undone()
            elif before.source.files != analysis.source.files:
                self.passed_over = None
        if analysis is None or not most_bytes() or (is_reproducible(analysis) and key != self.key):
            self.param.update(key="", status="", problem=None)
        elif reopened and reopened[0] is analysis:
            self._adopt(key, reopened[1])
        elif key not in self._seen and (twin := self._twin_of(analysis)):
            self._adopt(twin.key, twin.time)
        else:
            if self.shelf.changed_at(key) > self._seen.get(key, 0.0):
                # Another tab has changed it since, and both lines of work are kept.
                key = self._rekey(secrets.token_hex(8))
            is_cut = before and before.path is analysis.path and before.cut != analysis.cut
            rest = _REST * max(analysis.signals.values.size / _QUICK_TO_WRITE, 1) if is_cut else 0.0
            self._save(key, analysis, rest)

    def _adopt(self, key: str, time: float) -> None:
        """Take what is on show for the work that was saved under ``key`` at this time."""
        if time > self._seen.get(key, 0.0):
            # Undoing must not put this page's older states in the place of another tab's.
            fork = secrets.token_hex(8)
            for snapshot in self.store.history.past:
                snapshot["work"] = fork if snapshot["work"] == key else snapshot["work"]
        self._seen[key] = time
        self._made_here.discard(key)
        self.param.update(key=self._rekey(key), status="Saved", problem=None)

    def _twin_of(self, analysis: Analysis) -> Work | None:
        """The same analysis on the shelf, if this one was just opened and so is no new work."""
        past = self.store.history.past
        if past and past[-1]["analysis"].source.signals is analysis.source.signals:
            return None
        mark = fingerprint(analysis)
        return next((work for work in self.shelf.works() if work.fingerprint == mark), None)

    def _drop_undone(self) -> None:
        """Undoing the change that began a new work takes that work back too. Redoing saves it."""
        key, future = self.key, self.store.history.future
        is_undone = bool(future) and future[-1]["work"] == key
        if is_undone and key in self._made_here and self.shelf.changed_at(key) <= self._seen[key]:
            with suppress(TroutError):
                self.shelf.delete(key)
            self.works = self.shelf.works()

    def _rekey(self, key: str) -> str:
        self.store.work = self.store.history.present["work"] = key
        return key

    def _save(self, key: str, analysis: Analysis, rest: float) -> None:
        if key not in self._seen:
            self._made_here.add(key)
        deliver = partial(self.store.worker.dispatch_with, self._saved, analysis)
        files = self.store.history.present.get("files")
        upload = files if files and files.is_upload else None
        self._seen[key] = self.shelf.save(key, analysis, rest, deliver, upload).time
        self.param.update(key=key, status="Saving…")

    def _saved(self, analysis: Analysis, problem: TroutError | None) -> None:
        self.works = self.shelf.works()
        if analysis is self.store.analysis and self.key:
            self.param.update(status="Not saved" if problem else "Saved", problem=problem)
