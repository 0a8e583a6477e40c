"""One HTML page that holds everything, and needs neither scripts nor a network."""

from base64 import b64encode
from dataclasses import fields
from datetime import datetime
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from trout_engine._utils import changed_options, listed
from trout_engine.analysis import Analysis, Source
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.diagnostics import (
    cluster_table,
    comparison_of,
    contingency_table,
    has_sequences,
    sequences_of,
    series_table,
)
from trout_engine.export import band_table, software_versions

from ..figures import cluster_colors
from ..figures.sounds import has_pictures
from ..figures.wording import as_shown, comparison_as_shown
from .audio import speed_note, typical_wav
from .findings import comparison_rows, on_conditions, on_sequences
from .methods import CITATION, methods
from .pictures import Picture, pictures_of
from .prose import describe_clusters, describe_series, findings, peaks_of

_MOST_SERIES = 2000
_MOST_CLUSTERS = 100
_MOST_GROUPS = 60
# Beyond this a drawing of many curves makes the page slow to open and to send.
_LARGEST_SVG = 400_000
_WIDE_PIXELS = 760
_HEADINGS = {
    "shift": "Shift (samples)",
    "shift_seconds": "Shift (s)",
    "phase": "Phase (rad)",
    "start": "Start (sample)",
    "start_seconds": "Start (s)",
    "mark": "Mark (sample)",
    "mark_seconds": "Mark (s)",
    "mark_time": "Date and time",
    "start_time": "Date and time",
    "duration": "Duration (samples)",
    "duration_seconds": "Duration (s)",
    "interval_before": "Since the last (samples)",
    "interval_before_seconds": "Since the last (s)",
    "interval_after": "To the next (samples)",
    "interval_after_seconds": "To the next (s)",
    "cluster_name": "Family",
    "lowest_hz": "From (Hz)",
    "highest_hz": "To (Hz)",
    "lowest_cycles_per_sample": "From (cycles per sample)",
    "highest_cycles_per_sample": "To (cycles per sample)",
}


def report_html(analysis: Analysis) -> str:
    """The report: findings, clusters, figures, methods, notes, settings and every series."""
    signals, shown = analysis.signals, as_shown(analysis)
    groups = contingency_table(shown)
    clusters = cluster_table(shown).assign(color=cluster_colors(analysis)).head(_MOST_CLUSTERS)
    clusters["peaks"] = [peaks_of(peaks, signals) for peaks in clusters["frequencies"]]
    if has_pictures(analysis):
        sounds = (typical_wav(analysis, label) for label in range(len(clusters)))
        clusters["sound"] = [b64encode(wav).decode() for wav in sounds]
    series = series_table(shown).drop(columns="cluster").head(_MOST_SERIES)
    by_group = None
    if groups is not None and max(groups.shape) <= _MOST_GROUPS:
        by_group = _table(groups.reset_index(allow_duplicates=True), own=1)
    shows_bands = analysis.clustering.bands is not None and len(clusters) <= _MOST_GROUPS
    pictures = pictures_of(analysis, without={"summary-column"})
    figures = {key: _figure(picture) for key, picture in pictures.items()}
    added = len(analysis.metadata.columns) - 1 if analysis.metadata else 0
    return _template().render(
        title=_title(analysis.source),
        headline=f"{describe_series(signals)}: {describe_clusters(analysis)}.",
        findings=findings(analysis),
        unit=signals.unit,
        has_sounds=has_pictures(analysis),
        speed_note=speed_note(analysis),
        clusters=clusters.to_dict("records"),
        n_clusters=analysis.clustering.n_clusters,
        groups=by_group,
        bands=_table(band_table(shown), own=3) if shows_bands else None,
        summary=figures.pop("summary", None),
        figures=list(figures.values()),
        conditions=_conditions(analysis),
        sequences=on_sequences(sequences_of(analysis), shown.cluster_names)
        if has_sequences(analysis)
        else [],
        methods=methods(analysis),
        citation=CITATION,
        notes=analysis.notes,
        settings=_settings(analysis),
        series=_table(series, own=series.shape[1] - added),
        n_series=len(signals.names),
        versions=software_versions(),
        date=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z"),
    )


def _conditions(analysis: Analysis) -> dict[str, Any] | None:
    if (comparison := comparison_of(analysis)) is None:
        return None
    comparison = comparison_as_shown(comparison, analysis)
    headings, *rows = comparison_rows(comparison)
    numeric = [False] + [True] * (len(headings) - 1)
    return {
        "sentences": on_conditions(comparison),
        "table": {"headings": headings, "numeric": numeric, "rows": rows[:_MOST_CLUSTERS]},
        "notes": [note for note in comparison.notes if note != comparison.verdict],
    }


@cache
def _template() -> Template:
    # Autoescaping is what keeps every name from the user's files text.
    environment = Environment(
        loader=PackageLoader("trout_app.takeaway", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")


def _title(source: Source) -> str:
    if source.files:
        # Without their folders, which a reader of the report has no business with. This kind of
        # path knows both separators, and the file may have been saved on any system.
        names = [PureWindowsPath(file).name for file in source.files]
        return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if names[3:] else "")
    return (
        f"{ALL_EXAMPLES[source.example].title} (generated)"
        if source.example in ALL_EXAMPLES
        else ""
    )


def _figure(picture: Picture) -> dict[str, Any]:
    svg, png = picture.files["svg"], picture.files["png"]
    kind, content = ("svg+xml", svg) if len(svg) <= max(_LARGEST_SVG, len(png)) else ("png", png)
    return {
        "title": picture.title,
        "caption": picture.caption,
        "address": f"data:image/{kind};base64,{b64encode(content).decode()}",
        "width": picture.width,
        "height": picture.height,
        "is_wide": picture.width > _WIDE_PIXELS,
    }


def _table(table: pd.DataFrame, *, own: int) -> dict[str, Any]:
    """Cells as text. The first ``own`` columns have the library's names, the others the user's."""
    names = list(table.columns)
    return {
        "headings": [_HEADINGS.get(name, name.capitalize()) for name in names[:own]] + names[own:],
        "numeric": [dtype.kind in "if" for dtype in table.dtypes],
        "rows": [list(map(_text, row)) for row in table.itertuples(index=False, name=None)],
    }


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if pd.isna(value):
        return ""
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _settings(analysis: Analysis) -> dict[str, list[tuple[str, str, str]]]:
    """By stage, each option that had an effect: its keyword, its value and its meaning."""
    source, settings = analysis.source, analysis.path.problem.settings
    used = {name: value for name, value in vars(settings).items() if name not in settings.unused()}
    if not isinstance(used.get("weights", ""), str):
        used["weights"] = "your own matrix"
    stages = {
        "Reading": _explained(source.reading, changed_options(source.reading)),
        "Preparing": _explained(source.preparation, changed_options(source.preparation)),
        "Clustering": _explained(settings, used),
        "Cutting the tree": _explained(analysis.cut, changed_options(analysis.cut)),
    }
    if source.left_out:
        left_out = ("left out", listed(source.left_out, 50), "Series that were not clustered.")
        stages["Preparing"].append(left_out)
    return {stage: rows for stage, rows in stages.items() if rows}


def _explained(options: Any, values: dict[str, Any]) -> list[tuple[str, str, str]]:
    return [
        (option.name, _value(values[option.name]), option.metadata.get("help", ""))
        for option in fields(options)
        if option.name in values
    ]


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return "not set" if value is None else str(value)
