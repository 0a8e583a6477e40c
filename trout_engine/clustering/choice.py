"""The suggested number of clusters, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from .._utils.text import counted
from ..fusion import FusionPath
from .families import FamilyTree, family_tree

_COMPARED = 19  # as many as an axis can number


@dataclass(frozen=True, eq=False)
class Choice:
    """A suggested number of clusters, which is 1 without clear structure.

    Attributes
    ----------
    n_clusters : int
    reason : str
        In plain words.
    is_tentative : bool
        Whether some of the clusters have no clear gap between them.
    families : FamilyTree
        All other numbers of clusters, which nest with these.
    """

    n_clusters: int
    reason: str
    is_tentative: bool
    families: FamilyTree

    @property
    def counts(self) -> range:
        """The numbers of clusters to compare it with: a run of them round it, from 2 at least."""
        first = max(2, self.n_clusters - _COMPARED // 2)
        return range(first, min(first + _COMPARED, len(self.families.heights) + 2))

    @property
    def levels(self) -> list[np.ndarray]:
        """The labels (n,) for each of ``counts``."""
        return [self.families.labels(count) for count in self.counts]


def choose_n_clusters(path: FusionPath, min_cluster_size: int | None = None) -> Choice:
    """The number of families in ``path``: each split is judged on its own evidence.

    Parameters
    ----------
    path : FusionPath
    min_cluster_size : int, optional
        The fewest series in a family. With 1, the number is that of the coarsest plain cut that
        parts all families.

    Returns
    -------
    Choice
    """
    families = family_tree(path, min_cluster_size)
    return Choice(families.n_clusters, _explain(families), families.n_tentative > 0, families)


def _explain(families: FamilyTree) -> str:
    k, unsure = families.n_clusters, families.n_tentative
    if not len(families.heights):
        return "There is no clear structure: all series are the same once aligned."
    if k == 1:
        return (
            "There is no clear structure: no group of series stands apart from the rest. Ask for "
            "a number of clusters to split anyway."
        )
    if not unsure:
        return f"{k:,} clusters are best supported: clear gaps part them."
    if unsure == k - 1:
        return (
            f"{k:,} clusters are the best grouping, but it is tentative: no clear gap parts them."
        )
    return (
        f"{k:,} clusters are the best grouping, and it is partly tentative: "
        f"{counted(k - 1 - unsure, 'split')} at a clear gap, and {unsure:,} without one."
    )
