"""The weighted graph along which series fuse."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class Graph:
    """The pairs of series with a positive weight (w in the paper).

    Attributes
    ----------
    n_nodes : int
    edges : int ndarray of shape (m, 2)
        Each pair once.
    weights, distances : ndarray of shape (m,)
        Each pair's weight and aligned distance.
    notes : tuple of str
    """

    n_nodes: int
    edges: np.ndarray
    weights: np.ndarray
    distances: np.ndarray
    notes: tuple[str, ...] = ()

    def matrix(self) -> sparse.csr_array:
        """The weights as a symmetric sparse matrix (n, n)."""
        return symmetric_matrix(self.n_nodes, self.edges, self.weights)


def symmetric_matrix(n_nodes: int, edges: np.ndarray, values: np.ndarray) -> sparse.csr_array:
    """The matrix (n, n) with each edge's value on both sides of the diagonal."""
    heads, tails = np.concatenate([edges, edges[:, ::-1]]).T.astype(np.int32)
    return sparse.csr_array((np.tile(values, 2), (heads, tails)), shape=(n_nodes, n_nodes))
