import numpy as np
import pytest
from planted import band_limited, delayed, same_partition, shifted_classes

from trout_engine import TROUT, TroutError
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_scenario
from trout_engine.fusion.path import compute_path


def with_strays(seed):
    X, labels, _ = shifted_classes(seed, sizes=(20, 18))
    return np.vstack([X, 3 * np.random.default_rng(seed).normal(size=(2, 64))]), labels


def test_strays_take_no_cluster_and_are_flagged():
    X, labels = with_strays(0)
    model = TROUT(2).fit(X)
    assert same_partition(model.labels_[:38], labels)
    assert list(np.flatnonzero(model.outliers_)) == [38, 39]


def test_a_minimum_size_of_one_is_the_plain_cut():
    path = compute_path(with_strays(0)[0])
    for k in (1, 2, 5, 40):
        clustering = cut_path(path, Cut(n_clusters=k, min_cluster_size=1))
        assert clustering.n_clusters == k
        assert same_partition(clustering.labels, path.labels_at(clustering.lam))


def test_every_number_of_clusters_can_be_had():
    path = compute_path(with_strays(1)[0])
    for k in range(1, 41):
        sizes = cut_path(path, Cut(n_clusters=k)).sizes
        assert len(sizes) == k
        assert sizes.min() > 0
        assert (np.diff(sizes) <= 0).all()


@pytest.mark.parametrize("sizes", [(12, 10, 8), (50, 45, 6)])
def test_the_lambda_of_a_cut_gives_the_same_clusters(sizes):
    X, labels, _ = shifted_classes(2, sizes=sizes)
    path = compute_path(X)
    by_count = cut_path(path, Cut(n_clusters=3))
    assert (by_count.labels == labels).all()
    assert (cut_path(path, Cut(lam=by_count.lam)).labels == labels).all()


@pytest.mark.parametrize("n", [100, 300])
@pytest.mark.parametrize("n_clusters", [3, None])
def test_a_tight_class_of_three_per_cent_is_found(n, n_clusters):
    rare = 3 * n // 100
    X, labels, _ = shifted_classes(3, sizes=(n // 2, n // 2 - rare, rare), noise=0.4)
    assert same_partition(TROUT(n_clusters, min_cluster_size=rare).fit_predict(X), labels)


def test_a_minimum_size_out_of_reach_is_lowered_with_a_note():
    model = TROUT(3, min_cluster_size=20).fit(shifted_classes(4)[0])
    assert list(np.bincount(model.labels_)) == [12, 10, 8]
    assert "lowered to 8" in model.notes_[-1]


def test_a_cut_is_by_number_or_by_lambda():
    with pytest.raises(TroutError, match="only one"):
        Cut(n_clusters=2, lam=1.0)


@pytest.mark.parametrize("number", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_number_of_clusters_is_found(number, seed):
    model = TROUT().fit(make_scenario(number, kappa=0.1, seed=seed).signals)
    assert model.n_clusters_ == 3
    assert "3 clusters are best supported" in model.notes_[-1]


@pytest.mark.parametrize("shape", [0, 1], ids=["pure noise", "one shape in noise"])
@pytest.mark.parametrize("seed", range(3))
def test_no_structure_is_reported_as_such(shape, seed):
    random = np.random.default_rng(seed)
    X = shape * delayed(band_limited(random, 128, cycles=1), random.uniform(0, 128, 80))
    model = TROUT().fit(X + 0.5 * random.normal(size=X.shape))
    assert model.n_clusters_ == 1
    assert "no clear structure" in model.notes_[-1]


def test_a_class_that_has_yet_to_fuse_is_not_given_to_another():
    X, labels, _ = shifted_classes(5, sizes=(20, 20, 20), noise=0.02)
    X[40:] += 0.3 * np.random.default_rng(0).normal(size=(20, 64))
    path = compute_path(X)
    last = cut_path(path, Cut(n_clusters=3)).lam
    for lam in path.lambdas[path.lambdas < last]:
        found = cut_path(path, Cut(lam=lam))
        assert len(set(zip(found.labels, labels, strict=True))) == found.n_clusters
