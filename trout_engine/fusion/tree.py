"""The dendrogram: nested partitions of the series, indexed by λ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._utils.compiling import kernel
from ..graph.forest import find_root


@dataclass(frozen=True, eq=False)
class Tree:
    """A dendrogram in SciPy's form. Leaves are nodes 0 to n − 1, and merge m makes node n + m.

    It is the ``tree`` of a `FusionPath`, whose leaves are series, and of `Bands`, whose leaves are
    frequencies. Only the attributes below are public.

    Attributes
    ----------
    linkage : ndarray of shape (n − 1, 4)
        The two nodes of each merge, its height and its size, as `scipy.cluster.hierarchy` takes
        them. Heights never decrease.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.cluster.hierarchy import fcluster
    >>> from trout_engine import TROUT
    >>> times = np.arange(64) / 64
    >>> X = np.sin(2 * np.pi * np.outer([2, 2, 2, 5, 5], times))
    >>> tree = TROUT(2).fit(X).path_.tree
    >>> tree.linkage.shape
    (4, 4)
    >>> fcluster(tree.linkage, 2, "maxclust").tolist()
    [1, 1, 1, 2, 2]
    """

    linkage: np.ndarray

    @classmethod
    def from_joins(cls, pairs: np.ndarray, heights: np.ndarray) -> "Tree":
        """The tree that merges the clusters of each of ``pairs`` (n − 1, 2) of series in turn."""
        return cls(np.insert(_merge(pairs).astype(float), 2, heights, axis=1))

    def with_leaves(self, series: np.ndarray) -> "Tree":
        """The same tree, with leaf i renumbered as ``series[i]``."""
        linkage = self.linkage.copy()
        linkage[:, :2] = np.append(series, np.arange(len(series), len(self.sizes)))[self.children]
        return Tree(linkage)

    @property
    def n_series(self) -> int:
        return len(self.linkage) + 1

    @property
    def heights(self) -> np.ndarray:
        """The height (n − 1,) of each merge."""
        return self.linkage[:, 2]

    @cached_property
    def children(self) -> np.ndarray:
        """The two nodes (n − 1, 2) of each merge."""
        return self.linkage[:, :2].astype(np.int64)

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many series each node (2n − 1,) holds."""
        return np.concatenate([np.ones(self.n_series), self.linkage[:, 3]]).astype(np.int64)

    @cached_property
    def parents(self) -> np.ndarray:
        """What each node (2n − 1,) merges into; for the root, one past the last node."""
        parents = np.full(len(self.sizes), len(self.sizes))
        parents[self.children] = np.arange(self.n_series, len(self.sizes))[:, None]
        return parents

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each node's (2n − 1,) run of series begins in ``order``."""
        return _starts(self.children, self.sizes)

    @cached_property
    def order(self) -> np.ndarray:
        """The series (n,) from left to right, as SciPy's ``leaves_list`` has them."""
        return np.argsort(self.starts[: self.n_series])

    @cached_property
    def merges_between_leaves(self) -> np.ndarray:
        """The merge (n − 1,) that joins each series of ``order`` to the next."""
        return np.argsort(self.starts[self.children[:, 1]])

    @property
    def n_distinct(self) -> int:
        """How many series differ after alignment."""
        return self.n_series - self.merges_at(0.0)

    def members(self, node: int) -> np.ndarray:
        """The series under ``node``."""
        return self.order[self.starts[node] : self.starts[node] + self.sizes[node]]

    def merges_at(self, height: float) -> int:
        """How many merges have happened at this height."""
        return int(np.searchsorted(self.heights, height, side="right"))

    def nodes_after(self, merges: int) -> np.ndarray:
        """The clusters that this many merges leave, largest first."""
        made = self.n_series + merges
        return self._largest_first(np.flatnonzero(self.parents[:made] >= made))

    def is_pure(self, labels: np.ndarray) -> np.ndarray:
        """Whether each node's (2n − 1,) series all have the same of ``labels`` (n,)."""
        changes = np.cumsum(np.diff(labels[self.order], prepend=0) != 0)
        return changes[self.starts] == changes[self.starts + self.sizes - 1]

    def branches_of(self, labels: np.ndarray) -> np.ndarray:
        """The highest nodes that are pure, largest first."""
        is_pure = np.append(self.is_pure(labels), False)
        return self._largest_first(np.flatnonzero(is_pure[:-1] & ~is_pure[self.parents]))

    def labels_of(self, nodes: np.ndarray) -> np.ndarray:
        """Each series' (n,) place in ``nodes``, which do not overlap; −1 where it is in none."""
        steps = np.zeros(self.n_series + 1, dtype=np.int64)
        marks = np.arange(1, len(nodes) + 1)
        steps[self.starts[nodes]] += marks
        steps[self.starts[nodes] + self.sizes[nodes]] -= marks
        return np.cumsum(steps)[self.starts[: self.n_series]] - 1

    def _largest_first(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[np.lexsort((self.starts[nodes], -self.sizes[nodes]))]


@kernel
def _merge(pairs: np.ndarray) -> np.ndarray:
    n = len(pairs) + 1
    parents = np.arange(2 * n - 1)
    sizes = np.ones(2 * n - 1, dtype=np.int64)
    merges = np.empty((n - 1, 3), dtype=np.int64)
    for m in range(n - 1):
        a, b = find_root(parents, pairs[m, 0]), find_root(parents, pairs[m, 1])
        if sizes[a] < sizes[b] or (sizes[a] == sizes[b] and a > b):
            a, b = b, a
        parents[a] = parents[b] = n + m
        sizes[n + m] = sizes[a] + sizes[b]
        merges[m, 0], merges[m, 1], merges[m, 2] = a, b, sizes[n + m]
    return merges


@kernel
def _starts(children: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    n = len(children) + 1
    starts = np.zeros(len(sizes), dtype=np.int64)
    for m in range(n - 2, -1, -1):
        starts[children[m, 0]] = starts[n + m]
        starts[children[m, 1]] = starts[n + m] + sizes[children[m, 0]]
    return starts
