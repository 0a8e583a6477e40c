import numpy as np
import pytest
from planted import same_partition, shifted_classes
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, solve
from trout_engine.datasets import make_scenario
from trout_engine.fusion.path import compute_path
from trout_engine.fusion.solvers.exact import lasting_tree
from trout_engine.graph import Graph
from trout_engine.settings import Settings


@pytest.mark.parametrize("number", [1, 2, 3])
@pytest.mark.parametrize(("misalignment", "alignment"), [("phase", "phase"), ("delay", "shift")])
def test_both_solvers_find_the_same_major_clusters(number, misalignment, alignment):
    signals = make_scenario(number, kappa=0.1, misalignment=misalignment, per_class=12).signals
    quick = TROUT(3, alignment=alignment).fit(signals)
    exact = TROUT(3, alignment=alignment, solver="exact").fit(signals)
    assert exact.path_.convergence.converged
    assert exact.path_.convergence.gaps.max() <= 1e-6
    assert adjusted_rand_score(quick.labels_, exact.labels_) > 0.9


@pytest.mark.parametrize("solver", ["one-step", "exact"])
@pytest.mark.parametrize("norm", [1, 2, "inf"])
def test_two_series_fuse_where_theory_says(solver, norm):
    X = np.random.default_rng(0).normal(size=(2, 16))
    path = compute_path(X, Settings(alignment="none", weights="uniform", norm=norm, solver=solver))
    difference = (path.problem.rows[0] - path.problem.rows[1]).ravel()
    theory = np.linalg.norm(difference, {1: np.inf, 2: 2, "inf": 1}[norm]) / 2
    assert theory <= path.linkage[0, 2] * (1 + 1e-5) <= 1.2 * theory


@pytest.mark.parametrize(("solver", "error"), [("one-step", 0.05), ("exact", 0.005)])
@pytest.mark.parametrize("norm", [1, 2, "inf"])
def test_centroids_along_the_path_are_those_of_the_convex_optimum(solver, error, norm):
    X = shifted_classes(0, sizes=(5, 4, 3), samples=24, noise=0.3, reach=0)[0]
    settings = Settings(alignment="none", weights="uniform", norm=norm, solver=solver)
    path = compute_path(X, settings)
    rows = path.problem.rows
    for lam in np.geomspace(path.lambdas[0], path.lambdas[-1], 6):
        optimum = solve(rows, path.graph.matrix(), lam, norm, "none").centroids
        assert np.linalg.norm(path.rows_at(lam) - optimum) < error * np.linalg.norm(rows)


def test_the_one_step_path_stays_near_the_optimum_and_says_how_near():
    evidence = compute_path(shifted_classes(1)[0]).convergence
    assert len(evidence.gaps) == len(evidence.lambdas) > 2
    assert 0 < evidence.gaps.max() < 0.02


def test_a_merge_that_is_undone_is_not_in_the_tree():
    edges = np.array([[0, 1], [1, 2], [2, 3]])
    graph = Graph(4, edges, np.ones(3), np.ones(3))
    # 0 and 1 fuse and part again; 1 and 3 stay together while 2, which links them, leaves.
    partitions = np.array([[0, 1, 2, 3], [0, 0, 1, 2], [0, 1, 1, 1], [0, 1, 2, 1], [0, 0, 0, 0]])
    tree = lasting_tree(list(partitions), [np.ones(3)] * 5, np.arange(1.0, 6), graph)
    labels = [tree.labels_of(tree.nodes_after(tree.merges_at(lam))) for lam in (2, 3, 4, 5)]
    expected = [[0, 1, 2, 3], [0, 1, 2, 1], [0, 1, 2, 1], [0, 0, 0, 0]]
    assert all(map(same_partition, labels, expected))


def test_series_are_aligned_from_the_first_lambda():
    path = compute_path(shifted_classes(2, sizes=(30,))[0])
    start = path.centroids_at(path.lambdas[0])
    assert len(start) == 30
    assert start.mean(axis=0).var() > 0.98 * start.var(axis=1).mean()
