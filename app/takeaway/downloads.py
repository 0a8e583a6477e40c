"""The table of everything that can be taken away from an analysis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import BinaryIO

from trout_engine.analysis import Analysis
from trout_engine.diagnostics import comparison_of, has_sequences
from trout_engine.export import (
    SAVED_NAME,
    events_zip,
    has_events,
    has_frequencies,
    python_script,
    results_npz,
    save_analysis,
    saved_bytes,
    tables,
    to_newick,
)

from .figure_options import FigureOptions


def _always(analysis: Analysis) -> bool:
    return True


@dataclass(frozen=True)
class Download:
    """A file that is made from an analysis: an entry of `DOWNLOADS`.

    Attributes
    ----------
    label : str
        Its name in the dashboard.
    help : str
        A sentence on what it holds.
    file_name : str
        It owes nothing to the user's data.
    make : callable
        From an `Analysis` to the file's bytes. It is safe in any thread.
    applies : callable
        Whether an `Analysis` has this file. Call ``make`` only where it does.
    write : callable or None
        Writes what ``make`` gives to a binary file, without holding all of it in memory.

    Examples
    --------
    >>> from trout_app.takeaway import DOWNLOADS
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> DOWNLOADS["labels"].file_name, DOWNLOADS["labels"].make(analysis)[:12]
    ('labels.csv', b'name,cluster')
    """

    label: str
    help: str
    file_name: str
    make: Callable[[Analysis], bytes]
    applies: Callable[[Analysis], bool] = _always
    write: Callable[[Analysis, BinaryIO], None] | None = None


def _has_comparison(analysis: Analysis) -> bool:
    return comparison_of(analysis) is not None


def _has_tree(analysis: Analysis) -> bool:
    """K-means has a path too, but its clusters are not that tree's."""
    return analysis.clustering.nodes is not None


# These two import HoloViews and Matplotlib, which the tables need not wait for.
def _figures_zip(analysis: Analysis, options: FigureOptions | None = None) -> bytes:
    from .pictures import pictures_zip

    return pictures_zip(analysis, options)


def _report(analysis: Analysis) -> str:
    from .report import report_html

    return report_html(analysis)


def _as_text(make: Callable[[Analysis], str]) -> Callable[[Analysis], bytes]:
    return lambda analysis: make(analysis).encode("utf-8", "replace")


DOWNLOADS: dict[str, Download] = {
    "labels": Download(
        "Labels (CSV)",
        "Each series with its family, shift, gain and distance, and the time of an event.",
        "labels.csv",
        tables.labels_csv,
    ),
    "events": Download(
        "Events (Audacity, Raven, WFDB)",
        "For each recording, a label track, a selection table and an annotation file.",
        "events.zip",
        events_zip,
        has_events,
    ),
    "answers": Download(
        "Answers (CSV)",
        "The series that you named, as a table that teaches another analysis of them.",
        "answers.csv",
        tables.answers_csv,
        lambda analysis: bool(analysis.answers),
    ),
    "clusters": Download(
        "Families (CSV)",
        "Each family with its size, spread and strongest frequencies.",
        "clusters.csv",
        tables.clusters_csv,
    ),
    "comparison": Download(
        "Comparison of conditions (CSV)",
        "Each family's share and rate under each condition, with its test and the method.",
        "comparison.csv",
        tables.comparison_csv,
        _has_comparison,
    ),
    "units": Download(
        "Counts by subject (CSV)",
        "Each subject's or recording's count, share and rate of each family, by condition.",
        "units.csv",
        tables.units_csv,
        _has_comparison,
    ),
    "transitions": Download(
        "Transitions (CSV)",
        "How often each family follows each, beside what chance would give.",
        "transitions.csv",
        tables.transitions_csv,
        has_sequences,
    ),
    "centres": Download(
        "Centres (CSV)",
        "The mean of each family's aligned members, one column each.",
        "centres.csv",
        tables.centres_csv,
    ),
    "aligned": Download(
        "Aligned series (CSV)",
        "Each series as aligned to its centre, one column each.",
        "aligned.csv",
        tables.aligned_csv,
    ),
    "frequencies": Download(
        "Frequencies (CSV)",
        "Each frequency, with whether it was selected or with its band.",
        "frequencies.csv",
        tables.frequencies_csv,
        has_frequencies,
    ),
    "bands": Download(
        "Bands (CSV)",
        "Each band's limits, and how loud each family is in it.",
        "bands.csv",
        tables.bands_csv,
        lambda analysis: analysis.clustering.bands is not None,
    ),
    "arrays": Download(
        "All arrays (NumPy)",
        "Labels, shifts, centres, aligned series and the tree, for numpy.load.",
        "results.npz",
        results_npz,
    ),
    "linkage": Download(
        "Tree (SciPy linkage)",
        "The merges of the dendrogram, as SciPy's hierarchy functions take them.",
        "linkage.csv",
        tables.linkage_csv,
        _has_tree,
    ),
    "newick": Download(
        "Tree (Newick)",
        "The dendrogram with the series' names, for tree viewers.",
        "tree.nwk",
        _as_text(to_newick),
        _has_tree,
    ),
    "figures": Download(
        "Figures (SVG and PNG)",
        "Every figure, as SVG to edit and as PNG to paste; or as PDF, at any size.",
        "figures.zip",
        _figures_zip,
    ),
    "report": Download(
        "Report (HTML)",
        "One page with the figures, tables, settings and notes, which opens offline.",
        "report.html",
        _as_text(_report),
    ),
    "script": Download(
        "Python script",
        "A short script that gives the same labels.",
        "repeat_analysis.py",
        _as_text(python_script),
    ),
    "analysis": Download(
        "Saved analysis",
        "The data, settings, path, edits and names in one file, to reopen in TROUT.",
        SAVED_NAME,
        saved_bytes,
        write=save_analysis,
    ),
}
"""Every `Download`, under the key that ``trout cluster --only`` takes."""


def with_figure_options(options: FigureOptions) -> dict[str, Download]:
    """The downloads, with the figures made that way."""
    figures = replace(DOWNLOADS["figures"], make=partial(_figures_zip, options=options))
    return DOWNLOADS | {"figures": figures}
