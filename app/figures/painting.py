"""From charts straight to Matplotlib, for files: several times quicker than through HoloViews."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from .charts import (
    PIXELS_AN_INCH,
    POINTS_A_PIXEL,
    Areas,
    Chart,
    Dots,
    Layer,
    Lines,
    Picture,
    Sheet,
    Texts,
)

COLOR_BAR = (1.03, 0, 0.025, 1)
"""Left, bottom, width and height, in the axes' own measure."""
# The axes take this share of a chart's width, and have so many inches between them.
_AXES_SHARE, _BETWEEN, _BETWEEN_PANELS = 0.775, (1.5, 0.9), (0.55, 0.62)
# In a figure for a journal, type is this much smaller, and no title is larger than 7 points.
_SMALL_TYPE, _SMALL_TITLE = 0.76, 7


def paint(sheet: Sheet) -> Figure:
    """A figure that belongs to no window. Its labels lie outside it: save it by its tight box."""
    frames = np.array(sheet.frames) / 25.4 if sheet.frames else _grid(sheet)
    frames[:, :2] -= frames[:, :2].min(axis=0)
    whole = (frames[:, :2] + frames[:, 2:]).max(axis=0)
    figure = Figure(figsize=tuple(whole))
    FigureCanvasAgg(figure)
    for chart, (left, top, width, height) in zip(_labelled(sheet), frames, strict=True):
        axes = figure.add_axes(
            tuple(np.r_[left, whole[1] - top - height, width, height] / np.tile(whole, 2))
        )
        for side, axis in (("xscale", chart.x), ("yscale", chart.y)):
            axes.set(**{side: "log"} if axis.log else {})
        for depth, layer in enumerate(chart.layers.values()):
            _paint_layer(axes, layer, depth / len(chart.layers))
        label_axes(axes, chart, width / height, title_size=9 if sheet.title else 11)
    if sheet.title:
        _above(figure.axes[0], sheet.title, (0, 26), size=11)
    if sheet.width:
        _for_a_journal(figure, sheet.letters)
    return figure


def _grid(sheet: Sheet) -> np.ndarray:
    """Each chart's left, top, width and height, in inches."""
    size = _AXES_SHARE * np.array(sheet.size) / PIXELS_AN_INCH
    rows, columns = np.divmod(np.arange(len(sheet.charts)), sheet.columns)
    between = np.array(_BETWEEN_PANELS if sheet.title else _BETWEEN)
    if sheet.title and len({chart.x.label for chart in sheet.charts}) > 1:
        between[1] += 0.18
    # Long names beside the axes need room of their own.
    between[0] += max(max(chart.margin for chart in sheet.charts) - 58, 0) / 96
    corners = np.column_stack([columns, rows]) * (size + between)
    return np.column_stack([corners, np.tile(size, (len(corners), 1))])


def _labelled(sheet: Sheet) -> list[Chart]:
    """Panels have their shared labels only at the left and at the bottom."""
    charts = list(sheet.charts)
    is_shared = len({chart.x.label for chart in charts}) == 1
    for place, chart in enumerate(charts if sheet.title else ()):
        is_inner = is_shared and place + sheet.columns < len(charts)
        x = replace(chart.x, label="") if is_inner else chart.x
        y = replace(chart.y, label="") if place % sheet.columns else chart.y
        charts[place] = replace(chart, x=x, y=y)
    return charts


def _above(axes: Any, text: str, points: tuple[float, float], **style: Any) -> None:
    """Text that stands so many ``points`` from the axes' upper left corner, whatever their size."""
    places = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(text, (0, 1), points, parse_math=False, gid="heading", **places, **style)


def _for_a_journal(figure: Figure, letters: str) -> None:
    for axes in (*figure.axes, *(bar for one in figure.axes for bar in one.child_axes)):
        for text in (*axes.texts, axes.xaxis.label, axes.yaxis.label):
            text.set_fontsize(max(_SMALL_TYPE * float(text.get_fontsize()), 5))
        for title in axes.findobj(lambda one: one.get_gid() == "title"):
            title.set(fontsize=_SMALL_TITLE)
        axes.tick_params(labelsize=_SMALL_TYPE * 8, length=2, width=0.5, pad=2)
        axes.spines[:].set_linewidth(0.5)
        for lines in axes.findobj(LineCollection):
            lines.set_linewidth(0.6 * np.array(lines.get_linewidth()))
    for axes, letter in zip(figure.axes, letters, strict=False):
        _above(axes, letter, (-9, 6), size=8, weight="bold")


def label_axes(axes: Any, chart: Chart, aspect: float, title_size: float = 11) -> None:
    """Give Matplotlib's ``axes`` the chart's title, labels, ticks and limits."""
    # With its height given, the title need not measure all that lies under it at each drawing.
    style = {"fontsize": title_size, "pad": 6, "y": 1.0, "parse_math": False}
    axes.set_title(chart.title, loc="left", **style).set_gid("title")
    axes.tick_params(labelsize=8)
    for side, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        side.set_label_text(axis.label, fontsize=9, parse_math=False)
        if axis.ticks is not None:
            places, labels = [place for place, _ in axis.ticks], [text for _, text in axis.ticks]
            side.set_ticks(places, labels, parse_math=False)
            side.set_ticks([], minor=True)
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits, aspect="auto", box_aspect=1 / aspect)
    axes.spines[["top", "right"]].set_visible(False)


def _paint_layer(axes: Any, layer: Layer, depth: float) -> None:
    match layer:
        case Lines(strokes) | Areas(strokes):
            strokes = [one for one in strokes if len(one.x)]
            curves = [np.column_stack([one.x, one.y]) for one in strokes]
            colors: Any = [(one.color, one.alpha) for one in strokes]
            widths = [one.width * POINTS_A_PIXEL for one in strokes]
            if strokes and isinstance(layer, Areas):
                areas = PolyCollection(curves, facecolors=colors, linewidths=0, zorder=depth)
                axes.add_collection(areas, autolim=False)
            elif strokes:
                lines = LineCollection(curves, colors=colors, linewidths=widths, zorder=depth)
                axes.add_collection(lines, autolim=False)
        case Dots(x, y, color, size, _, alpha) if len(x):
            shades = to_rgba_array(list(color))
            shades[:, 3] = alpha
            axes.scatter(x, y, (size * POINTS_A_PIXEL) ** 2, shades, linewidths=0, zorder=depth)
        case Texts(x, y, text, color, size, align):
            style: dict[str, Any] = {"size": size * POINTS_A_PIXEL, "ha": align, "va": "center"}
            if align != "center":  # beside curves, which may run under it
                style["bbox"] = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0}
            for across, along, words, shade in zip(x, y, text, color, strict=True):
                axes.text(across, along, words, color=shade, parse_math=False, **style)
        case Picture(values, (left, bottom, right, top), limits, label, cmap):
            extent = left, right, bottom, top
            image = axes.imshow(
                values, cmap, extent=extent, clim=limits, interpolation="nearest", zorder=depth
            )
            bar = axes.figure.colorbar(image, cax=axes.inset_axes(COLOR_BAR))
            bar.set_label(label, fontsize=9, parse_math=False)
            bar.ax.tick_params(labelsize=8)
