"""Marking is saved with the clusters that it gives. Until it gives any, the browser keeps it."""

import json
from contextlib import suppress
from typing import Any

import panel as pn

from trout_engine import TroutError
from trout_engine._utils import changed_options
from trout_engine.preparing import Preparation

from ..components.marking import Draft, MarkBar
from ..state import Store
from ..state.forms import preparation_from_form
from .base import View


class Unsaved(View):
    """After a reload, or when the same files are opened again, it offers those marks back."""

    follows = ("data", "preparation", "analysis")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._kept: dict[str, Any] = {}
        self._draft = Draft(self._found, width=0, height=0, sizing_mode="fixed")
        self._bar = MarkBar(self._restore, height=30, visible=False)
        said = {"text": "Your last marks had given no families yet, and were not saved."}
        button = {"key": "restore", "text": "Bring them back", "kind": "main"}
        self._bar.state = {"label": "Unsaved marks", "items": [said, button]}
        self.layout = pn.Column(self._draft, self._bar, sizing_mode="stretch_width", margin=0)

    @property
    def _key(self) -> str:
        source = self.store.data and self.store.data.source
        return repr((source.files, source.signals.values.shape)) if source else ""

    def refresh(self) -> None:
        marking = self.store.marking
        self._draft.state = {
            "key": self._key,
            "form": marking.form if marking.is_unsolved else None,
        }
        if marking.can_undo:
            self._kept = {}
        self._bar.visible = self._key in self._kept

    def _found(self, message: dict[str, Any]) -> None:
        data = self.store.data
        # What another version of TROUT left there may be of no use.
        with suppress(TroutError, ValueError, TypeError, LookupError, AttributeError):
            form = preparation_from_form(json.loads(message["form"]))
            now = data and data.source.preparation
            guessed: dict[str, Any] = {"join_channels": bool(now and now.join_channels)}
            kept = Preparation(**guessed | form)
            if kept != now:
                given = {name: one for name, one in changed_options(kept).items() if name in form}
                self._kept = {message["key"]: given | {"cut": form["cut"]}}
                self._changed()

    def _restore(self, message: dict[str, Any]) -> None:
        if form := self._kept.get(self._key):
            self.store.marking.restore(form)
