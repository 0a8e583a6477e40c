"""Reading clusters off a path, at a number of clusters or at a λ."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from .._utils.checks import check_choice, check_count, check_number
from ..errors import TroutError
from ..fusion import FusionPath, Tree, find_bands, selected_bins
from .centres import Clustering
from .choice import Detail, choose_n_clusters
from .describing import describe_clusters
from .kmeans import cluster_by_k_means
from .splits import FEWEST_IN_FAMILY


@dataclass(frozen=True, kw_only=True)
class Cut:
    """Where to cut a path. With neither ``n_clusters`` nor ``lam``, at the best-supported number.

    Parameters
    ----------
    n_clusters : int, optional
        Cut into this many. One more cluster always splits one of these in two.
    lam : float, optional
        Cut at this λ. A larger one only merges clusters.
    min_cluster_size : int, optional
        The fewest series in a cluster; smaller branches join the one that they are most strongly
        linked to. 1 gives a plain cut of the dendrogram.
    detail : {"auto", "kinds", "variants"}, default="auto"
        Without ``n_clusters`` or ``lam``: cut into kinds, which differ at a glance, or into all
        the variants that the evidence parts. "auto" gives kinds.

    Raises
    ------
    TroutError
        If a value is out of range, or both ``n_clusters`` and ``lam`` are given.

    Examples
    --------
    >>> from trout_engine.clustering import Cut
    >>> Cut(n_clusters=3, min_cluster_size=5)
    Cut(n_clusters=3, lam=None, min_cluster_size=5, detail='auto')
    """

    n_clusters: int | None = None
    lam: float | None = None
    min_cluster_size: int | None = None
    detail: Detail = "auto"

    def __post_init__(self) -> None:
        check_choice("detail", self.detail, get_args(Detail))
        if self.n_clusters is not None:
            check_count("n_clusters", self.n_clusters)
        if self.min_cluster_size is not None:
            check_count("min_cluster_size", self.min_cluster_size)
        if self.lam is not None:
            check_number("lam", self.lam, at_least=0)
            if self.n_clusters is not None:
                raise TroutError("n_clusters and lam both say where to cut. Give only one.")


def cut_path(path: FusionPath, cut: Cut | None = None) -> Clustering:
    """Read clusters off a path, and align each one's members to their centre.

    The path is not solved again, so try other cuts on it rather than fitting again. With
    ``method="k-means"``, the cut only says how many clusters there are, and k-means is run.

    Parameters
    ----------
    path : FusionPath
        The ``path_`` of a fitted `TROUT`.
    cut : Cut, optional
        Where to cut; by default, at the number that `choose_n_clusters` suggests.

    Returns
    -------
    Clustering
        The labels, centres, aligned series and how each fits.

    Raises
    ------
    TroutError
        If there are fewer distinct series than the clusters asked for.

    References
    ----------
    Cousty, Najman and Perret (2013), *Constructive links between some morphological hierarchies on
    edge-weighted graphs*.

    Fraley (1998), *Algorithms for model-based Gaussian hierarchical clustering*.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> from trout_engine.clustering import Cut, cut_path
    >>> random = np.random.default_rng(0)
    >>> cycles = np.repeat([2, 5], [12, 8])[:, None]
    >>> X = np.sin(2 * np.pi * (cycles * np.arange(64) / 64 + random.random((20, 1))))
    >>> X += random.normal(0, 0.1, X.shape)
    >>> path = TROUT().fit(X).path_
    >>> cut_path(path).sizes.tolist()
    [12, 8]
    >>> cut_path(path, Cut(n_clusters=3)).centers.shape
    (3, 64)
    """
    cut, problem = cut or Cut(), path.problem
    if problem.settings.selection == 1 and (cut.n_clusters or 1) > 1:
        raise TroutError(
            f"selection=1 drops every frequency, so nothing tells {cut.n_clusters} clusters "
            "apart. Lower selection."
        )
    labels, lam, notes = _partition(path, cut)
    if problem.settings.method == "k-means":
        clustering = cluster_by_k_means(problem, labels.max() + 1)[0]
        return replace(clustering, notes=clustering.notes + (() if cut.n_clusters else notes))

    nodes, attached = on_the_tree(path.tree, labels, cut.min_cluster_size)
    if cut.n_clusters is None and cut.lam is None:
        # A small variant is no stray, however large its kind.
        variants = choose_n_clusters(path, cut.min_cluster_size).variants
        attached &= on_the_tree(path.tree, variants, cut.min_cluster_size)[1]
    order = np.lexsort((path.tree.starts[nodes], -np.bincount(labels)))
    if attached.any():
        notes += (
            f"{attached.sum():,} of {len(labels):,} series fuse late and form no family of their "
            "own. Each joined the cluster that it is most strongly linked to.",
        )
    return describe_branches(path, np.argsort(order)[labels], nodes[order], attached, lam, notes)


def describe_branches(
    path: FusionPath,
    labels: np.ndarray,
    nodes: np.ndarray,
    attached: np.ndarray,
    lam: float,
    notes: tuple[str, ...],
    earlier: Clustering | None = None,
) -> Clustering:
    """The clusters ``labels`` (n,), whose largest branches are ``nodes`` (k,)."""
    problem, tree = path.problem, path.tree
    # A branch's first series fused early, so its centroid is a good first guess of the centre.
    heights = np.append(np.zeros(tree.n_series), tree.heights)
    start = path.rows_before(min(lam, heights[nodes].max()), tree.order[tree.starts[nodes]])
    counted, variants = problem.counted_in(labels), choose_n_clusters(path).variants
    clustering = describe_clusters(
        problem, labels, start, attached, counted, earlier, path.mixture, variants
    )
    selected = selected_bins(problem, path.view, labels)
    if selected is not None and not selected.any() and len(nodes) > 1:
        notes += (
            "At this strength of selection, no frequency sets these clusters apart, so they are "
            "doubtful. Lower it.",
        )
    bands = find_bands(problem, path.view, labels)
    notes = clustering.notes + notes
    return replace(clustering, lam=lam, nodes=nodes, selected=selected, bands=bands, notes=notes)


def _partition(path: FusionPath, cut: Cut) -> tuple[np.ndarray, float, tuple[str, ...]]:
    """The labels (n,), the λ, and notes on how they were found."""
    choice = choose_n_clusters(path, cut.min_cluster_size, detail=cut.detail)
    families = choice.families
    if cut.lam is not None:
        return families.labels_at(cut.lam), float(cut.lam), ()
    k = cut.n_clusters or choice.n_clusters
    labels = families.labels(k)
    notes: tuple[str, ...] = () if cut.n_clusters else (choice.reason,)
    if k > 1 and (smallest := families.sizes[: k - 1].min()) < (cut.min_cluster_size or 1):
        notes += (
            f"The tree has no {k} clusters of at least {cut.min_cluster_size} series, so the "
            f"minimum was lowered to {smallest}.",
        )
    return labels, families.lam_of(k), notes


def on_the_tree(
    tree: Tree, labels: np.ndarray, min_cluster_size: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each cluster's largest branch (k,), and the strays (n,)."""
    branches = tree.branches_of(labels)
    owners = labels[tree.order[tree.starts[branches]]]
    cores = branches[np.unique(owners, return_index=True)[1]]
    # A cluster may have several branches. Those of a tenth of its core are part of it in full.
    fewest = min_cluster_size or np.maximum(tree.sizes[cores][owners] / 10, FEWEST_IN_FAMILY)
    strays = branches[(tree.sizes[branches] < fewest) & (branches != cores[owners])]
    return cores, tree.labels_of(strays) >= 0
