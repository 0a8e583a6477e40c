"""What views share: they follow the store, but only while they are on show."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import panel as pn
from panel.viewable import Viewer

from trout_engine.analysis import Analysis

from ..components.live_plot import LivePlot
from ..figures.charts import Chart, Click
from ..figures.look import Look
from ..state import Store

LOOK: tuple[str, ...] = ("analysis", "selection", "aligned", "shrunken", "channel", "dark")
LOOK += ("members", "by_class", "column", "only")


class View(Viewer):
    """A subclass sets ``layout``, and fills it in `refresh` when what it ``follows`` changes."""

    follows: ClassVar[tuple[str, ...]] = LOOK
    layout: Any

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store = store
        self._is_shown, self._is_stale = False, True
        # After the explorer has put a tab to rest that no longer applies.
        store.param.watch(self._changed, list(self.follows), precedence=1)

    def __panel__(self) -> Any:
        return self.layout

    def set_shown(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        if is_shown and self._is_stale:
            self._changed()

    def refresh(self) -> None:
        if self.store.analysis is not None:
            self.display(self.store.analysis)

    def display(self, analysis: Analysis) -> None:
        """Refresh, for the views that have nothing to say without a result."""
        raise NotImplementedError

    def plot(self, name: str, *, detail: bool = True, **options: Any) -> LivePlot:
        """A plot whose clicks select. With ``detail``, zooming draws the stretch anew."""
        options = {"on_click": self.pick, "on_zoom": self.refresh if detail else None, **options}
        return LivePlot(name, **options)

    def pick(self, chart: Chart, click: Click) -> None:
        self.store.toggle(chart.pick(click), adding=click.is_adding)

    def lasso(self, rows: np.ndarray, is_adding: bool) -> None:
        self.store.select(rows, adding=is_adding)

    def draw(
        self,
        plot: LivePlot,
        build: Callable[[Analysis, Look], Chart],
        analysis: Analysis,
        **changes: Any,
    ) -> None:
        """Show in ``plot`` what ``build`` makes of ``analysis``, in the store's look."""
        plot.show(lambda span: build(analysis, self.look(span=span, **changes)))

    def look(self, **changes: Any) -> Look:
        store = self.store
        own: dict[str, Any] = {
            "aligned": store.aligned,
            "members": store.members,
            "shrunken": store.shrunken,
            "channel": store.channel,
            "selected": store.selection,
            "dark": store.dark,
            "together": True,
            "by_class": store.by_class,
            "column": store.column,
        }
        return Look(**own | changes)

    def _changed(self, *events: Any) -> None:
        self._is_stale = not self._is_shown
        if self._is_shown:
            with pn.io.hold():
                self.refresh()


def is_served() -> bool:
    """In a notebook, keys that are pressed outside a field belong to the notebook."""
    return bool(pn.state.curdoc and pn.state.curdoc.session_context)


def bar_key(store: Store) -> str:
    """What ties a page's plots to its λ bar; a notebook may hold several."""
    return str(id(store))
