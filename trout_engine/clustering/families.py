"""The family tree: the order in which a path's links are cut, which makes all clusterings nest.

This is a hierarchical watershed (Cousty, Najman and Perret 2013). The merges' strongest links span
the series, so cutting the first k − 1 of them leaves k clusters, and strays stay with whatever they
are linked to.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial.distance import squareform

from ..errors import TroutError
from ..fusion import FusionPath, Tree
from ..graph.forest import span
from ..spectra import OpenEnds
from .agglomeration import agglomerate
from .kinds import Kinds, Variants, are_marked_events, kinds_of_collection, kinds_of_events
from .splits import DOUBT, Splits, judge_splits


@dataclass(frozen=True, eq=False)
class FamilyTree:
    """The merges of distinct series (m of them), in the order that they are cut.

    Attributes
    ----------
    ranked : int ndarray of shape (n − 1, 2)
        Pairs of series; all but the first k − 1 hold k clusters together. Those of identical series
        come last, and are never cut.
    links : int ndarray of shape (n − 1, 2)
        The same, but for those between families: λ merges families as they fuse, where a count
        groups the most alike.
    heights : ndarray of shape (m,)
        A cut at λ takes the links that are higher than λ. None is higher than its merge, so series
        that have fused are never apart. It is 0 for those that ``min_cluster_size`` holds back.
    sizes : int ndarray of shape (m,)
        The smaller side of each merge.
    n_clusters : int
        The number of variants: as many as part all sides that the evidence supports.
    n_tentative : int
        How many of those splits are at no clear gap.
    n_kinds : int
        The number of kinds, each of which is one variant or several that look alike.
    doubts : tuple of two (int, int)
        The fewest and the most that are nearly as well supported: of kinds, and of variants.
    """

    ranked: np.ndarray
    links: np.ndarray
    heights: np.ndarray
    sizes: np.ndarray
    n_clusters: int
    n_tentative: int
    n_kinds: int
    doubts: tuple[tuple[int, int], tuple[int, int]]

    @property
    def steps(self) -> np.ndarray:
        """The λ, falling, from which there are at most 1, 2, 3, ... clusters."""
        return np.sort(self.heights[self.heights > 0])[::-1]

    def labels(self, n_clusters: int) -> np.ndarray:
        """Each series' cluster (n,) among ``n_clusters``, in no particular order."""
        if n_clusters > (most := len(self.heights) + 1):
            what = "series" if most > len(self.links) else "distinct series after alignment"
            raise TroutError(
                f"{n_clusters} clusters were asked for, but the data has only {most} {what}. "
                f"Ask for at most {most}."
            )
        return _joined_by(self.ranked[n_clusters - 1 :], len(self.links) + 1)

    def labels_at(self, lam: float) -> np.ndarray:
        """The same at ``lam``."""
        uncut = np.delete(self.links, np.flatnonzero(self.heights > lam), axis=0)
        return _joined_by(uncut, len(self.links) + 1)

    def lam_of(self, n_clusters: int) -> float:
        """A λ that gives these ``n_clusters``, or else the families that they unite."""
        lam = self._middle(n_clusters)
        if 1 < n_clusters < self.n_clusters:
            pairs = self.labels(n_clusters) * n_clusters + self.labels_at(lam)
            if len(np.unique(pairs)) > n_clusters:
                return self._middle(self.n_clusters)
        return lam

    def _middle(self, n_clusters: int) -> float:
        steps = self.steps
        if n_clusters == 1 or not len(steps):
            return float(steps[0]) if len(steps) else 1.0
        if n_clusters > len(steps):
            return float(0.9 * steps[-1])
        return float(np.sqrt(steps[n_clusters - 2] * steps[n_clusters - 1]))


_SPLITS: WeakKeyDictionary[FusionPath, Splits] = WeakKeyDictionary()
_TREES: WeakKeyDictionary[FusionPath, dict[int | None, FamilyTree]] = WeakKeyDictionary()


def splits_of(path: FusionPath) -> Splits:
    """The path's splits. They are judged once, and kept for as long as the path lives."""
    if path not in _SPLITS:
        _SPLITS[path] = _by_the_soft_fit(path, judge_splits(path))
    return _SPLITS[path]


def _by_the_soft_fit(path: FusionPath, splits: Splits) -> Splits:
    """Where the path has a soft fit, the links between its shapes come first, on its evidence."""
    if (mixture := path.mixture) is None:
        return splits
    is_between = np.not_equal(*mixture.labels[splits.links.T])
    return replace(
        splits,
        gains=np.where(is_between, np.inf, splits.gains),
        is_clear=np.zeros_like(is_between),
        is_tentative=is_between & (mixture.support > 1),
        supports=is_between * mixture.support,
    )


def aligned_rows(path: FusionPath) -> np.ndarray:
    """The series (n, channels, bins) as the path compares them, each aligned to those near it."""
    return splits_of(path).series.rows[path.tree.starts[: path.tree.n_series]].astype(complex)


