"""The figures as SVG and PNG, drawn by Matplotlib: no browser is needed."""

import io
import logging
import re
import threading
import warnings
import zipfile
from dataclasses import dataclass
from functools import cache
from typing import Any

import holoviews as hv
import matplotlib as mpl
from matplotlib import font_manager, pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text

from trout_engine._utils import Report, ignore
from trout_engine.analysis import Analysis

from ..figures import cluster_colors, figures_for
from ..figures.charts import shorten
from ..figures.colors import remembered

_DOTS_PER_INCH = 200
_MARGIN_INCHES = 0.08
# These do not name their clusters, and a file has no neighbouring figure that would.
_IN_COLORS_ALONE = ("dendrogram", "magnitudes", "phases", "heat-map", "paths", "recording", "bands")
# For names in scripts that Matplotlib's own font lacks, on Linux, macOS and Windows.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS", "Hiragino Sans"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Matplotlib's settings and open figures are global, and visitors download at the same time.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Picture:
    """One figure in both formats, with its size in CSS pixels."""

    title: str
    svg: bytes
    png: bytes
    width: int
    height: int


def pictures_of(analysis: Analysis, report: Report = ignore) -> dict[str, Picture]:
    """Every figure that applies, by its key in `FIGURES`. Each is drawn only once."""
    drawn, figures = _drawn(analysis), figures_for(analysis)
    for done, (key, figure) in enumerate(figures.items()):
        report(done / len(figures))
        if key not in drawn:
            legend = _legend(analysis) if key in _IN_COLORS_ALONE else []
            try:
                drawn[key] = _picture(figure.title, figure.make(analysis), legend)
            except Exception as error:
                # A fault in one figure must not cost the user the results of a long run.
                apology = f"The figure “{figure.title}” could not be drawn for this result"
                logging.getLogger(__name__).warning("%s: %r", apology, error)
                drawn[key] = _notice(figure.title, f"{apology}.")
    return {key: drawn[key] for key in figures}


def pictures_zip(analysis: Analysis) -> bytes:
    """An archive with KEY.svg and KEY.png for every figure."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, picture in pictures_of(analysis).items():
            archive.writestr(f"{key}.svg", picture.svg)
            archive.writestr(f"{key}.png", picture.png)
    return file.getvalue()


@remembered
def _drawn(analysis: Analysis) -> dict[str, Picture]:
    return {}


def _legend(analysis: Analysis) -> list[Patch]:
    """Each cluster's colour and name, unless there are too many to tell by colour."""
    colors, names = cluster_colors(analysis), analysis.cluster_names
    if len(set(colors)) < len(colors):
        return []
    return [Patch(color=c, label=shorten(name, 24)) for c, name in zip(colors, names, strict=True)]


def _picture(title: str, drawing: Any, legend: list[Patch]) -> Picture:
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "trout", "font.family": _fonts()}
    with _DRAWING:
        # A window may only open in the main thread. A notebook's backend opens none.
        if not mpl.get_backend().startswith(("module://", "inline")):
            mpl.use("agg")
        # The SVG keeps such a name as text, and the PNG shows a box for the letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        with mpl.rc_context(style):
            figure = hv.render(drawing, backend="matplotlib")
            try:
                _keep_as_text(figure)
                if legend:
                    _add_legend(figure, legend)
                return _saved(title, figure)
            finally:
                pyplot.close(figure)


def _notice(title: str, text: str) -> Picture:
    with _DRAWING:
        figure = Figure(figsize=(6, 0.5))
        FigureCanvasAgg(figure)
        figure.text(0, 0.5, text)
        return _saved(title, figure)


def _keep_as_text(artist: Any) -> None:
    for text in artist.findobj(Text):
        # SVG drops ordinary blanks at the end, which hold names off their axis.
        text.set_text(_NOT_IN_XML.sub(" ", text.get_text()).replace("  ", "\xa0\xa0"))


def _add_legend(figure: Any, entries: list[Patch]) -> None:
    box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    legend = figure.legend(
        entries,
        [entry.get_label() for entry in entries],
        loc="upper center",
        bbox_to_anchor=((box.x0 + box.x1) / 2 / width, box.y0 / height),
        ncols=4,
        fontsize=8,
        frameon=False,
        handlelength=0.8,
    )
    _keep_as_text(legend)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _saved(title: str, figure: Any) -> Picture:
    box = figure.get_tightbbox().padded(_MARGIN_INCHES)
    svg, png = io.BytesIO(), io.BytesIO()
    shared = {"bbox_inches": box, "dpi": _DOTS_PER_INCH, "facecolor": "white"}
    figure.savefig(svg, format="svg", metadata={"Date": None}, **shared)
    figure.savefig(png, format="png", pil_kwargs={"compress_level": 3}, **shared)
    width, height = (round(96 * inches) for inches in box.size)
    return Picture(title, svg.getvalue(), png.getvalue(), width, height)


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
