"""A sheet on screen: its words and controls on the left, and its scene on the right."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewer

from ..components.live_plot import LivePlot
from ..components.text import tag, text_pane
from . import markup
from .context import Context
from .sheet import Scene, Sheet
from .state import COMPUTING, SheetState
from .widgets import make_widget

_PLOTS_A_ROW = 2


class SheetView(Viewer):
    """Its Bokeh figures are called "sheet0", "sheet1" and so on."""

    def __init__(self, sheet: Sheet, context: Context) -> None:
        super().__init__()
        self.state = state = SheetState(sheet, context)
        self.widgets = {c.key: make_widget(c, state.values[c.key]) for c in sheet.controls}
        for key, widget in self.widgets.items():
            widget.param.watch(lambda event, key=key: state.change(key, event.new), "value")

        button = {"sizing_mode": "stretch_width", "margin": (8, 0)}
        self._pause = pmui.Button(
            variant="outlined", visible=False, on_click=self._toggle, **button
        )
        side = [_words(markup.introduction(sheet)), *self.widgets.values(), self._pause]
        if sheet.sample is not None:
            send = pmui.Button(label="Open this sample in the explorer", color="primary", **button)
            send.on_click(lambda event: state.send_to_explorer())
            side.append(send)
        if sheet.question:
            side.append(_words(markup.question(sheet), margin=(8, 0, 0, 0)))

        self._plots: list[tuple[LivePlot, pn.pane.HTML]] = []
        self._top = _words()
        self._grid = pn.Column(sizing_mode="stretch_both")
        self._remark = _words(height=46, margin=(10, 0, 0, 0))
        self._box = pn.Row(
            pn.Column(*side, width=340, margin=(14, 22, 0, 16)),
            pn.Column(
                self._top,
                self._grid,
                self._remark,
                sizing_mode="stretch_both",
                margin=(14, 16, 0, 0),
            ),
            sizing_mode="stretch_both",
        )
        state.param.watch(self._show, ["scene", "stage", "problem"])
        # Plots that arrive while the browser is still connecting can be lost.
        pn.state.onload(state.start)

    def __panel__(self) -> pn.Row:
        return self._box

    def close(self) -> None:
        """Stop computing."""
        self.state.close()

    def _toggle(self, event: Any) -> None:
        if self.state.stage:
            self.state.stop()
        else:
            self.state.start()

    def _show(self, *events: Any) -> None:
        state, scene = self.state, self.state.scene
        if state.problem is not None:
            words = tag("b", state.problem)
        elif state.stage and (scene is None or state.stage != COMPUTING):
            words = f"{state.stage}…"
        else:
            words = scene.remark if scene else ""
        self._remark.object = markup.remark(state.sheet, words)
        is_partial = scene is not None and scene.share < 1
        self._pause.param.update(visible=is_partial, label="Stop" if state.stage else "Go on")
        if scene is not None and any(event.name == "scene" for event in events):
            self._draw(scene)

    def _draw(self, scene: Scene) -> None:
        is_first = not self._plots
        if is_first:
            self._plots = [(LivePlot(f"sheet{i}"), _words()) for i in range(len(scene.plots))]
        top = markup.readings(scene.readings.values()) + markup.legend(scene.legend)
        self._top.param.update(
            object=top, margin=(0, 0, 12 if scene.readings or scene.legend else 0, 0)
        )
        for (live, legend), plot in zip(self._plots, scene.plots, strict=True):
            live.show(lambda span, chart=plot.chart: chart)  # type: ignore[misc]
            legend.object = markup.legend(plot.legend)
        if is_first:
            cells = [pn.Column(*pair, sizing_mode="stretch_both") for pair in self._plots]
            self._grid[:] = [
                pn.Row(*cells[start : start + _PLOTS_A_ROW], sizing_mode="stretch_both")
                for start in range(0, len(cells), _PLOTS_A_ROW)
            ]


def _words(html: str = "", **params: Any) -> pn.pane.HTML:
    pane = text_pane(html, **params)
    pane.stylesheets = [*pane.stylesheets, markup.STYLE]
    return pane
