"""Joining nodes into trees, edge by edge (union-find)."""

import numpy as np

from .._utils.compiling import kernel


@kernel
def find_root(parents: np.ndarray, node: int) -> int:
    """The root of ``node``'s tree; shortens the way there for next time."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def span(n_nodes: int, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which ``edges`` (m, 2), taken in order, join two parts (m,), and each node's root (n,).

    With the edges in order of length, this is Kruskal's minimum spanning forest.
    """
    parents = np.arange(n_nodes)
    joins = np.zeros(len(edges), dtype=np.bool_)
    for edge in range(len(edges)):
        a, b = find_root(parents, edges[edge, 0]), find_root(parents, edges[edge, 1])
        joins[edge] = a != b
        parents[b] = a
    for node in range(n_nodes):
        parents[node] = find_root(parents, node)
    return joins, parents
