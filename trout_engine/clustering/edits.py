"""Changes to clusters by hand. They leave the path as it is."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ..errors import TroutError
from ..fusion import FusionPath
from ..graph.graph import symmetric_matrix
from ..preparing import keep_series
from .centres import Clustering
from .cut import Cut, cut_path, describe_branches, on_the_tree
from .families import family_tree
from .solving import solve_path
from .splits import fewest_in_family

# Up to so many values, aligning all series anew takes no time that a user would notice.
_ALIGNED_AFRESH = 250_000

Verb = Literal["merge", "split", "move", "discard", "recluster"]


@dataclass(frozen=True)
class Edit:
    """One change by hand, as the method of `Analysis` that makes it.

    Attributes
    ----------
    verb : {"merge", "split", "move", "discard", "recluster"}
    items : tuple of int
        The clusters that were merged or split, or else the series.
    number : int or None
        The cluster that series moved to, or how many clusters they were to form afresh.
    """

    verb: Verb
    items: tuple[int, ...]
    number: int | None = None


def best_split(path: FusionPath, members: np.ndarray) -> np.ndarray:
    """The rows that leave the cluster ``members`` at its best split: the smaller side.

    That is the first link of the family tree with a family's worth of members on either side. For
    a cluster as it was cut, asking for more clusters would make the same split.
    """
    families, n = family_tree(path), path.tree.n_series
    links, cuttable = families.ranked, len(families.heights)
    order, parents = breadth_first_order(symmetric_matrix(n, links, np.ones(n - 1)), 0)
    below = np.isin(np.arange(n), members).astype(int)
    for node in order[:0:-1].tolist():
        below[parents[node]] += below[node]
    children = np.where(parents[links[:, 0]] == links[:, 1], links[:, 0], links[:, 1])[:cuttable]
    sides = np.minimum(below[children], len(members) - below[children])
    if not sides.any():
        why = "it has only one series" if len(members) == 1 else "its series are the same"
        raise TroutError(f"This cluster cannot be split: {why}.")
    link = int(np.minimum(sides, fewest_in_family(len(members))).argmax())
    rest = symmetric_matrix(n, np.delete(links, link, axis=0), np.ones(n - 2))
    side = np.intersect1d(breadth_first_order(rest, children[link])[0], members)
    return side if 2 * len(side) <= len(members) else np.setdiff1d(members, side)


def cluster_afresh(path: FusionPath, rows: np.ndarray, n_clusters: int | None) -> np.ndarray:
    """The labels (m,) that these series get by themselves, under the path's settings."""
    if len(rows) < 2:
        raise TroutError("Clustering afresh needs at least 2 series. Choose more.")
    settings = path.problem.settings
    if not isinstance(settings.weights, str):
        given = settings.weights
        matrix = sparse.csr_array(given if sparse.issparse(given) else np.asarray(given, float))
        settings = replace(settings, weights=matrix[rows][:, rows])
    own = solve_path(keep_series(path.problem.signals, rows), settings)
    return cut_path(own, Cut(n_clusters=n_clusters)).labels


def relabelled(
    path: FusionPath, before: Clustering, labels: np.ndarray, touched: Any, note: str
) -> Clustering:
    """The clusters ``labels`` (n,), aligned anew. Series ``touched`` by hand are no strays."""
    attached = before.attached.copy()
    attached[touched] = False
    attached &= np.isin(labels, labels[~attached])
    nodes, _ = on_the_tree(path.tree, labels, None)
    earlier = before if before.aligned.size > _ALIGNED_AFRESH else None
    after = describe_branches(path, labels, nodes, attached, before.lam or 0.0, (note,), earlier)
    return after if before.lam is not None else replace(after, lam=None, nodes=None)
