import itertools

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError, TROUTKMeans, frechet_mean, pairwise_distances
from trout_engine.alignment import GROUPS
from trout_engine.cache import PathCache
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import (
    make_call_families,
    make_evoked_responses,
    make_heartbeats,
    make_iq_bursts,
    make_mixed_channels,
    make_rotated_sensors,
    make_scenario,
)
from trout_engine.datasets.planting import delay
from trout_engine.fusion.solvers.lloyd import _lloyd
from trout_engine.preparing import as_signals
from trout_engine.problem import MOST_LINKED, refused_choices
from trout_engine.settings import LINKAGES, Settings

CHOICES = [{"method": name} for name in ("biclustering", "k-means", *LINKAGES)]
CHOICES += [{"selection": 0.3}, {"selection": 0.3, "selection_norm": "l1"}]


def suited_to(alignment):
    if alignment in ("none", "rotation"):
        planted = make_rotated_sensors(per_class=6)
        values = planted.templates[planted.labels]
        values = values + np.random.default_rng(0).normal(0, 0.3, values.shape)
        return planted.matrices @ values if alignment == "rotation" else values, planted.labels
    make = {
        "shift": make_heartbeats,
        "phase": make_iq_bursts,
        "unitary": make_mixed_channels,
        "rotation+shift": make_rotated_sensors,
    }[alignment]
    planted = make(per_class=6)
    return planted.signals.values, planted.labels


@pytest.mark.parametrize("alignment", GROUPS)
@pytest.mark.parametrize("method", ["k-means", *LINKAGES])
def test_every_method_works_with_every_alignment(method, alignment):
    values, labels = suited_to(alignment)
    model = TROUT(3, method=method, alignment=alignment).fit(values)
    assert adjusted_rand_score(labels, model.labels_) == 1
    np.testing.assert_array_equal(model.predict(values), model.labels_)


@pytest.mark.parametrize("alignment", GROUPS)
def test_the_frechet_mean_beats_every_member_and_small_changes(alignment):
    values, labels = suited_to(alignment)
    members = values[labels == 0]

    def cost(centre):
        return (pairwise_distances(np.array([centre, *members]), alignment)[0] ** 2).sum()

    mean = frechet_mean(members, alignment)
    nudges = np.random.default_rng(0).normal(0, 0.01 * mean.std(), (3, *mean.shape))
    assert cost(mean) < min(cost(other) for other in (*members, *(mean + nudges)))


def test_the_frechet_mean_matches_a_search_over_all_phases():
    series = np.random.default_rng(0).normal(size=(3, 9, 2)).view(complex)[..., 0]
    series -= series.mean(axis=1, keepdims=True)
    turns = np.exp(2j * np.pi * np.arange(360) / 360)[:, None]
    means = (series[0] + (turns * series[1])[:, None] + turns * series[2]) / 3
    best = np.linalg.norm(means, axis=-1).max()  # the mean with most energy leaves least
    assert np.linalg.norm(frechet_mean(series, "phase")) == pytest.approx(best, rel=1e-4)


def test_the_frechet_mean_of_copies_is_the_shape_in_its_units():
    shape = 50 * np.exp(-(((np.arange(64) - 30) / 4) ** 2)) + 1000
    copies = delay(np.tile(shape, (3, 1)), np.array([-5.5, 0, 8.25]))
    np.testing.assert_allclose(frechet_mean(copies), shape, atol=1e-6)
    np.testing.assert_allclose(frechet_mean(shape[None]), shape, atol=1e-6)
    scaled = frechet_mean(copies * [[0.5], [1], [4.5]], amplitude="adjust")
    np.testing.assert_allclose(scaled, 2 * shape, atol=1e-6)


def test_without_alignment_k_means_is_a_fixed_point_of_scikit_learns():
    values = np.random.default_rng(0).normal(size=(80, 6))
    values -= values.mean(axis=1, keepdims=True)
    model = TROUTKMeans(4, alignment="none").fit(values)
    theirs = KMeans(4, init=model.cluster_centers_, n_init=1).fit(values)
    np.testing.assert_array_equal(model.labels_, theirs.labels_)
    assert model.inertia_ == pytest.approx(theirs.inertia_)
    np.testing.assert_allclose(model.transform(values), theirs.transform(values))


def test_k_means_finds_the_best_of_all_partitions():
    values = np.random.default_rng(3).normal(size=(7, 11, 2)).view(complex)[..., 0]
    values -= values.mean(axis=1, keepdims=True)

    def cost(part):
        return np.sum(np.abs(part) ** 2) - len(part) * np.sum(
            np.abs(frechet_mean(part, "phase")) ** 2
        )

    splits = [np.array([True, *rest]) for rest in itertools.product([True, False], repeat=6)][1:]
    best = min(cost(values[split]) + cost(values[~split]) for split in splits)
    model = TROUTKMeans(2, alignment="phase", n_init=60).fit(values)
    assert model.inertia_ == pytest.approx(best, rel=1e-4)


def test_k_means_follows_its_seed_but_not_the_order_of_rows():
    values = np.random.default_rng(0).normal(size=(40, 16))
    first, turned, other = (
        TROUTKMeans(5, n_init=1, random_state=seed).fit(x).labels_
        for seed, x in [(1, values), (1, values[::-1]), (2, values)]
    )
    assert adjusted_rand_score(first, turned[::-1]) == 1
    assert adjusted_rand_score(first, other) < 1
    through_path = TROUT(5, method="k-means", n_init=1, random_state=1).fit(values)
    np.testing.assert_array_equal(through_path.labels_, first)
    assert through_path.clustering_.nodes is None


