import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, pairwise_distances
from trout_engine.datasets import make_scaled_shapes
from trout_engine.datasets.planting import delay


@pytest.mark.parametrize("seed", range(3))
def test_shapes_and_gains_are_recovered_where_kept_amplitudes_fail(seed):
    planted = make_scaled_shapes(seed=seed)
    model = TROUT(3, amplitude="adjust").fit(planted.signals)
    assert adjusted_rand_score(planted.labels, model.labels_) == 1
    kept = TROUT(3, amplitude="keep").fit(planted.signals)
    assert adjusted_rand_score(planted.labels, kept.labels_) < 0.7
    for label in range(3):
        ratios = (model.gains_ / planted.gains)[model.labels_ == label]
        assert np.abs(ratios / np.median(ratios) - 1).max() < 0.05


@pytest.mark.parametrize("solver", ["one-step", "exact"])
def test_centroids_never_collapse(solver):
    values = make_scaled_shapes(per_class=6).signals.values
    path = TROUT(3, amplitude="adjust", solver=solver, tol=1e-4).fit(values).path_
    assert min(np.linalg.norm(path.rows_at(lam), axis=(1, 2)).min() for lam in path.lambdas) > 0.5


def test_gains_do_not_change_the_tree():
    values = make_scaled_shapes().signals.values
    gains = 10 ** np.random.default_rng(0).uniform(-6, 6, (len(values), 1))
    first, second = (TROUT(3, amplitude="adjust").fit(x) for x in (values, gains * values))
    np.testing.assert_allclose(first.path_.linkage, second.path_.linkage, rtol=1e-5)


def test_the_relaxed_phase_distance_is_complex_least_squares():
    random = np.random.default_rng(0)
    series = random.normal(size=(5, 20)) + 1j * random.normal(size=(5, 20))
    series[4] = 0
    found = pairwise_distances(series, "phase", amplitude="free")
    series -= series.mean(axis=1, keepdims=True)
    for i, j in np.ndindex(5, 5):
        z = np.linalg.lstsq(series[j, :, None], series[i])[0]
        assert found[i, j] == pytest.approx(np.linalg.norm(series[i] - z * series[j]), abs=1e-9)


def test_the_relaxed_shift_distance_matches_a_search():
    series = np.random.default_rng(1).normal(size=(3, 21)) * [[1], [30], [0.1]]
    found = pairwise_distances(series, amplitude="free")
    series -= series.mean(axis=1, keepdims=True)
    for i, j in [(0, 1), (1, 0), (2, 1)]:

        def left(shift, u=series[i], x=series[j]):
            moved = delay(x[None], np.array([shift]))[0]
            return np.linalg.norm(u - max(u @ moved, 0) / (moved @ moved) * moved)

        start = min(np.arange(0, 21, 0.1), key=left)
        best = minimize_scalar(left, bounds=(start - 0.1, start + 0.1), options={"xatol": 1e-9})
        assert found[i, j] == pytest.approx(best.fun, rel=1e-7)
