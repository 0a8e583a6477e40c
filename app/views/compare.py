"""A pinned result beside the current one."""

from dataclasses import fields
from typing import Any

import numpy as np
import panel as pn
import scipy

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import agreement

from ..components.controls import Notice
from ..components.labels import label_of, written
from ..components.text import caption, text_pane
from ..figures.charts import Chart, Click
from ..figures.colors import GREY, all_colors, cluster_colors
from ..figures.lanes import centres_chart
from ..figures.look import channel_names
from ..figures.wording import count_families, family_names
from ..state import Store
from ..state.origin import title_of
from .base import LOOK, View
from .details import MOST_LISTED, agreement_text, counts_html
from .plots import FILL

_PIN = "Pin this result"


class Compare(View):
    follows = (*LOOK, "pinned")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._notice = Notice(self._receive, margin=(0, 8))
        self._titles = [text_pane(height=22, margin=(4, 8, 0, 8)) for _ in range(2)]
        self._plots = [self.plot("pinned", on_click=self._clicked_pinned), self.plot("current")]
        self._counts = text_pane(margin=(4, 8), styles={"max-height": "130px", "overflow": "auto"})
        sides = [
            pn.Column(title, plot, styles={"flex": "1 1 0", "min-width": "0"}, **FILL)
            for title, plot in zip(self._titles, self._plots, strict=True)
        ]
        self._both = pn.Column(pn.Row(*sides, **FILL), self._counts, **FILL)
        self.layout = pn.Column(self._notice, self._both, **FILL)

    def display(self, analysis: Analysis) -> None:
        store, pinned = self.store, self.store.pinned
        self._both.visible = pinned is not None
        if pinned is None:
            self._notice.state = {"message": "No result is pinned yet.", "actions": [_PIN]}
            return
        message = agreement_text(agreement(analysis, pinned))
        if analysis.clustering is pinned.clustering:
            message = "Pinned. Now change a setting, the method or λ, and compare the two."
        self._notice.state = {"message": message, "actions": ["Unpin"]}
        self._titles[0].object = caption("Pinned", _difference(pinned, analysis))
        self._titles[1].object = caption("Now", _difference(analysis, pinned))

        theirs = _rows_in(pinned, analysis)
        shared = theirs >= 0
        counts = np.zeros((MOST_LISTED, MOST_LISTED), dtype=np.int64)
        pairs = np.stack(
            [pinned.clustering.labels[theirs[shared]], analysis.clustering.labels[shared]]
        )
        np.add.at(counts, tuple(pairs[:, pairs.max(axis=0, initial=0) < MOST_LISTED]), 1)
        counts = counts[: pinned.clustering.n_clusters, : analysis.clustering.n_clusters]
        names = list(family_names(pinned)), list(family_names(analysis))
        self._counts.object = counts_html(counts, *names, "Pinned ↓  Now →") if shared.any() else ""

        selected = theirs[store.selection]
        self.draw(
            self._plots[0],
            centres_chart,
            pinned,
            selected=selected[selected >= 0],
            channel=min(store.channel, len(channel_names(pinned.signals)) - 1),
            colors=_matching_colors(counts, pinned, analysis),
        )
        self.draw(self._plots[1], centres_chart, analysis)

    def _receive(self, message: dict[str, Any]) -> None:
        self.store.pinned = self.store.analysis if message["action"] == _PIN else None

    def _clicked_pinned(self, chart: Chart, click: Click) -> None:
        store = self.store
        if store.analysis and store.pinned and (rows := chart.pick(click)) is not None:
            ours = _rows_in(store.analysis, store.pinned)[rows]
            store.toggle(ours[ours >= 0])


def _rows_in(target: Analysis, analysis: Analysis) -> np.ndarray:
    """Where each series of ``analysis`` is in ``target``; −1 if it is not."""
    rows = {name: row for row, name in enumerate(target.signals.names)}
    return np.array([rows.get(name, -1) for name in analysis.signals.names])


def _matching_colors(counts: np.ndarray, pinned: Analysis, analysis: Analysis) -> np.ndarray:
    """The pinned clusters in the colours of the current ones that they overlap most."""
    current = cluster_colors(analysis)
    spare = [color for color in all_colors() if color not in current] or [GREY]
    colors = np.resize(spare, pinned.clustering.n_clusters)
    rows, columns = scipy.optimize.linear_sum_assignment(counts, maximize=True)
    colors[rows] = current[columns]
    return colors


def _difference(analysis: Analysis, other: Analysis) -> str:
    """The number of clusters, and whatever ``analysis`` has that ``other`` has not."""
    parts = [count_families(analysis.clustering.n_clusters)]
    if (title := title_of(analysis.source)) != title_of(other.source):
        parts.append(title)
    pairs = (
        (analysis.path.problem.settings, other.path.problem.settings),
        (analysis.source.preparation, other.source.preparation),
    )
    for ours, theirs in pairs:
        for name in (option.name for option in fields(ours)):
            if (text := written(name, getattr(ours, name))) != written(name, getattr(theirs, name)):
                parts.append(f"{label_of(name)}: {text}")
    if analysis.source.left_out:
        parts.append(f"{len(analysis.source.left_out):,} left out")
    return " · ".join(parts)
