"""One colour per cluster, the same in every figure, which stays put through cuts and edits."""

from functools import cache

import numpy as np

from trout_engine.analysis import Analysis

from .lineage import Lineage, lineage_of, remembered as remembered

# Okabe and Ito's colours for colour-blind readers, with a blue that also shows on black.
PALETTE = ("#2f74d0", "#e69f00", "#009e73", "#cc79a7", "#d55e00")
GREY = "#8d96a0"
# Each further colour is closer to an earlier one, so beyond these they repeat.
_MOST_COLORS, _CHOICES = 120, 4
# Linear RGB as it is seen with all cones, and without those for red, green or blue (Machado,
# Oliveira and Fernandes 2009).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
        [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
        [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
    ]
)


@remembered
def line_colors(lineage: Lineage) -> np.ndarray:
    """Each line's place in `all_colors`.

    Beyond the palette, a line takes from the next few colours the one that is least like its two
    neighbours in the dendrogram.
    """
    points, middles = _points_of(all_colors().tolist()), lineage.middles
    places = np.arange(len(middles)) % _MOST_COLORS
    free = list(range(len(PALETTE), _MOST_COLORS))
    for rank in range(len(PALETTE), min(len(middles), _MOST_COLORS)):
        order = np.argsort(middles[:rank])
        at = int(np.searchsorted(middles[order], middles[rank]))
        beside = points[:, places[order[max(at - 1, 0) : at + 1]]]
        places[rank] = free.pop(_gaps(points[:, free[:_CHOICES]], beside).argmax())
    return places


@remembered
def color_places(analysis: Analysis) -> np.ndarray:
    """Each cluster's place (k,) in `all_colors`.

    When two clusters fuse, the larger keeps its colour. No two of up to 120 clusters share one.
    """
    clustering = analysis.clustering
    if analysis.badges:
        return np.array([place for _, place in analysis.badges]) % _MOST_COLORS
    if clustering.nodes is None:
        return np.arange(clustering.n_clusters) % _MOST_COLORS
    lineage = lineage_of(analysis)
    places = line_colors(lineage)[lineage.ranks_of(clustering.labels)]
    if clustering.n_clusters <= _MOST_COLORS:
        # Edits and answers can part a line. Its first cluster keeps the colour.
        repeats = np.setdiff1d(np.arange(len(places)), np.unique(places, return_index=True)[1])
        places[repeats] = np.setdiff1d(np.arange(_MOST_COLORS), places)[: len(repeats)]
    return places


@remembered
def cluster_colors(analysis: Analysis) -> np.ndarray:
    """Each cluster's colour (k,), as "#rrggbb". Noise is grey."""
    colors = all_colors()[color_places(analysis)]
    if analysis.noise is not None:
        colors[analysis.noise] = GREY
    return colors


@cache
def all_colors() -> np.ndarray:
    """The palette, and then again and again the colour least like all before (Glasbey 2007)."""
    levels = np.arange(0, 256, 17)
    grid = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    lightness, *hue = _as_seen(grid)[0].T
    # Of middling lightness, so that they show on white and on black; and neither dull nor glaring.
    grid = grid[(np.abs(lightness - 0.65) < 0.17) & (np.abs(np.hypot(*hue) - 0.13) < 0.07)]
    points, colors = _as_seen(grid), list(PALETTE)
    gaps = _gaps(points, _points_of([*PALETTE, GREY]))
    while len(colors) < _MOST_COLORS:
        colors.append("#" + bytes(grid[gaps.argmax()].tolist()).hex())
        gaps = np.minimum(gaps, _gaps(points, _points_of(colors[-1:])))
    return np.array(colors)


def _gaps(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """How far (n,) each colour is from the nearest of ``others``, to the eye that sees it worst."""
    steps = points[:, :, None] - others[:, None]
    # Most readers see all hues, and should not be given two shades of one.
    in_hue = np.linalg.norm(steps[0, ..., 1:], axis=-1)
    return np.minimum(np.linalg.norm(steps, axis=-1).min(axis=0), in_hue).min(axis=1)


def _points_of(colors: list[str]) -> np.ndarray:
    return _as_seen(np.array([list(bytes.fromhex(color[1:])) for color in colors]))


def _as_seen(rgb: np.ndarray) -> np.ndarray:
    """Colours (n, 3) up to 255 in Oklab (Ottosson 2020), for each kind of vision (4, n, 3)."""
    cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    axes = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    linear = ((rgb / 255) ** 2.2 @ _VISIONS.transpose(0, 2, 1)).clip(0, 1)
    return np.cbrt(linear @ np.transpose(cones)) @ np.transpose(axes)


def blend(color: str, other: str, share: float) -> str:
    """``color`` moved this share of the way to ``other``."""
    start, end = (np.array(list(bytes.fromhex(one[1:]))) for one in (color, other))
    return "#" + bytes(np.rint(start + share * (end - start)).astype(np.uint8)).hex()
