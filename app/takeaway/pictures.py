"""The figures as SVG, PNG and PDF, drawn by Matplotlib: no browser is needed."""

import io
import logging
import re
import threading
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

from trout_engine._utils import Report, ignore
from trout_engine.analysis import Analysis

from ..figures import cluster_colors, figures_for
from ..figures.charts import Sheet, shorten
from ..figures.colors import remembered
from ..figures.look import quantity_of, tag_of
from ..figures.painting import paint
from .figure_options import FigureOptions

_MILLIMETRES = 25.4
_MARGIN_INCHES = 0.08
# These do not name their clusters, and a file has no neighbouring figure that would.
_IN_COLORS_ALONE = (
    *("dendrogram", "magnitudes", "phases", "heat-map", "paths", "recording", "intervals", "bands"),
)
_MOST_IN_LEGEND = 60
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# For names in scripts that Matplotlib's own font lacks, on Linux, macOS and Windows.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS", "Hiragino Sans"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Matplotlib's settings are global, and visitors download at the same time.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Picture:
    """One figure's ``files`` by their format, and its size in CSS pixels."""

    title: str
    files: dict[str, bytes]
    width: int
    height: int


def pictures_of(
    analysis: Analysis, report: Report = ignore, options: FigureOptions | None = None
) -> dict[str, Picture]:
    """Every figure that applies, by its key in `FIGURES`. Each is drawn only once."""
    options, figures = options or FigureOptions(), figures_for(analysis)
    kept = _drawn(analysis)
    for other in kept.keys() - {options, FigureOptions()}:
        del kept[other]
    drawn, renamed = kept.setdefault(options, {}), quantity_of(analysis.signals)
    for done, (key, figure) in enumerate(figures.items()):
        report(done / len(figures))
        if key not in drawn:
            legend = _legend(analysis) if key in _IN_COLORS_ALONE else []
            try:
                drawn[key] = _picture(
                    figure.title, figure.sheet(analysis), legend, options, renamed
                )
            except Exception as error:
                # A fault in one figure must not cost the user the results of a long run.
                apology = f"The figure “{figure.title}” could not be drawn for this result"
                logging.getLogger(__name__).warning("%s: %r", apology, error)
                drawn[key] = _notice(figure.title, f"{apology}.", options)
    return {key: drawn[key] for key in figures}


def pictures_zip(analysis: Analysis, options: FigureOptions | None = None) -> bytes:
    """An archive with KEY.svg, KEY.png and so on for every figure."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, picture in pictures_of(analysis, options=options).items():
            for kind, content in picture.files.items():
                archive.writestr(f"{key}.{kind}", content)
    return file.getvalue()


@remembered
def _drawn(analysis: Analysis) -> dict[FigureOptions, dict[str, Picture]]:
    return {}


def _legend(analysis: Analysis) -> list[Patch]:
    """Each cluster's colour and name, unless there are too many to tell by colour."""
    colors = cluster_colors(analysis)
    if len(colors) > _MOST_IN_LEGEND:
        return []
    return [
        Patch(color=c, label=shorten(tag_of(analysis, label), 24)) for label, c in enumerate(colors)
    ]


def _picture(
    title: str, sheet: Sheet, legend: list[Patch], options: FigureOptions, quantity: str
) -> Picture:
    """``quantity`` is what the axes call the values, unless the options know better."""
    style: Any = {
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "trout",
        "font.family": _fonts(),
        "font.sans-serif": ["DejaVu Sans"],
    }
    with _DRAWING:
        # The SVG keeps such a name as text, and the PNG shows a box for the letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        with mpl.rc_context(style):
            figure = paint(sheet)
            _keep_as_text(figure)
            for axes in figure.axes if options.quantity else ():
                if (label := axes.get_ylabel()).startswith(quantity):
                    axes.yaxis.label.set_text(f"{options.quantity}{label[len(quantity) :]}")
            return _saved(title, figure, _fit(figure, legend, options), options)


