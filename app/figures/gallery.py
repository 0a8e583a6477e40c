"""The figures by name, as HoloViews objects. Each takes an `Analysis` or a fitted model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from trout_engine import TroutError
from trout_engine.analysis import Analysis

from . import sheets
from .band_map import has_bands
from .charts import Sheet
from .finding_sheets import FINDINGS
from .look import channel_names, has_paths, has_tree
from .recordings import is_cut
from .sheets import as_analysis
from .sounds import has_pictures
from .timing import has_times

_TREE = "a method with a dendrogram, which k-means is not"
_EVENTS = "events that were cut from a recording"


def dendrogram(result: Any) -> Any:
    """Draw the dendrogram, with the series' names and the cut.

    Parameters
    ----------
    result : Analysis or TROUT
        An analysis, or a fitted estimator, by any method but k-means.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.dendrogram(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.dendrogram(_having(result, "dendrogram")))


def centres(
    result: Any, *, aligned: bool = True, shrunken: bool = False, channel: int | None = None
) -> Any:
    """Draw each cluster's centre over its members.

    Where spectrograms or spectra were compared, centres are those, over the typical member.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    aligned : bool, default=True
        False shows the members as they were recorded.
    shrunken : bool, default=False
        True shows the path's centroids instead of the members' means.
    channel : int, optional
        The channel to draw, from 0; by default each of the first six.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.centres(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.centres(result, aligned=aligned, shrunken=shrunken, channel=channel))


def families(result: Any) -> Any:
    """Draw each cluster's centre over its members, with several channels one above the other.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.families(analyse(datasets.make_ecg(seconds=30).signals))
    """
    return _drawn(sheets.families(result))


def magnitudes(result: Any, *, channel: int | None = None) -> Any:
    """Draw the centres' magnitude spectra.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    channel : int, optional
        The channel to draw, from 0; by default each of the first six.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.magnitudes(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.magnitudes(result, channel=channel))


def phases(result: Any, *, channel: int | None = None) -> Any:
    """Draw the phases of the centres' strong frequencies.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    channel : int, optional
        The channel to draw, from 0; by default each of the first six.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.phases(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.phases(result, channel=channel))


def heat_map(result: Any, *, channel: int = 0) -> Any:
    """Draw all series as rows of colour, raw beside aligned.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    channel : int, default=0
        The channel to draw.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.heat_map(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.heat_map(result, channel=channel))


def centroid_paths(result: Any) -> Any:
    """Draw the centroids' paths in two dimensions.

    Parameters
    ----------
    result : Analysis or TROUT
        An analysis, or a fitted estimator, with ``method="fusion"``.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.centroid_paths(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.centroid_paths(_having(result, "paths")))


def levels(result: Any) -> Any:
    """Draw the number of clusters against λ, with the suggested one marked.

    Parameters
    ----------
    result : Analysis or TROUT
        An analysis, or a fitted estimator, by any method but k-means.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.levels(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.levels(_having(result, "levels")))


