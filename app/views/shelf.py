"""The visitor's saved work, and whether what is on show is among it."""

from datetime import datetime
from typing import Any

import panel as pn

from trout_engine._utils import counted

from ..components.controls import ShelfList
from ..components.forms import Fold
from ..components.text import paragraph, text_pane
from ..state.keeper import Keeper
from ..state.shelf import MOST_WORKS, most_bytes, root_folder

_TITLE = "Saved work"


class SavedWork:
    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._list = ShelfList(self._receive)
        self._fold = Fold(_TITLE, lambda: self._list)
        self._problem = text_pane()
        keeper.param.watch(self._refresh, ["key", "status", "works"])
        self._refresh()

    def __panel__(self) -> pn.Column:
        return pn.Column(self._fold, self._problem, sizing_mode="stretch_width", margin=0)

    def _refresh(self, *events: Any) -> None:
        keeper = self._keeper
        state, _, problem = keeper.status.partition(". ")
        self._fold.set_title(f"{_TITLE} ({state.lower()})" if state else _TITLE)
        self._problem.object = paragraph(keeper.status) if problem else ""
        works = [
            {
                "key": work.key,
                "title": work.title,
                "detail": f"{datetime.fromtimestamp(work.time):%Y-%m-%d %H:%M}"
                + (f", {counted(work.edits, 'edit')}" if work.edits else ""),
                "is_open": work.key == keeper.key,
            }
            for work in keeper.works
        ]
        about = (
            f"Your last {MOST_WORKS} analyses are saved as you work, for this browser alone, in "
            f"{root_folder()}. Beyond {most_bytes() / 1e6:,.0f} MB in all, the oldest are deleted."
        )
        self._list.state = {"works": works, "about": about if most_bytes() else "Saving is off."}

    def _receive(self, message: dict[str, Any]) -> None:
        if "clear" in message:
            self._keeper.clear()
        elif self._keeper.find(str(message.get("open"))):
            self._keeper.open(message["open"])
