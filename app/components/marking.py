"""The controls for marking events: a plot to point into, and the small ones around it."""

from collections.abc import Callable
from typing import Any, ClassVar

from bokeh import events
from bokeh.models import CustomJS, HoverTool, WheelPanTool, WheelZoomTool
from bokeh.models.annotations.geometry import BoxAnnotation

from ..figures.charts import Chart
from ..figures.colors import PALETTE
from ..theme import asset
from .controls import Control, script
from .live_plot import LivePlot

# The browser draws the drag, and the server hears only where it began and ended.
_BEGIN = "box.setv({left: cb_obj.x, right: cb_obj.x, visible: true}, {sync: false})"
_DRAG = "box.setv({right: cb_obj.x}, {sync: false})"
_END = "box.setv({visible: false}, {sync: false})"


class MarkingPlot(LivePlot):
    """A plot in which the wheel zooms, and a drag calls ``on_drag`` with its two ends.

    That gets where the drag began (x, y), where it ended (x), and the width of a pixel.
    """

    def __init__(
        self, name: str, on_drag: Callable[[float, float, float, float], None], **options: Any
    ) -> None:
        super().__init__(name, **options)
        self._on_drag = on_drag
        self._start: tuple[float, float] | None = None

    def set_titled(self, is_titled: bool) -> None:
        self._caption.visible = is_titled

    def _create(self, chart: Chart) -> None:
        super()._create(chart)
        figure, wheel = self._figure, WheelZoomTool(dimensions="width", speed=1 / 300)
        tips = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
        sideways = WheelPanTool(dimension="width", modifiers={"shift": True})
        figure.toolbar.update(tools=[*tips, wheel, sideways], active_drag=None, active_scroll=wheel)
        figure.toolbar_location = None
        figure.xaxis.axis_label_standoff = 0
        figure.ygrid.visible = figure.xgrid.visible = False
        box = BoxAnnotation(visible=False, fill_color=PALETTE[0], fill_alpha=0.25, line_alpha=0.8)
        figure.add_layout(box)
        for event, code in ((events.PanStart, _BEGIN), (events.Pan, _DRAG), (events.PanEnd, _END)):
            figure.js_on_event(event, CustomJS(args={"box": box}, code=code))
        figure.on_event(events.PanStart, self._drag_began)
        figure.on_event(events.PanEnd, self._drag_ended)

    def _drag_began(self, event: events.PanStart) -> None:
        self._start = None if event.x is None or event.y is None else (event.x, event.y)

    def _drag_ended(self, event: events.PanEnd) -> None:
        start, self._start = self._start, None
        if start and event.x is not None:
            self._on_drag(*start, event.x, self.pixel_size()[0])


class _Marking(Control):
    _stylesheets: ClassVar = [asset("trout.css"), asset("marking.css")]


class MarkBar(_Marking):
    """A sentence and buttons. Sends {"action": key}, and with a menu's key its "choice"."""

    _esm = script("marking_parts.js", "mark_bar.js")


class Draft(Control):
    """Keeps the "form" of a "key" in the browser, and sends both if it had one from before."""

    _esm = script("draft.js")


class Navigator(_Marking):
    """The whole recording, small. Sends {"centre": share} for where to look."""

    _esm = script("marking_parts.js", "navigator.js")


class CutCards(_Marking):
    """Sends {"choose": place}."""

    _esm = script("marking_parts.js", "cut_cards.js")


class Threshold(_Marking):
    """Sends {"try": score} while it moves, {"score": score} at rest, and {"show": [row, mark]}."""

    _esm = script("marking_parts.js", "threshold.js")
