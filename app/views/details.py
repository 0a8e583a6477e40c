"""Each cluster in numbers: size, spread, frequencies, shifts, stability, and the file's groups."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import Clustering
from trout_engine.diagnostics import agreement, cluster_stability, cluster_table, contingency_table

from ..components.controls import Notice
from ..components.labels import in_labels
from ..components.text import caption, shaded_table, table, text_pane
from ..figures.charts import shorten
from ..figures.look import short_name
from ..figures.spread import shifts_chart, spread_chart
from ..figures.tiles import grid_of
from ..figures.wording import as_shown
from ..state import Store
from ..state.worker import Job
from .base import View
from .plots import FILL

MOST_LISTED = 100
# The table of more values than this is made off the server's thread.
_QUICK_TO_LIST = 2_000_000
_ROOM, _TILE = 230, 56  # heights in pixels
_CHECK, _CANCEL = "Check stability", "Cancel"


class Details(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        pane: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (4, 8)}
        self._clusters = text_pane(
            styles={"overflow": "auto", "max-height": "45%", "flex": "none"}, **pane
        )
        # The notice is drawn after the plots, which would miss that it took some of their room.
        self._notice = Notice(self._receive, margin=(0, 8, 6, 8), min_height=32)
        self._spread, self._shifts = self.plot("spread"), self.plot("shifts", detail=False)
        self._listed: Analysis | None = None
        self._clustering: Clustering | None = None
        self._stability: np.ndarray | None = None
        self._plots = pn.Row(self._spread, self._shifts, **FILL)
        self.layout = pn.Column(
            self._clusters, self._notice, self._plots, styles={"overflow-y": "auto"}, **FILL
        )

    def display(self, analysis: Analysis) -> None:
        if analysis.clustering is not self._clustering:
            self._clustering, self._stability = analysis.clustering, None
            self._stop()
        if analysis is not self._listed:
            self._listed = analysis
            self._list(analysis)
        # Many tiles need more room than the screen has, so the section scrolls.
        height = max(_ROOM, _TILE * grid_of(analysis.clustering.n_clusters)[0])
        least = height + 60 if height > _ROOM else 0
        self._plots.styles = {"flex": f"1 0 {least}px", "min-height": f"{least}px"}
        self.draw(self._spread, spread_chart, analysis, room=(450, height))
        self.draw(self._shifts, shifts_chart, analysis, room=(450, height))

    def _list(self, analysis: Analysis) -> None:
        worker, make = self.store.worker, partial(_cluster_html, analysis, self._stability)

        def done(html: str) -> None:
            self._clusters.object = html

        worker.cancel("table")
        if analysis.signals.values.size <= _QUICK_TO_LIST:
            done(make())
        else:
            done(caption("Families", "Measuring them…"))
            worker.submit("table", Job(lambda progress: make(), done, self._failed))

    def _receive(self, message: dict[str, Any]) -> None:
        analysis = self.store.analysis
        if message["action"] != _CHECK or analysis is None:
            self._stop()
            return

        def run(progress: Any) -> np.ndarray:
            size = analysis.cut.min_cluster_size
            return cluster_stability(
                analysis.path, analysis.clustering, min_cluster_size=size, progress=progress
            )

        self._report("Clustering subsamples", 0)
        self.store.worker.submit("stability", Job(run, self._measured, self._failed, self._report))

    def _report(self, stage: str, share: float) -> None:
        self._notice.state = {
            "kind": "busy",
            "message": f"{stage}…",
            "share": share,
            "actions": [_CANCEL],
        }

    def _measured(self, stability: np.ndarray) -> None:
        self._stability, self._listed = stability, None
        self._notice.state = {
            "message": "Above 0.85 a family is very stable; below 0.6 it is not to be trusted."
        }
        self._changed()

    def _failed(self, error: TroutError) -> None:
        self._notice.state = {"kind": "error", "message": in_labels(str(error))}

    def _stop(self) -> None:
        self.store.worker.cancel("stability")
        question = "Would these families come back if a random fifth of the series were missing?"
        self._notice.state = {"message": question, "actions": [_CHECK]}


class Classes(View):
    """The file's own classes against the clusters, with the room to show them all."""

    follows = ("analysis",)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.layout = text_pane(
            sizing_mode="stretch_both", margin=(4, 8), styles={"overflow": "auto"}
        )

    def display(self, analysis: Analysis) -> None:
        self.layout.object = _groups_html(analysis)


def _cluster_html(analysis: Analysis, stability: np.ndarray | None) -> str:
    frame = cluster_table(as_shown(analysis)).head(MOST_LISTED)
    unit = "Hz" if analysis.signals.sample_rate else "per sample"
    columns = {
        "Family": [shorten(name, 28) for name in frame["cluster_name"]],
        "Size": frame["size"],
        "How distinct": [
            shorten(words.replace("The only cluster", "The only family"), 60)
            for words in frame["distinctness"]
        ],
        "Variants": frame["variants"],
        "What sets it apart": frame["difference"],
        "Outliers": frame["outliers"],
        "Spread": [f"{spread:.3g}" for spread in frame["spread"]],
        "Energy kept": [f"{share:.0%}" for share in frame["energy_kept"]],
        f"Main frequencies ({unit})": [
            ", ".join(f"{f:.4g}" for f in row) for row in frame["frequencies"]
        ],
    }
    if stability is not None:
        columns["Stability"] = [f"{score:.2f}" for score in stability[:MOST_LISTED]]
    note = "Energy kept is the share of the members' energy that their centre holds."
    if len(frame) < analysis.clustering.n_clusters:
        note = f"The first {len(frame)}. {note}"
    return caption("Families", note) + table(
        zip(*columns.values(), strict=True), list(columns), "wordy"
    )


def _groups_html(analysis: Analysis) -> str:
    counts = contingency_table(analysis)
    if counts is None:
        return ""
    title = caption("The file's classes", agreement_text(agreement(analysis)))
    tags = [
        short_name(analysis, label, 16 if counts.shape[1] <= 10 else 6)
        for label in range(counts.shape[1])
    ]
    return title + counts_html(counts.to_numpy(), list(counts.index), tags, "Class ↓  Family →")


def agreement_text(index: float | None) -> str:
    if index is None:
        return "No series are shared, so the agreement cannot be measured."
    return f"Adjusted Rand index {index:.2f} (1 is a match, 0 is chance)"


def counts_html(counts: np.ndarray, rows: list[str], columns: list[str], corner: str) -> str:
    """A contingency table, cut short where it is large.

    Rows are ordered by the column that holds most of each, so that matches lie along a diagonal.
    """
    order = np.lexsort((-counts.max(axis=1), counts.argmax(axis=1)))[:MOST_LISTED]
    header = [corner, *(shorten(name, 20) for name in columns[:MOST_LISTED])]
    names = [shorten(rows[row], 28) for row in order]
    return shaded_table(counts[order, :MOST_LISTED].tolist(), names, header)
