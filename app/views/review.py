"""Stepping through the members that deserve a second look."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from param.parameterized import batch_call_watchers

from trout_engine._utils import counted
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import centre_distances, doubtful_members

from ..components.controls import Notice
from ..figures.charts import shorten
from ..figures.colors import remembered
from ..figures.member import member_chart
from ..figures.recordings import is_cut
from ..figures.sounds import has_spectrograms
from ..state import Store
from .base import View
from .plots import FILL
from .recording import InPlace

_PREVIOUS, _NEXT, _MOVE, _NOISE = "Previous", "Next", "Move there", "It is noise"
_doubts_of = remembered(doubtful_members)


class Review(View):
    """The series on show is the selection, so every view and tool follows it."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._notice = Notice(self._receive, margin=(0, 8, 4, 8), min_height=32)
        # Spectrograms have other layers, so they have plots of their own.
        self._pairs = {
            is_picture: [
                self.plot(name + "-picture" * is_picture, detail=False) for name in ("own", "other")
            ]
            for is_picture in (False, True)
        }
        self._place = InPlace(self, "place")
        pairs = pn.Row(*self._pairs[False], *self._pairs[True], **FILL)
        self.layout = pn.Column(self._notice, pairs, self._place.plot, **FILL)
        self._queue: list[int] = []
        self._other: int | None = None

    def display(self, analysis: Analysis) -> None:
        doubts, rows = _doubts_of(analysis), self.store.selection
        labels, names = analysis.clustering.labels, analysis.cluster_names
        is_one, self._other = len(rows) == 1, None
        if not (is_one and rows[0] in self._queue):
            # A cluster's chip narrows the review to it.
            own = doubts[doubts["cluster"].isin(labels[rows])] if len(rows) else doubts
            self._queue = own["row"].tolist()
        for is_picture, plots in self._pairs.items():
            for plot, applies in zip(plots, (True, len(names) > 1), strict=True):
                plot.__panel__().visible = (
                    is_one and applies and is_picture == has_spectrograms(analysis)
                )
        self._place.plot.__panel__().visible = is_one and is_cut(analysis)
        if not is_one:
            self._notice.state = _invitation(
                doubts[doubts["row"].isin(self._queue)], bool(len(rows))
            )
            return

        row, label = int(rows[0]), int(labels[rows[0]])
        distances = centre_distances(analysis, rows)[0]
        distances[[label] if analysis.noise is None else [label, analysis.noise]] = np.inf
        own_plot, other_plot = self._pairs[has_spectrograms(analysis)]
        self.draw(own_plot, partial(member_chart, row=row, label=label, role="its own"), analysis)
        what = "is an outlier" if analysis.clustering.outliers[row] else "is no outlier"
        message = f"{analysis.signals.names[row]} {what} of {shorten(names[label], 30)}."
        if is_compared := bool(np.isfinite(distances.min())):
            self._other = other = int(distances.argmin())
            self.draw(
                other_plot,
                partial(member_chart, row=row, label=other, role="the nearest other"),
                analysis,
            )
            message += f" The nearest other centre is that of {shorten(names[other], 30)}."
        other_plot.__panel__().visible = is_compared
        if is_cut(analysis):
            self._place.show(analysis)
        if row in self._queue:
            message = f"{self._queue.index(row) + 1:,} of {len(self._queue):,}: {message}"
        steps = [_PREVIOUS, _NEXT] * bool(self._queue)
        self._notice.state = {
            "message": message,
            "actions": [*[_MOVE] * is_compared, _NOISE, *steps],
        }

    def _receive(self, message: dict[str, Any]) -> None:
        store, queue, action = self.store, self._queue, message["action"]
        rows = store.selection
        place = queue.index(rows[0]) if len(rows) == 1 and rows[0] in queue else None
        step = -1 if action == _PREVIOUS else 1
        following = queue[0 if place is None else (place + step) % len(queue)] if queue else None
        with batch_call_watchers(store):
            if action == _MOVE and self._other is not None:
                store.move_selection(self._other)
            elif action == _NOISE:
                store.discard_selection()
            if following is not None:
                store.select([following])


def _invitation(doubts: pd.DataFrame, is_narrowed: bool) -> dict[str, Any]:
    where = "The selected clusters have" if is_narrowed else "The clusters have"
    if doubts.empty:
        return {"message": f"{where} no outliers or borderline members. Select a series to see it."}
    outliers = int(doubts["outlier"].sum())
    message = (
        f"{where} {counted(outliers, 'outlier')}, and {counted(len(doubts) - outliers, 'member')} "
        "nearly as close to another centre. Step through them, cluster by cluster."
    )
    return {"kind": "hint", "message": message, "actions": [_NEXT]}
