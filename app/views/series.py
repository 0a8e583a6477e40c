"""The table of series, beside the curves that its rows light up."""

import math
from html import escape
from typing import Any

import numpy as np
import panel as pn
from bokeh.models.widgets.tables import NumberFormatter

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import columns_of, series_table

from ..components.fields import Entry, Fields
from ..figures.colors import cluster_colors
from ..figures.lanes import centres_chart
from ..figures.look import sample_time
from ..figures.scatter import map_chart
from ..figures.wording import as_shown
from ..state import Store
from ..theme import asset
from .base import View
from .plots import FILL

_MOST_ROWS_AT_ONCE = 5000
# Tabulator renders titles as HTML, so a user's must be escaped.
_COLUMNS = {
    "name": ("Series", "The name from the file."),
    "color": ("", "The family's colour."),
    "cluster_name": ("Family", "The family that the series is in."),
    "group": ("Class", "The file's own class of the series."),
    "mark": ("Time", "When the event happened, from the start of its recording."),
    "duration": ("Duration", "From the burst's onset to its offset."),
    "interval_before": ("Since", "The interval from the event before."),
    "interval_after": ("Until", "The interval to the event after."),
    "shift": ("Shift", "How far the series lags its centre."),
    "phase": ("Phase (°)", "How far the series is turned from its centre."),
    "gain": ("Gain", "The multiple of its centre that fits the series best."),
    "distance": ("Distance", "From the aligned series to its centre."),
    "outlier": ("Outlier", "Much farther from its centre than the other members."),
}
_NUMBERS = ("shift", "phase", "gain", "distance")
_TIMES = ("mark", "duration", "interval_before", "interval_after")


class SeriesView(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._table = pn.widgets.Tabulator(
            show_index=False,
            disabled=True,
            selectable=True,
            layout="fit_data_stretch",
            pagination=None,
            page_size=200,
            formatters={
                **{name: {"type": "plaintext"} for name in _COLUMNS},
                "color": {"type": "color"},
            },
            header_tooltips={name: sentence for name, (_, sentence) in _COLUMNS.items()},
            sortable={"color": False},
            widths={"name": 124, "color": 12},
            text_align=dict.fromkeys((*_NUMBERS, *_TIMES), "right"),
            configuration={
                "rowHeight": 26,
                "columnDefaults": {"minWidth": 12, "maxInitialWidth": 190},
            },
            stylesheets=[asset("table.css")],
            width=600,
            sizing_mode="stretch_height",
            margin=(0, 8, 0, 0),
        )
        self._table.param.watch(self._picked, "selection")
        self._curves = self.plot("members")
        self._listed: Analysis | None = None
        self._is_showing = False
        self._map = self.plot("map", detail=False, on_lasso=self.lasso)
        search = Fields(self._search)
        about = "Selects the series whose names hold this text."
        search.put([Entry("search", "Select series by name", "text", "", about)])
        left = pn.Column(self._table, search, width=608, sizing_mode="stretch_height", margin=0)
        self.layout = pn.Row(left, pn.Column(self._map, self._curves, **FILL), **FILL)

    def display(self, analysis: Analysis) -> None:
        self._is_showing = True
        try:
            if analysis is not self._listed:
                self._list(analysis)
            if sorted(self._table.selection) != (rows := self.store.selection.tolist()):
                self._table.selection = rows
        finally:
            self._is_showing = False
        self.draw(self._map, map_chart, analysis)
        self.draw(self._curves, centres_chart, analysis, room=(320, 190))

    def _list(self, analysis: Analysis) -> None:
        frame, signals = series_table(as_shown(analysis.with_metadata(None))), analysis.signals
        step, unit = sample_time(signals)
        frame["color"] = cluster_colors(analysis)[analysis.clustering.labels]
        frame["outlier"] = np.where(frame["outlier"], "yes", "")
        for name, factor in zip(_NUMBERS, (step, 180 / np.pi, 1, 1), strict=True):
            if name in frame:
                frame[name] = [float(f"{value:.3g}") for value in frame[name] * factor]
        titles = {name: title for name, (title, _) in _COLUMNS.items()}
        for name in set(_TIMES).intersection(frame):
            if signals.sample_rate:
                titles[name] += " (s)"
            times = frame[f"{name}_seconds" if signals.sample_rate else name].astype(float)
            frame[name] = times.round(max(0, math.ceil(math.log10(signals.sample_rate or 1))))
        if signals.classes is None:
            frame = frame.drop(columns="group", errors="ignore")
        frame = frame[[name for name in _COLUMNS if name in frame]]
        for place, (title, cells) in enumerate(columns_of(analysis).items()):
            frame.insert(3 + place, f"metadata{place}", list(cells))
            titles[f"metadata{place}"] = escape(title)
        plain = {name: {"type": "plaintext"} for name in frame if name != "color"}
        # The first event has none before it, and the last none after it.
        blank = {name: NumberFormatter(format="0[.][000000]", nan_format="") for name in _TIMES[2:]}
        self._table.param.update(
            value=frame,
            formatters=self._table.formatters | plain | blank,
            titles={**titles, "shift": f"Shift ({unit})"},
            pagination="remote" if len(frame) > _MOST_ROWS_AT_ONCE else None,
        )
        self._listed = analysis

    def _search(self, name: str, text: str) -> None:
        names = self.store.analysis.signals.names if self.store.analysis else ()
        wanted = text.strip().casefold()
        self.store.select(
            row for row, one in enumerate(names) if wanted and wanted in one.casefold()
        )

    def _picked(self, event: Any) -> None:
        if not self._is_showing:
            self.store.select(event.new)
