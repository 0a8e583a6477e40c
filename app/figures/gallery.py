"""The figures by name. Each takes an `Analysis` or a fitted model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import holoviews as hv

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters

from .band_map import bands_chart, has_bands
from .charts import Chart
from .choosing import levels_chart
from .drawing import draw
from .heat import heat_chart
from .lanes import MOST_TOGETHER, centres_chart
from .look import Look, channel_names, has_paths, has_tree
from .paths import paths_chart
from .recordings import is_cut, recording_chart
from .sounds import has_pictures, sounds_chart, tiles_of
from .spectra import magnitude_chart, phase_chart
from .spread import shifts_chart, spread_chart
from .tiles import grid_of
from .timing import has_times, intervals_chart, rates_chart
from .tree import tree_chart

_MOST_CHANNELS = 6
_TREE = "a method with a dendrogram, which k-means is not"
_EVENTS = "events that were cut from a recording"


def dendrogram(result: Any) -> hv.Overlay:
    """The dendrogram, with the series' names and the cut."""
    return draw(tree_chart(_having(result, "dendrogram"), Look()), size=(640, 620))


def centres(
    result: Any, *, aligned: bool = True, shrunken: bool = False, channel: int | None = None
) -> Any:
    """Each cluster's centre over its members.

    ``aligned=False`` shows the members as they were recorded, and ``shrunken=True`` the path's
    centroids instead of the members' means. Without ``channel``, up to six channels are drawn.
    Where spectrograms or spectra were compared, centres are those, over the typical member.
    """
    look, analysis = Look(aligned=aligned, shrunken=shrunken), as_analysis(result)
    if has_pictures(analysis) and aligned:
        rows, columns = tiles_of(analysis)
        size = max(640, 240 * columns), 120 + 150 * rows
        return _by_channel(sounds_chart, result, channel, look, size)
    return _by_channel(centres_chart, result, channel, look, _tiles_size(result))


def families(result: Any) -> hv.Overlay:
    """Each cluster's centre over its members, with up to four channels one above the other."""
    analysis = as_analysis(result)
    channels = min(len(channel_names(analysis.signals)), MOST_TOGETHER)
    size = _tiles_size(result, channels)
    return draw(centres_chart(analysis, Look(together=True, room=size)), size=size)


def magnitudes(result: Any, *, channel: int | None = None) -> Any:
    """The centres' magnitude spectra."""
    return _by_channel(magnitude_chart, result, channel, Look(), (640, 300))


def phases(result: Any, *, channel: int | None = None) -> Any:
    """The phases of the centres' strong frequencies."""
    return _by_channel(phase_chart, result, channel, Look(), (640, 300))


def heat_map(result: Any, *, channel: int = 0) -> hv.Layout:
    """All series as rows of colour, raw beside aligned."""
    analysis = as_analysis(result)
    _check_channel(analysis, channel)
    looks = [Look(aligned=aligned, channel=channel) for aligned in (False, True)]
    return _side_by_side([draw(heat_chart(analysis, look), size=(460, 460)) for look in looks])


def centroid_paths(result: Any) -> hv.Overlay:
    """The centroids' paths in two dimensions."""
    return draw(paths_chart(_having(result, "paths"), Look()), size=(640, 500))


def levels(result: Any) -> hv.Overlay:
    """The number of clusters against λ, with the suggested one marked."""
    analysis = _having(result, "levels")
    choice = choose_n_clusters(analysis.path, analysis.cut.min_cluster_size)
    return draw(levels_chart(analysis, Look(), choice))


def spread(result: Any, *, channel: int | None = None) -> Any:
    """Each cluster's centre in the band that holds the middle 80 % of its members."""
    return _by_channel(spread_chart, result, channel, Look(), _tiles_size(result))


def shifts(result: Any) -> hv.Overlay:
    """Each cluster's histogram of shifts; of phases, or distances, where nothing is shifted."""
    return draw(shifts_chart(as_analysis(result), Look()), size=_tiles_size(result))


def recording(result: Any, *, channel: int = 0) -> hv.Overlay:
    """The recordings that the series were cut from, coloured by cluster."""
    analysis = _having(result, "recording")
    _check_channel(analysis, channel)
    return draw(recording_chart(analysis, Look(channel=channel)), size=(960, 340))


