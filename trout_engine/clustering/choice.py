"""The suggested number of clusters, and how sure it is."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from .._utils.checks import check_choice
from .._utils.rows import members_of
from .._utils.text import counted
from ..fusion import FusionPath
from .families import FamilyTree, family_tree

Detail: TypeAlias = Literal["auto", "kinds", "variants"]

_COMPARED = 19  # as many as an axis can number


@dataclass(frozen=True, eq=False)
class Choice:
    """A suggested number of clusters, as `choose_n_clusters` returns it.

    Attributes
    ----------
    n_clusters : int
        The number of kinds, or of variants if those were asked for; 1 without clear structure.
    reason : str
        Why, in plain words.
    is_tentative : bool
        Whether some of the clusters have no clear gap between them.
    families : object
        Internal: the order of the splits, from which `levels` are read.
    plausible : range
        The numbers between which the data cannot decide; only ``n_clusters`` where it can.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> from trout_engine.clustering import choose_n_clusters
    >>> random = np.random.default_rng(0)
    >>> cycles = np.repeat([2, 5], [12, 8])[:, None]
    >>> X = np.sin(2 * np.pi * (cycles * np.arange(64) / 64 + random.random((20, 1))))
    >>> X += random.normal(0, 0.1, X.shape)
    >>> choice = choose_n_clusters(TROUT().fit(X).path_)
    >>> choice.n_clusters, choice.is_tentative
    (2, False)
    >>> choice.counts[0], choice.levels[0].shape
    (2, (20,))
    """

    n_clusters: int
    reason: str
    is_tentative: bool
    families: FamilyTree
    plausible: range = range(0)

    @property
    def variants(self) -> np.ndarray:
        """Each series' variant (n,): its cluster in the finest cut that the evidence supports."""
        return self.families.labels(self.families.n_clusters)

    @property
    def counts(self) -> range:
        """The numbers of clusters to compare it with, in a run round it from 2 at least."""
        first = max(2, self.n_clusters - _COMPARED // 2)
        return range(first, min(first + _COMPARED, len(self.families.heights) + 2))

    @property
    def levels(self) -> list[np.ndarray]:
        """The labels (n,) for each of ``counts``."""
        return [self.families.labels(count) for count in self.counts]


def choose_n_clusters(
    path: FusionPath, min_cluster_size: int | None = None, *, detail: Detail = "auto"
) -> Choice:
    """Suggest a number of clusters, by judging each split of the tree on its own evidence.

    A split is clear where series are scarcer between its two sides than in either. Without such a
    gap it is tentative if its sides last long on the path and are no continuum. What these
    splits leave are the variants, and variants that look alike make one kind.

    Parameters
    ----------
    path : FusionPath
        The ``path_`` of a fitted `TROUT`.
    min_cluster_size : int, optional
        The fewest series in a family. With 1, the number is that of the coarsest plain cut that
        parts all families.
    detail : {"auto", "kinds", "variants"}, default="auto"
        Which of the two to count. "auto" counts kinds.

    Returns
    -------
    Choice
        The number, and the reason for it.

    References
    ----------
    Ashman, Bird and Zepf (1994), *Detecting bimodality in astronomical datasets*.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> from trout_engine.clustering import choose_n_clusters
    >>> random = np.random.default_rng(0)
    >>> cycles = np.repeat([2, 5], [12, 8])[:, None]
    >>> X = np.sin(2 * np.pi * (cycles * np.arange(64) / 64 + random.random((20, 1))))
    >>> X += random.normal(0, 0.1, X.shape)
    >>> choose_n_clusters(TROUT().fit(X).path_).reason
    '2 clusters are best supported: clear gaps part them.'
    """
    check_choice("detail", detail, get_args(Detail))
    families = family_tree(path, min_cluster_size)
    is_fine = detail == "variants" or families.n_kinds == families.n_clusters
    k = families.n_clusters if is_fine else families.n_kinds
    fewest, most = families.doubts[is_fine]
    reason = _explain(families) if is_fine else _explain_kinds(families)
    if fewest < most:
        reason += f" The data cannot decide between {fewest:,} and {most:,}."
    is_tentative = families.n_tentative > 0 if is_fine else fewest < most
    return Choice(k, reason, is_tentative, families, range(fewest, most + 1))


def variants_held(path: FusionPath, labels: np.ndarray, min_cluster_size: int | None) -> np.ndarray:
    """How many variants (k,) lie mostly in each of the clusters ``labels`` (n,); at least 1."""
    variants = choose_n_clusters(path, min_cluster_size).variants
    owners = [np.bincount(labels[rows]).argmax() for rows in members_of(variants)]
    return np.maximum(np.bincount(owners, minlength=labels.max() + 1), 1)


def _explain_kinds(families: FamilyTree) -> str:
    variants = f"{families.n_clusters:,} variants, which differ only finely"
    if families.n_kinds == 1:
        return f"All series are of one kind. It holds {variants}."
    return f"{families.n_kinds:,} kinds differ at a glance. They hold {variants} within a kind."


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
