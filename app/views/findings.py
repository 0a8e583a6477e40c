"""The sections of the Findings tab on conditions and on sequences."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import (
    Comparison,
    columns_of,
    has_sequences,
    required_comparison,
    sequences_of,
)

from ..components.controls import Downloads, Notice
from ..components.fields import Entry, Fields
from ..components.text import bullets, heading, paragraph, table, text_pane
from ..components.uploader import Uploader
from ..figures.charts import Chart
from ..figures.conditions import by_condition_chart, differences_chart, dots_chart
from ..figures.finding_sheets import n_families
from ..figures.look import Look
from ..figures.sequences import autocorrelogram_chart, share_chart, size_chart, transitions_chart
from ..figures.timing import has_times
from ..figures.wording import comparison_as_shown, family_names
from ..state import Store
from ..takeaway import DOWNLOADS
from ..takeaway.findings import comparison_rows, on_conditions, on_sequences
from .base import View
from .plots import FILL

_MOST_LISTED = 100
_SIDE: dict[str, Any] = {
    "width": 236,
    "sizing_mode": "stretch_height",
    "styles": {"overflow-y": "auto", "padding-right": "10px"},
    "margin": 0,
}
_REMOVE = "Remove the table"
_HOW = (
    "Drop a table on the page, as CSV or from Excel. Give it a row for each recording, with the "
    "file's name in a column called name, and further columns such as subject and condition."
)


class _OfOneFamily(View):
    """Some of its plots show one family: that of the selection, or else the one shown last."""

    follows = ("analysis", "selection", "channel", "dark")
    _name = ""

    def family(self, analysis: Analysis, otherwise: int = 0) -> int:
        names = family_names(analysis)[: n_families(analysis)]
        if len(labels := self.store.selected_clusters) == 1 and labels[0] < len(names):
            self._name = names[labels[0]]
        return names.index(self._name) if self._name in names else otherwise

    def family_entry(self, analysis: Analysis, label: int) -> Entry:
        names = family_names(analysis)[: n_families(analysis)]
        choices = {name: name for name in names}
        return Entry("family", "Family", "menu", names[label], "The one that is drawn.", choices)

    def choose(self, name: str) -> None:
        self._name = name
        self.store.select(None)
        self._changed()


class Conditions(_OfOneFamily):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        upload = Uploader(
            store,
            store.curation.take_metadata,
            label="Add a table of subjects",
            help=_HOW,
            height=34,
        )
        self._fields = Fields(self._change, margin=(6, 0, 0, 0))
        self._download = Downloads(self._send, visible=False)
        self._remove = Notice(lambda _: self._edit(lambda now: now.with_metadata(None)))
        self._words = text_pane(
            sizing_mode="stretch_both", styles={"overflow-y": "auto", "flex": "5 1 0"}, min_height=0
        )
        self._differences, self._dots, self._centres = (
            self.plot(name, detail=False) for name in ("differences", "units", "by-condition")
        )
        plots = self._dots, self._centres, self._differences
        self._plots = pn.Row(*plots, styles={"flex": "6 1 0"}, visible=False, **FILL)
        self.layout = pn.Row(
            pn.Column(upload, self._fields, self._download, self._remove, **_SIDE),
            pn.Column(self._words, self._plots, styles={"min-width": "0"}, **FILL),
            **FILL,
        )

    def display(self, analysis: Analysis) -> None:
        matched = _on_matching(analysis)
        self._remove.visible = bool(matched)
        self._remove.state = {"message": "", "actions": [_REMOVE]}
        try:
            comparison = required_comparison(analysis)
        except TroutError as error:
            self._plots.visible = self._download.visible = False
            self._fields.put(_entries(analysis, None))
            self._words.object = paragraph(str(error) if matched else _HOW) + matched
            return
        self._plots.visible = self._download.visible = True
        item = {"key": "comparison", "label": DOWNLOADS["comparison"].label, "help": ""}
        self._download.state = {"items": [item]}
        label = self.family(analysis, comparison.clearest)
        self._fields.put([*_entries(analysis, comparison), self.family_entry(analysis, label)])
        self._words.object = _account(comparison, analysis)
        self.draw(
            self._differences,
            partial(differences_chart, comparison=comparison, is_small=True),
            analysis,
        )
        for plot, chart in ((self._dots, dots_chart), (self._centres, by_condition_chart)):
            self.draw(plot, partial(chart, comparison=comparison, label=label), analysis)

    def _change(self, name: str, value: Any) -> None:
        def change(now: Analysis) -> Analysis:
            design = replace(now.design, **{name: value})
            return replace(now, design=replace(design, conditions=None) if name == "by" else design)

        if name == "family":
            self.choose(value)
        else:
            self._edit(change)

    def _edit(self, change: Any) -> None:
        self.store.curation.edit(change, is_answer=True)

    def _send(self, message: dict[str, Any]) -> None:
        download, analysis = DOWNLOADS["comparison"], self.store.analysis
        if analysis is None or not download.applies(analysis):
            self._download.deliver("comparison")
        else:
            self._download.deliver("comparison", download.file_name, download.make(analysis))


def _entries(analysis: Analysis, comparison: Comparison | None) -> list[Entry]:
    design, columns = analysis.design, {title: title for title in columns_of(analysis)}
    by, unit = (
        (comparison.units.by, comparison.units.unit) if comparison else (design.by, design.unit)
    )
    if analysis.signals.classes:
        columns.setdefault("(the files' classes or folders)", "group")
    if not columns:
        return []
    own: dict[str, str | None] = {"(each recording)": None if unit is None else "source"}
    if analysis.metadata:
        own.setdefault(analysis.metadata.key, analysis.metadata.key)
    why_no_rates = comparison.units.why_no_rates if comparison else ""
    return [
        Entry(
            "by",
            "Conditions",
            "menu",
            by,
            "The column whose values are compared.",
            ({} if by else {"Choose…": None}) | columns,
        ),
        Entry(
            "unit",
            "Independent units",
            "menu",
            unit,
            "What was measured independently, such as the subject. Each is one dot.",
            own | {text: title for text, title in columns.items() if title != by or title == unit},
        ),
        Entry(
            "measure",
            "Measure",
            "buttons",
            design.measure,
            why_no_rates or "A family's share of all events, or its events in a given time.",
            {"Share": "share", "Rate": "rate"},
            is_off=bool(why_no_rates),
        ),
    ]


def _on_matching(analysis: Analysis) -> str:
    return bullets(analysis.matched.notes) if analysis.matched else ""


def _account(comparison: Comparison, analysis: Analysis) -> str:
    """The finding, then its numbers, then how it was reached."""
    comparison = comparison_as_shown(comparison, analysis)
    headings, *rows = comparison_rows(comparison)
    rows = [
        rows[label] for label in np.argsort(comparison.table["p_value"].to_numpy(), stable=True)
    ]
    said = dict.fromkeys([comparison.method, *comparison.notes])
    matched = analysis.matched
    return (
        "".join(paragraph(f"⚠ {one}") for one in (matched.mismatches if matched else ()))
        + paragraph(" ".join(on_conditions(comparison)))
        + table(rows[:_MOST_LISTED], headings)
        + heading("How it was compared")
        + bullets(one for one in said if one != comparison.verdict)
        + _on_matching(analysis)
    )


class Sequences(_OfOneFamily):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._fields = Fields(lambda name, value: self.choose(value))
        self._words = text_pane()
        self._matrices = {
            flag: self.plot(name, detail=False)
            for flag, name in ((False, "transitions"), (True, "chance"))
        }
        self._lags = self.plot("autocorrelogram")
        self._share, self._size = (self.plot(name, detail=False) for name in ("share", "size"))
        self._plots = pn.Column(
            pn.Row(*self._matrices.values(), styles={"flex": "3 1 0"}, **FILL),
            pn.Row(self._lags, self._share, self._size, styles={"flex": "2 1 0"}, **FILL),
            styles={"min-width": "0"},
            **FILL,
        )
        self.layout = pn.Row(pn.Column(self._fields, self._words, **_SIDE), self._plots, **FILL)

    def display(self, analysis: Analysis) -> None:
        self._plots.visible = self._fields.visible = has_sequences(analysis)
        if not self._plots.visible:
            self._words.object = paragraph("No two of these pieces follow each other directly.")
            return
        label, sequences = self.family(analysis), sequences_of(analysis)
        self._fields.put([self.family_entry(analysis, label)])
        sentences = "".join(map(paragraph, on_sequences(sequences, family_names(analysis))))
        self._words.object = sentences + paragraph(sequences.method, soft=True)
        for flag, plot in self._matrices.items():
            self.draw(plot, partial(transitions_chart, by_chance=flag), analysis)
        self._lags.__panel__().visible = has_times(analysis)
        charts = {self._share: ("Share", share_chart), self._size: ("Size", size_chart)}
        if has_times(analysis):
            charts[self._lags] = "Autocorrelogram", autocorrelogram_chart
        for plot, (title, chart) in charts.items():
            self.draw(plot, partial(_retitled, chart, title, label), analysis)


def _retitled(chart: Any, title: str, label: int, analysis: Analysis, look: Look) -> Chart:
    """The menu names the family, so the title can say what is drawn."""
    return replace(chart(analysis, look, label), title=title)


def step_in_conditions(store: Store) -> str:
    if store.analysis is None or store.analysis.metadata is None:
        return "To compare conditions, add a table of your recordings and their subjects."
    return "Check which columns hold the conditions and the subjects, and read the finding."
