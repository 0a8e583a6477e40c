"""From charts to HoloViews objects, styled for Bokeh and for Matplotlib."""

from functools import cache, partial
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
)
from holoviews.plotting.util import process_cmap

from .charts import (
    PIXELS_AN_INCH,
    POINTS_A_PIXEL,
    Areas,
    Axis,
    Chart,
    Dots,
    Layer,
    Lines,
    Picture,
    Sheet,
    Stroke,
    Texts,
)

_MODULES = {"bokeh": "holoviews.plotting.bokeh", "matplotlib": "holoviews.plotting.mpl"}
# HoloViews cannot draw an empty layer, nor an area of NaN: this one is a transparent point.
_NOTHING = Stroke(np.ones(3), np.ones(3), "#000000", 0.0)


def draw(
    chart: Chart, *, size: tuple[int, int] = (640, 400), backends: tuple[str, ...] = tuple(_MODULES)
) -> hv.Overlay:
    """The chart as an overlay of one element per layer; ``size`` is in pixels."""
    for backend in backends:
        import_module(_MODULES[backend])
    elements = [_element(layer, chart).relabel(group=key) for key, layer in chart.layers.items()]
    overlay = hv.Overlay(elements)
    shared = {
        "xlim": chart.x.limits,
        "ylim": chart.y.limits,
        "logx": chart.x.log,
        "logy": chart.y.log,
        "show_legend": False,
        "title": "",
    }
    width, height = size
    # HoloViews keeps options in a cache of its own, which must not keep a visitor's data alive.
    bare = Chart(chart.title, chart.x, chart.y, {}, margin=chart.margin)
    for backend in backends:
        for element, layer in zip(elements, chart.layers.values(), strict=True):
            element.opts(backend=backend, **_STYLES[backend](layer))
        own: dict[str, Any] = (
            {"width": width, "height": height, "shared_axes": False}
            if backend == "bokeh"
            else {
                "aspect": width / height,
                "fig_inches": width / PIXELS_AN_INCH,
                "sublabel_format": "",
            }
        )
        hook = partial(_label_bokeh if backend == "bokeh" else _label_matplotlib, bare)
        overlay.opts(backend=backend, hooks=[hook], **shared, **own)
    return overlay


def draw_sheet(sheet: Sheet) -> hv.Overlay | hv.Layout:
    """One chart as an overlay, and several as a layout."""
    figures = [draw(chart, size=sheet.size) for chart in sheet.charts]
    if len(figures) == 1:
        return figures[0]
    layout = (
        hv.Layout(figures).cols(sheet.columns).opts(backend="bokeh", shared_axes=False, title="")
    )
    return layout.opts(
        backend="matplotlib",
        shared_axes=False,
        sublabel_format="",
        title="",
        hspace=0.35,
        vspace=0.35,
        fig_inches=5.5,
        aspect_weight=1,
    )


def columns(layer: Layer) -> dict[str, Any]:
    """The layer's data, under the names that its element has for them."""
    match layer:
        case Lines(strokes) | Areas(strokes):
            return {name: [getattr(one, name) for one in strokes] for name in Stroke._fields}
        case Dots(x, y, color, size, text, alpha):
            alpha = np.broadcast_to(alpha, x.shape).copy()
            return {"x": x, "y": y, "color": color, "size": size, "text": text, "alpha": alpha}
        case Texts(x, y, text, color):
            return {"x": x, "y": y, "text": [plain(one) for one in text], "color": color}
    raise TypeError(f"{type(layer).__name__} has no columns.")


@cache
def palette_of(colors: str) -> list[str]:
    """A Matplotlib colour map as Bokeh takes it."""
    return process_cmap(colors, 256, provider="matplotlib")


def plain(text: str) -> str:
    """``text`` that Bokeh will not typeset as mathematics."""
    return text.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


def label_axis(model: Any, axis: Axis) -> None:
    """Give a Bokeh axis its label and any fixed ticks."""
    model.axis_label = plain(axis.label)
    if axis.ticks is not None:
        places, labels = [place for place, _ in axis.ticks], [text for _, text in axis.ticks]
        # Not major_label_overrides: BokehJS goes on showing those after they are taken away.
        code = "return labels[places.indexOf(tick)] ?? ''"
        shown = {"places": places, "labels": labels}
        # In place if possible: a new model makes Bokeh walk through the whole document.
        if isinstance(model.formatter, CustomJSTickFormatter):
            model.ticker.ticks, model.formatter.args = places, shown
        else:
            formatter: Any = CustomJSTickFormatter(args=shown, code=code)
            model.update(ticker=FixedTicker(ticks=places), formatter=formatter)
    elif not axis.log and getattr(model.formatter, "power_limit_high", None) != 7:
        formatter = BasicTickFormatter(power_limit_high=7, power_limit_low=-5)
        model.update(ticker=BasicTicker(), formatter=formatter)


