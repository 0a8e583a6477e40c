import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from planted import band_limited, complex_normal, delayed, same_partition, shifted_classes
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, Signals, TroutError
from trout_engine.datasets import make_scenario


@pytest.mark.parametrize("boundary", ["circular", "pad"])
def test_labels_centres_and_shifts_keep_their_contract(boundary):
    t = np.arange(96)
    shifts = np.random.default_rng(0).uniform(-9, 9, 22)
    labels = np.repeat([0, 1], [13, 9])
    z = (t - 48 - shifts[:, None]) / 4
    X = np.where(labels[:, None], z, 1 - z**2) * np.exp(-(z**2) / 2)
    model = TROUT(2, boundary=boundary).fit(X)
    assert (model.labels_ == labels).all()
    for label, centre in enumerate(model.cluster_centers_):
        members = labels == label
        assert np.allclose(model.aligned_[members].mean(axis=0), centre)
        assert np.allclose(model.aligned_[members], centre, atol=1e-6)
        planted = shifts[members] - np.median(shifts[members])
        assert model.shifts_[members] == pytest.approx(planted, abs=1e-4)


@given(st.integers(0, 10_000), st.floats(-12, 12), st.sampled_from([1, 2, "inf"]))
def test_order_units_and_delays_leave_separate_clusters_unchanged(seed, exponent, norm):
    X, labels, _ = shifted_classes(seed)
    random = np.random.default_rng(seed)
    order = random.permutation(len(X))
    moved = np.vstack([delayed(x, random.uniform(0, 64, 1)) for x in X])
    assert (TROUT(3, norm=norm).fit_predict(X) == labels).all()
    assert (TROUT(3, norm=norm).fit_predict(10**exponent * moved[order]) == labels[order]).all()


def test_order_and_units_do_not_even_change_doubtful_clusters():
    X = np.random.default_rng(1).normal(size=(70, 40)).cumsum(axis=1)
    order = np.random.default_rng(2).permutation(70)
    assert same_partition(TROUT(4).fit_predict(X)[order], TROUT(4).fit_predict(1e3 * X[order]))


@pytest.mark.parametrize("number", [1, 2, 3])
@pytest.mark.parametrize(("misalignment", "alignment"), [("phase", "phase"), ("delay", "shift")])
def test_the_papers_scenarios_are_solved(number, misalignment, alignment):
    scores = []
    for seed in range(4):
        sample = make_scenario(number, kappa=0.1, misalignment=misalignment, seed=seed)
        labels = TROUT(3, alignment=alignment).fit_predict(sample.signals)
        scores.append(adjusted_rand_score(sample.labels, labels))
    assert np.mean(scores) > 0.9


def test_the_published_method_handles_phase_noise_but_not_delays():
    def score(misalignment):
        sample = make_scenario(3, kappa=0.1, misalignment=misalignment)
        model = TROUT.paper(n_clusters=3).fit(sample.signals)
        assert same_partition(model.labels_, model.path_.labels_at(model.clustering_.lam))
        assert model.path_.problem.rows.shape == (60, 1, 64)
        return adjusted_rand_score(sample.labels, model.labels_)

    assert score("phase") == 1
    assert score("delay") < 0.2


def test_complex_bursts_are_turned_onto_their_centres():
    random = np.random.default_rng(3)
    labels = np.repeat([0, 1], [9, 7])
    turns = np.exp(1j * random.uniform(-np.pi, np.pi, (16, 1)))
    X = (complex_normal(random, 2, 31) + 0.5)[labels] * turns
    model = TROUT(2, alignment="phase").fit(X)
    assert (model.labels_ == labels).all()
    assert np.allclose(model.cluster_centers_[labels] * np.exp(1j * model.phases_)[:, None], X)


def test_no_series_moves_farther_than_the_largest_shift():
    X, labels, _ = shifted_classes(4, reach=4)
    assert (TROUT(3, max_shift=6).fit_predict(X) == labels).all()
    assert np.abs(TROUT(3, max_shift=1.5).fit(X).shifts_).max() == pytest.approx(1.5)
    assert np.allclose(TROUT(3, max_shift=0).fit(X).aligned_, X)


def test_channels_move_together():
    random = np.random.default_rng(5)
    x, shifts = band_limited(random, 64), random.uniform(-20, 20, 14)
    lags = np.repeat([0, 9], [8, 6])
    X = np.stack([delayed(x, shifts), delayed(x, shifts + lags)], axis=1)
    model = TROUT(2).fit(X)
    assert (model.labels_ == (lags > 0)).all()
    assert model.cluster_centers_.shape == (2, 2, 64)


def test_new_series_go_to_the_right_cluster_also_after_pickling():
    X, labels, _ = shifted_classes(6, sizes=(24, 20, 16), noise=0.3)
    model = pickle.loads(pickle.dumps(TROUT(3).fit(X[::2])))
    assert (model.predict(X) == labels).all()
    assert list(model.predict(model.cluster_centers_)) == [0, 1, 2]
    assert list(model.predict(X[-1:])) == [2]


def test_predict_refuses_what_does_not_match():
    X = shifted_classes(7)[0]
    names = tuple(map(str, range(30)))
    with pytest.raises(NotFittedError):
        TROUT().predict(X)
    model = TROUT(3).fit(Signals(X, names, sample_rate=100.0))
    with pytest.raises(TroutError, match=r"50.*64"):
        model.predict(X[:, :50])
    with pytest.raises(TroutError, match="200 Hz"):
        model.predict(Signals(X, names, sample_rate=200.0))


def test_a_data_frame_has_series_in_rows():
    X, labels, _ = shifted_classes(8)
    assert (TROUT(3).fit_predict(pd.DataFrame(X)) == labels).all()


def test_unequal_lengths_and_gaps_give_a_result_and_a_note():
    model = TROUT(2).fit([[0, 1, 0, -1] * 2, [0, 1, np.nan, -1, 0, 1, 0, -1], [0, 0, 5, 0, 0, 0]])
    assert list(model.labels_) == [0, 0, 1]
    assert len(model.notes_) >= 2


def test_ignored_levels_get_a_note():
    X = shifted_classes(9)[0] + 50 * np.arange(30)[:, None]
    assert any("mean is ignored" in note for note in TROUT(3).fit(X).notes_)
