"""The Gaussian process and its kernels, against dense algebra and scikit-learn."""

import numpy as np
import pytest
from planted import shifted_classes
from sklearn.kernel_ridge import KernelRidge

from trout_engine import analyse
from trout_engine.answering import kernels as module
from trout_engine.answering.aspects import Aspects
from trout_engine.answering.process import Process, Questions
from trout_engine.signals import Signals

X, LABELS, _ = shifted_classes(0, (25, 20, 15), noise=0.6)
ROWS = np.array([0, 3, 9, 26, 30, 41, 47, 55])


@pytest.fixture(scope="module")
def path():
    return analyse(X).path


def dense_kernels(path, kernels):
    weights = path.graph.matrix().toarray()
    roots = weights.sum(axis=1) ** -0.5
    found = [np.linalg.inv(1.01 * np.eye(len(X)) - roots[:, None] * weights * roots)]
    for points in kernels.points.values():
        found.append(np.exp(-((points[:, None] - points) ** 2).sum(axis=-1)))
    centring = np.eye(len(X))
    centring[:, kernels.pool] -= 1 / len(kernels.pool)
    centred = centring @ np.array(found) @ centring.T
    return centred / centred[:, kernels.pool, kernels.pool].mean(axis=1)[:, None, None]


@pytest.mark.parametrize("pool", [500, 30])
def test_kernels_are_those_of_dense_algebra(path, pool, monkeypatch):
    monkeypatch.setattr(module, "_POOL", pool)
    monkeypatch.setattr(module, "_EVEN", pool // 2)
    kernels = module._fit(path)
    dense, everyone = dense_kernels(path, kernels), np.arange(len(X))
    assert len(set(kernels.pool)) == min(pool, len(X))
    assert kernels.mass.sum() == len(X)
    np.testing.assert_allclose(kernels.between(everyone, ROWS), dense[:, :, ROWS], atol=0.01)
    np.testing.assert_allclose(kernels.grams, dense[:, kernels.pool][..., kernels.pool], atol=0.01)
    loads = np.random.default_rng(0).normal(size=(len(ROWS), 2))
    expected = np.tensordot(kernels.prior, dense, 1)[:, ROWS] @ loads
    np.testing.assert_allclose(kernels.times(kernels.prior, ROWS, loads), expected, atol=0.01)


def test_scores_and_left_out_answers_are_those_of_kernel_ridge_regression(path):
    kernels, classes = module.kernels_of(path), LABELS[ROWS].copy()
    classes[1] = 2  # a wrong one
    process = Process.fit(kernels, ROWS, classes)
    assert process.is_doubted.tolist() == [row == 3 for row in ROWS]
    kernel = np.tensordot(process.weights, dense_kernels(path, kernels), 1)
    shares = (np.bincount(classes) + 3) / (len(ROWS) + 9)

    def predicted(used):
        ridge = KernelRidge(1.0, kernel="precomputed")
        targets = np.eye(3)[classes[used]] - shares
        ridge.fit(kernel[np.ix_(ROWS[used], ROWS[used])], targets, 1 / process.noise[used])
        return ridge.predict(kernel[:, ROWS[used]]) + shares

    places = np.arange(len(ROWS))
    np.testing.assert_allclose(process.scores()[0], predicted(places), atol=0.01)
    left_out = [predicted(places != place)[row].argmax() for place, row in enumerate(ROWS)]
    assert process.foreseen.tolist() == left_out


def test_a_questions_worth_is_the_variance_that_it_takes_off(path):
    kernels = module.kernels_of(path)
    kernel = np.tensordot(kernels.prior, kernels.grams.astype(float), 1)

    def variance_left(asked):
        gram = kernel[np.ix_(asked, asked)] + 0.15 * np.eye(len(asked))
        return np.trace(kernel - kernel[:, asked] @ np.linalg.solve(gram, kernel[asked]))

    questions = Questions(kernels, None, np.zeros(len(X)))
    questions.take(4)
    gains = [variance_left([4]) - variance_left([4, place]) for place in range(len(X))]
    np.testing.assert_allclose(questions.worth(), gains, rtol=1e-3)


def test_series_that_hang_on_a_representative_share_its_answers(monkeypatch):
    for name in ("trout_engine.fusion.path.MOST_SOLVED", f"{module.__name__}.MOST_SOLVED"):
        monkeypatch.setattr(name, 100)
    monkeypatch.setattr("trout_engine.graph.representatives._EVEN", 60)
    monkeypatch.setattr("trout_engine.graph.representatives._EXTRA", 20)
    series, labels, _ = shifted_classes(1, (100, 100, 100), noise=0.3)
    taught = analyse(series).answer({0: "a", 100: "a", 200: "b"})
    assert module.kernels_of(taught.path).walks.adjacency.shape[0] <= 80
    names = np.array(taught.cluster_names)[taught.clustering.labels]
    assert names.tolist() == np.where(labels == 2, "b", "a").tolist()


def test_the_stretched_aspect_ignores_size_duration_and_place():
    def bump(start, length, cycles):
        phase = np.clip((np.arange(400) - start) / length, 0, 1)
        return np.sin(np.pi * phase) * np.sin(2 * np.pi * cycles * phase)

    signals = Signals(
        [bump(20, 100, 2), 5 * bump(90, 300, 2) + 3, bump(20, 100, 3)], ("a", "b", "c")
    )
    first, same, other = Aspects.fit(signals, np.arange(3))(signals.values, None)["stretched"]
    assert np.linalg.norm(first - same) < 0.1 * np.linalg.norm(first - other)
