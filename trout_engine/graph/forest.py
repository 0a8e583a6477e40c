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


@kernel
def spread_labels(labels: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """``labels`` (n,) with each −1 replaced by the first label that the ``edges`` link it to.

    With the strongest edges first, that is the label which the strongest links lead to.
    """
    labels = labels.copy()
    parents = np.arange(len(labels))
    for edge in range(len(edges)):
        a, b = find_root(parents, edges[edge, 0]), find_root(parents, edges[edge, 1])
        if labels[b] < 0:
            parents[b] = a
        elif labels[a] < 0:
            parents[a] = b
    for node in range(len(labels)):
        labels[node] = labels[find_root(parents, node)]
    return labels
