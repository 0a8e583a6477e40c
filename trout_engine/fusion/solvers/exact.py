"""The exact path: ADMM to a tolerance at each λ of a grid."""

import warnings
from functools import partial

import numpy as np

from ..._utils.progress import Report, ignore, part
from ..._utils.rows import cluster_means, row_norms
from ...alignment import Group
from ...errors import TroutWarning
from ...graph import Graph
from ...graph.forest import span
from ...settings import Settings
from ..norms import NORMS
from ..norms.columns import ColumnPenalty
from ..tree import Tree
from .admm import Admm
from .one_step import one_step_path
from .start import aligned_start
from .trace import Convergence, Frame, FrameBudget, Trace, spread_heights

# The time of a path grows with this. Merges between two values are ordered by their edges' lengths.
_GRID_SIZE = 100


def exact_path(
    rows: np.ndarray,
    group: Group,
    graph: Graph,
    settings: Settings,
    report: Report = ignore,
    penalty: ColumnPenalty | None = None,
) -> Trace:
    """Follow ``rows`` (n, channels, bins) from n clusters to one, under any column ``penalty``.

    Clusters can split as λ grows. In the tree, two series merge at the λ from which they stay
    together for good.
    """
    rough = one_step_path(rows, group, graph, settings, part(report, 0, 0.05), penalty)
    if len(rough.lambdas) == 1:  # all series are the same
        return rough
    heights = rough.tree.heights[rough.tree.heights > 0]
    grid = list(np.geomspace(0.5 * heights[0], 1.2 * heights[-1], _GRID_SIZE))

    aligned = aligned_start(rows, group, graph.edges)
    admm = Admm(rows, aligned, group, graph.edges, graph.weights, NORMS[settings.norm], penalty)
    budget = FrameBudget(rows)
    lambdas, frames = [grid[0] ** 2 / grid[1]], [rough.frames[0]]
    partitions, lengths = [np.arange(len(rows))], [graph.distances]
    gaps: list[float] = []
    iterations = n_capped = 0
    while partitions[-1].any():
        step = len(gaps)
        lam = grid[step] if step < len(grid) else 1.5 * lambdas[-1]
        pause = partial(report, 0.05 + 0.95 * min(step / len(grid), 1.0))
        pause()
        solution = admm.run(lam, tol=settings.tol, max_iter=settings.max_iter, pause=pause)
        labels, centroids = solution.labels, solution.centroids
        lambdas.append(lam)
        partitions.append(labels)
        lengths.append(row_norms(centroids[graph.edges[:, 0]] - centroids[graph.edges[:, 1]]))
        gaps.append(solution.gap)
        iterations += solution.iterations
        n_capped += not solution.converged
        if budget.allows(labels.max() + 1):
            kept = cluster_means(centroids, labels).astype(np.complex64)
            frames.append(Frame(lam, labels.astype(np.int32), kept))

    notes: tuple[str, ...] = ()
    if n_capped:
        notes = (
            f"The exact solver stopped at its cap of {settings.max_iter:,} iterations at "
            f"{n_capped} of {len(gaps)} values of λ, before it reached its tolerance, so the "
            "clusters may be off. Raise max_iter, or use the one-step solver.",
        )
        warnings.warn(notes[0], TroutWarning, stacklevel=2)
    return Trace(
        np.array(lambdas),
        lasting_tree(partitions, lengths, np.array(lambdas), graph),
        tuple(frames),
        Convergence(iterations, np.array(lambdas[1:]), np.array(gaps), not n_capped),
        notes,
    )


def lasting_tree(
    partitions: list[np.ndarray], lengths: list[np.ndarray], lambdas: np.ndarray, graph: Graph
) -> Tree:
    """The tree of the merges that no later partition undoes.

    Within a step, the edges whose centroids were closest at the step before (``lengths``) go first.
    """
    n = graph.n_nodes
    pairs, steps = [], []
    lasting = partitions[-1]
    for step in range(len(partitions) - 1, 0, -1):
        _, firsts, before = np.unique(
            lasting * n + partitions[step - 1], return_index=True, return_inverse=True
        )
        heads, tails = graph.edges.T
        closing = np.flatnonzero(
            (lasting[heads] == lasting[tails]) & (before[heads] != before[tails])
        )
        closing = closing[np.argsort(lengths[step - 1][closing], kind="stable")]
        # Series can stay together through others that leave, with no edge of their own.
        leaders = np.unique(lasting, return_index=True)[1]
        unlinked = np.column_stack([firsts, leaders[lasting[firsts]]])
        pairs.append(np.concatenate([graph.edges[closing], unlinked]))
        steps.append(np.full(len(pairs[-1]), step))
        lasting = before
    pairs.append(graph.edges[graph.distances == 0])
    steps.append(np.zeros(len(pairs[-1]), dtype=np.int64))

    ordered = np.concatenate(pairs[::-1])
    joins = span(n, ordered)[0]
    counts = np.bincount(np.concatenate(steps[::-1])[joins], minlength=len(lambdas))
    return Tree.from_joins(ordered[joins], spread_heights(counts, lambdas))
