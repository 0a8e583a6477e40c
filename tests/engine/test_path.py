from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from planted import same_partition, shifted_classes
from scipy.cluster import hierarchy

from trout_engine import TroutError
from trout_engine.fusion.path import compute_path
from trout_engine.settings import Settings


@given(
    seed=st.integers(0, 10_000),
    n=st.integers(2, 25),
    samples=st.integers(3, 30),
    alignment=st.sampled_from(["shift", "phase", "none"]),
    norm=st.sampled_from([1, 2, "inf"]),
    weights=st.sampled_from(["adaptive", "rbf", "uniform"]),
)
def test_partitions_nest_from_n_clusters_to_one_as_scipy_reads_them(seed, n, samples, **choices):
    path = compute_path(np.random.default_rng(seed).normal(size=(n, samples)), Settings(**choices))
    partitions = [path.labels_at(lam) for lam in path.lambdas]
    assert path.lambdas[0] > 0
    assert (np.diff(path.lambdas) > 0).all()
    assert (partitions[0].max(), partitions[-1].max()) == (n - 1, 0)
    for finer, coarser in pairwise(partitions):
        assert len(set(zip(finer, coarser, strict=True))) == finer.max() + 1
        assert (np.diff(np.bincount(coarser)) <= 0).all()

    assert hierarchy.is_valid_linkage(path.linkage)
    assert (np.diff(path.linkage[:, 2]) > 0).all()
    assert (hierarchy.leaves_list(path.linkage) == path.tree.order).all()
    for lam in path.lambdas[::5]:
        assert same_partition(
            path.labels_at(lam), hierarchy.fcluster(path.linkage, lam, "distance")
        )


def test_centroids_run_from_the_series_to_their_mean_in_the_inputs_units():
    X = 40 * np.random.default_rng(0).normal(size=(9, 20)) + 300
    path = compute_path(X, Settings(alignment="none"))
    assert np.allclose(path.centroids_at(0)[path.labels_at(0)], X, atol=1e-4)
    assert np.allclose(path.centroids_at(np.inf), X.mean(axis=0), atol=1e-4)


def test_centroids_shrink_steadily_although_clusters_turn_on_the_way():
    path = compute_path(shifted_classes(0)[0])
    lambdas = np.geomspace(path.lambdas[0], path.lambdas[-1], 400)
    norms = np.array([np.linalg.norm(path.rows_at(lam)) for lam in lambdas])
    assert norms[-1] < 0.95 * norms[0]
    assert (norms / np.minimum.accumulate(norms)).max() < 1.03


def test_progress_rises_to_one_and_can_cancel():
    X = shifted_classes(1)[0]
    seen = []
    compute_path(X, progress=lambda stage, share: seen.append(share))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(stage, share):
        if share > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compute_path(X, Settings(solver="exact"), progress=cancel)


def test_a_negative_lambda_is_refused():
    with pytest.raises(TroutError, match="lam must be at least 0"):
        compute_path(np.eye(4)).labels_at(-1)
