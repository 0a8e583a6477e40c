"""Joining a graph that falls into parts, so that the path can end in one cluster."""

from dataclasses import replace

import numpy as np

from .._utils.rows import canonical_order
from .forest import span
from .graph import Graph
from .metric import Metric
from .neighbours import find_neighbours, unique_pairs

# A bridge is this much weaker than the weakest edge, so that parts fuse inside first.
_BRIDGE_SHARE = 0.1
# Up to this many series stand for all the parts, few enough to compare every two.
_REPRESENTATIVES = 100


def connect(graph: Graph, metric: Metric) -> Graph:
    """``graph`` with weak edges between nearby members of its parts, and a note on them."""
    parts = span(graph.n_nodes, graph.edges)[1]
    n_parts = len(np.unique(parts))
    if n_parts == 1:
        return graph

    bridges, lengths = _find_bridges(parts, metric)
    weight = _BRIDGE_SHARE * (graph.weights.min() if len(graph.weights) else 1.0)
    note = (
        f"The weights leave the series in {n_parts:,} unconnected parts. Weak links between "
        "nearby series join them, so these parts fuse last."
    )
    return replace(
        graph,
        edges=np.concatenate([graph.edges, bridges]),
        weights=np.concatenate([graph.weights, np.full(len(bridges), weight)]),
        distances=np.concatenate([graph.distances, lengths]),
        notes=(*graph.notes, note),
    )


def _find_bridges(parts: np.ndarray, metric: Metric) -> tuple[np.ndarray, np.ndarray]:
    """Edges (parts − 1, 2) of a short tree over the parts, and their lengths.

    A few representatives stand for each part, so the cost does not grow with the parts' sizes.
    """
    order = canonical_order(metric.rows)
    bridges, lengths = [], []
    while len(roots := np.unique(parts)) > 1:
        each = max(1, _REPRESENTATIVES // len(roots))
        members = (order[parts[order] == root] for root in roots)
        chosen = np.concatenate([part[:: -(-len(part) // each)] for part in members])
        if len(chosen) <= _REPRESENTATIVES:
            pairs = chosen[np.column_stack(np.triu_indices(len(chosen), 1))]
        else:  # one for each part, so each lists other parts only
            pairs = chosen[unique_pairs(find_neighbours(metric[chosen], 5).indices)[0]]
        pairs = pairs[parts[pairs[:, 0]] != parts[pairs[:, 1]]]
        pairs = pairs[np.argsort(metric.rough_distances(*pairs.T), kind="stable")]
        joins, merged = span(len(parts), parts[pairs])
        parts = merged[parts]
        bridges.append(pairs[joins])
        lengths.append(metric.distances(*pairs[joins].T))
    return np.concatenate(bridges), np.concatenate(lengths)