def spread(result: Any, *, channel: int | None = None) -> Any:
    """Draw each cluster's centre in the band that holds the middle 80 % of its members.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    channel : int, optional
        The channel to draw, from 0; by default each of the first six.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.spread(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.spread(result, channel=channel))


def shifts(result: Any) -> Any:
    """Draw each cluster's histogram of shifts; of phases, or distances, where nothing is shifted.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.shifts(analyse(datasets.make_heartbeats().signals))
    """
    return _drawn(sheets.shifts(result))


def recording(result: Any, *, channel: int = 0) -> Any:
    """Draw the recordings that the series were cut from, coloured by cluster.

    Parameters
    ----------
    result : Analysis
        One that holds the uncut recordings, as those from `analyse` do.
    channel : int, default=0
        The channel to draw.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.recording(analyse(datasets.make_ecg(seconds=30).signals))
    """
    return _drawn(sheets.recording(_having(result, "recording"), channel=channel))


def rates(result: Any) -> Any:
    """Draw how often each family's events come, over the recording's time.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        Of events that were cut from a recording.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.rates(analyse(datasets.make_ecg(seconds=30).signals))
    """
    return _drawn(sheets.rates(_having(result, "rates")))


def intervals(result: Any) -> Any:
    """Draw each event's interval from the one before, over the recording's time.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        Of events that were cut from a recording.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> figure = figures.intervals(analyse(datasets.make_ecg(seconds=30).signals))
    """
    return _drawn(sheets.intervals(_having(result, "intervals")))


def bands(result: Any) -> Any:
    """Draw biclustering's heat map, with the dendrograms of the series and of the frequencies.

    Parameters
    ----------
    result : Analysis or TROUT
        An analysis, or a fitted estimator, with ``method="biclustering"``.

    Returns
    -------
    holoviews.core.Dimensioned
        For Bokeh or Matplotlib.

    Examples
    --------
    >>> from trout_app import figures
    >>> from trout_engine import analyse, datasets
    >>> analysis = analyse(datasets.make_rhythms().signals, method="biclustering")
    >>> figure = figures.bands(analysis)
    """
    return _drawn(sheets.bands(_having(result, "bands")))


@dataclass(frozen=True)
class Figure:
    """A figure's title and function, whether an analysis has what it ``needs``, and its charts."""

    title: str
    make: Callable[[Any], Any]
    applies: Callable[[Analysis], bool] = lambda analysis: True
    needs: str = ""
    sheet: Callable[[Any], Sheet] = field(kw_only=True)


def _made(sheet: Callable[[Any], Sheet], result: Any) -> Any:
    return _drawn(sheet(result))


def _has_channels(analysis: Analysis) -> bool:
    return len(channel_names(analysis.signals)) > 1 and not has_pictures(analysis)


FIGURES: dict[str, Figure] = {
    "dendrogram": Figure("Dendrogram", dendrogram, has_tree, _TREE, sheet=sheets.dendrogram),
    "centres": Figure("Centres and members", centres, sheet=sheets.centres),
    "families": Figure(
        "Families, with their channels", families, _has_channels, sheet=sheets.families
    ),
    "magnitudes": Figure("Magnitude spectra", magnitudes, sheet=sheets.magnitudes),
    "phases": Figure("Phase spectra", phases, sheet=sheets.phases),
    "heat-map": Figure("Heat map", heat_map, sheet=sheets.heat_map),
    "paths": Figure(
        "Centroid paths", centroid_paths, has_paths, "method='fusion'", sheet=sheets.centroid_paths
    ),
    "levels": Figure("Number of families", levels, has_tree, _TREE, sheet=sheets.levels),
    "spread": Figure("Spread", spread, sheet=sheets.spread),
    "shifts": Figure("Shifts", shifts, sheet=sheets.shifts),
    "recording": Figure(
        "Recording",
        recording,
        is_cut,
        "an analysis that holds the uncut recording",
        sheet=sheets.recording,
    ),
    "rates": Figure("Rate over time", rates, has_times, _EVENTS, sheet=sheets.rates),
    "intervals": Figure("Intervals", intervals, has_times, _EVENTS, sheet=sheets.intervals),
    "bands": Figure(
        "Frequency bands", bands, has_bands, "method='biclustering'", sheet=sheets.bands
    ),
    **{
        key: Figure(title, partial(_made, sheet), applies, sheet=sheet)
        for key, (title, sheet, applies) in FINDINGS.items()
    },
}


def figures_for(result: Any) -> dict[str, Figure]:
    """The entries of `FIGURES` that can be drawn for this result."""
    analysis = as_analysis(result)
    return {key: figure for key, figure in FIGURES.items() if figure.applies(analysis)}


def _having(result: Any, key: str) -> Analysis:
    analysis, figure = as_analysis(result), FIGURES[key]
    if not figure.applies(analysis):
        raise TroutError(f"The figure “{figure.title}” needs {figure.needs}.")
    return analysis


def _drawn(sheet: Sheet) -> Any:
    # HoloViews takes seconds to import, and files are painted without it.
    from .drawing import draw_sheet

    return draw_sheet(sheet)