def rates(result: Any) -> hv.Overlay:
    """How often each family's events come, over the recording's time."""
    return draw(rates_chart(_having(result, "rates"), Look()), size=(640, 300))


def intervals(result: Any) -> hv.Overlay:
    """Each event's interval from the one before, over the recording's time."""
    return draw(intervals_chart(_having(result, "intervals"), Look()), size=(640, 300))


def bands(result: Any) -> hv.Overlay:
    """Biclustering's heat map, with the dendrograms of the series and of the frequencies."""
    return draw(bands_chart(_having(result, "bands"), Look()), size=(760, 560))


@dataclass(frozen=True)
class Figure:
    """A figure's title, its function, and whether an analysis has what it ``needs``."""

    title: str
    make: Callable[[Any], Any]
    applies: Callable[[Analysis], bool] = lambda analysis: True
    needs: str = ""


def _has_channels(analysis: Analysis) -> bool:
    return len(channel_names(analysis.signals)) > 1 and not has_pictures(analysis)


FIGURES: dict[str, Figure] = {
    "dendrogram": Figure("Dendrogram", dendrogram, has_tree, _TREE),
    "centres": Figure("Centres and members", centres),
    "families": Figure("Families, with their channels", families, _has_channels),
    "magnitudes": Figure("Magnitude spectra", magnitudes),
    "phases": Figure("Phase spectra", phases),
    "heat-map": Figure("Heat map", heat_map),
    "paths": Figure("Centroid paths", centroid_paths, has_paths, "method='fusion'"),
    "levels": Figure("Number of clusters", levels, has_tree, _TREE),
    "spread": Figure("Spread", spread),
    "shifts": Figure("Shifts", shifts),
    "recording": Figure(
        "Recording", recording, is_cut, "an analysis that holds the uncut recording"
    ),
    "rates": Figure("Rate over time", rates, has_times, _EVENTS),
    "intervals": Figure("Intervals", intervals, has_times, _EVENTS),
    "bands": Figure("Frequency bands", bands, has_bands, "method='biclustering'"),
}


def figures_for(result: Any) -> dict[str, Figure]:
    """The entries of `FIGURES` that can be drawn for this result."""
    analysis = as_analysis(result)
    return {key: figure for key, figure in FIGURES.items() if figure.applies(analysis)}


def as_analysis(result: Any) -> Analysis:
    """The analysis that ``result`` is, or that a fitted model holds."""
    if isinstance(result, Analysis):
        return result
    if not hasattr(result, "clustering_"):
        raise TroutError(
            f"This needs a fitted model or an analysis, not {type(result).__name__}. "
            "If it is a model, call its fit method first."
        )
    return Analysis.from_model(result)


def _having(result: Any, key: str) -> Analysis:
    analysis, figure = as_analysis(result), FIGURES[key]
    if not figure.applies(analysis):
        raise TroutError(f"The figure “{figure.title}” needs {figure.needs}.")
    return analysis


def _by_channel(
    build: Callable[[Analysis, Look], Chart],
    result: Any,
    channel: int | None,
    look: Look,
    size: tuple[int, int],
) -> Any:
    analysis = as_analysis(result)
    if channel is None:
        channels = range(min(len(channel_names(analysis.signals)), _MOST_CHANNELS))
    else:
        _check_channel(analysis, channel)
        channels = range(channel, channel + 1)
    figures = [
        draw(build(analysis, replace(look, channel=c, room=size)), size=size) for c in channels
    ]
    return figures[0] if len(figures) == 1 else _side_by_side(figures)


def _check_channel(analysis: Analysis, channel: int) -> None:
    count = len(channel_names(analysis.signals))
    if channel not in range(count):
        raise TroutError(f"channel is {channel!r}. Give a number from 0 to {count - 1}.")


def _side_by_side(figures: list[hv.Overlay]) -> hv.Layout:
    layout = hv.Layout(figures).cols(2).opts(backend="bokeh", shared_axes=False, title="")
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


def _tiles_size(result: Any, channels: int = 1) -> tuple[int, int]:
    rows, columns = grid_of(as_analysis(result).clustering.n_clusters, channels)
    return max(640, 125 * columns), 160 + (50 + 40 * channels) * rows
