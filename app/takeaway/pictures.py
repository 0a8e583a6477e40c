"""The figures as SVG, PNG and PDF, drawn by Matplotlib: no browser is needed."""

import io
import logging
import re
import textwrap
import threading
import warnings
import zipfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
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
from trout_engine.analysis import Analysis, number_of

from ..figures import cluster_colors, figures_for
from ..figures.charts import Sheet, shorten
from ..figures.colors import remembered
from ..figures.crowding import uncrowd
from ..figures.look import quantity_of, tag_of
from ..figures.painting import paint
from .figure_options import FigureOptions

_MILLIMETRES = 25.4
_MARGIN_INCHES = 0.08
# These do not name their clusters, and a file has no neighbouring figure that would.
_IN_COLORS_ALONE = (
    *("magnitudes", "phases", "heat-map", "paths", "recording", "rates", "intervals", "bands"),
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
    """One figure's ``files`` by their format, its size in CSS pixels, and what it shows."""

    title: str
    files: dict[str, bytes]
    width: int
    height: int
    caption: str = ""


def pictures_of(
    analysis: Analysis,
    report: Report = ignore,
    options: FigureOptions | None = None,
    without: Collection[str] = (),
) -> dict[str, Picture]:
    """Every figure that applies, by its key in `FIGURES`. Each is drawn only once."""
    options, figures = options or FigureOptions(), figures_for(analysis)
    figures = {key: figure for key, figure in figures.items() if key not in without}
    kept = _drawn(analysis)
    for other in kept.keys() - {options, FigureOptions()}:
        del kept[other]
    drawn, renamed = kept.setdefault(options, {}), quantity_of(analysis.signals)
    for done, (key, figure) in enumerate(figures.items()):
        report(done / len(figures))
        if key not in drawn:
            try:
                sheet = figure.sheet(analysis)
                sheet = sheet._replace(key=_key(analysis)) if key in _IN_COLORS_ALONE else sheet
                drawn[key] = picture_of(figure.title, sheet, options, renamed)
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


def _key(analysis: Analysis) -> tuple[tuple[str, str], ...]:
    """Each cluster's colour and name, unless there are too many to tell by colour."""
    colors = cluster_colors(analysis)
    if len(colors) > _MOST_IN_LEGEND:
        return ()
    labels = sorted(range(len(colors)), key=partial(number_of, analysis))
    return tuple((tag_of(analysis, label), str(colors[label])) for label in labels)


def picture_of(title: str, sheet: Sheet, options: FigureOptions, quantity: str = "") -> Picture:
    """``quantity`` is what the axes call the values, unless the options know better."""
    style: Any = {
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "trout",
        "font.family": _fonts(),
        "font.sans-serif": ["DejaVu Sans"],
    }
    if sheet.width:  # its width is what it is for
        options = replace(options, width=sheet.width, height=None)
    with _DRAWING:
        # The SVG keeps such a name as text, and the PNG shows a box for the letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        with mpl.rc_context(style):
            figure = paint(sheet)
            _keep_as_text(figure)
            for axes in figure.axes if options.quantity and quantity else ():
                if (label := axes.get_ylabel()).startswith(quantity):
                    axes.yaxis.label.set_text(f"{options.quantity}{label[len(quantity) :]}")
            picture = _saved(title, figure, _fit(figure, sheet, options), options)
    return replace(picture, caption=sheet.caption)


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


def _fit(figure: Any, sheet: Sheet, options: FigureOptions) -> Bbox:
    """Stretch the axes until the box round all has the size that is wanted, and part the labels."""
    wanted = np.array([options.width or np.nan, options.height or np.nan]) / _MILLIMETRES
    if np.isfinite(wanted).all():
        for axes in figure.axes:
            axes.set_box_aspect(None)

    def stretch(rounds: int) -> Bbox:
        box = _with_words(figure, sheet)
        for _ in range(rounds):
            factors = (wanted - 2 * _MARGIN_INCHES) / box.size
            if not (np.abs(factors - 1) > 0.004).any():
                break
            figure.set_size_inches(
                figure.get_size_inches() * np.nan_to_num(factors, nan=np.nanmax(factors))
            )
            box = _with_words(figure, sheet)
        return box

    if np.isfinite(wanted).any():
        stretch(2)
    uncrowd(figure)
    box = stretch(3)
    # Pinned where they are now, labels need not measure the ticks again for each format.
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            to_axes = axis.label.get_transform() - axes.transAxes
            axis.set_label_coords(*to_axes.transform(axis.label.get_position()))
    return box


def _with_words(figure: Any, sheet: Sheet) -> Bbox:
    """Put the legend and the remark under all else, and return the box round all, in inches."""
    for old in (*figure.legends, *figure.texts):
        old.remove()
    box = figure.get_tightbbox()
    if sheet.key:
        box = Bbox.union([box, _add_legend(figure, sheet.key, box)])
    if sheet.remark:
        size = 6 if sheet.width else 8
        words = textwrap.fill(sheet.remark, max(int(box.width * 115 / size), 20))
        place = np.array([box.x0, box.y0 - 0.06]) / figure.get_size_inches()
        text = figure.text(*place, words, size=size, va="top", parse_math=False)
        _keep_as_text(text)
        box = Bbox.union([box, _in_inches(text, figure)])
    return box


def _in_inches(artist: Any, figure: Any) -> Bbox:
    return artist.get_window_extent().transformed(figure.dpi_scale_trans.inverted())


def _add_legend(figure: Any, key: tuple[tuple[str, str], ...], box: Bbox) -> Bbox:
    """Put it below ``box``, and return its own."""
    (width, height), names = figure.get_size_inches(), [shorten(name, 24) for name, _ in key]
    fitting = max(1, int(box.width / (0.45 + 0.065 * max(map(len, names)))))
    columns = -(-len(key) // -(-len(key) // fitting))
    # Matplotlib fills a legend column by column, and people read it row by row.
    order = sorted(range(len(key)), key=lambda place: place % columns)
    legend = figure.legend(
        [Patch(color=key[place][1]) for place in order],
        [names[place] for place in order],
        loc="upper center",
        bbox_to_anchor=((box.x0 + box.x1) / 2 / width, box.y0 / height),
        ncols=columns,
        fontsize=8,
        frameon=False,
        handlelength=0.8,
    )
    _keep_as_text(legend)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return _in_inches(legend, figure)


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
