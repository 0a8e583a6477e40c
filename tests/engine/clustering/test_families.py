"""The family tree: clusterings nest, and the number of families is found."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from planted import band_limited, delayed, same_partition, shifted_classes

from trout_engine import TROUT
from trout_engine.analysis import Analysis
from trout_engine.clustering import Cut, choose_n_clusters, cut_path
from trout_engine.clustering.agglomeration import _PRIOR_MEMBERS, agglomerate
from trout_engine.clustering.merges import lifetimes, strongest_links
from trout_engine.clustering.valley import valley_statistic
from trout_engine.diagnostics import cluster_table
from trout_engine.fusion import compute_path
from trout_engine.settings import Settings


@st.composite
def paths(draw):
    """Classes of any size and noise, with strays and copies, by several methods."""
    seed = draw(st.integers(0, 999))
    sizes = draw(st.lists(st.integers(1, 12), min_size=2, max_size=5))
    X = shifted_classes(seed, sizes, samples=32, noise=draw(st.sampled_from([0.02, 0.3, 1])))[0]
    strays = 2 * np.random.default_rng(seed).normal(size=(draw(st.integers(0, 3)), 32))
    options = [{}, {"weights": "rbf"}, {"method": "average"}, {"norm": 1, "alignment": "phase"}]
    settings = Settings(**draw(st.sampled_from(options)))
    return compute_path(np.vstack([X, strays, X[: draw(st.integers(0, 2))]]), settings)


def refines(fine, coarse):
    return len(set(zip(fine, coarse, strict=True))) == len(set(fine))


@given(paths(), st.sampled_from([None, 1, 4]))
def test_one_more_cluster_splits_exactly_one(path, size):
    counts = range(1, path.tree.n_distinct + 1)
    cuts = [cut_path(path, Cut(n_clusters=k, min_cluster_size=size)) for k in counts]
    assert [cut.n_clusters for cut in cuts] == list(counts)
    assert all(refines(fine.labels, coarse.labels) for coarse, fine in pairwise(cuts))
    suggested = cut_path(path, Cut(min_cluster_size=size))
    assert np.array_equal(suggested.labels, cuts[suggested.n_clusters - 1].labels)
    for cut in cuts:
        if size and not any("lowered" in note for note in cut.notes):
            assert cut.sizes.min() >= min(size, path.tree.n_series)
            assert refines(
                cut_path(path, Cut(lam=cut.lam, min_cluster_size=size)).labels, cut.labels
            )


@given(paths(), st.sampled_from([None, 1, 4]))
def test_a_larger_lambda_only_merges_and_never_parts_what_has_fused(path, size):
    lambdas = np.union1d([0, *path.lambdas[::3]], path.tree.heights)
    cuts = [cut_path(path, Cut(lam=lam, min_cluster_size=size)).labels for lam in lambdas]
    assert all(refines(fine, coarse) for fine, coarse in pairwise(cuts))
    assert all(refines(path.labels_at(lam), cut) for lam, cut in zip(lambdas, cuts, strict=True))
    assert not cuts[-1].any()
    assert size == 4 or cuts[0].max() + 1 == path.tree.n_distinct


@given(paths())
def test_from_the_suggestion_on_a_count_and_its_lambda_agree(path):
    for k in range(choose_n_clusters(path).n_clusters, path.tree.n_distinct + 1):
        by_count = cut_path(path, Cut(n_clusters=k))
        assert np.array_equal(cut_path(path, Cut(lam=by_count.lam)).labels, by_count.labels)


@given(paths())
def test_links_and_lifetimes_are_those_of_their_definitions(path):
    tree, weights = path.tree, path.graph.matrix().toarray()
    logs = np.log(np.maximum(tree.heights, tree.heights[tree.heights > 0].min()))
    born = np.append(np.full(tree.n_series, np.nan), logs)

    def volume(side, merge):
        members = tree.members(side)
        first_fused = np.minimum(born[tree.parents[members]], logs[merge])
        return (logs[merge] - first_fused).sum()

    found = zip(tree.children, strongest_links(tree, path.graph), lifetimes(tree), strict=True)
    for merge, (sides, link, lifetime) in enumerate(found):
        between = np.ix_(*map(tree.members, sides))
        assert [np.isin(link, tree.members(side)).sum() for side in sides] == [1, 1]
        assert weights[tuple(link)] == weights[between].max()
        lesser = min(volume(side, merge) for side in sides)
        assert lifetime == pytest.approx(lesser / tree.sizes[sides].min(), abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_agglomeration_is_the_greedy_loss_of_likelihood(seed):
    random = np.random.default_rng(seed)
    groups = {
        label: random.normal(random.normal(0, 3, 4), random.uniform(0.2, 2), (size, 4))
        for label, size in enumerate(random.integers(3, 40, 9))
    }
    means = np.array([points.mean(axis=0) for points in groups.values()])
    sizes = np.array([len(points) for points in groups.values()])
    scatters = sizes * [points.var(axis=0).sum() for points in groups.values()]
    prior = _PRIOR_MEMBERS * scatters.sum() / sizes.sum()

    def deviance(*labels):
        points = np.vstack([groups[label] for label in labels])
        n = len(points)
        return n * np.log((n * points.var(axis=0).sum() + prior) / (n + _PRIOR_MEMBERS))

    for a, b in agglomerate(np.linalg.norm(means - means[:, None], axis=2), sizes, scatters):
        best = min(combinations(groups, 2), key=lambda p: deviance(*p) - sum(map(deviance, p)))
        assert {a, b} == set(best)
        groups[a] = np.vstack([groups[a], groups.pop(b)])


def test_a_valley_is_seen_beside_thousands_but_not_in_a_bell_or_its_tail():
    bell = np.sort(np.random.default_rng(0).normal(size=2000))
    assert max(valley_statistic(bell[:at], bell[at:]) for at in (1900, 1990)) < 6
    # A cut through the middle takes the best of the most stretches. By chance alone that passes 6
    # for 42% of 200 seeds, and 10 for none. A split needs 13.
    assert valley_statistic(bell[:1000], bell[1000:]) < 10
    assert valley_statistic(bell, np.linspace(6, 6.5, 10)) > 13
    assert valley_statistic(bell[::4] - 2, bell[1::4] + 2) > 13
    # A sample of a tail's larger side is thinner, but no emptier.
    assert valley_statistic(bell[:1900:10], bell[1900:], (10.0, 1.0)) < 6


@pytest.mark.parametrize("sizes", [[12] * 2, [2] * 2, [5] * 3, [12] * 21, [10] * 100, [1994, 6]])
def test_planted_classes_are_counted(sizes):
    X, labels, _ = shifted_classes(0, sizes, noise=0.1)
    assert same_partition(TROUT().fit_predict(X), labels)


@pytest.mark.parametrize("kind", ["white noise", "one shape", "one tone", "one shape's sizes"])
def test_no_structure_gives_one_cluster(kind):
    counts = []
    for seed in range(20):
        random = np.random.default_rng(seed)
        shape = band_limited(random, 64, cycles=1 if kind == "one tone" else 8)
        gains = {"white noise": 0, "one shape's sizes": random.normal(1, 0.2, (80, 1))}.get(kind, 1)
        X = gains * delayed(shape, random.uniform(0, 64, 80)) + 0.3 * random.normal(size=(80, 64))
        counts.append(TROUT().fit(X).n_clusters_)
    assert counts.count(1) >= 19


def test_a_small_distinct_family_comes_before_halving_a_large_one():
    X, labels, _ = shifted_classes(1, (400, 5), noise=0.2)
    X[:400] *= np.random.default_rng(0).uniform(0.6, 1.4, (400, 1))
    assert same_partition(TROUT(2).fit_predict(X), labels)


def test_families_without_a_gap_are_tentative_and_say_so():
    random = np.random.default_rng(0)
    base, step, *others = (band_limited(random, 64) for _ in range(5))
    places = np.repeat([-2.0, 2.0], 40) + random.normal(size=80)
    X = 20 * base + np.outer(places, step) + 0.8 * random.normal(size=(80, 3)) @ others
    model = TROUT().fit(X)
    assert model.n_clusters_ == 2
    assert choose_n_clusters(model.path_).is_tentative
    assert "tentative" in " ".join(model.notes_)
    table = cluster_table(Analysis.from_model(model))
    assert table["distinctness"][0] == "Close to Cluster 1, with no clear gap"
    assert table["separation"][0] == pytest.approx(4, abs=1)


def test_each_cluster_says_how_distinct_it_is():
    X = np.vstack([shifted_classes(2, (60, 12), noise=0.1)[0], 9 * np.eye(64)[:1]])
    table = cluster_table(Analysis.from_model(TROUT(3, min_cluster_size=1).fit(X)))
    assert table["nearest"].tolist() == [1, 0, -1]
    assert table["distinctness"].tolist() == [
        "Clearly apart from Cluster 1",
        "Clearly apart from Cluster 0",
        "Too few series to tell",
    ]
    halves = cluster_table(Analysis.from_model(TROUT(2).fit(X[:60])))
    assert not halves["distinctness"].str.contains("Clearly").any()


@pytest.mark.parametrize(("sizes", "noise"), [([200], 0.001), ([600], 0.02), ([150] * 3, 0.005)])
def test_where_the_samples_fall_makes_no_family(sizes, noise):
    X, labels, _ = shifted_classes(0, sizes, noise=noise, reach=2)
    assert same_partition(TROUT().fit_predict(X), labels)


@pytest.mark.parametrize("seed", [0, 13, 15])
def test_where_the_samples_fall_parts_no_large_quiet_family(seed):
    assert TROUT().fit(shifted_classes(seed, [1994, 6], noise=0.1)[0]).n_clusters_ == 2


def test_a_handful_of_series_far_apart_are_families():
    X, labels, _ = shifted_classes(1, [3] * 3, noise=0.05)
    assert same_partition(TROUT().fit_predict(X), labels)
