"""The part of the store that says how a result is shown. Nothing here changes a result."""

from collections.abc import Iterable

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

    def select(self, rows: Iterable[int] | np.ndarray | None) -> None:
        """Light up these series everywhere."""
        chosen = np.unique(np.fromiter(() if rows is None else rows, dtype=np.int64))
        if not np.array_equal(chosen, self.selection):
            self.selection = chosen

    def toggle(self, rows: np.ndarray | None) -> None:
        """Select these series, or none if they are the selection already."""
        self.select(None if rows is None or np.array_equal(np.sort(rows), self.selection) else rows)

    def pin(self) -> None:
        self.param.update(pinned=self.analysis, tab="Compare")

    def unpin(self) -> None:
        self.pinned = None
