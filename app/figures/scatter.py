"""A map of the series, on which like lies near like, for selecting with a lasso."""

from dataclasses import replace

import numpy as np

from trout_engine._utils import cluster_means, evenly
from trout_engine.analysis import Analysis, given_names
from trout_engine.clustering import aligned_rows
from trout_engine.fusion import FusionPath

from .charts import Axis, Chart, Click, Dots, Texts, padded, shorten
from .colors import cluster_colors, remembered
from .look import Look, classes_shown, short_name

_MOST_DOTS = 4000
_MOST_NUMBERS, _MOST_IN_KEY = 60, 12
_TEXT_ROOM = (45, 15)


@remembered
def _projection(path: FusionPath) -> tuple[np.ndarray, np.ndarray]:
    """The series (n, 2) on their first two principal directions, and those two's shares."""
    from sklearn.utils.extmath import randomized_svd

    points = aligned_rows(path).reshape(path.tree.n_series, -1).view(float)
    points = points - points.mean(axis=0)
    sample = evenly(points, _MOST_DOTS)
    _, strengths, directions = randomized_svd(sample, 2, random_state=0)
    return points @ directions.T, strengths**2 / max((sample**2).sum(), np.finfo(float).tiny)


def map_chart(analysis: Analysis, look: Look) -> Chart:
    """A dot for each series, in its cluster's colour."""
    (places, shares), labels = _projection(analysis.path), analysis.clustering.labels
    rows, lit = np.arange(len(labels)), look.lit(len(labels))
    drawn = np.union1d(evenly(rows, _MOST_DOTS), evenly(look.selected, _MOST_DOTS))
    drawn = drawn[np.lexsort((labels[drawn], lit[drawn]))]
    (classes, key), names = classes_shown(analysis, look), analysis.signals.names
    colors = cluster_colors(analysis)[labels[drawn]].tolist()
    dots = Dots(
        places[drawn, 0],
        places[drawn, 1],
        [key[classes[row]] for row in drawn] if key else colors,
        np.where(lit[drawn], 8.0, 6.0 if len(drawn) < 500 else 4.0),
        [f"{names[row]}: {classes[row]}" if key else names[row] for row in drawn],
        np.where(lit[drawn] | (not lit.any()), 0.8, 0.2),
    )
    numbers = _names(analysis, look, places)

    def pick(click: Click) -> np.ndarray | None:
        gaps = np.hypot((dots.x - click.x) / click.pixel_x, (dots.y - click.y) / click.pixel_y)
        return drawn[[gaps.argmin()]] if gaps.min() <= 8 else None

    x, y = (
        Axis(
            f"Direction {i + 1} ({shares[i]:.0%} of the variation)",
            padded(own.min(), own.max()),
            ticks=(),
        )
        for i, own in enumerate(places.T)
    )
    listed = list(key)[:_MOST_IN_KEY]
    levels = y.limits[1] - np.ptp(y.limits) * (np.arange(len(listed)) + 0.5) / _MOST_IN_KEY
    edge, words = np.full(len(listed), x.limits[1]), [f"● {shorten(one, 14)}" for one in listed]
    legend = Texts(edge, levels, words, [key[one] for one in listed])
    x = replace(x, limits=(x.limits[0], x.limits[1] + 0.35 * np.ptp(x.limits) * bool(key)))
    note = "Draw round series to select them; Shift adds."
    layers: dict[str, Dots | Texts] = {"series": dots, "numbers": numbers, "key": legend}
    return Chart("Map", x, y, layers, note, pick, 30, (rows, places[:, 0], places[:, 1]))


def _names(analysis: Analysis, look: Look, places: np.ndarray) -> Texts:
    """Each family's name at its middle, unless that of a named or a larger one is in the way."""
    middles = cluster_means(places, analysis.clustering.labels)[:_MOST_NUMBERS]
    # In letters across, and in lines up.
    cells = middles / np.maximum(np.ptp(places, axis=0), np.finfo(float).tiny) * _TEXT_ROOM
    texts = [short_name(analysis, c, 16 if len(cells) <= 12 else 8) for c in range(len(cells))]
    given, shown = given_names(analysis), list[int]()
    for label in sorted(range(len(cells)), key=lambda label: not given[label]):
        across, up = (cells[label] - cells[shown]).T
        is_clear = (across > [len(texts[other]) for other in shown]) | (-across > len(texts[label]))
        if (is_clear | (np.abs(up) > 1)).all():
            shown.append(label)
    words = [f"  {texts[label]}" for label in shown]
    return Texts(middles[shown, 0], middles[shown, 1], words, [look.ink] * len(shown), size=12)