def family_tree(path: FusionPath, min_cluster_size: int | None = None) -> FamilyTree:
    """The path's family tree. The default one and the last other are kept, as a cut reads both."""
    known = _TREES.get(path, {})
    if (families := known.get(min_cluster_size)) is None:
        if min_cluster_size == 1:
            families = _plain_tree(path.tree, splits_of(path))
        else:
            families = _ranked_tree(path, splits_of(path), min_cluster_size or 1)
        kept = {size: tree for size, tree in known.items() if None in (size, min_cluster_size)}
        _TREES[path] = kept | {min_cluster_size: families}
    return families


def _plain_tree(tree: Tree, splits: Splits) -> FamilyTree:
    """The dendrogram's own order. It suggests the fewest clusters that part all families."""
    is_family, m = splits.is_clear | splits.is_tentative, tree.n_distinct - 1
    n_splits = int((tree.heights >= tree.heights[is_family].min(initial=np.inf)).sum())
    links, sizes = splits.links[::-1], tree.sizes[tree.children].min(axis=1)[::-1]
    unsure = n_splits - int(splits.is_clear.sum())
    k, heights = n_splits + 1, tree.heights[::-1][:m]
    return FamilyTree(links, links, heights, sizes[:m], k, unsure, k, ((k, k), (k, k)))


def _ranked_tree(path: FusionPath, splits: Splits, min_size: int) -> FamilyTree:
    """First the splits between families, then the others that matter most, and last the small."""
    tree, floor = path.tree, path.lambdas[0]
    sizes = tree.sizes[tree.children].min(axis=1)
    shortfalls = np.maximum(min_size - sizes, 0)
    is_family = (splits.is_clear | splits.is_tentative) & (shortfalls == 0)
    # Gains come before scores, since a stray can fuse so late that it outscores any real split.
    order = np.lexsort((-splits.scores, -splits.gains, ~is_family, shortfalls, tree.heights == 0))
    links, cuttable = splits.links[order], order[: tree.n_distinct - 1]

    n_splits, allowed = int(is_family.sum()), np.count_nonzero(shortfalls[cuttable] == 0)
    heights = tree.heights[cuttable]
    ceiling = heights[:n_splits].min(initial=np.inf)
    heights[n_splits:allowed] = _in_falling_order(heights[n_splits:allowed], ceiling, floor)
    heights[allowed:] = 0

    # Families are joined by the weakest edges, which say little about which are alike.
    labels = _joined_by(tree.starts[links[n_splits:]], tree.n_series)
    means, pairs = splits.series.means(labels), np.triu_indices(n_splits + 1, 1)
    distances, scatters = squareform(means.distances(*pairs)), splits.series.scatters(labels)
    variants = Variants(splits.series, tree.order, labels, means.rows, distances, scatters)
    merges, kinds = _into_kinds(path, variants)
    one_of_each = tree.order[np.unique(labels, return_index=True)[1]]
    ranked = np.concatenate([one_of_each[merges[::-1]], links[n_splits:]])

    unsure = int((splits.is_tentative & is_family).sum())
    k, n_kinds, supports = n_splits + 1, int(kinds.labels.max()) + 1, splits.supports
    fewest, most = (1 + int((supports[shortfalls == 0] > x).sum()) for x in (DOUBT, 1 / DOUBT))
    of_kinds = (fewest, most) if n_kinds == k else (kinds.fewest, kinds.most)
    doubts = of_kinds, (fewest, most)
    return FamilyTree(ranked, links, heights, sizes[cuttable], k, unsure, n_kinds, doubts)


def _into_kinds(path: FusionPath, variants: Variants) -> tuple[np.ndarray, Kinds]:
    """The merges (k − 1, 2) of the variants in order, and the kinds that the first ones make."""
    groups, k = (variants.distances, variants.sizes, variants.scatters), len(variants.centres)
    # Looks are judged by the centres. Those do not show what parts series under a penalty on
    # frequencies or by loudness, and with open ends they are mere coordinates.
    is_unseen = path.view.penalty is not None or path.problem.counts_loudness
    is_unseen |= path.mixture is not None  # whose shapes are no variants of each other
    if k == 1 or is_unseen or isinstance(path.problem.representation, OpenEnds):
        return agglomerate(*groups), Kinds(np.arange(k), k, k)
    if are_marked_events(path.problem):
        kinds = kinds_of_events(path.problem, variants)
        return agglomerate(*groups, kinds.labels), kinds
    merges = agglomerate(*groups)
    return merges, kinds_of_collection(variants, merges)


def _joined_by(links: np.ndarray, n: int) -> np.ndarray:
    return np.unique(span(n, links)[1], return_inverse=True)[1]


def _in_falling_order(heights: np.ndarray, ceiling: float, floor: float) -> np.ndarray:
    """``heights`` lowered until each is below all before it and ``ceiling``, but above ``floor``.

    Those that are lower already stay; the others are spread evenly in ln λ between two such.
    """
    bounded = np.concatenate([[ceiling], heights, [floor]])
    is_new_low = np.append(True, bounded[1:] < np.minimum.accumulate(bounded)[:-1])
    is_new_low[0], is_new_low[-1] = np.isfinite(ceiling), True
    places, lows = np.arange(len(bounded)), np.log(np.maximum(bounded[is_new_low], 1e-300))
    spread = np.exp(np.interp(places, places[is_new_low], lows))
    return np.where(is_new_low, bounded, spread)[1:-1]
