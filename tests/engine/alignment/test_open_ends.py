"""Series whose ends differ are compared where they overlap."""

import json

import numpy as np
import pytest
from planted import same_partition, shifted_classes

from trout_engine import TROUT, frechet_mean, load_signals, pairwise_distances
from trout_engine.alignment.overlap import match_overlaps
from trout_engine.datasets import make_step_responses

TIMES = np.arange(100)
SHAPES = {
    "growth": lambda t, kind: 1 / (1 + np.exp(-(t - 50) / (2 + 4 * kind))),
    "steps": lambda t, kind: np.tanh(t - 45) * (1 - 2 * kind),
    "partial cycles": lambda t, kind: np.sin(2 * np.pi * 1.6 * t / 100),
}


def curves(name, seed=0, n=24, noise=0.01):
    random = np.random.default_rng(seed)
    labels = np.arange(n) % (1 if name == "partial cycles" else 2)
    delays = random.uniform(-14, 14, n)
    X = SHAPES[name](TIMES - delays[:, None], labels[:, None])
    return X + noise * random.normal(size=X.shape), labels, delays


def assert_recovered(model, labels, delays):
    assert same_partition(model.labels_, labels)
    for label in set(labels):
        errors = (model.shifts_ - delays)[np.equal(labels, label)]
        assert np.abs(errors - errors.mean()).max() < 0.5


@pytest.mark.parametrize("free_gain", [False, True])
def test_the_misfit_is_that_of_brute_force(free_gain):
    walk = np.random.default_rng(0).normal(size=(2, 80)).cumsum(axis=1)
    series = np.array([walk[:, 3:63], 1.3 * walk[:, 15:75] + 7])
    x, y = (one - one.mean(axis=1, keepdims=True) for one in (series[0, :, 12:], series[1, :, :48]))
    expected = 0 if free_gain else ((x - y) ** 2).sum() / (x**2 + y**2).sum()
    (lag,), (misfit,) = match_overlaps(series, np.array([0]), np.array([1]), free_gain=free_gain)
    assert lag == pytest.approx(12, abs=0.1)
    assert misfit == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("noise", [0, 0.01])
def test_classes_and_delays_come_back_with_no_settings(name, noise):
    X, labels, delays = curves(name, noise=noise)
    model = TROUT(2 if (name, noise) == ("steps", 0) else None).fit(X)
    assert "only where they overlap" in " ".join(model.notes_)
    assert_recovered(model, labels, delays)


def test_many_series_are_placed_by_landmarks():
    planted = make_step_responses(per_class=110, snr=3000)
    model = TROUT().fit(planted.signals)
    assert_recovered(model, planted.labels, planted.shifts)
    np.testing.assert_array_equal(model.predict(planted.signals.values[:40]), model.labels_[:40])


def test_nothing_wraps_and_centres_use_only_what_was_observed():
    X, _, delays = curves("partial cycles", noise=0)
    X += np.random.default_rng(0).normal(0, 3, (len(X), 1))
    model = TROUT(1, boundary="open").fit(X)
    truth = SHAPES["partial cycles"](TIMES - np.mean(delays - model.shifts_), 0)
    assert np.ptp(model.cluster_centers_[0] - truth) < 0.02
    assert np.ptp(frechet_mean(X, boundary="open") - truth) < 0.02
    assert model.distances_.max() < 0.05
    latest = model.shifts_.argmax()
    np.testing.assert_allclose(model.aligned_[latest, -int(model.shifts_[latest]) :], X[latest, -1])


def test_gains_channels_and_a_bound_on_the_shift():
    X, labels, delays = curves("growth")
    gains = np.random.default_rng(0).uniform(0.3, 3, (len(X), 1, 1))
    model = TROUT(2, boundary="open", amplitude="adjust").fit(gains * np.stack([X, -X], axis=1))
    assert_recovered(model, labels, delays)
    assert np.abs(TROUT(2, boundary="open", max_shift=4).fit(X).shifts_).max() == 4


def test_distances_between_copies_of_a_curve_vanish():
    X, labels, _ = curves("growth", noise=0)
    distances, same = pairwise_distances(X, boundary="open"), labels == labels[:, None]
    np.testing.assert_array_equal(distances, distances.T)
    assert distances[same].max() < 0.02 < 0.2 < distances[~same].min()


def test_what_wraps_smoothly_stays_circular_and_a_given_boundary_holds():
    assert TROUT().fit(shifted_classes(0)[0]).path_.problem.representation is None
    pinned = TROUT(2, boundary="circular").fit(curves("growth")[0])
    assert np.abs(pinned.shifts_).max() < 2


@pytest.mark.parametrize("name", ["rising_curves.csv", "partial_cycles.csv"])
def test_the_public_files(public_data, name):
    truth = json.loads((public_data / "faults_truth.json").read_text())[name]
    model = TROUT().fit(load_signals(public_data / "faults" / name))
    assert_recovered(model, truth["labels"], truth["delays"])
