"""Saving a page's work as it changes, and finding it again."""

import os
import secrets
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import param

from trout_engine import TroutError
from trout_engine.analysis import Analysis

from .names import names_in
from .parameters import state
from .shelf import Shelf, Work, most_bytes
from .store import Store

# A slider's moves are saved once it has rested for this many seconds, and all else at once. Above
# this many values it must rest longer, or the writing would slow its next move.
_REST, _QUICK_TO_WRITE = 1.5, 4e6


def is_reproducible(analysis: Analysis) -> bool:
    """Whether it is an example as it comes, which its link brings back."""
    source, weights = analysis.source, analysis.path.problem.settings.weights
    is_plain = source.preparation == type(source.preparation)() and not source.left_out
    is_untouched = not analysis.edits and not names_in(analysis) and isinstance(weights, str)
    return source.example is not None and is_plain and is_untouched


class Keeper(param.Parameterized):
    """Puts each result of ``store`` on ``shelf``."""

    key: str = state("", doc="Under which the result on show is saved; empty if it is not.")
    status: str = state("")
    works: Sequence[Work] = state(())

    def __init__(self, store: Store, shelf: Shelf) -> None:
        super().__init__(works=shelf.works())
        self.store, self.shelf = store, shelf
        self._on_shelf: Analysis | None = None
        # The state of each work that this page last read or wrote.
        self._seen: dict[str, float] = {}
        store.param.watch(self._changed, "analysis")

    def find(self, key: str | None, files: Sequence[str] = ()) -> Work | None:
        """The work with this key; else the latest, of these ``files`` if they are as they were."""
        if key is not None:
            return next((work for work in self.works if work.key == key), None)
        if not files:
            return self.works[0] if self.works else None
        paths = [Path(file) for file in files]
        parts = [part for path in paths for part in path.parent.iterdir() if part.stem == path.stem]
        changed = max(map(os.path.getmtime, [*paths, *parts]))
        return next((w for w in self.works if w.files == tuple(files) and w.time > changed), None)

    def open(self, key: str) -> None:
        def load() -> Analysis:
            self._seen[key] = self.shelf.changed_at(key)
            self._on_shelf = self.shelf.load(key)
            return self._on_shelf

        self.store.reopen(load, work=key)

    def clear(self) -> None:
        """Delete all saved work. What is on show stays, and is saved again at its next change."""
        self.shelf.clear()
        self.param.update(key="", status="", works=())

    def _changed(self, event: Any) -> None:
        analysis, key = event.new, self.store.work
        is_saved, self._on_shelf = analysis is self._on_shelf, None
        if analysis is None or not most_bytes() or (is_reproducible(analysis) and key != self.key):
            self.param.update(key="", status="")
        elif is_saved:
            self.param.update(key=key, status="Saved")
        else:
            if self.shelf.changed_at(key) > self._seen.get(key, 0.0):
                # Another tab has changed it since, and both lines of work are kept.
                self.store.work = self.store.history.present["work"] = key = secrets.token_hex(8)
            is_cut = event.old and event.old.path is analysis.path and event.old.cut != analysis.cut
            deliver = partial(self.store.worker.dispatch_with, self._saved, analysis)
            rest = _REST * max(analysis.signals.values.size / _QUICK_TO_WRITE, 1) if is_cut else 0.0
            self._seen[key] = self.shelf.save(key, analysis, rest, deliver).time
            self.param.update(key=key, status="Saving…")

    def _saved(self, analysis: Analysis, problem: TroutError | None) -> None:
        self.works = self.shelf.works()
        if analysis is self.store.analysis and self.key:
            self.status = f"Not saved. {problem}" if problem else "Saved"
