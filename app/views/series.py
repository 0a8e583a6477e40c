"""The table of series, beside the curves that its rows light up."""

from typing import Any

import numpy as np
import panel as pn

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import series_table

from ..figures.colors import cluster_colors
from ..figures.lanes import centres_chart
from ..figures.look import time_unit
from ..state import Store
from ..theme import asset
from .base import View
from .plots import FILL

_MOST_ROWS_AT_ONCE = 5000
# Titles are ours alone: Tabulator would render a user's as HTML.
_COLUMNS = {
    "name": ("Series", "The name from the file."),
    "color": ("", "The cluster's colour."),
    "cluster_name": ("Cluster", "The cluster that the series is in."),
    "group": ("Group", "The file's own class of the series."),
    "shift": ("Shift", "How far the series lags its centre."),
    "phase": ("Phase (°)", "How far the series is turned from its centre."),
    "gain": ("Gain", "The multiple of its centre that fits the series best."),
    "distance": ("Distance", "From the aligned series to its centre."),
    "outlier": ("Outlier", "Much farther from its centre than the other members."),
}
_NUMBERS = ("shift", "phase", "gain", "distance")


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
            widths={"color": 12},
            text_align=dict.fromkeys(_NUMBERS, "right"),
            configuration={
                "rowHeight": 26,
                "columnDefaults": {"minWidth": 12, "maxInitialWidth": 190},
            },
            stylesheets=[asset("table.css")],
            width=610,
            sizing_mode="stretch_height",
            margin=(0, 8, 0, 0),
        )
        self._table.param.watch(self._picked, "selection")
        self._curves = self.plot("members")
        self._listed: Analysis | None = None
        self._is_showing = False
        self.layout = pn.Row(self._table, self._curves, **FILL)

    def display(self, analysis: Analysis) -> None:
        self._is_showing = True
        try:
            if analysis is not self._listed:
                self._list(analysis)
            if sorted(self._table.selection) != (rows := self.store.selection.tolist()):
                self._table.selection = rows
        finally:
            self._is_showing = False
        self.draw(self._curves, centres_chart, analysis)

    def _list(self, analysis: Analysis) -> None:
        frame, signals = series_table(analysis), analysis.signals
        step, unit = time_unit(signals.values.shape[-1], signals.sample_rate)
        frame["color"] = cluster_colors(analysis)[analysis.clustering.labels]
        frame["outlier"] = np.where(frame["outlier"], "yes", "")
        for name, factor in zip(_NUMBERS, (step, 180 / np.pi, 1, 1), strict=True):
            if name in frame:
                frame[name] = [float(f"{value:.3g}") for value in frame[name] * factor]
        titles = {name: title for name, (title, _) in _COLUMNS.items()}
        self._table.param.update(
            value=frame[[name for name in _COLUMNS if name in frame]],
            titles={**titles, "shift": f"Shift ({unit})"},
            pagination="remote" if len(frame) > _MOST_ROWS_AT_ONCE else None,
        )
        self._listed = analysis

    def _picked(self, event: Any) -> None:
        if not self._is_showing:
            self.store.select(event.new)
