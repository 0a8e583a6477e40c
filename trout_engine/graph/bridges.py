"""Joining a graph that falls into parts, so that the path can end in one cluster."""

from dataclasses import replace

import numpy as np

from ..alignment import Group
from .forest import span
from .graph import Graph
from .neighbours import canonical_order, find_neighbours, unique_pairs

# A bridge is this much weaker than the weakest edge, so that parts fuse inside first.
_BRIDGE_SHARE = 0.1
_ENVOYS = 100


def connect(graph: Graph, rows: np.ndarray, group: Group) -> Graph:
    """``graph`` with weak edges between nearby members of its parts, and a note on them."""
    parts = span(graph.n_nodes, graph.edges)[1]
    n_parts = len(np.unique(parts))
    if n_parts == 1:
        return graph

    bridges, lengths = _find_bridges(parts, rows, group)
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


def _find_bridges(
    parts: np.ndarray, rows: np.ndarray, group: Group
) -> tuple[np.ndarray, np.ndarray]:
    """Edges (parts − 1, 2) of a short tree over the parts, and their lengths.

    A few envoys stand for each part, so the cost does not grow with the parts' sizes.
    """
    order = canonical_order(rows)
    bridges, lengths = [], []
    while len(roots := np.unique(parts)) > 1:
        each = max(1, _ENVOYS // len(roots))
        members = (order[parts[order] == root] for root in roots)
        envoys = np.concatenate([part[:: -(-len(part) // each)] for part in members])
        if len(envoys) <= _ENVOYS:
            pairs = envoys[np.column_stack(np.triu_indices(len(envoys), 1))]
        else:  # one envoy a part, so each lists other parts only
            pairs = envoys[unique_pairs(find_neighbours(rows[envoys], group, 5).indices)[0]]
        pairs = pairs[parts[pairs[:, 0]] != parts[pairs[:, 1]]]
        pairs = pairs[np.argsort(group.rough_distances(rows, *pairs.T), kind="stable")]
        joins, merged = span(len(parts), parts[pairs])
        parts = merged[parts]
        bridges.append(pairs[joins])
        lengths.append(group.distances(rows, *pairs[joins].T))
    return np.concatenate(bridges), np.concatenate(lengths)
