"""The import preview: what was read, every guess, and how recordings become series."""

import re
from dataclasses import fields, replace
from typing import Any

import panel as pn

from trout_engine import TroutError
from trout_engine._utils import changed_options
from trout_engine.preparing import Preparation
from trout_engine.reading import AmbiguousFileError, Inspection, ReadOptions, inspect_files

from ..components.forms import Fold, Form
from ..components.labels import in_labels, rounded, written
from ..components.text import bullets, caption, heading, paragraph, reachable, table, text_pane
from ..figures.charts import shorten
from ..state import Files, Store
from ..state.origin import Data
from ..state.worker import Job
from .base import View
from .cuts import Cuts
from .draft import Unsaved
from .marks import MarksView
from .plots import FILL

_CUTS = {option.name: option.metadata.get("cuts") for option in fields(Preparation)}
# These are set by pointing at the recording.
_POINTED = {"like", "min_score", "add_marks", "remove_marks"}
_POINTED |= {option.name for option in fields(Preparation) if option.metadata.get("is_learnt")}
_CUTTING = ("cut", *(name for name, cuts in _CUTS.items() if cuts and name not in _POINTED))
_CLEANING = tuple(name for name in _CUTS if name not in (*_CUTTING, *_POINTED))
# The rate stands apart, since time units and filters hang on it.
_READING = tuple(option.name for option in fields(ReadOptions) if option.name != "sample_rate")
_STRETCH = {"sizing_mode": "stretch_width", "margin": 0}


