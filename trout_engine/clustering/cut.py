"""Reading clusters off a path, at a number of clusters or at a λ."""

from dataclasses import dataclass, replace

import numpy as np

from .._utils.checks import check_count, check_number
from .._utils.rows import cluster_means
from ..errors import TroutError
from ..fusion import FusionPath, View, find_bands, selected_bins
from .centres import Clustering, describe_clusters, largest_first
from .choice import best_level, choose_n_clusters
from .evidence import label_level
from .kmeans import cluster_by_k_means
from .levels import major_nodes_at


@dataclass(frozen=True, kw_only=True)
class Cut:
    """Where to cut a path. With neither ``n_clusters`` nor ``lam``, at the best-supported number.

    Attributes
    ----------
    n_clusters : int or None
        Cut at the largest λ that has this many major clusters.
    lam : float or None
        Cut at this λ.
    min_cluster_size : int or None
        How many series make a cluster major; 1 gives a plain cut. The series of smaller clusters
        join the nearest major one.
    """

    n_clusters: int | None = None
    lam: float | None = None
    min_cluster_size: int | None = None

    def __post_init__(self) -> None:
        if self.n_clusters is not None:
            check_count("n_clusters", self.n_clusters)
        if self.min_cluster_size is not None:
            check_count("min_cluster_size", self.min_cluster_size)
        if self.lam is not None:
            check_number("lam", self.lam, at_least=0)
            if self.n_clusters is not None:
                raise TroutError("n_clusters and lam both say where to cut. Give only one.")


def cut_path(path: FusionPath, cut: Cut | None = None) -> Clustering:
    """The clusters that ``cut`` picks from ``path``, aligned and summarised.

    With k-means, the cut only says how many there are.
    """
    cut, problem = cut or Cut(), path.problem
    if problem.settings.selection == 1 and (cut.n_clusters or 1) > 1:
        raise TroutError(
            f"selection=1 drops every frequency, so nothing tells {cut.n_clusters} clusters "
            "apart. Lower selection."
        )
    nodes, lam, notes = _locate(path, cut)
    if problem.settings.method == "k-means":
        return replace(
            cluster_by_k_means(problem, len(nodes))[0], notes=() if cut.n_clusters else notes
        )

    labels = path.tree.labels_of(nodes)
    attached = labels < 0
    centroids = cluster_means(path.rows_at(lam)[~attached], labels[~attached])
    labels, order = largest_first(label_level(path, nodes))
    clustering = describe_clusters(problem, labels, centroids[order], attached)
    if attached.any():
        notes += (
            f"{attached.sum():,} of {len(labels):,} series were in clusters too small to count, "
            "and joined the nearest major one. A lower minimum cluster size keeps them apart.",
        )
    selected = selected_bins(problem, path.view, labels)
    if selected is not None and not selected.any() and len(nodes) > 1:
        notes += (
            "At this strength of selection, no frequency sets these clusters apart, so they are "
            "doubtful. Lower it.",
        )
    bands = find_bands(problem, path.view, labels)
    return replace(
        clustering, lam=lam, nodes=nodes[order], selected=selected, bands=bands, notes=notes
    )


def nearest_rows(view: View, rows: np.ndarray, among: np.ndarray) -> np.ndarray:
    """For each of ``rows`` (m, ...) like the view's, its nearest series' place in ``among``."""
    group = view.group.between_members()
    both = np.concatenate([view.rows[among], rows])
    nearest = np.empty(len(rows), dtype=np.int64)
    step = max(1, 2**20 // len(among))
    for start in range(0, len(rows), step):
        block = np.arange(start, min(start + step, len(rows)))
        first, second = (
            np.repeat(block + len(among), len(among)),
            np.tile(np.arange(len(among)), len(block)),
        )
        nearest[block] = (
            group.rough_distances(both, first, second).reshape(len(block), -1).argmin(1)
        )
    return nearest


def _locate(path: FusionPath, cut: Cut) -> tuple[np.ndarray, float, tuple[str, ...]]:
    """The major clusters' nodes, the λ, and notes on how they were found."""
    if cut.lam is not None:
        return major_nodes_at(path.tree, cut.lam, cut.min_cluster_size), float(cut.lam), ()
    notes: tuple[str, ...] = ()
    n_clusters = cut.n_clusters
    if n_clusters is None:
        choice = choose_n_clusters(path, cut.min_cluster_size)
        n_clusters, notes = choice.n_clusters, (choice.reason,)
        level = choice.levels[n_clusters - 2] if n_clusters > 1 else best_level(path, 1)
    else:
        level = best_level(path, n_clusters, cut.min_cluster_size)
    if (
        cut.min_cluster_size is not None
        and n_clusters > 1
        and level.min_size < cut.min_cluster_size
    ):
        notes += (
            f"No λ has {n_clusters} clusters of at least {cut.min_cluster_size} series, so the "
            f"minimum was lowered to {level.min_size}.",
        )
    return level.nodes, level.lam, notes
