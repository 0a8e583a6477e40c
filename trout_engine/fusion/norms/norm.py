"""What the solvers need from a fusion norm (q in the paper), and the loops that all norms share.

A norm supplies one kernel, ``project(vector, radius)``. It moves the vector, in place, onto the
dual norm's ball of that radius, and returns whether it was inside already. Vectors are complex,
stored as pairs of floats. The paper's proximal step is the vector minus this projection.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._utils.compiling import inlined
from ..._utils.rows import row_norms

RELAXATION = 1.6
"""ADMM's over-relaxation (Boyd et al. 2011, section 3.4.3): the same optimum in fewer steps."""


class DualState(NamedTuple):
    """The one-step solver's arrays. Centroids and sizes have a row per node, the rest per edge.

    The duals are most of the memory, and have single precision. Centroids move by the rounded ones.
    """

    edges: np.ndarray
    weights: np.ndarray
    sizes: np.ndarray
    centroids: np.ndarray
    duals: np.ndarray
    fused: np.ndarray


class SplitState(NamedTuple):
    """ADMM's arrays: U (``centroids``), V (``splits``), Z (``duals``), Dᵀρ(V − Z) (``rhs``)."""

    edges: np.ndarray
    rhos: np.ndarray
    centroids: np.ndarray
    splits: np.ndarray
    duals: np.ndarray
    rhs: np.ndarray
    fused: np.ndarray


@dataclass(frozen=True)
class Norm:
    """A norm over complex moduli.

    Attributes
    ----------
    order, dual_order : float
        q, and the order of its dual norm.
    ascend, split : kernels
        ``ascend_edges`` and ``split_edges``, compiled for this norm's projection.
    """

    order: float
    dual_order: float
    ascend: Callable[[DualState, np.ndarray, float], None]
    split: Callable[[SplitState, np.ndarray], None]

    def of(self, rows: np.ndarray) -> np.ndarray:
        """The norm (n,) of complex ``rows`` (n, values)."""
        return row_norms(rows) if self.order == 2 else np.linalg.norm(rows, self.order, axis=1)


@inlined
def ascend_edges(project: Any, state: DualState, live: np.ndarray, lam: float) -> None:
    """One pass of dual coordinate ascent over the ``live`` edges, in place.

    Each edge in turn takes the dual variable that would make its two centroids meet, projected
    onto the ball of radius λ·w. Where it lay inside that ball, the edge is marked as fused.
    """
    updated = np.empty(state.centroids.shape[1])
    for edge in live:
        a, b = state.edges[edge, 0], state.edges[edge, 1]
        head, tail, dual = state.centroids[a], state.centroids[b], state.duals[edge]
        head_share, tail_share = 1 / state.sizes[a], 1 / state.sizes[b]
        step_size = 1 / (head_share + tail_share)
        for f in range(len(updated)):
            updated[f] = dual[f] + step_size * (head[f] - tail[f])
        state.fused[edge] = project(updated, lam * state.weights[edge])
        for f in range(len(updated)):
            old = np.float64(dual[f])
            dual[f] = updated[f]
            change = dual[f] - old
            head[f] -= head_share * change
            tail[f] += tail_share * change


@ascend_edges.in_numpy
def _ascend_edges(project: Any, state: DualState, live: np.ndarray, lam: float) -> None:
    shares = 1 / state.sizes[state.edges[live]]
    for edge, (a, b), (head_share, tail_share) in zip(
        live.tolist(), state.edges[live].tolist(), shares.tolist(), strict=True
    ):
        head, tail, dual = state.centroids[a], state.centroids[b], state.duals[edge]
        updated = dual + 1 / (head_share + tail_share) * (head - tail)
        state.fused[edge] = project(updated, lam * state.weights[edge])
        updated = updated.astype(dual.dtype).astype(float)
        change, dual[:] = updated - dual, updated
        head -= head_share * change
        tail += tail_share * change


@inlined
def split_edges(project: Any, state: SplitState, radii: np.ndarray) -> None:
    """ADMM's updates of V and Z, in place, and of Dᵀρ(V − Z), without forming D."""
    argument = np.empty(state.centroids.shape[1])
    state.rhs[:] = 0.0
    for edge in range(len(state.edges)):
        a, b = state.edges[edge, 0], state.edges[edge, 1]
        head, tail = state.centroids[a], state.centroids[b]
        split, dual = state.splits[edge], state.duals[edge]
        for f in range(len(argument)):
            dual[f] += RELAXATION * (head[f] - tail[f]) + (1 - RELAXATION) * split[f]
            argument[f] = dual[f]
        state.fused[edge] = project(dual, radii[edge])
        for f in range(len(argument)):
            split[f] = argument[f] - dual[f]
        head_rhs, tail_rhs = state.rhs[a], state.rhs[b]
        rho = state.rhos[edge]
        for f in range(len(argument)):
            head_rhs[f] += rho * (split[f] - dual[f])
            tail_rhs[f] -= rho * (split[f] - dual[f])
