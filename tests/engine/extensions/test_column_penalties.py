"""With the alignment fixed, selection and biclustering are convex, and CVXPY is the judge."""

import cvxpy as cp
import numpy as np
import pytest

from trout_engine.alignment import GROUPS
from trout_engine.fusion.norms import NORMS
from trout_engine.fusion.norms.columns import ColumnFusion, Sparsity
from trout_engine.fusion.solvers.admm import Admm
from trout_engine.fusion.solvers.contraction import ContractedGraph
from trout_engine.graph import Graph

N, CHANNELS, BINS, LAM = 6, 2, 5, 0.25
EDGES = np.array([[0, 1], [1, 2], [0, 2], [2, 3], [3, 4], [4, 5], [3, 5]])
WEIGHTS = np.array([3.0, 1.0, 2.0, 0.2, 3.0, 1.0, 0.5])
PENALTIES = {
    "group": Sparsity(0.8, "group"),
    "l1": Sparsity(0.5, "l1"),
    "bands": ColumnFusion(1.0, np.array([0.5, 0.3, 1.5, 2.0])),
}


def make_rows():
    rows = 0.2 * np.random.default_rng(0).normal(size=(N, CHANNELS, BINS, 2)).view(complex)[..., 0]
    rows[:3, :, 0] += 2
    rows[:, :, 1] += 3j
    return rows


def optimum(rows, name, order, together=()):
    U = cp.Variable((N, CHANNELS * BINS), complex=True)
    penalty, columns = PENALTIES[name], [U[:, f::BINS] for f in range(BINS)]
    centred = [(np.eye(N) - 1 / N) @ column for column in columns]
    if name == "group":
        extra = penalty.gamma * sum(cp.norm(column, "fro") for column in centred)
    elif name == "l1":
        extra = penalty.gamma * sum(cp.norm(column[i]) for column in centred for i in range(N))
    else:
        steps = [cp.norm(columns[f] - columns[f + 1], "fro") for f in range(BINS - 1)]
        extra = penalty.mu * penalty.weights @ cp.hstack(steps)
    fusion = WEIGHTS @ cp.hstack([cp.norm(U[i] - U[j], order) for i, j in EDGES])
    objective = 0.5 * cp.sum_squares(U - rows.reshape(N, -1)) + LAM * fusion + extra
    problem = cp.Problem(cp.Minimize(objective), [U[i] == U[j] for i, j in together])
    problem.solve(solver=cp.CLARABEL)
    return problem.value, U.value.reshape(rows.shape)


def assert_not_trivial(centroids, name):
    differences = np.diff(centroids) if name == "bands" else centroids - centroids.mean(axis=0)
    sizes = np.abs(differences).max(axis=(0, 1))
    assert sizes.min() < 1e-4
    assert sizes.max() > 0.1


@pytest.mark.parametrize("name", PENALTIES)
@pytest.mark.parametrize("order", [1, 2, "inf"])
@pytest.mark.parametrize("alignment", ["none", "shift"])
def test_the_exact_solver_reaches_the_convex_optimum(name, order, alignment):
    rows, group = make_rows(), GROUPS[alignment](np.arange(1, BINS + 1))
    admm = Admm(rows, rows, group, EDGES, WEIGHTS, NORMS[order], PENALTIES[name])
    solution = admm.run(LAM, tol=1e-8, max_iter=20_000)
    value, centroids = optimum(solution.aligned, name, order)
    assert_not_trivial(centroids, name)
    assert solution.converged
    assert solution.objective == pytest.approx(value, rel=1e-6)
    np.testing.assert_allclose(solution.centroids, centroids, atol=2e-3)


@pytest.mark.parametrize("name", PENALTIES)
def test_one_step_passes_converge_to_the_optimum_also_once_rows_are_contracted(name):
    rows, together = make_rows(), np.array([[0, 1], [0, 2], [3, 4]])
    graph = Graph(N, EDGES, WEIGHTS, np.ones(len(EDGES)))
    clusters = ContractedGraph(rows, graph, PENALTIES[name])
    for joins in (together[:0], together):
        clusters.contract(joins)
        for _ in range(1000):
            clusters.ascend_columns()
            NORMS[2].ascend(clusters.state, clusters.live, LAM)
        frame, expected = clusters.frame(LAM), optimum(rows, name, 2, joins)[1]
        assert_not_trivial(expected, name)
        np.testing.assert_allclose(frame.centroids[frame.labels], expected, atol=2e-3)
        assert clusters.relative_gap(LAM, NORMS[2]) < 1e-5
