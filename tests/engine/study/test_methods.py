import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError
from trout_engine.datasets import make_scenario
from trout_engine.datasets.planting import turn_bins
from trout_engine.study import METHODS, compare_methods
from trout_engine.study.comparison import score
from trout_engine.study.methods import dtw_distances


def textbook_dtw(x, y, band):
    cost = np.full((len(x) + 1, len(y) + 1), np.inf)
    cost[0, 0] = 0
    for i in range(len(x)):
        for j in range(max(i - band, 0), min(i + band + 1, len(y))):
            best = min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
            cost[i + 1, j + 1] = (x[i] - y[j]) ** 2 + best
    return np.sqrt(cost[-1, -1])


@pytest.mark.parametrize("count", [3, 17, 35])
def test_dtw_is_the_textbook_one_within_a_tenth_of_the_length(count):
    values = np.random.default_rng(0).standard_normal((count, 30)).cumsum(axis=1)
    expected = [[textbook_dtw(x, y, 3) for y in values] for x in values]
    np.testing.assert_allclose(squareform(dtw_distances(values)), expected)


def test_every_method_recovers_clean_signals_that_are_in_step():
    sample = make_scenario(2, snr=np.inf, kappa=np.inf, per_class=5)
    outcomes = compare_methods(sample, "delay")
    assert outcomes.keys() == METHODS.keys()
    for outcome in outcomes.values():
        np.testing.assert_array_equal(outcome.labels, sample.labels)
        np.testing.assert_allclose(outcome.centroids, sample.templates, atol=1e-6)


@pytest.mark.parametrize(
    ("misalignment", "winners"),
    [("delay", {"oracle", "trout-shift"}), ("phase", {"oracle", "trout-paper", "trout-phase"})],
)
def test_only_the_matching_alignment_separates_the_third_scenario(misalignment, winners):
    sample = make_scenario(3, snr=10, kappa=0, misalignment=misalignment)
    for key, outcome in compare_methods(sample, misalignment).items():
        assert outcome.ari == 1 if key in winners else outcome.ari < 0.5, key


@pytest.mark.parametrize("linkage", ["ward", "average", "complete"])
def test_time_domain_clustering_is_scipys(linkage):
    sample = make_scenario(1, snr=1, kappa=5)
    expected = hierarchy.fcluster(hierarchy.linkage(sample.signals.values, linkage), 3, "maxclust")
    outcome = compare_methods(sample, "delay", methods=["time"], linkage=linkage)["time"]
    assert adjusted_rand_score(expected, outcome.labels) == 1


def test_trout_is_run_as_a_user_would_run_it():
    sample = make_scenario(1, snr=0.5, kappa=1)
    models = {"trout-shift": TROUT(3), "trout-paper": TROUT.paper(3)}
    for key, outcome in compare_methods(sample, "delay", methods=models).items():
        assert adjusted_rand_score(models[key].fit(sample.signals).labels_, outcome.labels) == 1


def test_shape_error_forgives_only_the_planted_kind_of_move():
    sample = make_scenario(3, per_class=2)
    renamed, order = (sample.labels + 1) % 3, [2, 0, 1]
    moved = {
        "delay": np.roll(sample.templates, 9, axis=1)[order],
        "phase": turn_bins(sample.templates, np.array(1.0))[order],
    }
    for planted in moved:
        for move, centroids in moved.items():
            error = score(sample, planted, renamed, centroids).shape_error
            assert error < 1e-6 if move == planted else error > 0.1
    assert score(sample, "delay", renamed, 0.25 * moved["delay"]).shape_error == pytest.approx(0.75)


def test_an_unknown_method_is_named():
    with pytest.raises(TroutError, match="method='kshape' is not known"):
        compare_methods(make_scenario(1), "delay", methods=["kshape"])
