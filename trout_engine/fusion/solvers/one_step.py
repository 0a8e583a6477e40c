"""The one-step path: a few passes per λ, warm-started, with fused rows contracted.

This is algorithmic regularisation (Weylandt, Nagorski and Allen 2020) on the dual problem. A pass
needs no factorisation and no step size, serves every norm, and tells exactly when an edge fuses.
"""

import numpy as np

from ..._utils.progress import Report, ignore
from ...alignment import Group
from ...graph import Graph
from ...settings import Settings
from ..norms import NORMS
from ..norms.columns import ColumnPenalty
from ..tree import Tree
from .contraction import ContractedGraph
from .start import aligned_start
from .trace import Convergence, FrameBudget, Trace, spread_heights

# With one pass, or with no halving of steps, the duality gap is about ten times as wide.
_PASSES = 2
# A penalty on the columns is at full strength from the start, so it gets passes of its own first.
_FIRST_COLUMN_PASSES = 20
# Steps are in log λ. They grow while little happens, and shrink where more than a share of
# the clusters would merge at once, since the order of merges within a step is only estimated.
_SMALLEST_STEP = 0.02
_USUAL_STEP = 0.15
_LARGEST_STEP = 0.6
_MERGING_SHARE = 0.15
# Rows are realigned whenever the number of clusters has fallen to this share.
_REALIGN_SHARE = 0.6


def one_step_path(
    rows: np.ndarray,
    group: Group,
    graph: Graph,
    settings: Settings,
    report: Report = ignore,
    penalty: ColumnPenalty | None = None,
) -> Trace:
    """Follow ``rows`` (n, channels, bins) from n clusters to one, under any column ``penalty``."""
    norm = NORMS[settings.norm]
    aligned = aligned_start(rows, group, graph.edges)
    clusters = ContractedGraph(aligned, graph, penalty)
    joins = [clusters.pending_joins()]
    clusters.contract(joins[0])
    for _ in range(_FIRST_COLUMN_PASSES):
        clusters.ascend_columns()

    # A dual variable of size 1 in the dual norm can be this much longer in the Euclidean one.
    lam = 0.9 * clusters.first_fusion_bound() / rows[0].size ** max(0.5 - 1 / norm.dual_order, 0)
    budget = FrameBudget(rows)
    lambdas, frames, passes = [lam], [clusters.frame(0.0)], 0
    gaps: dict[float, float] = {}
    step, aligned_at = _USUAL_STEP, clusters.n_clusters
    while clusters.n_clusters > 1:
        allowed = max(1, _MERGING_SHARE * clusters.n_clusters)
        while True:
            # Any duals are a valid start, so a step that was too long needs no undoing.
            for _ in range(_PASSES):
                clusters.ascend_columns()
                norm.ascend(clusters.state, clusters.live, lam * np.exp(step))
            passes += _PASSES
            pending = clusters.pending_joins()
            if len(pending) <= (allowed if step <= _USUAL_STEP else 0) or step <= _SMALLEST_STEP:
                break
            step = max(step / 2, _SMALLEST_STEP)

        lam *= np.exp(step)
        lambdas.append(lam)
        joins.append(pending)
        clusters.contract(pending)
        if len(pending) <= allowed / 2:
            step = min(1.5 * step, _USUAL_STEP if len(pending) else _LARGEST_STEP)
        if clusters.n_clusters <= _REALIGN_SHARE * aligned_at:
            gaps[lam] = clusters.relative_gap(lam, norm)
            clusters.realign(rows, group)
            aligned_at = clusters.n_clusters
        if budget.allows(clusters.n_clusters):
            frames.append(clusters.frame(lam))
        report(1 - (clusters.n_clusters / len(rows)) ** 0.5)

    heights = spread_heights(np.array([len(pairs) for pairs in joins]), np.array(lambdas))
    return Trace(
        np.array(lambdas),
        Tree.from_joins(np.concatenate(joins), heights),
        tuple(frames),
        Convergence(passes, np.array(list(gaps)), np.array(list(gaps.values())), converged=True),
    )
