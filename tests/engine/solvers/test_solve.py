import cvxpy as cp
import numpy as np
import pytest
from paper_algorithm import paper_path, project_on_orbits
from planted import complex_normal
from scipy import sparse

from trout_engine import TroutError, TroutWarning, solve

NORMS = [1, 2, "inf"]


def small_problem(seed):
    random = np.random.default_rng(seed)
    X = np.repeat(complex_normal(random, 2, 5), 4, axis=0) + 0.4 * complex_normal(random, 8, 5)
    X *= np.exp(1j * random.uniform(0, 1, (8, 1)))
    weights = np.triu(random.uniform(0.1, 1, (8, 8)) * (random.random((8, 8)) < 0.8), 1)
    return X, weights + weights.T


def objective_of(U, X, weights, lam, norm):
    pairs = zip(*np.nonzero(np.triu(weights)), strict=True)
    penalty = sum(weights[i, j] * cp.norm(cp.abs(U[i] - U[j]), norm) for i, j in pairs)
    return 0.5 * cp.sum_squares(cp.abs(U - X)) + lam * penalty


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize(
    ("alignment", "lam"), [("none", 0.5), ("phase", 0.02), ("phase", 0.4), ("shift", 0.3)]
)
def test_the_objective_is_cvxpys_optimum_for_the_alignment(norm, alignment, lam):
    X, weights = small_problem(0)
    solution = solve(X, weights, lam, norm, alignment)
    assert solution.converged
    assert solution.labels.max() > 0
    assert not np.allclose(solution.centroids, solution.aligned)
    assert np.allclose(np.abs(solution.aligned), np.abs(X))

    U = cp.Variable(X.shape, complex=True)
    objective = objective_of(U, solution.aligned, weights, lam, norm)
    optimum = cp.Problem(cp.Minimize(objective)).solve(solver=cp.CLARABEL)
    assert solution.objective == pytest.approx(optimum, rel=1e-6)
    U.value = solution.centroids
    assert objective.value == pytest.approx(solution.objective, rel=1e-9)


@pytest.mark.parametrize("norm", NORMS)
def test_it_reaches_the_optimum_of_the_papers_algorithm(norm):
    X, weights = small_problem(1)
    solution = solve(X, weights, 0.4, norm)
    objective, _, converged = next(paper_path(X, weights, [0.4], norm, tol=1e-7, rho=4))
    assert converged
    assert solution.objective == pytest.approx(objective, rel=1e-5)
    assert solution.objective < 0.99 * solve(X, weights, 0.4, norm, "none").objective
    assert np.allclose(solution.aligned, project_on_orbits(X, solution.centroids), atol=1e-2)


def test_two_points_approach_at_the_speed_of_lambda_and_then_stay_together():
    X = np.array([[0, 0], [3, 4j]])
    for lam, share in [(0, 0), (1, 0.2), (2.5, 0.5), (1e6, 0.5)]:
        centroids = solve(X, 1 - np.eye(2), lam, alignment="none", tol=1e-12).centroids
        assert np.allclose(centroids, [share * X[1], (1 - share) * X[1]], atol=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_units_and_sparse_weights_change_nothing(scale):
    X, weights = small_problem(2)
    scaled = solve(scale * X, sparse.coo_matrix(weights), 0.3 * scale)
    assert scaled.converged
    assert scaled.objective / scale**2 == pytest.approx(solve(X, weights, 0.3).objective, rel=1e-6)


def test_a_series_without_weights_is_left_alone():
    X, weights = small_problem(3)
    weights[0] = weights[:, 0] = 0
    solution = solve(X, weights, 100.0)
    assert solution.converged
    assert np.allclose(solution.centroids[0], solution.aligned[0])
    assert len(set(solution.labels)) == 2


def test_the_iteration_cap_warns():
    with pytest.warns(TroutWarning, match="cap of 1 iteration"):
        solution = solve(*small_problem(0), 0.3, max_iter=1)
    assert not solution.converged
    assert solution.iterations == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lam": -1}, "lam must be at least 0"),
        ({"norm": 3}, "norm=3"),
        ({"spectra": np.ones(8)}, "spectra has shape"),
        ({"spectra": np.full((8, 2), np.nan)}, "Row 0"),
        ({"weights": np.ones((3, 3))}, "8 series"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    X, weights = small_problem(0)
    with pytest.raises(TroutError, match=message):
        solve(**{"spectra": X, "weights": weights, "lam": 1.0, **changes})
