"""Help in choosing the number of clusters."""

from functools import partial

import numpy as np
import panel as pn

from trout_engine.analysis import Analysis
from trout_engine.clustering import Choice
from trout_engine.diagnostics import silhouettes

from ..components.labels import in_labels
from ..components.text import heading, paragraph, text_pane
from ..figures.charts import Chart, Click
from ..figures.choosing import levels_chart, silhouette_chart
from ..figures.wording import count_families
from ..state import Store
from ..state.worker import Job
from .base import View, bar_key
from .plots import FILL


class Choosing(View):
    follows = ("analysis", "choice", "dark")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._advice = text_pane(margin=(4, 8), min_height=84)
        self._levels = self.plot(
            "levels",
            on_click=lambda chart, click: store.cut_at(click.x),
            drags=bar_key(store),
            detail=False,
            styles={"flex": "3 1 0"},
        )
        self._silhouette = self.plot(
            "silhouette", on_click=self._clicked_count, detail=False, styles={"flex": "2 1 0"}
        )
        self._asked_for: Choice | None = None
        self._scores: np.ndarray | None = None
        self.layout = pn.Column(
            self._advice, pn.Row(self._levels, self._silhouette, **FILL), **FILL
        )

    def display(self, analysis: Analysis) -> None:
        choice = self.store.choice
        assert choice is not None
        self.draw(self._levels, partial(levels_chart, choice=choice), analysis)
        if choice is not self._asked_for:
            self._asked_for, self._scores = choice, None
            job = Job(
                lambda _: silhouettes(analysis.path, choice.levels),
                self._measured,
                self.store.refuse,
            )
            self.store.worker.submit("silhouette", job)
        self._advice.object = (
            heading(f"Suggested: {count_families(choice.n_clusters)}")
            + paragraph(in_labels(choice.reason))
            + paragraph(second_opinion(choice, self._scores), soft=True)
        )
        self._silhouette.__panel__().loading = self._scores is None
        if self._scores is not None:
            build = partial(silhouette_chart, choice=choice, scores=self._scores)
            self.draw(self._silhouette, build, analysis)

    def _measured(self, scores: np.ndarray) -> None:
        self._scores = scores
        self._changed()

    def _clicked_count(self, chart: Chart, click: Click) -> None:
        self.store.cut_into(max(round(click.x), 1))


def second_opinion(choice: Choice, scores: np.ndarray | None) -> str:
    """Whether the silhouettes ``scores`` agree with the suggestion, and which to trust if not."""
    if scores is None or not np.isfinite(scores).any():
        return "The silhouette, on the right, is a second opinion."
    best, k = choice.counts[int(np.nanargmax(scores))], choice.n_clusters
    if best == k:
        return "The silhouette, a second opinion on the right, is also highest there."
    if k == 1:
        return (
            f"The silhouette is highest at {best}, but it cannot judge a single family, and peaks "
            "somewhere even in pure noise. Trust the suggestion, unless the centres look different."
        )
    why = "rewards a few large, distant groups, and overlooks small or close ones"
    if best > k:
        why = "also rewards splitting off variants and strays"
    return (
        f"The silhouette is highest at {best}. Trust the suggestion first: it weighs the evidence "
        f"for each split, whereas the silhouette is one average that {why}. If in doubt, try both "
        "and overlay the centres under Families."
    )
