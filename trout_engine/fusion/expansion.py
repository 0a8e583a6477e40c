"""From the path of some representatives to that of all series.

Each other series hangs on its representative by one edge, and fuses with it just before that fuses
with anything else. So it adds to the sizes of branches, and not to how long they last.
"""

from dataclasses import replace

import numpy as np

from .._utils.rows import row_norms
from .._utils.threads import in_blocks
from ..alignment import Group
from ..alignment.group import SAME
from ..graph import Graph
from ..graph.representatives import Representatives
from .solvers.trace import Frame, Trace
from .tree import Tree

# The others' merges are spread over this much of ln λ, so that each count of clusters has its λ.
_SPREAD = 0.01


def expand(
    graph: Graph, trace: Trace, found: Representatives, rows: np.ndarray, group: Group
) -> tuple[Graph, Trace]:
    """The representatives' ``graph`` and ``trace``, with the other ``rows`` numbered after them."""
    m, owners, first = len(found.chosen), found.owners, trace.frames[0]
    aligned = np.empty((len(rows), *rows.shape[1:]), dtype=np.complex64)
    aligned[:m] = first.centroids[first.labels]
    targets = group.between_members().align(rows[found.chosen], aligned[:m].astype(complex))
    distances = np.empty(len(owners))

    def work(block: slice) -> None:
        fixed = targets[owners[block]]
        aligned[m:][block] = moved = group.between_members().align(rows[found.others[block]], fixed)
        gaps = row_norms(moved - fixed)
        distances[block] = np.where(gaps > SAME * row_norms(fixed), gaps, 0.0)

    in_blocks(work, len(owners), width=4 * rows[0].size)
    edges = np.column_stack([owners, np.arange(m, len(rows))])
    whole = Graph(
        len(rows),
        np.concatenate([graph.edges, edges]),
        np.concatenate([graph.weights, np.full(len(edges), graph.weights.max())]),
        np.concatenate([graph.distances, distances]),
        (found.note, *graph.notes),
    )
    later = (
        replace(frame, labels=np.append(frame.labels, frame.labels[owners]))
        for frame in trace.frames[1:]
    )
    frames = (Frame(0.0, np.arange(len(rows), dtype=np.int32), aligned), *later)
    return whole, replace(trace, tree=_tree(trace, edges, distances), frames=frames)


def _tree(trace: Trace, edges: np.ndarray, distances: np.ndarray) -> Tree:
    tree, least = trace.tree, trace.lambdas[0]
    # Identical representatives are fused from the start, which says nothing of their surroundings.
    lowest = tree.heights[tree.heights > 0].min(initial=tree.heights[-1] or least)
    tops = np.maximum(tree.heights[tree.parents[edges[:, 0]] - tree.n_series], lowest)
    shares = np.argsort(np.argsort(-distances, kind="stable")) + 1.0
    shares /= len(shares) + 1
    own = tops * np.exp(-shares * np.minimum(_SPREAD, np.log(tops / least)))
    heights = np.concatenate([np.where(distances > 0, own, 0.0), tree.heights])
    pairs = np.concatenate([edges, tree.order[tree.starts[tree.children]]])
    turns = np.argsort(heights, kind="stable")
    return Tree.from_joins(pairs[turns], heights[turns])