def _element(layer: Layer, chart: Chart) -> Any:
    if isinstance(layer, Picture):
        return hv.Image(layer.values, ["x", "y"], "value", bounds=layer.bounds)
    if isinstance(layer, Lines | Areas):
        strokes = [one for one in layer.strokes if len(one.x)] or [_NOTHING]
        kind = hv.Contours if isinstance(layer, Lines) else hv.Polygons
        return kind([one._asdict() for one in strokes], ["x", "y"], ["color", "alpha", "width"])
    data = columns(layer)
    if not len(data["x"]):
        # An empty element would get no glyph to stream into.
        blanks = {"x": chart.x.limits[0], "y": chart.y.limits[0], "text": "", "color": "#000000"}
        data = {name: [blanks.get(name, 0.0)] for name in data}
    if isinstance(layer, Dots):
        return hv.Points(data, ["x", "y"], ["color", "size", "alpha", "text"])
    return hv.Labels(data, ["x", "y"], ["text", "color"])


def _bokeh_style(layer: Layer) -> dict[str, Any]:
    match layer:
        case Lines():
            return {"color": "color", "alpha": "alpha", "line_width": "width", "line_join": "bevel"}
        case Areas():
            return {"fill_color": "color", "fill_alpha": "alpha", "line_color": None}
        case Dots():
            style = {"fill_color": "color", "fill_alpha": "alpha", "size": "size"}
            return {**style, "line_color": None, "hooks": [_add_hover]}
        case Texts():
            return {
                "text_color": "color",
                "text_font_size": f"{layer.size}px",
                "text_align": layer.align,
                "hooks": [_unclip] if layer.align == "right" else [],
            }
    return _picture_style(layer)


def _matplotlib_style(layer: Layer) -> dict[str, Any]:
    match layer:
        case Lines() | Areas():
            return {"hooks": [partial(_paint_strokes, layer)]}
        case Dots():
            size = (hv.dim("size") * POINTS_A_PIXEL) ** 2
            return {
                "color": "color",
                "s": size,
                "linewidth": 0,
                "hooks": [partial(_fade_dots, layer)],
            }
        case Texts():
            size = layer.size * POINTS_A_PIXEL
            return {"color": "color", "size": size, "horizontalalignment": layer.align}
    return _picture_style(layer) | {"clabel": layer.label.replace("$", r"\$")}


def _picture_style(layer: Picture) -> dict[str, Any]:
    return {"cmap": layer.colors, "clim": layer.limits, "colorbar": True, "clabel": layer.label}


_STYLES = {"bokeh": _bokeh_style, "matplotlib": _matplotlib_style}


def _add_hover(plot: Any, element: Any) -> None:
    renderers = [plot.handles["glyph_renderer"]]
    # Bokeh escapes the field, so a name stays text.
    plot.state.add_tools(HoverTool(renderers=renderers, tooltips="@text", visible=False))


def _unclip(plot: Any, element: Any) -> None:
    plot.handles["glyph_renderer"].level = "annotation"


def _paint_strokes(layer: Lines | Areas, plot: Any, element: Any) -> None:
    """HoloViews cannot vary the opacity within one Matplotlib collection; Matplotlib can."""
    strokes = [one for one in layer.strokes if len(one.x)] or [_NOTHING]
    colors, artist = [(one.color, one.alpha) for one in strokes], plot.handles["artist"]
    artist.set_array(None)
    if isinstance(layer, Areas):
        artist.set(facecolor=colors, linewidth=0)
    else:
        widths = [one.width * POINTS_A_PIXEL for one in strokes]
        artist.set(color=colors, linewidth=widths, capstyle="butt")


def _fade_dots(layer: Dots, plot: Any, element: Any) -> None:
    plot.handles["artist"].set_alpha(layer.alpha if len(layer.x) else 0.0)


# Titles and labels go in through hooks, since HoloViews would read braces in them as fields.
def _label_bokeh(chart: Chart, plot: Any, element: Any) -> None:
    figure = plot.state
    figure.title.text = plain(chart.title)
    figure.title.update(text_font_size="12px", text_font_style="normal")
    # Without a graphics card, WebGL takes several times as long as the plain canvas.
    figure.update(min_border_left=chart.margin, output_backend="canvas")
    figure.axis.axis_label_text_font_style = "normal"
    label_axis(figure.xaxis[0], chart.x)
    label_axis(figure.yaxis[0], chart.y)


def _label_matplotlib(chart: Chart, plot: Any, element: Any) -> None:
    from matplotlib.transforms import Bbox, TransformedBbox

    from .painting import COLOR_BAR, label_axes

    axes = plot.handles["axis"]
    label_axes(axes, chart, plot.aspect)
    # HoloViews has placed any colour bar beside where the axes were before they got that shape.
    beside = TransformedBbox(Bbox.from_bounds(*COLOR_BAR), axes.transAxes)
    for layer in plot.subplots.values():
        if bar := layer.handles.get("cax"):
            bar.set_axes_locator(
                lambda bar, _: beside.transformed(bar.figure.transFigure.inverted())
            )
            bar.tick_params(labelsize=8)
    for text in axes.get_children():
        if hasattr(text, "set_parse_math"):
            text.set_parse_math(False)
