"""The figures as SVG and PNG, drawn by Matplotlib: no browser is needed."""

import io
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

from trout_engine.analysis import Analysis

from ..figures import figures_for
from ..figures.colors import remembered

_DOTS_PER_INCH = 200
_MARGIN_INCHES = 0.08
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


@remembered
def pictures_of(analysis: Analysis) -> dict[str, Picture]:
    """Every figure that applies, by its key in `FIGURES`."""
    return {
        key: _picture(figure.title, figure.make(analysis))
        for key, figure in figures_for(analysis).items()
    }


def pictures_zip(analysis: Analysis) -> bytes:
    """An archive with KEY.svg and KEY.png for every figure."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, picture in pictures_of(analysis).items():
            archive.writestr(f"{key}.svg", picture.svg)
            archive.writestr(f"{key}.png", picture.png)
    return file.getvalue()


def _picture(title: str, drawing: Any) -> Picture:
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
                return _saved(title, figure)
            finally:
                pyplot.close(figure)


def _saved(title: str, figure: Any) -> Picture:
    for text in figure.findobj(mpl.text.Text):
        text.set_text(_NOT_IN_XML.sub(" ", text.get_text()))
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