def _notice(title: str, text: str, options: FigureOptions) -> Picture:
    with _DRAWING:
        figure = Figure(figsize=(6, 0.5))
        FigureCanvasAgg(figure)
        figure.text(0, 0.5, text)
        return _saved(title, figure, figure.get_tightbbox(), options)


def _keep_as_text(artist: Any) -> None:
    for text in artist.findobj(Text):
        # SVG drops ordinary blanks at the end, which hold names off their axis.
        text.set_text(_NOT_IN_XML.sub(" ", text.get_text()).replace("  ", "\xa0\xa0"))


def _fit(figure: Any, legend: list[Patch], options: FigureOptions) -> Bbox:
    """Add the legend, and stretch the axes until the box round all has the size that is wanted."""
    wanted = np.array([options.width or np.nan, options.height or np.nan]) / _MILLIMETRES
    if np.isfinite(wanted).all():
        for axes in figure.axes:
            axes.set_box_aspect(None)
    for is_last in [False] * 4 * bool(np.isfinite(wanted).any()) + [True]:
        for old in list(figure.legends):
            old.remove()
        box = figure.get_tightbbox()
        if legend:
            box = Bbox.union([box, _add_legend(figure, legend, box)])
        if not is_last:
            factors = (wanted - 2 * _MARGIN_INCHES) / box.size
            figure.set_size_inches(
                figure.get_size_inches() * np.nan_to_num(factors, nan=np.nanmax(factors))
            )
    # Pinned where they are now, labels need not measure the ticks again for each format.
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            to_axes = axis.label.get_transform() - axes.transAxes
            axis.set_label_coords(*to_axes.transform(axis.label.get_position()))
    return box


def _add_legend(figure: Any, entries: list[Patch], box: Bbox) -> Bbox:
    """Put it below ``box``, and return its own. Both are in inches."""
    width, height = figure.get_size_inches()
    legend = figure.legend(
        entries,
        [entry.get_label() for entry in entries],
        loc="upper center",
        bbox_to_anchor=((box.x0 + box.x1) / 2 / width, box.y0 / height),
        ncols=max(
            1, int(box.width / (0.45 + 0.065 * max(len(str(one.get_label())) for one in entries)))
        ),
        fontsize=8,
        frameon=False,
        handlelength=0.8,
    )
    _keep_as_text(legend)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())


def _saved(title: str, figure: Any, box: Bbox, options: FigureOptions) -> Picture:
    box = box.padded(_MARGIN_INCHES)
    # A title that is longer than the width that is wanted must not be cut off.
    wanted = np.array([options.width or 0, options.height or 0]) / _MILLIMETRES
    size = np.where(wanted + 2 * _MARGIN_INCHES > box.size, wanted, box.size)
    box = Bbox.from_bounds(*(box.min + (box.size - size) / 2), *size)
    save = partial(figure.savefig, bbox_inches=box, dpi=options.dpi, facecolor="white")
    files: dict[str, bytes] = {}
    # Compressing takes as long as drawing, and another core can do it meanwhile.
    with ThreadPoolExecutor(1) as helper:
        if "png" in options.kinds:
            save(io.BytesIO(), format="raw")
            png = helper.submit(_png, np.array(figure.canvas.buffer_rgba()), options.dpi)
        for kind in options.kinds:
            if kind != "png":
                save(file := io.BytesIO(), format=kind, metadata=_UNDATED[kind])
                files[kind] = file.getvalue()
    files = {kind: png.result() if kind == "png" else files[kind] for kind in options.kinds}
    width, height = (round(96 * inches) for inches in size)
    return Picture(title, files, width, height)


def _png(pixels: np.ndarray, dpi: float) -> bytes:
    image = Image.fromarray(pixels).convert("RGB")
    image.save(file := io.BytesIO(), "png", compress_level=3, dpi=(dpi, dpi))
    return file.getvalue()


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["sans-serif", *(name for name in _FALLBACK_FONTS if name in installed)]
