"""From charts straight to Matplotlib, for files: several times quicker than through HoloViews."""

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
_AXES_SHARE, _BETWEEN = 0.775, (1.5, 0.9)


def paint(sheet: Sheet) -> Figure:
    """A figure that belongs to no window. Its labels lie outside it: save it by its tight box."""
    size = _AXES_SHARE * np.array(sheet.size) / PIXELS_AN_INCH
    grid = np.array([min(len(sheet.charts), 2), -(-len(sheet.charts) // 2)])
    whole = grid * (size + _BETWEEN) - _BETWEEN
    figure = Figure(figsize=tuple(whole))
    FigureCanvasAgg(figure)
    for place, chart in enumerate(sheet.charts):
        corner = np.array([place % 2, grid[1] - 1 - place // 2]) * (size + _BETWEEN)
        axes = figure.add_axes((*corner / whole, *size / whole))
        for side, axis in (("xscale", chart.x), ("yscale", chart.y)):
            axes.set(**{side: "log"} if axis.log else {})
        for depth, layer in enumerate(chart.layers.values()):
            _paint_layer(axes, layer, depth / len(chart.layers))
        label_axes(axes, chart, sheet.size[0] / sheet.size[1])
    return figure


def label_axes(axes: Any, chart: Chart, aspect: float) -> None:
    """Give Matplotlib's ``axes`` the chart's title, labels, ticks and limits."""
    # With its height given, the title need not measure all that lies under it at each drawing.
    axes.set_title(chart.title, loc="left", fontsize=11, pad=6, y=1.0, parse_math=False)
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
            style = {"size": size * POINTS_A_PIXEL, "ha": align, "va": "center"}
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
