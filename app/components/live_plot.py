"""A figure that HoloViews draws once, and that later charts are streamed into.

Drawing a HoloViews overlay anew takes longer than a moving slider allows. Replacing the columns
behind its few glyphs does not.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # here, so that the first visitor need not wait for it
import numpy as np
import panel as pn
from bokeh import events
from bokeh.models import (
    BoxZoomTool,
    CustomJS,
    CustomJSTransform,
    HoverTool,
    LassoSelectTool,
    Patches,
    ResetTool,
    WheelZoomTool,
)
from matplotlib.path import Path

from ..figures.charts import (
    Areas,
    Axis,
    Chart,
    Click,
    Dots,
    Layer,
    Lines,
    Picture,
    Stroke,
    Texts,
    alternative_text,
)
from ..figures.colors import GREY
from ..figures.drawing import columns, draw, label_axis, palette_of, plain
from .controls import Caption

# HoloViews sets a style that does not vary in the first chart as a constant.
_FIELDS: dict[type, dict[str, str]] = {
    Lines: {"line_color": "color", "line_alpha": "alpha", "line_width": "width"},
    Areas: {"fill_color": "color", "fill_alpha": "alpha"},
    Dots: {"fill_color": "color", "fill_alpha": "alpha", "size": "size"},
    Texts: {"text_color": "color"},
    Picture: {},
}
_DRAG = """
const detail = {bar, lam: cb_obj.x}
// The hand moves a little even in a double click.
if (Math.abs(cb_obj.delta_x) < 8) return
if (detail.lam > 0) window.dispatchEvent(new CustomEvent("trout-drag", {detail}))
"""
# The page's theme moves each axis' label far out, which a small plot has no room for.
_CLOSE_UP = "cb_obj.setv({axis_label_standoff: 2}, {sync: false})"
_UNPACK = "return xs.map((row, i) => xs[0].slice(i ? row[0] : 0, xs[i + 1]?.[0]))"
# A change by this share of a column's range moves nothing by a pixel.
_UNSEEN = 1e-3
_SIZE_IF_UNKNOWN = 400
_FEWEST_ROWS = 8


class LivePlot:
    """A chart under its title. Its Bokeh figure is called ``name``, and its glyphs "name.layer".

    Dragging zooms, and ``on_zoom`` is then called, so that `span` can be drawn in detail; or, given
    the key of a λ bar as ``drags``, dragging moves that bar, and the wheel zooms up and down. Given
    ``on_lasso``, dragging draws round the chart's ``places``.
    """

    def __init__(
        self,
        name: str,
        *,
        on_click: Callable[[Chart, Click], None] | None = None,
        on_zoom: Callable[[], None] | None = None,
        on_lasso: Callable[[np.ndarray, bool], None] | None = None,
        drags: str | None = None,
        **layout: Any,
    ) -> None:
        self.name = name
        self.span: tuple[float, float] | None = None
        self.chart: Chart | None = None
        self._on_click, self._on_zoom, self._drags = on_click, on_zoom, drags
        self._on_lasso, self._is_adding = on_lasso, False
        self._wanted: tuple[float, float] | None = None
        self._figure: Any = None
        self._renderers: dict[str, Any] = {}
        self._caption = Caption(height=20, margin=(0, 0, 0, 8))
        self._slot = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        layout = {"sizing_mode": "stretch_both", "min_height": 150, **layout}
        self._box = pn.Column(self._caption, self._slot, **layout)

    def __panel__(self) -> pn.Column:
        return self._box

    def show(self, build: Callable[[tuple[float, float] | None], Chart]) -> None:
        """Show the chart that ``build`` makes for the stretch that is in view."""
        # A widget's callback lacks the document's lock, which Bokeh's own models need unless held.
        with pn.io.hold():
            self._show(build)

    def zoom_to(self, span: tuple[float, float]) -> None:
        """Have the next chart shown with this stretch in view."""
        self.span = self._wanted = span

    def _zoomable(self, chart: Chart) -> Axis:
        return chart.x if self._drags is None else chart.y

    def _show(self, build: Callable[[tuple[float, float] | None], Chart]) -> None:
        earlier, chart, wanted = self.chart, build(self.span), self._wanted
        if (
            earlier
            and self.span
            and not wanted
            and self._zoomable(earlier) != self._zoomable(chart)
        ):
            self.span = None
            chart = build(None)
        self.chart = chart
        if earlier is None:
            self._create(chart)
        self._caption.state = {"title": chart.title, "note": chart.note}
        figure = self._figure
        figure.min_border_left = chart.margin
        figure.html_attributes = {"role": "img", "aria-label": alternative_text(chart)}
        for side, model, extent in (
            ("x", figure.xaxis, figure.x_range),
            ("y", figure.yaxis, figure.y_range),
        ):
            axis, before = getattr(chart, side), getattr(earlier, side, None)
            if axis != before:
                label_axis(model[0], axis)
            if before is None or axis.limits != before.limits:
                low, high = map(float, axis.limits)
                extent.update(start=low, end=high, reset_start=low, reset_end=high)
        if wanted:
            figure.x_range.update(start=float(wanted[0]), end=float(wanted[1]))
            self._wanted = None
        for key, layer in chart.layers.items():
            self._stream(self._renderers[key], layer)
        if earlier is None:
            self._slot.object = figure

    def _create(self, chart: Chart) -> None:
        # HoloViews is slow with many curves, and they are streamed in afterwards anyway.
        bare = {
            k: type(v)([]) if isinstance(v, Lines | Areas) else v for k, v in chart.layers.items()
        }
        self._figure = figure = hv.render(
            draw(replace(chart, layers=bare), backends=("bokeh",)), backend="bokeh"
        )
        for (key, layer), renderer in zip(chart.layers.items(), figure.renderers, strict=True):
            renderer.update(
                name=f"{self.name}.{key}",
                selection_glyph=None,
                nonselection_glyph=None,
                muted_glyph=None,
            )
            if isinstance(layer, Areas):  # HoloViews' own glyph cannot take packed outlines
                renderer.glyph = Patches(line_color=None)  # type: ignore[abstract, call-arg]
            renderer.glyph.update(**{k: {"field": v} for k, v in _FIELDS[type(layer)].items()})
            if isinstance(layer, Lines | Areas):
                unpack = CustomJSTransform(v_func=_UNPACK)
                renderer.glyph.update(
                    **{k: {"field": k, "transform": unpack} for k in ("xs", "ys")}
                )
            self._renderers[key] = renderer
        figure.update(
            name=self.name, title=None, sizing_mode="stretch_both", width=None, height=None
        )
        figure.update(outline_line_color=None, min_border_top=4, min_border_right=14)
        figure.update(background_fill_alpha=0, border_fill_alpha=0, styles={"font-size": "12px"})
        for axis in figure.axis:
            axis.update(major_label_standoff=2, major_tick_out=4)
            axis.js_on_change("axis_label_standoff", CustomJS(code=_CLOSE_UP))
        tools: list[Any] = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
        wheel = lasso = None
        if self._drags is not None:
            figure.js_on_event(events.Pan, CustomJS(args={"bar": self._drags}, code=_DRAG))
            figure.toolbar_location = None
            wheel = WheelZoomTool(dimensions="height", maintain_focus=False, speed=1 / 400)
        else:
            tools += [BoxZoomTool(dimensions="width" if self._on_zoom else "both"), ResetTool()]
            figure.update(toolbar_location="above", toolbar_inner=True)
        if self._on_lasso is not None:
            # It only draws: what it takes is worked out here, of all series, drawn or not.
            lasso = LassoSelectTool(renderers=[], continuous=False)
            figure.on_event(events.PanStart, self._began)
            figure.on_event(events.SelectionGeometry, self._lassoed)
        figure.js_on_event(events.DoubleTap, CustomJS(code="cb_obj.origin.reset.emit()"))
        figure.toolbar.update(
            tools=[*tools, *filter(None, (wheel, lasso))],
            logo=None,
            autohide=True,
            active_drag=lasso or "auto",
            active_scroll=wheel,
        )
        figure.toolbar.stylesheets = [":host { background: none !important; }"]
        figure.on_event(events.Tap, self._clicked)
        if self._on_zoom is not None:
            figure.on_event(events.RangesUpdate, self._zoomed)

    def _stream(self, renderer: Any, layer: Layer) -> None:
        if isinstance(layer, Picture):
            left, bottom, right, top = layer.bounds
            data: dict[str, Any] = {
                "x": [left],
                "y": [bottom],
                "dw": [right - left],
                "dh": [top - bottom],
            }
            data["image"] = [layer.values[::-1].astype(np.float32)]
            low, high = layer.limits
            renderer.glyph.color_mapper.update(low=low, high=high, palette=palette_of(layer.colors))
            self._figure.right[0].title = plain(layer.label)
        else:
            data = columns(layer)
        if isinstance(layer, Areas):
            # BokehJS throws if outlines become fewer during a zoom, so unseen ones make them up.
            blank = Stroke(np.ones(3), np.ones(3), GREY, 0.0)
            blanks = len(renderer.data_source.data["xs"]) - len(layer.strokes)
            data = columns(Areas([*layer.strokes, *[blank] * blanks]))
        if isinstance(layer, Lines | Areas):
            data["xs"], data["ys"] = _packed(data.pop("x")), _packed(data.pop("y"))
        elif isinstance(layer, Texts):
            renderer.glyph.text_font_size = f"{layer.size}px"
            # BokehJS 3.10 throws if texts of several colours become fewer, so blanks make them up.
            blanks = max(len(renderer.data_source.data["x"]) - len(layer.x), 0)
            data |= {side: np.append(data[side], np.full(blanks, np.nan)) for side in "xy"}
            data["text"], data["color"] = (
                data["text"] + [""] * blanks,
                [*layer.color, *[GREY] * blanks],
            )
        if not _same(data, renderer.data_source.data):
            renderer.data_source.data = data

    def _clicked(self, event: events.Tap) -> None:
        if self.chart and self._on_click and event.x is not None and event.y is not None:
            click = Click(event.x, event.y, *self.pixel_size(), _is_adding(event))
            self._on_click(self.chart, click)

    def pixel_size(self) -> tuple[float, float]:
        """The width and height of a pixel on the axes; in decades on a logarithmic one."""
        chart, figure = self.chart, self._figure
        assert chart is not None
        sizes = figure.properties_with_values(include_undefined=True)

        def pixel(extent: Any, is_log: bool, length: Any) -> float:
            width = math.log10(extent.end / extent.start) if is_log else extent.end - extent.start
            return width / (length if isinstance(length, int) and length else _SIZE_IF_UNKNOWN)

        across = pixel(figure.x_range, chart.x.log, sizes.get("inner_width"))
        return across, pixel(figure.y_range, chart.y.log, sizes.get("inner_height"))

    def _began(self, event: events.PanStart) -> None:
        self._is_adding = _is_adding(event)

    def _lassoed(self, event: events.SelectionGeometry) -> None:
        loop: Any = event.geometry
        if event.final and loop and self._on_lasso and self.chart and self.chart.places:
            rows, x, y = self.chart.places
            outline = Path(np.column_stack([loop["x"], loop["y"]]))
            self._on_lasso(rows[outline.contains_points(np.column_stack([x, y]))], self._is_adding)

    def _zoomed(self, event: events.RangesUpdate) -> None:
        low, high = (event.x0, event.x1) if self._drags is None else (event.y0, event.y1)
        if self.chart and self._on_zoom and low is not None and high is not None:
            first, last = limits = self._zoomable(self.chart).limits
            if self._drags is not None and (
                low < first or high > last or high - low < _FEWEST_ROWS - 1
            ):
                # A range's own bounds would hold it to those of the chart before.
                room = max(_FEWEST_ROWS - (high - low), 0) / 2
                low, high = max(low - room, first), min(high + room, last)
                self._figure.y_range.update(start=float(low), end=float(high))
            self.span = None if (low, high) == limits else (low, high)
            self._on_zoom()


def _packed(curves: list[np.ndarray]) -> list[Any]:
    """All curves in the first row, and in each other row where its own begins.

    Every array is a message of its own, and hundreds of those take longer than all the rest.
    """
    starts = np.cumsum([len(curve) for curve in curves])[:-1].tolist()
    return [np.concatenate(curves), *([start] for start in starts)] if curves else []


def _is_adding(event: Any) -> bool:
    held = event.modifiers or {}
    return bool(held.get("shift") or held.get("ctrl"))


def _same(new: Any, old: Any) -> bool:
    """Whether two nests of columns would look the same, so that nothing need be sent."""
    if isinstance(new, dict):
        return new.keys() == old.keys() and all(_same(new[name], old[name]) for name in new)
    if isinstance(new, np.ndarray):
        if not isinstance(old, np.ndarray) or new.shape != old.shape:
            return False
        # Relative to the value too, since an axis may be logarithmic.
        drawn = np.isfinite(old)
        room = _UNSEEN * np.minimum(np.abs(old), np.ptp(old[drawn]) if drawn.any() else 0)
        return bool(np.where(drawn, np.abs(new - old) <= room, np.isnan(new)).all())
    if isinstance(new, list):
        return isinstance(old, list) and len(new) == len(old) and all(map(_same, new, old))
    return bool(new == old)
