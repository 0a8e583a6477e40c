"""The paper's algorithm at one λ: ADMM, with an MM step that realigns the data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._utils.rows import cluster_means, row_norms
from ...alignment import Group
from ...graph.forest import span
from ...graph.graph import symmetric_matrix
from ..norms import Norm
from ..norms.columns import ColumnPenalty
from ..norms.norm import SplitState

# Measuring the gap takes an alignment of every row, which costs more than an iteration.
_CHECK_EVERY = 10
# The dense inverse grows as n², and takes 18 MB here; larger systems are factorised sparsely.
_DENSE_UP_TO = 1500
# Each edge's ρ is a multiple of its curvature, within bounds that keep the system well
# conditioned. Like the columns' ρ, these set the speed of convergence and not its limit.
_RHO_FACTOR, _MIN_RHO, _MAX_RHO = 4.0, 1e-9, 8.0
_COLUMN_RHO = 12.0
# In a converged solution, one more MM step gains at most this share of the objective.
_MM_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Solution:
    """A local optimum at one λ, as `solve` returns it.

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
        How many ADMM took.
    converged : bool
        Whether the gap fell below the tolerance, and the alignment settled.

    Examples
    --------
    Two spectra that differ in phase and size. Aligned, they are 2 apart, so they fuse from λ = 1.

    >>> import numpy as np
    >>> from trout_engine import solve
    >>> solution = solve([[1], [3j]], [[0, 1], [1, 0]], lam=0.5)
    >>> np.abs(solution.centroids).round(2).tolist(), round(solution.objective, 2)
    ([[1.5], [2.5]], 0.75)
    """

    centroids: np.ndarray
    aligned: np.ndarray
    labels: np.ndarray
    objective: float
    gap: float
    iterations: int
    converged: bool


class Admm:
    """The iterates for one problem, kept from one λ to the next as a warm start.

    The updates are the paper's, arranged differently; the fixed points are the same. An MM step
    waits until the convex problem is nearly solved, since realigning at every iteration can cycle
    for ever where one edge joins two large clusters. It is lengthened, since at small λ it creeps.
    And each edge has its own ρ, matched to the penalty's curvature there, since weights span many
    orders of magnitude.

    A penalty on the columns gets a split of its own, W = U. Its proximal step is one pass of dual
    ascent, warm-started.
    """

    def __init__(
        self,
        rows: np.ndarray,
        aligned: np.ndarray,
        group: Group,
        edges: np.ndarray,
        weights: np.ndarray,
        norm: Norm,
        penalty: ColumnPenalty | None = None,
    ) -> None:
        """``rows`` (n, channels, bins) start from their ``aligned`` positions."""
        self._rows, self._group, self._weights, self._norm = rows, group, weights, norm
        self._aligned = _flat(aligned)
        n, n_edges = len(rows), len(edges)
        difference = sparse.csr_array(
            (np.tile([1.0, -1.0], n_edges), edges.ravel(), np.arange(0, 2 * n_edges + 1, 2)),
            shape=(n_edges, n),
        )
        self._adjoint = difference.T.tocsr()
        splits = difference @ self._aligned
        self._state = SplitState(
            edges=edges,
            rhos=np.ones(n_edges),
            centroids=self._aligned.copy(),
            splits=splits,
            duals=np.zeros_like(splits),
            rhs=np.zeros_like(self._aligned),
            fused=np.zeros(n_edges, dtype=bool),
        )
        self._solve: Callable[[np.ndarray], np.ndarray] | None = None
        self._penalty = penalty
        self._column_duals = np.zeros(rows.shape if penalty else 0, dtype=complex)
        self._column_forces: np.ndarray | float = 0.0
        self._column_rho = _COLUMN_RHO if penalty else 0.0
        self._column_rhs = self._column_rho * self._aligned if penalty else 0.0

    def run(
        self, lam: float, *, tol: float, max_iter: int, pause: Callable[[], None] | None = None
    ) -> Solution:
        """Iterate at ``lam`` until the tolerance or the cap. ``pause`` is called now and then."""
        state = self._state
        iterations = next_tuning = streak = 0
        last_step, last_objective, step_size = self._aligned, np.inf, 1.0
        while True:
            if iterations >= next_tuning:
                solve = self._tune(lam, iterations)
                next_tuning = iterations + min(iterations + _CHECK_EVERY, 200)
            radii = lam * self._weights / state.rhos
            for _ in range(min(_CHECK_EVERY, max_iter - iterations)):
                self._update_centroids(solve)
                self._norm.split(state, radii)
                iterations += 1

            solution, gain = self._assess(lam, tol, iterations)
            # Along the kinks of the norms 1 and ∞, alignment can creep on for ever for next to
            # nothing. So the longer it takes, the more gain is forgone.
            is_aligned = gain <= max(tol, min(tol * 10 ** min(iterations / 200, 99), _MM_TOLERANCE))
            if solution.gap <= tol and is_aligned:
                return replace(solution, converged=True)
            if iterations >= max_iter:
                return solution
            if not is_aligned and solution.gap <= 3 * gain:
                if solution.objective > last_objective:
                    step_size, streak = step_size / 2, 0
                step = self._long_mm_step(solution, step_size)
                advance = step - last_step
                # Nesterov's momentum, dropped whenever it has carried the rows too far.
                streak = streak + 1 if np.vdot(step - self._aligned, advance) > 0 else 1
                momentum = (streak - 1) / (streak + 2)
                self._aligned = self._aligned_to(step + momentum * advance) if momentum else step
                last_step, last_objective = step, solution.objective
            if pause is not None:
                pause()

    def _update_centroids(self, solve: Callable[[np.ndarray], np.ndarray]) -> None:
        state, penalty = self._state, self._penalty
        if penalty is None:
            state.centroids[:] = solve(self._aligned + state.rhs)
            return
        state.centroids[:] = solve(self._aligned + state.rhs + self._column_rhs)
        tied, sizes = self._column_rho * state.centroids, np.ones(len(self._rows))
        duals = penalty.ascend(
            self._column_duals, tied.view(complex).reshape(self._rows.shape), sizes
        )
        forces = _flat(penalty.forces(duals, sizes))
        self._column_rhs = tied + self._column_forces - 2 * forces
        self._column_duals, self._column_forces = duals, forces

    def _long_mm_step(self, solution: Solution, step_size: float) -> np.ndarray:
        """The rows after a long MM step.

        A plain step moves a row only as far as the penalty has moved its centroid, which is a small
        share of the way when λ is small. So the gradient is divided by the penalty's curvature.
        """
        state = self._state
        curvatures = np.bincount(state.edges.ravel(), np.repeat(state.rhos, 2), len(self._rows))
        if self._penalty is not None:  # it holds a row as a link to all the others would
            curvatures += 1
        scales = np.divide(
            step_size, curvatures, out=np.zeros(len(curvatures)), where=curvatures > 0
        )
        return self._aligned_to(_flat(solution.centroids) - scales[:, None] * self._forces())

    def _aligned_to(self, targets: np.ndarray) -> np.ndarray:
        return _flat(self._group.align(self._rows, targets.view(complex).reshape(self._rows.shape)))

    def _forces(self) -> np.ndarray:
        """DᵀρZ: at the optimum, how far each centroid is drawn from its row."""
        adjoint, state = self._adjoint, self._state
        weighted = (adjoint.data * state.rhos[adjoint.indices], adjoint.indices, adjoint.indptr)
        forces = sparse.csr_array(weighted, shape=adjoint.shape) @ state.duals
        return forces if self._penalty is None else forces + self._column_forces

    def _tune(self, lam: float, iterations: int) -> Callable[[np.ndarray], np.ndarray]:
        """Set each ρ, and return the cached solver of (I + DᵀρD) U = B."""
        state = self._state
        forces = row_norms(state.duals) * state.rhos if self._solve else lam * self._weights
        curvatures = forces / np.maximum(row_norms(state.splits), 1e-200)
        # Slow progress means that the optimum is on a kink, which a larger ρ finds sooner.
        factor = _RHO_FACTOR * (1 + iterations / 100)
        rhos = np.where(state.fused, _MAX_RHO, np.clip(factor * curvatures, _MIN_RHO, _MAX_RHO))
        if self._solve is None or np.abs(np.log(rhos / state.rhos)).max() > np.log(2):
            state.duals[:] *= (state.rhos / rhos)[:, None]
            state.rhos[:] = rhos
            state.rhs[:] = self._adjoint @ (rhos[:, None] * (state.splits - state.duals))
            self._solve = _factorise(len(self._rows), state.edges, rhos, 1 + self._column_rho)
        return self._solve

    def _assess(self, lam: float, tol: float, iterations: int) -> tuple[Solution, float]:
        """The iterate as a solution, and the share of its objective that an MM step would gain."""
        state, aligned = self._state, self._aligned
        roots = span(len(aligned), state.edges[state.fused])[1]
        labels = np.unique(roots, return_inverse=True)[1]
        centroids = cluster_means(state.centroids, labels)[labels]

        apart = np.flatnonzero(labels[state.edges[:, 0]] != labels[state.edges[:, 1]])
        differences = centroids[state.edges[apart, 0]] - centroids[state.edges[apart, 1]]
        penalty = lam * self._weights[apart] @ self._norm.of(differences.view(complex))
        shape = self._rows.shape
        if self._penalty is not None:
            penalty += self._penalty.value(
                centroids.view(complex).reshape(shape), np.ones(shape[0])
            )
        fit = 0.5 * _square(centroids - aligned)
        objective = float(fit + penalty)
        # ρZ is always within the dual's bounds, so it gives a floor under the objective.
        forces = self._forces()
        floor = np.vdot(forces, aligned) - 0.5 * _square(forces)
        # Where the objective is all but zero, rounding is the yardstick.
        scale = max(objective, 1e-15 / tol * _square(aligned), 1e-300)
        solution = Solution(
            centroids.view(complex).reshape(shape),
            aligned.view(complex).reshape(shape),
            labels,
            objective,
            float(max(objective - floor, 0.0) / scale),
            iterations,
            converged=False,
        )
        return solution, (fit - 0.5 * _square(centroids - self._aligned_to(centroids))) / scale


def _factorise(
    n: int, edges: np.ndarray, rhos: np.ndarray, ridge: float
) -> Callable[[np.ndarray], np.ndarray]:
    diagonal = ridge + np.bincount(edges.ravel(), np.repeat(rhos, 2), n)
    if n > _DENSE_UP_TO:
        system = sparse.diags_array(diagonal) - symmetric_matrix(n, edges, rhos)
        return splu(system.tocsc(), permc_spec="MMD_AT_PLUS_A").solve
    system = np.diag(diagonal)
    system[edges[:, 0], edges[:, 1]] = system[edges[:, 1], edges[:, 0]] = -rhos
    # The system is well conditioned, and one product is faster than two triangular solves.
    return np.linalg.inv(system).__matmul__


def _flat(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows).reshape(len(rows), -1).view(float)


def _square(values: np.ndarray) -> float:
    return float(np.vdot(values, values))
