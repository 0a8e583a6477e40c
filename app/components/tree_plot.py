"""The dendrogram's plot, which the browser recolours by itself while λ is being moved."""

from typing import Any

import panel as pn

from .controls import Control, script
from .live_plot import LivePlot


class Echo(Control):
    """Draws the branches in its state over a "plot", at each "trout-cut" event of its "bar"."""

    _esm = script("echo.js")


class TreePlot(LivePlot):
    """While λ moves, its `Echo` stands in for the chart until the server answers."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self._echo = Echo(width=0, height=0, sizing_mode="fixed")
        self._box.append(self._echo)

    def set_echo(self, state: dict[str, Any]) -> None:
        with pn.io.hold():
            self._echo.state = {"bar": self._drags, "plot": self._figure.id, **state}
