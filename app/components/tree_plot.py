"""The dendrogram's plot, which the browser recolours by itself while λ is being moved."""

from typing import Any

import panel as pn

from ..figures.charts import Chart
from .controls import Control, script
from .live_plot import LivePlot


class Echo(Control):
    """Draws the "branches" of its state in a plot, at each "trout-cut" event with its key."""

    _esm = script("echo.js")


class TreePlot(LivePlot):
    """Its glyphs "echo" and "echo-tips" stand in for the chart's until the server answers."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self._echo = Echo(width=0, height=0, sizing_mode="fixed")
        self._own: dict[str, Any] = {}
        self._box.append(self._echo)

    def set_echo(self, state: dict[str, Any]) -> None:
        with pn.io.hold():
            self._echo.state = self._own | state

    def _create(self, chart: Chart) -> None:
        super()._create(chart)
        figure = self._figure
        lines = figure.multi_line(
            source={"xs": [], "ys": [], "color": [], "width": []},
            line_color="color",
            line_width="width",
            name=f"{self.name}.echo",
        )
        tips = figure.scatter(
            source={"x": [], "y": [], "color": []},
            fill_color="color",
            line_color=None,
            size=5,
            name=f"{self.name}.echo-tips",
        )
        covered = [one.id for key, one in self._renderers.items() if key != "names"]
        self._own = {"bar": self._drags, "lines": lines.id, "tips": tips.id, "covered": covered}
