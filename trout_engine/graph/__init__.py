"""From spectra to the connected, weighted graph along which they fuse."""

from dataclasses import replace

import numpy as np

from .._utils.limits import MAX_VALUES
from .._utils.progress import Report, ignore
from ..alignment import Group
from ..errors import TroutError
from ..settings import Settings
from .bridges import connect
from .graph import Graph
from .matrix import edges_from_matrix
from .metric import Metric
from .similarity import NEIGHBOURS, Similarity, fit_similarity
from .weights import WEIGHTS, adaptive_by

__all__ = ["WEIGHTS", "Graph", "Metric", "Similarity", "build_graph", "fit_similarity"]


def build_graph(
    rows: np.ndarray,
    group: Group,
    settings: Settings,
    report: Report = ignore,
    metric: Metric | None = None,
) -> Graph:
    """The graph over ``rows`` (n, channels, bins), with its edges in order of length.

    With a ``metric``, the weights are the adaptive ones by that.
    """
    n = len(rows)
    group = group.between_members()
    if isinstance(settings.weights, str):
        per_series = (n - 1) / 2
        if settings.weights != "uniform":
            per_series = min(per_series, settings.n_neighbors or NEIGHBOURS)
        _check_size(int(n * per_series), rows)
        if metric is None:
            graph = WEIGHTS[settings.weights](rows, group, settings, report)
        else:
            graph = adaptive_by(metric, settings, report)
    else:
        edges, weights = edges_from_matrix(settings.weights, n)
        _check_size(len(edges), rows)
        graph = Graph(n, edges, weights, group.distances(rows, edges[:, 0], edges[:, 1], report))
    graph = connect(graph, metric or Metric(rows, group))
    if metric is not None:
        graph = replace(graph, distances=group.distances(rows, *graph.edges.T))
    # Solvers visit edges in this order, which owes nothing to the order of the rows.
    order = np.argsort(graph.distances, kind="stable")
    return replace(
        graph,
        edges=graph.edges[order],
        weights=graph.weights[order],
        distances=graph.distances[order],
    )


def _check_size(n_edges: int, rows: np.ndarray) -> None:
    """The solvers keep one spectrum per edge."""
    if n_edges * rows[0].size > 2 * MAX_VALUES:
        raise TroutError(
            f"These weights link up to {n_edges:,} pairs of series of {rows[0].size:,} frequencies "
            f"each, which would take {16e-9 * n_edges * rows[0].size:,.0f} GB of memory. Use "
            "adaptive weights with few neighbours, or fewer or shorter series."
        )
