"""The paper's algorithm at one λ: ADMM, with an MM step that realigns the data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ..alignment import Group
from ..graph.forest import span
from ..norms import Norm
from ..norms.norm import SplitState
from ..rows import cluster_means

_CHECK_EVERY = 10
_DENSE_UP_TO = 1500
_RHO_RANGE = (1e-3, 1e3)


@dataclass(frozen=True, eq=False)
class Solution:
    """A local optimum at one λ.

    Attributes
    ----------
    centroids : complex ndarray, shaped like the spectra
        U. The rows of fused series are equal.
    aligned : complex ndarray, shaped like the spectra
        The spectra, each moved onto its centroid.
    labels : int ndarray of shape (n,)
        Equal for fused series.
    objective : float
        ½‖U − aligned‖² + λ Σ wᵢⱼ ‖Uᵢ − Uⱼ‖, over pairs i < j.
    gap : float
        The duality gap as a share of the objective: no centroids do better by more, for this
        alignment.
    iterations : int
    converged : bool
        Whether the gap, and the gain from realigning once more, fell below the tolerance.
    """

    centroids: np.ndarray
    aligned: np.ndarray
    labels: np.ndarray
    objective: float
    gap: float
    iterations: int
    converged: bool


class Admm:
    """The iterates for one problem, kept from one λ to the next as a warm start."""

    def __init__(
        self,
        rows: np.ndarray,
        aligned: np.ndarray,
        group: Group,
        edges: np.ndarray,
        weights: np.ndarray,
        norm: Norm,
    ) -> None:
        """``rows`` (n, channels, bins) start from their ``aligned`` positions."""
        self._rows, self._group, self._weights, self._norm = rows, group, weights, norm
        self._aligned = _flat(aligned)
        n, n_edges = len(rows), len(edges)
        self._difference = sparse.csr_array(
            (np.tile([1.0, -1.0], n_edges), edges.ravel(), np.arange(0, 2 * n_edges + 1, 2)),
            shape=(n_edges, n),
        )
        self._gather = self._difference.T.tocsr()
        self._laplacian = self._gather @ self._difference
        splits = self._difference @ self._aligned
        self._state = SplitState(
            edges=edges,
            centroids=self._aligned.copy(),
            splits=splits,
            duals=np.zeros_like(splits),
            pull=self._gather @ splits,
            fused=np.zeros(n_edges, dtype=bool),
        )
        self._rho = 1.0
        self._solve = self._factorise()

    def run(
        self, lam: float, *, tol: float, max_iter: int, pause: Callable[[], None] | None = None
    ) -> Solution:
        """Iterate at ``lam`` until the tolerance or the cap. ``pause`` is called now and then."""
        state = self._state
        iterations = 0
        while True:
            radii = lam / self._rho * self._weights
            for _ in range(min(_CHECK_EVERY, max_iter - iterations)):
                state.centroids[:] = self._solve(self._aligned + self._rho * state.pull)
                residual, movement = self._norm.split(state, radii)
                earlier, self._aligned = self._aligned, self._realigned()
                iterations += 1
            solution = self._assess(lam, earlier, tol, iterations)
            if solution.converged or iterations >= max_iter:
                return solution
            self._balance(residual, movement)
            if pause is not None:
                pause()

    def _realigned(self) -> np.ndarray:
        centroids = self._state.centroids.view(complex).reshape(self._rows.shape)
        return _flat(self._group.align(self._rows, centroids))

    def _factorise(self) -> Callable[[np.ndarray], np.ndarray]:
        """Solve (I + ρDᵀD) U = B for any B."""
        n = len(self._rows)
        system = sparse.eye_array(n) + self._rho * self._laplacian
        if n > _DENSE_UP_TO:
            return splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A").solve
        # The system is well conditioned, and one product is faster than two triangular solves.
        return linalg.cho_solve(linalg.cho_factor(system.toarray()), np.eye(n)).__matmul__

    def _balance(self, residual: float, movement: float) -> None:
        """Change ρ when the primal and dual residuals are far apart."""
        ratio = np.sqrt(residual / max(movement, 1e-300)) / self._rho * _BALANCE
        if 1 / 3 < ratio < 3:
            return
        rho = float(np.clip(self._rho * (2.0 if ratio > 1 else 0.5), *_RHO_RANGE))
        state = self._state
        state.duals[:] *= self._rho / rho
        state.pull[:] = self._gather @ (state.splits - state.duals)
        self._rho = rho
        self._solve = self._factorise()

    def _assess(self, lam: float, earlier: np.ndarray, tol: float, iterations: int) -> Solution:
        state, aligned = self._state, self._aligned
        roots = span(len(aligned), state.edges[state.fused])[1]
        labels = np.unique(roots, return_inverse=True)[1]
        centroids = cluster_means(state.centroids, labels)[labels]

        apart = np.flatnonzero(labels[state.edges[:, 0]] != labels[state.edges[:, 1]])
        differences = centroids[state.edges[apart, 0]] - centroids[state.edges[apart, 1]]
        penalty = lam * self._weights[apart] @ self._norm.of(differences.view(complex))
        objective = float(0.5 * _square(centroids - aligned) + penalty)
        # ρZ is always within the dual's bounds, so this is a floor under the objective.
        forces = self._rho * (self._gather @ state.duals)
        floor = np.vdot(forces, aligned) - 0.5 * _square(forces)
        # Where the objective is all but zero, rounding is the yardstick.
        scale = max(objective, 1e-16 / tol * _square(aligned), 1e-300)
        gap = max(objective - floor, 0.0) / scale
        converged = bool(gap <= tol and 0.5 * _square(aligned - earlier) <= tol * scale)
        shape = self._rows.shape
        return Solution(
            centroids.view(complex).reshape(shape),
            aligned.view(complex).reshape(shape),
            labels,
            objective,
            float(gap),
            iterations,
            converged,
        )


_BALANCE = 1.0


def _flat(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows).reshape(len(rows), -1).view(float)


def _square(values: np.ndarray) -> float:
    return float(np.vdot(values, values))
