"""Hierarchical clustering on the aligned distance, in the form of a path."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..._utils.progress import Report, part
from ...alignment import Group, distance_matrix
from ...graph import Graph
from ..tree import Tree
from .start import aligned_start
from .trace import Convergence, Frame, Trace


def linkage_path(
    rows: np.ndarray, group: Group, method: str, report: Report
) -> tuple[Graph, Trace]:
    """The tree of ``rows`` (n, channels, bins) by SciPy's linkage ``method``.

    Its graph links the two closest series of each merge. Nothing shrinks, so one frame serves all
    heights: the rows, aligned along that graph.
    """
    distances = distance_matrix(rows, group.between_members(), part(report, 0, 0.95))
    tree = Tree(linkage(squareform(distances, checks=False), method))
    edges = np.array([_closest_pair(distances, tree, *nodes) for nodes in tree.children])
    graph = Graph(len(rows), edges, np.ones(len(edges)), distances[edges[:, 0], edges[:, 1]])
    frame = Frame(0.0, np.arange(len(rows)), aligned_start(rows, group, edges))
    heights = np.unique(tree.heights[tree.heights > 0])
    lambdas = np.concatenate([0.9 * heights[:1], heights]) if len(heights) else np.ones(1)
    report(1.0)
    return graph, Trace(lambdas, tree, (frame,), Convergence(0, np.empty(0), np.empty(0), True))


def _closest_pair(distances: np.ndarray, tree: Tree, left: int, right: int) -> tuple[int, int]:
    first, second = tree.members(left), tree.members(right)
    row, column = divmod(int(distances[np.ix_(first, second)].argmin()), len(second))
    return first[row], second[column]