class DataView(View):
    follows = ("data", "files", "reading", "preparation", "problem", "analysis")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._rate = Form(ReadOptions, ("sample_rate",), store.set_reading, store.refuse)
        self._preparing: list[Form] = []
        self._reading: Form | None = None
        self._reading_for: tuple[Any, ...] = ()
        self._is_reading_wanted = False
        self._looked_at: Files | None = None
        self._inspection: Inspection | None = None
        self._reading_slot = pn.Column(**_STRETCH)
        self._reading_fold = Fold("How the file is read", self._first_reading_form)
        self._cuts, self._marks, self._unsaved = Cuts(store), MarksView(store), Unsaved(store)
        controls = pn.Column(
            self._cuts,
            self._rate,
            self._preparation_form(_CUTTING),
            self._reading_fold,
            Fold("Gaps, trends and filters", lambda: self._preparation_form(_CLEANING)),
            width=240,
            sizing_mode="stretch_height",
            styles={"overflow-y": "auto", "padding": "2px 12px 0 0"},
        )
        pane: dict[str, Any] = {
            "sizing_mode": "stretch_both",
            "styles": {"overflow": "auto", "flex": "1 1 0"},
        }
        self._notes, self._rows = (text_pane(margin=(6, 8, 0, 8), **pane) for _ in range(2))
        self._below = pn.Row(self._notes, self._rows, **FILL)
        right = pn.Column(
            self._unsaved,
            self._marks,
            self._below,
            styles={"overflow-y": "auto", "min-width": "0"},
            **FILL,
        )
        self.layout = pn.Row(controls, right, **FILL)

    def set_shown(self, is_shown: bool) -> None:
        for view in (self._cuts, self._marks, self._unsaved):
            view.set_shown(is_shown)
        super().set_shown(is_shown)

    def refresh(self) -> None:
        store, data = self.store, self._inspected()
        self._show_reading(data)
        for form in self._preparing:
            self._show_preparation(form)
        room = "0 0 260px" if self._marks.is_marking else "3 1 0"
        self._below.styles = {"flex": room, "min-height": "0"}
        rows = data.inspection.rows if data and data.inspection else ()
        self._rows.visible = bool(rows)
        if data is None:
            advice = "Nothing is read yet. If a guess was wrong, put it right on the left."
            self._notes.object = paragraph(advice, soft=True)
            return
        signals = data.source.signals
        is_solved = store.analysis is not None and store.analysis.source is data.source
        notes = (
            store.analysis.path.notes
            if store.analysis and is_solved
            else (data.prepared or signals).notes
        )
        said = (
            bullets(map(in_labels, notes))
            if notes
            else paragraph("Nothing had to be guessed or changed.", soft=True)
        )
        self._notes.object = reachable(heading("What was guessed and done") + said, "Notes")
        if data.inspection:
            cells = ([_short(cell) for cell in row] for row in rows)
            self._rows.object = caption("First rows", data.inspection.files[0]) + table(cells)

    def _inspected(self) -> Data | None:
        """The store's data. Reopened work lacks the guesses, so its files are looked at again."""
        data, files = self.store.data, self.store.files
        if data is None or data.inspection or files is None:
            return data
        if self._looked_at is not files:
            self._looked_at, self._inspection = files, None

            def done(found: Inspection | TroutError) -> None:
                self._inspection = found if isinstance(found, Inspection) else None
                self._changed()

            reading = changed_options(data.source.reading)
            job = Job(lambda progress: inspect_files(files.paths, **reading), done, done)
            self.store.worker.submit("inspect", job)
        return replace(data, inspection=self._inspection)

    def _first_reading_form(self) -> pn.Column:
        if not self._is_reading_wanted:
            self._is_reading_wanted = True
            self._show_reading(self._inspected())
        return self._reading_slot

    def _preparation_form(self, names: tuple[str, ...]) -> Form:
        form = Form(Preparation, names, self.store.set_preparation, self.store.refuse)
        self._show_preparation(form)
        self._preparing.append(form)
        return form

    def _show_preparation(self, form: Form) -> None:
        data = self.store.data
        asked = self.store.preparation
        guessed = {"join_channels": data.source.preparation.join_channels} if data else {}
        values = guessed | (asked if "cut" in asked else self.store.marking.form)
        hidden = [name for name, cuts in _CUTS.items() if cuts and values.get("cut") not in cuts]
        if data is None or len(data.source.signals.names) == 1:
            hidden += ["join_channels"]
        if not (data and data.marks and len(data.marks.samples) > 1):
            hidden += ["group_by_source"]
        is_annotated = data is not None and bool(data.source.signals.annotations)
        ready = {"annotations": is_annotated, "like": bool(values.get("like"))}
        if not (values.get("window") and data and data.source.signals.annotations):
            hidden += ["to_offset"]
        marks = data and data.marks
        sizes = {"window": marks.window, "before": marks.before} if marks else {}
        timed = "; or type a time, as 0.2 s" if marks and marks.recordings.sample_rate else ""
        form.show(
            values,
            disabled=_CUTS if data is None else (),
            hidden=hidden,
            refused=[("cut", cut) for cut, is_ready in ready.items() if not is_ready],
            notes={name: f"{size:,} samples{timed}" for name, size in sizes.items()},
        )

    def _show_reading(self, data: Data | None) -> None:
        store, inspection = self.store, data and data.inspection
        self._reading_fold.__panel__().visible = self._rate.__panel__().visible = (
            store.files is not None
        )
        if store.files is None:
            return
        rate = data and data.source.signals.sample_rate
        known = f"From the file: {rounded(rate)}" if rate else "Give it to see seconds and hertz"
        notes = {} if store.reading.get("sample_rate") else {"sample_rate": known}
        self._rate.show(store.reading, notes=notes)

        offers: dict[str, Any] = dict(inspection.choices) if inspection else {}
        given = [name for name, value in store.reading.items() if value is not None]
        guesses = {
            k: v for k, v in (inspection.guesses if inspection else {}).items() if k not in given
        }
        names = _READING
        if inspection:
            # Only tables have a layout, and every option may bear on a table.
            bearing = {*offers, *inspection.guesses, *given, "start", "stop"}
            unused = {"sheet", "variable"} - bearing if "layout" in bearing else {*names} - bearing
            unused |= {"tiers"} - bearing
            names = tuple(name for name in names if name not in unused)
        if isinstance(error := store.problem, AmbiguousFileError):
            offers[error.option] = error.choices
            names = tuple(dict.fromkeys((error.option, *names)))
        if (store.problem and data is None) or isinstance(store.problem, AmbiguousFileError):
            self._is_reading_wanted = True
            self._reading_fold.set_open(True)
        if not self._is_reading_wanted:
            return
        # While a file is read for the first time, there is nothing to offer yet.
        wanted = (names, offers)
        if self._reading is None or (wanted != self._reading_for and (data or store.problem)):
            self._reading = Form(ReadOptions, names, store.set_reading, store.refuse, offers=offers)
            self._reading_for = wanted
            self._reading_slot.objects = [self._reading]
        notes = {name: f"Guessed: {written(name, guess)}" for name, guess in guesses.items()}
        # With the guessed columns ticked, one click leaves one out.
        ticked = {"columns": tuple(guesses["columns"])} if guesses.get("columns") else {}
        self._reading.show(store.reading | ticked, notes=notes)


def _short(cell: str) -> str:
    """Samples of a binary file come with all the digits that a float has."""
    return f"{float(cell):.6g}" if re.fullmatch(r"-?\d{1,3}\.\d{10,}", cell) else shorten(cell, 30)


def step_in_data(store: Store) -> str:
    data = store.data
    if data is None:
        return "Open your files on the left, or choose an example."
    if data.source.preparation.cut:
        return "Check that each event has one mark; if not, drag over one event to show it."
    if data.suggestion or len(data.source.signals.names) == 1:
        return "To compare the events in this recording, choose a cut or drag over one event."
    return "Check that these are your series, and then go on to Families."
