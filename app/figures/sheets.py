"""What each figure of the gallery holds, before any library draws it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from trout_engine import TroutError
from trout_engine._utils import evenly
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters

from .band_map import bands_chart
from .charts import Axis, Chart, Layer, Sheet
from .choosing import levels_chart
from .conditions import spectra_of
from .heat import MOST_ROWS, cluster_strip, heat_chart, in_decibels, row_order
from .lanes import MOST_TOGETHER, centres_chart
from .look import Look, channel_names, one_channel, titled
from .paths import paths_chart
from .recordings import recording_chart
from .sounds import has_pictures, has_spectrograms, sounds_chart, tiles_of
from .spectra import magnitude_chart, phase_chart
from .spread import shifts_chart, spread_chart
from .tiles import MOST_TILES, grid_of
from .timing import intervals_chart, rates_chart
from .tree import tree_chart

_MOST_CHANNELS, _MOST_RECORDINGS, _MOST_CURVES = 6, 30, 60


def dendrogram(result: Any) -> Sheet:
    chart = tree_chart(as_analysis(result), Look())
    caption = "Series fuse from left to right as λ grows. Bars cut the tree into its families."
    return Sheet([chart], (640, 620), caption=caption)


def centres(
    result: Any, *, aligned: bool = True, shrunken: bool = False, channel: int | None = None
) -> Sheet:
    look, analysis = Look(aligned=aligned, shrunken=shrunken), as_analysis(result)
    if has_pictures(analysis) and aligned:
        rows, columns = tiles_of(analysis)
        size = max(640, 240 * columns), 120 + 150 * rows
        return _of_tiles(analysis, _by_channel(sounds_chart, result, channel, look, size))
    sheet = _by_channel(centres_chart, result, channel, look, _tiles_size(result))
    return _of_tiles(analysis, sheet)


def families(result: Any) -> Sheet:
    analysis = as_analysis(result)
    channels = min(len(channel_names(analysis.signals)), MOST_TOGETHER)
    size = _tiles_size(result, channels)
    chart = centres_chart(analysis, Look(together=True, room=size))
    omitted = first_of(channels, len(channel_names(analysis.signals)), "channels")
    return _of_tiles(analysis, Sheet([chart], size, caption=chart.note, remark=omitted))


def magnitudes(result: Any, *, channel: int | None = None) -> Sheet:
    return _of_curves(result, _by_channel(magnitude_chart, result, channel, Look(), (640, 300)))


def phases(result: Any, *, channel: int | None = None) -> Sheet:
    return _of_curves(result, _by_channel(phase_chart, result, channel, Look(), (640, 300)))


def heat_map(result: Any, *, channel: int = 0) -> Sheet:
    analysis = as_analysis(result)
    _check_channel(analysis, channel)
    looks = [Look(aligned=aligned, channel=channel) for aligned in (False, True)]
    charts = [heat_chart(analysis, look) for look in looks]
    if has_pictures(analysis):
        # Steady sounds are not aligned, and differ only in their spectra.
        charts = [*charts[: 1 + has_spectrograms(analysis)], _spectra_chart(analysis, looks[0])]
    size = (460, 460) if len(charts) == 2 else (360, 460)
    caption = "Each row is a series, beside its family's colour."
    return Sheet(charts, size, len(charts), caption=caption, remark=charts[0].note)


def _spectra_chart(analysis: Analysis, look: Look) -> Chart:
    order = row_order(analysis)
    curves = one_channel(analysis.signals.values[evenly(order, MOST_ROWS)], look.channel)
    frequencies, label, levels = spectra_of(analysis, curves)
    end = frequencies[-1]
    layers: dict[str, Layer] = {
        "series": in_decibels(levels, (0, 0, end, len(order))),
        "clusters": cluster_strip(analysis, look, 0, 0.025 * end),
    }
    x, y = Axis(label, (-0.05 * end, end)), Axis("", (0, len(order)), ticks=())
    return Chart(titled("Spectra", analysis.signals, look), x, y, layers)


def centroid_paths(result: Any) -> Sheet:
    return _alone(paths_chart(as_analysis(result), Look()), (640, 500))


def levels(result: Any) -> Sheet:
    analysis = as_analysis(result)
    cut = analysis.cut
    choice = choose_n_clusters(analysis.path, cut.min_cluster_size, detail=cut.detail)
    return _alone(levels_chart(analysis, Look(), choice), (640, 400))


def spread(result: Any, *, channel: int | None = None) -> Sheet:
    sheet = _by_channel(spread_chart, result, channel, Look(), _tiles_size(result))
    return _of_tiles(as_analysis(result), sheet)


def shifts(result: Any) -> Sheet:
    analysis, size = as_analysis(result), _tiles_size(result)
    return _of_tiles(analysis, _alone(shifts_chart(analysis, Look(room=size)), size))


def recording(result: Any, *, channel: int = 0) -> Sheet:
    analysis = as_analysis(result)
    _check_channel(analysis, channel)
    count = len(set(analysis.signals.sources or ()))
    return Sheet(
        [recording_chart(analysis, Look(channel=channel), _MOST_RECORDINGS)],
        (960, max(340, 70 * min(count, _MOST_RECORDINGS))),
        caption="Each piece wears its family's colour. What is grey was not clustered.",
        remark=first_of(_MOST_RECORDINGS, count, "recordings"),
    )


def rates(result: Any) -> Sheet:
    analysis = as_analysis(result)
    chart = rates_chart(analysis, Look())
    # The legend names the curves, whose own tags would lie on each other.
    chart = replace(chart, layers={"curves": chart.layers["curves"]})
    return _of_curves(analysis, Sheet([chart], (640, 300)))


def intervals(result: Any) -> Sheet:
    return Sheet([intervals_chart(as_analysis(result), Look())], (640, 300))


def bands(result: Any) -> Sheet:
    return _alone(bands_chart(as_analysis(result), Look()), (760, 560))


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
    count, omitted = len(channel_names(analysis.signals)), ""
    if channel is None:
        channels = range(min(count, _MOST_CHANNELS))
        omitted = first_of(_MOST_CHANNELS, count, "channels")
    else:
        _check_channel(analysis, channel)
        channels = range(channel, channel + 1)
    charts = [build(analysis, replace(look, channel=c, room=size)) for c in channels]
    return Sheet(charts, size, caption=charts[0].note, remark=omitted)


def first_of(most: int, count: int, things: str) -> str:
    """What to say if not all are drawn."""
    return f"Only the first {most} of {count:,} {things} are drawn." if count > most else ""


def on_noise(analysis: Analysis) -> str:
    is_flagged = analysis.clustering.like_noise[:MOST_TILES].any()
    return "⚠ This centre cannot be told from aligned noise." if is_flagged else ""


def _alone(chart: Chart, size: tuple[int, int]) -> Sheet:
    return Sheet([chart], size, caption=chart.note)


def _remarked(sheet: Sheet, *remarks: str) -> Sheet:
    return sheet._replace(remark=" ".join(filter(None, (sheet.remark, *remarks))))


def _of_tiles(analysis: Analysis, sheet: Sheet) -> Sheet:
    omitted = first_of(MOST_TILES, analysis.clustering.n_clusters, "families")
    return _remarked(sheet, omitted, on_noise(analysis))


def _of_curves(result: Any, sheet: Sheet) -> Sheet:
    """For a chart with a curve for each family."""
    k = as_analysis(result).clustering.n_clusters
    return _remarked(sheet, first_of(_MOST_CURVES, k, "families"))


def _check_channel(analysis: Analysis, channel: int) -> None:
    count = len(channel_names(analysis.signals))
    if channel not in range(count):
        raise TroutError(f"channel is {channel!r}. Give a number from 0 to {count - 1}.")


def _tiles_size(result: Any, channels: int = 1) -> tuple[int, int]:
    rows, columns = grid_of(as_analysis(result).clustering.n_clusters, channels)
    return max(640, 125 * columns), 160 + (50 + 40 * channels) * rows
