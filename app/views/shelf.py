"""The visitor's saved work, and whether what is on show is among it."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import panel as pn

from trout_engine._utils import counted, shorten

from ..components.controls import Notice, ShelfList
from ..components.forms import Fold
from ..state.keeper import Keeper
from ..state.room import MOST_UNTOUCHED, NoRoomError, megabytes, most_bytes, root_folder
from ..state.works import Work

_TITLE = "Saved work"


class SavedWork:
    """The list for the sidebar, and a ``notice`` that shows only when something must be said."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._list = ShelfList(self._receive)
        self._fold = Fold(_TITLE, lambda: self._list)
        self._actions: dict[str, Callable[[], Any]] = {}
        self.notice = Notice(self._act, visible=False, margin=(4, 0, 0, 0))
        keeper.param.watch(self._refresh, ["key", "status", "works"])
        keeper.param.watch(self._tell, ["problem", "outdated", "passed_over", "is_missing"])
        self._refresh()

    def __panel__(self) -> pn.Column:
        return pn.Column(self._fold, sizing_mode="stretch_width", margin=0)

    def _refresh(self, *events: Any) -> None:
        keeper = self._keeper
        self._fold.set_title(f"{_TITLE} ({keeper.status.lower()})" if keeper.status else _TITLE)
        works = [
            {
                "key": work.key,
                "title": work.title,
                "detail": _detail(work),
                "names": shorten(", ".join(work.names), 80),
                "is_open": work.key == keeper.key,
                "is_curated": work.curated,
            }
            for work in keeper.works
        ]
        about = (
            f"Analyses are saved as you work, for this browser alone, in {root_folder()}. Those "
            "that you named or edited stay until you delete them. Of the others, the last "
            f"{MOST_UNTOUCHED} stay, while all fit in {megabytes(most_bytes())}."
        )
        self._list.state = {"works": works, "about": about if most_bytes() else "Saving is off."}

    def _tell(self, *events: Any) -> None:
        keeper, kind = self._keeper, "hint"
        sentences, self._actions = [], {}
        if keeper.problem:
            kind = "error"
            sentences.append(f"This analysis is not saved. {keeper.problem}")
            if isinstance(keeper.problem, NoRoomError):
                self._actions["Choose what to delete"] = lambda: self._fold.set_open(True)
            self._actions["Try again"] = keeper.retry
        if keeper.is_missing:
            sentences.append("The analysis in this address is not among this browser's saved work.")
        if keeper.outdated:
            sentences.append(
                f"The files have changed since this analysis was made ({keeper.outdated.change}). "
                "It shows them as they were."
            )
            self._actions["Open the files as they are now"] = keeper.open_served
        elif old := keeper.passed_over:
            sentences.append(
                f"The files have changed ({old.change}), so your analysis of {_date(old.work)} was "
                f"not reopened. It is kept under {_TITLE}."
            )
            self._actions["Open the earlier analysis"] = lambda: keeper.open(old.work.key)
        if keeper.is_missing or keeper.passed_over:
            dismissed = {"passed_over": None, "is_missing": False}
            self._actions["Dismiss"] = lambda: keeper.param.update(dismissed)
        message = " ".join(sentences)
        self.notice.state = {"kind": kind, "message": message, "actions": list(self._actions)}
        self.notice.visible = bool(message)

    def _act(self, message: dict[str, Any]) -> None:
        if action := self._actions.get(message["action"]):
            action()

    def _receive(self, message: dict[str, Any]) -> None:
        match message:
            case {"clear": True}:
                self._keeper.delete()
            case {"delete": str(key)} if self._keeper.find(key):
                self._keeper.delete(key)
            case {"open": str(key)} if self._keeper.find(key):
                self._keeper.open(key)


def _date(work: Work) -> str:
    return f"{datetime.fromtimestamp(work.time):%Y-%m-%d %H:%M}"


def _detail(work: Work) -> str:
    edits = [counted(work.edits, "edit")] * bool(work.edits)
    return ", ".join([_date(work), *edits, *[megabytes(work.size)] * bool(work.size)])
