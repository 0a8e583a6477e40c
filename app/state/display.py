"""The part of the store that says how a result is shown. Nothing here changes a result."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import param

from trout_engine.analysis import Analysis

from .parameters import state

NOTHING = np.empty(0, dtype=np.int64)


class Display(param.Parameterized):
    """The result on show, the one pinned beside it, and the look of both."""

    analysis: Analysis | None = state()
    pinned: Analysis | None = state()
    tab: str = state("Overview")
    selection: np.ndarray = state(NOTHING)
    aligned: bool = state(True)
    shrunken: bool = state(False)
    channel: int = state(0)
    dark: bool = state(False)
    by_class: bool = state(False, doc="Whether the dendrogram wears the file's classes.")

    def select(self, rows: Iterable[int] | np.ndarray | None, *, adding: bool = False) -> None:
        """Light up these series everywhere; with ``adding``, beside those that are lit."""
        chosen = np.unique(np.fromiter(() if rows is None else rows, dtype=np.int64))
        chosen = np.union1d(chosen, self.selection) if adding else chosen
        if not np.array_equal(chosen, self.selection):
            self.selection = chosen

    def toggle(self, rows: np.ndarray | None, *, adding: bool = False) -> None:
        """Select these series, or none if they are the selection already.

        With ``adding``, they join the selection, or leave it if they are all in it.
        """
        if rows is None:
            self.select(None, adding=adding)
        elif adding and np.isin(rows, self.selection).all():
            self.select(np.setdiff1d(self.selection, rows))
        else:
            is_same = np.array_equal(np.sort(rows), self.selection)
            self.select(None if is_same else rows, adding=adding)

    def pin(self) -> None:
        self.param.update(pinned=self.analysis, tab="Compare")

    def unpin(self) -> None:
        self.pinned = None

    def _display_for(self, analysis: Analysis) -> dict[str, Any]:
        """What must change for another result: a selection and a channel belong to their series."""
        old, new = self.analysis and self.analysis.signals, analysis.signals
        if (
            old
            and old.values.shape[1:] == new.values.shape[1:]
            and old.values.dtype == new.values.dtype
        ):
            is_same = old.names == new.names and np.array_equal(old.values[0], new.values[0])
            return {} if is_same else {"selection": NOTHING}
        return {"selection": NOTHING, "channel": 0}
