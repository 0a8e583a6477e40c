"""Input that such tools tend to get wrong: each gives the right result or a clear message."""

import numpy as np
import pytest
from planted import band_limited, same_partition, shifted_classes

from trout_engine import TROUT, TroutError, TroutWarning

pytestmark = pytest.mark.filterwarnings("error")
both_solvers = pytest.mark.parametrize("solver", ["one-step", "exact"])


def assert_finite(model):
    for values in (model.cluster_centers_, model.aligned_, model.shifts_, model.gains_):
        assert np.isfinite(values).all()
    assert np.isfinite(model.path_.linkage).all()
    assert np.isfinite(model.path_.centroids_at(model.clustering_.lam)).all()


@both_solvers
@pytest.mark.parametrize("copies", [2, 15])
def test_copies_are_one_series(solver, copies):
    X = np.repeat(np.random.default_rng(0).normal(size=(3, 20)), copies, axis=0)
    model = TROUT(solver=solver).fit(X)
    assert same_partition(model.labels_, np.repeat([0, 1, 2], copies))
    assert model.path_.labels_at(0).max() == 2
    with pytest.raises(TroutError, match=r"4 clusters were asked for.*only 3 distinct series"):
        TROUT(4, solver=solver).fit(X)


def test_more_clusters_than_series():
    with pytest.raises(TroutError, match="only 2 series"):
        TROUT(3).fit([[1, 2, 4], [0, 9, 1]])


@both_solvers
@pytest.mark.parametrize("n_clusters", [None, 1, 2])
def test_two_series(solver, n_clusters):
    model = TROUT(n_clusters, solver=solver).fit(np.random.default_rng(1).normal(size=(2, 30)))
    assert model.n_clusters_ == (n_clusters or 1)
    assert_finite(model)


def test_one_series_or_one_sample():
    with pytest.raises(TroutError, match=r"only 1 series.*windows"):
        TROUT().fit(np.arange(50.0)[None])
    with pytest.raises(TroutError, match="only 1 sample"):
        TROUT().fit(np.arange(50.0)[:, None])


@both_solvers
@pytest.mark.parametrize("alignment", ["shift", "phase", "none"])
@pytest.mark.parametrize("samples", [2, 3])
def test_series_of_two_or_three_samples(solver, alignment, samples):
    X = np.zeros((6, samples))
    X[:, 0] = [1, 1.1, 1.2, 9, 9.1, 9.2]
    model = TROUT(2, alignment=alignment, solver=solver).fit(X)
    assert same_partition(model.labels_, [0, 0, 0, 1, 1, 1])
    assert np.allclose(model.aligned_, X)


@both_solvers
@pytest.mark.parametrize("n_clusters", [None, 2, 5])
def test_equidistant_series_with_uniform_weights(solver, n_clusters):
    model = TROUT(n_clusters, alignment="none", weights="uniform", solver=solver).fit(np.eye(8))
    assert model.n_clusters_ == (n_clusters or 1)
    assert model.path_.linkage[-1, 2] < 1.2 * model.path_.linkage[0, 2]
    assert_finite(model)


@both_solvers
@pytest.mark.parametrize("amplitude", ["keep", "adjust"])
def test_zero_and_constant_rows(solver, amplitude):
    X, labels, _ = shifted_classes(2, sizes=(8, 7))
    X = np.vstack([X, np.zeros((2, 64)), np.full((2, 64), 0.1)])
    model = TROUT(3, solver=solver, amplitude=amplitude).fit(X)
    assert list(model.labels_) == [*labels, 2, 2, 2, 2]
    assert np.allclose(model.aligned_[15:], X[15:])
    assert_finite(model)


@both_solvers
@pytest.mark.parametrize("value", [0.0, 0.1])
def test_nothing_but_constants(solver, value):
    model = TROUT(solver=solver).fit(np.full((5, 30), value))
    assert np.allclose(model.cluster_centers_, np.full((1, 30), value))
    assert "all series are the same" in model.notes_[-1]
    assert_finite(model)


