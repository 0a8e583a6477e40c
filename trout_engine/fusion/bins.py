"""The path along which neighbouring bins fuse, with the clusters of series held as they are."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.ndimage import median_filter, uniform_filter1d

from .._utils.rows import cluster_means, row_norms
from ..alignment import GROUPS
from ..graph import Graph
from ..settings import Settings
from .norms.columns import as_columns, chain
from .solvers.one_step import one_step_path
from .tree import Tree

# Even the sharpest edge keeps this affinity, so that all bins fuse within a modest range of μ.
_WEAKEST = 0.01
# The median of this many steps is not moved by the few at the edge of a band.
_NEARBY = 9
# More bands than this are no summary of a spectrum; they can still be asked for.
_MOST_BANDS = 20
# The chance of a band that is only noise, shared among all runs of bins as by Bonferroni.
_FALSE_ALARM = 0.01


@dataclass(frozen=True, eq=False)
class BinPath:
    """The ``weights`` v (bins − 1,), the ``tree`` of the bins, and the best-supported ``count``."""

    weights: np.ndarray
    tree: Tree
    count: int

    def cut(self, count: int) -> tuple[np.ndarray, float]:
        """Each bin's band (bins,), from the lowest, and the least μ with only ``count`` of them."""
        merges = self.tree.n_series - count
        labels = self.tree.labels_of(np.sort(self.tree.nodes_after(merges)))
        bands = np.cumsum(np.diff(labels, prepend=labels[0]) != 0)
        return bands, float(self.tree.heights[merges - 1]) if merges else 0.0


def fuse_bins(amplitudes: np.ndarray, labels: np.ndarray) -> BinPath:
    """Fuse the bins of ``amplitudes`` (n, channels, bins), whose rows are fused by ``labels``."""
    if amplitudes.shape[-1] == 1:
        return BinPath(np.empty(0), Tree(np.empty((0, 4))), 1)
    means = cluster_means(amplitudes, labels)
    columns = as_columns(means, np.bincount(labels))
    steps = row_norms(np.diff(columns, axis=0))
    steps[steps <= 1e-9 * row_norms(columns).max()] = 0.0

    # How large a step is ordinary here: by the steps nearby, and by the scatter within clusters.
    scatter = (np.diff(amplitudes - means[labels]) ** 2).sum(axis=(0, 1))
    noise = uniform_filter1d(scatter, 3) * len(means) / max(len(labels) - len(means), 1)
    roughness = np.maximum(median_filter(steps, _NEARBY, mode="mirror"), np.sqrt(np.abs(noise)))
    roughness = np.maximum(roughness, 0.01 * steps.mean() or 1.0)
    # A step far above that is the edge of a band. Loud bands are rougher, so their bins need a
    # larger weight to fuse as early as those of quiet ones.
    affinities = np.maximum(np.exp(-0.25 * (steps / roughness) ** 2), _WEAKEST)
    weights = affinities * roughness / roughness.mean()

    graph = Graph(len(columns), chain(len(columns)), weights, steps)
    tree = _in_own_order(
        one_step_path(columns, GROUPS["none"](np.arange(1)), graph, Settings()).tree
    )
    return BinPath(weights, tree, _supported_count(tree, columns[:, 0].real, roughness))


def _in_own_order(tree: Tree) -> Tree:
    """The same tree of runs of bins, with the lower run on the left in each merge."""
    linkage, lowest = tree.linkage.copy(), list(range(tree.n_series))
    for merge, (left, right) in enumerate(tree.children.tolist()):
        if lowest[left] > lowest[right]:
            linkage[merge, :2] = right, left
        lowest.append(min(lowest[left], lowest[right]))
    return Tree(linkage)


def _supported_count(tree: Tree, columns: np.ndarray, roughness: np.ndarray) -> int:
    """The most bands whose last split parts two runs that differ by more than roughness explains.

    The test is a chi-squared one, allowing for the many runs that the tree could have chosen.
    """
    n_bins, freedom = columns.shape
    # Loud clusters carry most of the noise, so few degrees of freedom may count.
    freedom = max(1, freedom // 2)
    limit = special.chdtri(freedom, _FALSE_ALARM / n_bins**2) / freedom
    for count in range(min(_MOST_BANDS, max(2, n_bins // 3)), 1, -1):
        low, high = (tree.members(node) for node in tree.children[n_bins - count])
        gap = ((columns[low].mean(axis=0) - columns[high].mean(axis=0)) ** 2).sum()
        variance = sum(
            0.5 * (roughness[np.minimum(run, n_bins - 2)] ** 2).mean() / len(run)
            for run in (low, high)
        )
        if gap > limit * variance:
            return count
    return 1
