"""Aligning rows to their neighbours, so that fusion starts from a meaningful picture."""

import numpy as np
from scipy.sparse import csgraph

from ..._utils.compiling import kernel
from ..._utils.rows import canonical_order, row_norms
from ...alignment import Group
from ...graph.forest import span
from ...graph.graph import symmetric_matrix


def aligned_start(rows: np.ndarray, group: Group, edges: np.ndarray) -> np.ndarray:
    """``rows`` (n, channels, bins) aligned along a spanning forest.

    The forest takes ``edges`` (m, 2) in the order given, so the most trusted should come first.
    """
    if len(edges) == 0:
        return rows.copy()
    ancestors = _rooted_forest(rows, edges)
    moves = group.between_members().estimate(rows, rows[ancestors])
    # Each pass doubles how far up the tree a row's move reaches.
    while not np.array_equal(ancestors, ancestors[ancestors]):
        moves, ancestors = moves.then(moves[ancestors]), ancestors[ancestors]
    together = np.zeros(len(rows), dtype=np.int64)
    moves = moves.then(moves.recentring(together)[together])
    return group.align(rows, moves.apply(rows, group.cycles))


def turn_to_neighbours(
    centroids: np.ndarray, sizes: np.ndarray, group: Group, edges: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """``centroids`` (k, channels, bins), some of them aligned to their neighbours' weighted mean.

    Moving a centroid together with its members leaves the data term as it is and lowers the
    penalty. The paper's MM step does not see this: it aligns members to where the centroid already
    is, and so creeps there or stays behind a barrier.
    """
    flat = centroids.reshape(len(centroids), -1).view(float)
    couplings, targets = _weiszfeld_sums(flat, edges, weights)
    targets = targets.view(complex).reshape(centroids.shape)
    turned = group.between_members().align(centroids, targets)

    # Two neighbours that both moved would swap places. So a centroid waits where most of its
    # coupling comes from neighbours that gain more by moving.
    gains = np.vecdot(centroids - turned, -targets).real.sum(axis=1) / sizes
    priorities = gains * (1 + 1e-6 * row_norms(targets) / (row_norms(targets).max() or 1.0))
    head_first = priorities[edges[:, 0]] > priorities[edges[:, 1]]
    leaders, followers = np.where(head_first, edges.T, edges.T[::-1])
    waits = np.bincount(followers, couplings, len(flat)) > np.bincount(
        leaders, couplings, len(flat)
    )
    turned[waits] = centroids[waits]
    return turned


def _rooted_forest(rows: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each row's parent (n,) in a spanning forest; roots are their own."""
    n = len(rows)
    joins, parts = span(n, edges)
    order = canonical_order(rows)
    roots = order[np.unique(parts[order], return_index=True)[1]]
    # One search covers all trees if they hang from an extra node.
    links = np.concatenate([edges[joins], np.column_stack([roots, np.full(len(roots), n)])])
    parents = csgraph.breadth_first_order(symmetric_matrix(n + 1, links, np.ones(len(links))), n)[1]
    return np.where(parents[:n] == n, np.arange(n), parents[:n])


@kernel
def _weiszfeld_sums(
    centroids: np.ndarray, edges: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each edge's weight over its length, as in Weiszfeld's iteration, and each node's sum of
    neighbours weighted by that."""
    couplings = np.empty(len(edges))
    targets = np.zeros_like(centroids)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        head, tail, head_target, tail_target = centroids[a], centroids[b], targets[a], targets[b]
        gap = size = 0.0
        for f in range(len(head)):
            gap += (head[f] - tail[f]) ** 2
            size += head[f] ** 2 + tail[f] ** 2
        # Rows that nearly coincide must not hold each other still for ever.
        coupling = couplings[edge] = weights[edge] / np.sqrt(gap + 1e-6 * size + 1e-300)
        for f in range(len(head)):
            head_target[f] += coupling * tail[f]
            tail_target[f] += coupling * head[f]
    return couplings, targets