def test_a_centre_that_attracts_nothing_is_given_a_series():
    rows = np.random.default_rng(0).normal(size=(10, 1, 4)).astype(complex)
    centres = np.concatenate([rows[:1], np.full((2, 1, 4), 100.0)])
    assert np.bincount(_lloyd(rows, GROUPS["none"](np.arange(4)), centres, 1e-6).labels).all()


def test_k_means_finds_a_rare_series_that_its_sample_misses():
    values = np.tile(np.eye(8)[0], (1500, 1))
    values[:749] *= 3
    values[749] *= 2
    assert np.bincount(TROUTKMeans(3, n_init=1).fit(values).labels_).tolist() == [750, 749, 1]
    with pytest.raises(TroutError, match="only 3 distinct series"):
        TROUTKMeans(4).fit(values)


def test_k_means_holds_up_in_heavy_noise():
    planted = [make_evoked_responses(seed=seed) for seed in range(4)]
    scores = [adjusted_rand_score(p.labels, TROUTKMeans(3).fit(p.signals).labels_) for p in planted]
    assert np.mean(scores) > 0.7


@pytest.mark.parametrize("method", LINKAGES)
def test_linkages_are_scipys_on_the_aligned_distance(method):
    values = make_scenario(1, per_class=8).signals.values
    model = TROUT(4, method=method, denoise=False, min_cluster_size=1).fit(values)
    expected = hierarchy.linkage(squareform(pairwise_distances(values)), method)
    scale = model.path_.problem.spectra.scale
    np.testing.assert_allclose(model.path_.linkage * [1, 1, scale, 1], expected)
    assert adjusted_rand_score(hierarchy.fcluster(expected, 4, "maxclust"), model.labels_) == 1


def test_one_tree_shows_families_and_dialects():
    planted = make_call_families()
    path = TROUT(method="average").fit(planted.signals).path_
    for k, truth in [(3, planted.labels // 2), (6, planted.labels)]:
        clustering = cut_path(path, Cut(n_clusters=k))
        assert adjusted_rand_score(truth, clustering.labels) == 1
    energies = np.sort(path.centroids_at(clustering.lam).var(axis=1))
    np.testing.assert_allclose(energies, np.sort(planted.templates.var(axis=1)), rtol=0.1)


@pytest.mark.parametrize("options", CHOICES, ids=str)
def test_cached_paths_can_be_cut_anywhere(options):
    path = PathCache().get(make_heartbeats(per_class=5).signals, Settings(**options))
    assert (np.diff(path.lambdas) > 0).all()
    assert cut_path(path, Cut(lam=path.lambdas[0], min_cluster_size=1)).n_clusters == 15
    assert cut_path(path, Cut(lam=path.lambdas[-1])).n_clusters == 1


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize("shape", [(2, 2), (2, 16), (5, 3), (6, 5), (9, 2, 12)])
@pytest.mark.parametrize("scale", [1e-12, 1e12])
@pytest.mark.filterwarnings("error")
def test_tiny_and_extreme_input(options, shape, scale):
    values = scale * np.random.default_rng(0).normal(size=shape)
    values[0] = 0
    given = values.copy()
    model = TROUT(2, **options).fit(values)
    assert model.n_clusters_ == 2
    assert np.isfinite(model.cluster_centers_).all()
    np.testing.assert_array_equal(values, given)


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize("shape", [np.zeros(16), np.arange(16.0)])
@pytest.mark.filterwarnings("error")
def test_identical_series_are_one_cluster(options, shape):
    values = np.tile(shape, (10, 1))
    assert TROUT(**options).fit(values).n_clusters_ == 1
    with pytest.raises(TroutError, match="only 1 distinct"):
        TROUT(2, **options).fit(values)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "ward", "selection": 0.5},
        {"method": "biclustering", "selection": 0.5},
        {"method": "k-means", "solver": "exact"},
        {"method": "average", "norm": 1},
        {"method": "complete", "weights": np.ones((3, 3))},
        {"method": "fusion", "n_bands": 3},
    ],
)
def test_senseless_combinations_are_refused_by_name_and_dropped_from_forms(options):
    method, name = options["method"], list(options)[1]
    with pytest.raises(TroutError, match=f"{name} has no effect with method='{method}'"):
        Settings(**options)
    assert name in Settings(method=method).unused()
    assert name not in Settings.from_form(options).changes()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("selection", 1.5),
        ("selection", -0.1),
        ("selection", "a"),
        ("selection_norm", 2),
        ("method", "single"),
        ("n_init", 0),
        ("random_state", -1),
        ("n_bands", 0),
    ],
)
def test_bad_values_are_named(name, value):
    with pytest.raises(TroutError, match=name):
        Settings(**{name: value})


def test_unused_fields_change_nothing():
    values = make_heartbeats(per_class=5).signals
    for method, unused in [("k-means", {"n_neighbors": 2}), ("biclustering", {"denoise": False})]:
        first, second = (TROUT(method=method, **x).fit(values).path_ for x in ({}, unused))
        np.testing.assert_array_equal(first.linkage, second.linkage)


def test_choices_that_the_data_rules_out():
    assert not refused_choices(make_heartbeats().signals)
    many = np.ones((MOST_LINKED + 1, 4), dtype=complex)
    assert len(refused_choices(as_signals(many))) == 9
    with pytest.raises(TroutError, match="method='ward' compares every two"):
        TROUT(method="ward").fit(many)
    with pytest.raises(TroutError, match="alignment='rotation' turns real sensors"):
        TROUT(alignment="rotation").fit(many)
