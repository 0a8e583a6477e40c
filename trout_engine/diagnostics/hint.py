"""Noticing that another alignment fits the data much better."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from .._utils.rows import even_sample, row_norms
from ..alignment import GROUPS, Group, distance_matrix
from ..problem import Problem

# All pairs of these series are aligned anew for each alignment that is tried.
_SAMPLE = 60
# A freer alignment fits some noise too, so it must leave less than this share of the misfit.
_MUCH_LESS = 0.6


@dataclass(frozen=True)
class Hint:
    """An ``alignment`` to try, and a sentence that says why."""

    alignment: str
    reason: str


def suggest_alignment(problem: Problem, n_clusters: int) -> Hint | None:
    """An alignment that leaves far less unexplained in as many clusters, if there is one.

    Each is tried on up to 60 series, grouped by Ward's method.
    """
    if problem.representation is not None:
        return None
    rows, current = problem.rows[even_sample(problem.rows, _SAMPLE)], problem.settings.alignment
    n_clusters = min(n_clusters, max(1, len(rows) // 5))
    to_beat = _unexplained(rows, problem.group.between_members(), n_clusters)
    if to_beat < 0.02:
        return None

    # From the least freedom to the most; a freer one has to be much better again.
    candidates = ["shift", "phase"]
    if rows.shape[1] > 1:
        real = not np.iscomplexobj(problem.signals.values)
        candidates += ["rotation", "rotation+shift", "unitary"] if real else ["unitary"]
    best, hint = to_beat, None
    for name in candidates:
        if name != current:
            left = _unexplained(rows, GROUPS[name](problem.group.cycles), n_clusters)
            if left < _MUCH_LESS * best:
                reason = (
                    f"The alignment “{name}” fits these series much better: it leaves {left:.0%} "
                    f"of their energy unexplained, where “{current}” leaves {to_beat:.0%}."
                )
                best, hint = left, Hint(name, reason)
    return hint


def _unexplained(rows: np.ndarray, group: Group, n_clusters: int) -> float:
    """The squared distance of series from their centres, as a share of their energy."""
    distances = distance_matrix(rows, group)
    labels = fcluster(linkage(squareform(distances), "ward"), n_clusters, "maxclust")
    together = labels[:, None] == labels
    within = ((distances**2 * together).sum(axis=1) / (2 * together.sum(axis=1))).sum()
    return float(within / max((row_norms(rows) ** 2).sum(), 1e-300))
