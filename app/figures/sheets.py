"""What each figure of the gallery holds, before any library draws it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters

from .band_map import bands_chart
from .charts import Chart, Sheet
from .choosing import levels_chart
from .heat import heat_chart
from .lanes import MOST_TOGETHER, centres_chart
from .look import Look, channel_names
from .paths import paths_chart
from .recordings import recording_chart
from .sounds import has_pictures, sounds_chart, tiles_of
from .spectra import magnitude_chart, phase_chart
from .spread import shifts_chart, spread_chart
from .tiles import grid_of
from .timing import intervals_chart, rates_chart
from .tree import tree_chart

_MOST_CHANNELS = 6


def dendrogram(result: Any) -> Sheet:
    return Sheet([tree_chart(as_analysis(result), Look())], (640, 620))


def centres(
    result: Any, *, aligned: bool = True, shrunken: bool = False, channel: int | None = None
) -> Sheet:
    look, analysis = Look(aligned=aligned, shrunken=shrunken), as_analysis(result)
    if has_pictures(analysis) and aligned:
        rows, columns = tiles_of(analysis)
        size = max(640, 240 * columns), 120 + 150 * rows
        return _by_channel(sounds_chart, result, channel, look, size)
    return _by_channel(centres_chart, result, channel, look, _tiles_size(result))


def families(result: Any) -> Sheet:
    analysis = as_analysis(result)
    channels = min(len(channel_names(analysis.signals)), MOST_TOGETHER)
    size = _tiles_size(result, channels)
    return Sheet([centres_chart(analysis, Look(together=True, room=size))], size)


def magnitudes(result: Any, *, channel: int | None = None) -> Sheet:
    return _by_channel(magnitude_chart, result, channel, Look(), (640, 300))


def phases(result: Any, *, channel: int | None = None) -> Sheet:
    return _by_channel(phase_chart, result, channel, Look(), (640, 300))


def heat_map(result: Any, *, channel: int = 0) -> Sheet:
    analysis = as_analysis(result)
    _check_channel(analysis, channel)
    looks = [Look(aligned=aligned, channel=channel) for aligned in (False, True)]
    return Sheet([heat_chart(analysis, look) for look in looks], (460, 460))


def centroid_paths(result: Any) -> Sheet:
    return Sheet([paths_chart(as_analysis(result), Look())], (640, 500))


def levels(result: Any) -> Sheet:
    analysis = as_analysis(result)
    cut = analysis.cut
    choice = choose_n_clusters(analysis.path, cut.min_cluster_size, detail=cut.detail)
    return Sheet([levels_chart(analysis, Look(), choice)], (640, 400))


def spread(result: Any, *, channel: int | None = None) -> Sheet:
    return _by_channel(spread_chart, result, channel, Look(), _tiles_size(result))


def shifts(result: Any) -> Sheet:
    return Sheet([shifts_chart(as_analysis(result), Look())], _tiles_size(result))


def recording(result: Any, *, channel: int = 0) -> Sheet:
    analysis = as_analysis(result)
    _check_channel(analysis, channel)
    return Sheet([recording_chart(analysis, Look(channel=channel))], (960, 340))


def rates(result: Any) -> Sheet:
    return Sheet([rates_chart(as_analysis(result), Look())], (640, 300))


def intervals(result: Any) -> Sheet:
    return Sheet([intervals_chart(as_analysis(result), Look())], (640, 300))


def bands(result: Any) -> Sheet:
    return Sheet([bands_chart(as_analysis(result), Look())], (760, 560))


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


def _by_channel(
    build: Callable[[Analysis, Look], Chart],
    result: Any,
    channel: int | None,
    look: Look,
    size: tuple[int, int],
) -> Sheet:
    analysis = as_analysis(result)
    if channel is None:
        channels = range(min(len(channel_names(analysis.signals)), _MOST_CHANNELS))
    else:
        _check_channel(analysis, channel)
        channels = range(channel, channel + 1)
    return Sheet([build(analysis, replace(look, channel=c, room=size)) for c in channels], size)


def _check_channel(analysis: Analysis, channel: int) -> None:
    count = len(channel_names(analysis.signals))
    if channel not in range(count):
        raise TroutError(f"channel is {channel!r}. Give a number from 0 to {count - 1}.")


def _tiles_size(result: Any, channels: int = 1) -> tuple[int, int]:
    rows, columns = grid_of(as_analysis(result).clustering.n_clusters, channels)
    return max(640, 125 * columns), 160 + (50 + 40 * channels) * rows