@pytest.mark.parametrize("samples", [32, 33])
def test_a_spike_at_sample_zero(samples):
    places = [0, 0, 1, 5, samples - 1, 16]
    model = TROUT(1).fit(np.eye(samples)[places])
    assert model.cluster_centers_.max() == pytest.approx(1)
    assert model.distances_.max() < 1e-6
    lags = (model.shifts_ - model.shifts_[0] - places + 0.5) % samples
    assert lags == pytest.approx(0.5)


def test_a_series_and_its_negative():
    random = np.random.default_rng(3)
    x, y = band_limited(random, 64), band_limited(random, 64)
    X = np.repeat([x, -x, y], 8, axis=0) + 0.02 * random.normal(size=(24, 64))
    assert same_partition(TROUT().fit_predict(X), np.repeat([0, 1, 2], 8))
    assert same_partition(TROUT(alignment="phase").fit_predict(X), np.repeat([0, 0, 1], 8))


@both_solvers
@pytest.mark.parametrize(("gain", "offset"), [(50, 1000), (1e-12, 0), (1e12, 0), (1e-100, 0)])
def test_results_are_in_the_inputs_units(solver, gain, offset):
    X, labels, _ = shifted_classes(4, sizes=(7, 6))
    plain, model = (TROUT(2, solver=solver).fit(data) for data in (X, gain * X + offset))
    assert (model.labels_ == labels).all()
    assert np.allclose((model.cluster_centers_ - offset) / gain, plain.cluster_centers_, atol=1e-4)


@pytest.mark.parametrize("gain", [1e-200, 1e200])
def test_values_that_cannot_be_squared(gain):
    with pytest.raises(TroutError, match="Change the units"):
        TROUT().fit(gain * np.eye(4))


@pytest.mark.parametrize("dtype", [np.float32, np.int16, np.uint8])
def test_narrow_number_types(dtype):
    X, labels, _ = shifted_classes(5)
    model = TROUT(3).fit((30 * X + 128).astype(dtype))
    assert (model.labels_ == labels).all()
    assert model.cluster_centers_.mean() == pytest.approx(128, abs=1)


def test_an_iteration_cap_of_one():
    with pytest.warns(TroutWarning, match="cap of 1 iteration"):
        model = TROUT(3, solver="exact", max_iter=1).fit(shifted_classes(6)[0])
    assert not model.path_.convergence.converged
    assert any("Raise max_iter" in note for note in model.notes_)
    assert model.n_clusters_ == 3


@pytest.mark.parametrize("weight", [1e-30, 1e30])
def test_weights_of_any_size(weight):
    X, labels, _ = shifted_classes(7)
    assert (TROUT(3, weights=np.full((30, 30), weight)).fit_predict(X) == labels).all()


def test_the_callers_array_is_never_changed():
    X = shifted_classes(8)[0]
    X[0, 3] = np.nan
    X.flags.writeable = False
    model = TROUT(3, amplitude="adjust").fit(np.asfortranarray(X)[:, ::-1])
    assert not np.shares_memory(model.fit(X).aligned_, X)
    assert np.isnan(X[0, 3])


@pytest.mark.parametrize(
    "choice",
    [
        {"n_clusters": 0},
        {"n_clusters": 2.5},
        {"alignment": "Shift"},
        {"norm": 3},
        {"norm": [1]},
        {"weights": "knn"},
        {"solver": None},
        {"boundary": "mirror"},
        {"n_neighbors": 0},
        {"bandwidth": -1.0},
        {"min_cluster_size": 0.1},
        {"max_shift": -2},
        {"max_shift": 2, "alignment": "phase"},
        {"tol": np.nan},
        {"denoise": "yes"},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(choice):
    with pytest.raises(TroutError, match=next(iter(choice))):
        TROUT(**choice).fit(np.eye(4))
