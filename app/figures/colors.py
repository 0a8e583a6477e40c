"""One colour per cluster, the same in every figure, which stays put through cuts and edits."""

from functools import cache

import numpy as np

from trout_engine.analysis import Analysis

from .lineage import lineage_of, remembered as remembered

# From Okabe and Ito's colours for colour-blind readers; all show on white and on black.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00")
GREY = "#8d96a0"
# Each further colour is closer to an earlier one, so beyond these they repeat.
_MOST_COLORS = 120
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
def color_places(analysis: Analysis) -> np.ndarray:
    """Each cluster's place (k,) in `all_colors`.

    When two clusters fuse, the larger keeps its colour. No two of up to 120 clusters share one.
    """
    clustering = analysis.clustering
    if analysis.badges:
        return np.array([place for _, place in analysis.badges]) % _MOST_COLORS
    if clustering.nodes is None:
        return np.arange(clustering.n_clusters) % _MOST_COLORS
    places = lineage_of(analysis).ranks_of(clustering.labels) % _MOST_COLORS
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
    """The palette, and then again and again the colour least like all before (Glasbey 2007).

    Two colours are as alike as they look to the eye that tells them apart worst.
    """
    levels = np.arange(0, 256, 17)
    grid = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    lightness, *hue = _as_seen(grid)[0].T
    # Of middling lightness, so that they show on white and on black; and neither dull nor glaring.
    grid = grid[(np.abs(lightness - 0.65) < 0.17) & (np.abs(np.hypot(*hue) - 0.13) < 0.07)]
    points, colors = _as_seen(grid), list(PALETTE)

    def gaps_to(color: str) -> np.ndarray:
        seen = _as_seen(np.array([list(bytes.fromhex(color[1:]))]))
        gaps = np.linalg.norm(points - seen, axis=-1)
        # Most readers see all hues, and should not be given two shades of one.
        return np.minimum(gaps.min(axis=0), np.linalg.norm((points - seen)[0, :, 1:], axis=-1))

    gaps = np.min([gaps_to(color) for color in (*PALETTE, GREY)], axis=0)
    while len(colors) < _MOST_COLORS:
        colors.append("#" + bytes(grid[gaps.argmax()].tolist()).hex())
        gaps = np.minimum(gaps, gaps_to(colors[-1]))
    return np.array(colors)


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
