"""The graph of clusters that the one-step solver works on: fused rows become one node."""

import numpy as np

from ..._utils.compiling import kernel
from ..._utils.rows import cluster_means
from ..._utils.threads import in_blocks
from ...alignment import Group
from ...graph import Graph
from ...graph.forest import find_root, span
from ..norms import Norm
from ..norms.columns import ColumnPenalty
from ..norms.norm import DualState
from .start import turn_to_neighbours
from .trace import Frame


class ContractedGraph:
    """Clusters with their sizes, means and centroids, and each edge's dual variable.

    A cluster lives in the row of one of its members, and merged edges leave gaps, so nothing is
    ever copied to make room. Throughout, centroid = mean − (sum of duals) / size, less
    what a penalty on the columns takes off.
    """

    def __init__(self, aligned: np.ndarray, graph: Graph, penalty: ColumnPenalty | None) -> None:
        n, n_edges = len(aligned), len(graph.edges)
        self._row_shape = aligned.shape[1:]
        self.means = aligned.reshape(n, -1).view(float).copy()
        self.owners = np.arange(n)
        self.live = np.arange(n_edges)
        self.n_clusters = n
        self.state = DualState(
            edges=graph.edges.copy(),
            weights=graph.weights.copy(),
            sizes=np.ones(n),
            centroids=self.means.copy(),
            duals=np.zeros((n_edges, self.means.shape[1]), dtype=np.float32),
            fused=graph.distances == 0,
        )
        self._penalty = penalty
        self._column_duals = np.zeros(aligned.shape if penalty else 0, dtype=complex)

    def ascend_columns(self) -> None:
        """One step on the penalty on the columns, if there is one."""
        if self._penalty is None:
            return
        nodes = np.flatnonzero(self.state.sizes)
        sizes, centroids = self.state.sizes[nodes], self._complex(self.state.centroids[nodes])
        duals = self._penalty.ascend(self._column_duals, centroids, sizes)
        centroids -= self._penalty.forces(duals - self._column_duals, sizes)
        self.state.centroids[nodes] = centroids.reshape(len(nodes), -1).view(float)
        self._column_duals = duals

    def first_fusion_bound(self) -> float:
        """A λ below which no edge can fuse: a node's speed is at most its weighted degree."""
        state, live = self.state, self.live
        if not len(live):
            return 1.0
        edges, weights = state.edges[live], state.weights[live]
        speeds = np.bincount(edges.ravel(), np.repeat(weights, 2))[edges] / state.sizes[edges]
        inverse_sizes = (1 / state.sizes[edges]).sum(axis=1)
        lengths = _fusion_lambdas(state, state.centroids, live) * inverse_sizes * weights
        return float((np.maximum(lengths, 1e-9) / speeds.sum(axis=1)).min())

    def pending_joins(self) -> np.ndarray:
        """The pairs (m, 2) of clusters that the fused edges would merge, the earliest first."""
        fused = self.live[self.state.fused[self.live]]
        if len(fused) > 1:
            fused = fused[np.argsort(_fusion_lambdas(self.state, self.means, fused), kind="stable")]
        pairs = self.state.edges[fused]
        return pairs[span(len(self.owners), pairs)[0]] if len(fused) > 1 else pairs

    def contract(self, joins: np.ndarray) -> None:
        """Merge these pairs of clusters, and then the edges that have come to run side by side."""
        if not len(joins):
            return
        sizes = self.state.sizes.copy()
        self.live = _contract(self.state, self.means, self.owners, self.live, joins)
        self.n_clusters -= len(joins)
        if self._penalty is not None:
            nodes = np.flatnonzero(sizes)
            labels, masses = self._numbering()[1][nodes], sizes[nodes, None, None]
            totals = cluster_means(masses * self._column_duals, labels)
            self._column_duals = totals / cluster_means(masses, labels)

    def realign(self, rows: np.ndarray, group: Group) -> None:
        """Turn clusters towards their neighbours, and align each of ``rows`` to its centroid."""
        nodes, labels = self._numbering()
        state = self.state
        edges = labels[state.edges[self.live]]
        turned = self._complex(state.centroids[nodes])
        if self._penalty is None:  # otherwise turning one cluster is not free
            weights = state.weights[self.live]
            turned = turn_to_neighbours(turned, state.sizes[nodes], group, edges, weights)
        means = cluster_means(group.align(rows, turned[labels]), labels)
        means = means.reshape(len(nodes), -1).view(float)
        state.centroids[nodes] += means - self.means[nodes]
        self.means[nodes] = means
        self.ascend_columns()

    def frame(self, lam: float) -> Frame:
        """The centroids as they are now."""
        nodes, labels = self._numbering()
        centroids = self._complex(self.state.centroids[nodes]).astype(np.complex64)
        return Frame(lam, labels.astype(np.int32), centroids)

    def relative_gap(self, lam: float, norm: Norm) -> float:
        """The duality gap of the contracted problem, as a share of its objective."""
        state, live = self.state, self.live
        lengths, products = np.empty((2, len(live)))

        def work(block: slice) -> None:
            heads, tails = state.edges[live[block]].T
            differences = state.centroids[heads] - state.centroids[tails]
            lengths[block] = norm.of(differences.view(complex))
            products[block] = np.einsum("ij,ij->i", state.duals[live[block]], differences)

        in_blocks(work, len(live), width=4 * self.means.shape[1])
        penalty = lam * state.weights[live] @ lengths
        nodes = np.flatnonzero(state.sizes)
        fit = 0.5 * state.sizes[nodes] @ ((state.centroids[nodes] - self.means[nodes]) ** 2).sum(1)
        gap = penalty - products.sum()
        if self._penalty is not None:
            sizes, centroids = state.sizes[nodes], self._complex(state.centroids[nodes])
            forces = self._penalty.forces(self._column_duals, sizes)
            on_columns = self._penalty.value(centroids, sizes)
            gap += on_columns - sizes @ np.vecdot(forces, centroids).real.sum(axis=1)
            penalty += on_columns
        return float(max(gap, 0.0) / (fit + penalty)) if penalty > 0 else 0.0

    def _numbering(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows that clusters live in, and each series' place among them."""
        is_node = self.state.sizes > 0
        return np.flatnonzero(is_node), (np.cumsum(is_node) - 1)[self.owners]

    def _complex(self, flat: np.ndarray) -> np.ndarray:
        return flat.view(complex).reshape(len(flat), *self._row_shape)


@kernel
def _fusion_lambdas(state: DualState, means: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The λ at which each chosen edge alone would fuse its two clusters."""
    lambdas = np.empty(len(chosen))
    for place, edge in enumerate(chosen):
        a, b = state.edges[edge, 0], state.edges[edge, 1]
        square = 0.0
        for f in range(means.shape[1]):
            square += (means[a, f] - means[b, f]) ** 2
        inverse_sizes = 1 / state.sizes[a] + 1 / state.sizes[b]
        lambdas[place] = np.sqrt(square) / (inverse_sizes * state.weights[edge])
    return lambdas


@kernel
def _contract(
    state: DualState, means: np.ndarray, owners: np.ndarray, live: np.ndarray, joins: np.ndarray
) -> np.ndarray:
    edges, sizes, centroids, duals = state.edges, state.sizes, state.centroids, state.duals
    n, width = centroids.shape
    for join in range(len(joins)):
        a, b = find_root(owners, joins[join, 0]), find_root(owners, joins[join, 1])
        share = sizes[b] / (sizes[a] + sizes[b])
        for f in range(width):
            centroids[a, f] += share * (centroids[b, f] - centroids[a, f])
            means[a, f] += share * (means[b, f] - means[a, f])
        sizes[a] += sizes[b]
        sizes[b] = 0
        owners[b] = a
    for node in range(n):
        owners[node] = find_root(owners, node)

    # Chain the edges by their lower end, in their order, to find those with the same two ends.
    first_edge = np.full(n, -1)
    next_edge = np.full(len(edges), -1)
    for place in range(len(live) - 1, -1, -1):
        edge = live[place]
        a, b = owners[edges[edge, 0]], owners[edges[edge, 1]]
        edges[edge, 0], edges[edge, 1] = a, b
        if a != b:
            next_edge[edge], first_edge[min(a, b)] = first_edge[min(a, b)], edge

    survives = np.zeros(len(edges), dtype=np.bool_)
    seen_from, twin_of = np.full(n, -1), np.full(n, -1)
    for node in range(n):
        edge = first_edge[node]
        while edge >= 0:
            other = edges[edge, 0] + edges[edge, 1] - node
            if seen_from[other] != node:
                seen_from[other], twin_of[other], survives[edge] = node, edge, True
            else:
                twin = twin_of[other]
                sign = 1.0 if edges[twin, 0] == edges[edge, 0] else -1.0
                for f in range(width):
                    duals[twin, f] += sign * duals[edge, f]
                state.weights[twin] += state.weights[edge]
            edge = next_edge[edge]
    return live[survives[live]]
