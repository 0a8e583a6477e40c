"""Shortlists by a sketch, and very large sets on representatives."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, analyse
from trout_engine.clustering import Cut
from trout_engine.export import load_analysis, save_analysis
from trout_engine.fusion import path as paths
from trout_engine.graph import Metric, representatives
from trout_engine.graph.neighbours import find_neighbours
from trout_engine.graph.sketch import Sketch


def shapes(sizes, noise=0.3, seed=0):
    """Classes with one and the same power spectrum, at any delay."""
    random = np.random.default_rng(seed)
    classes, cycles = np.repeat(np.arange(len(sizes)), sizes), np.arange(33)
    spectra = np.exp(2j * np.pi * random.random((len(sizes), 33))) * ((cycles > 0) & (cycles < 9))
    X = np.fft.irfft(
        spectra[classes] * np.exp(2j * np.pi * cycles * random.random((len(classes), 1)))
    )
    return X / X.std() + random.normal(0, noise, X.shape), classes


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(paths, "MOST_SOLVED", 1000)
    for name, value in {"_EVEN": 200, "_EXTRA": 60, "_POORLY_COVERED": 400}.items():
        monkeypatch.setattr(representatives, name, value)


def test_the_nearest_points_are_those_of_brute_force():
    points = np.random.default_rng(0).normal(size=(2500, 6)).astype(np.float32)
    rows, among = np.arange(300), np.arange(300, 2500)
    expected = among[np.argsort(cdist(points[rows], points[among]))[:, :5]]
    assert (Sketch(points).nearest(rows, among, 5) == expected).mean() > 0.999


def test_neighbours_by_all_views_are_nearly_those_of_all_pairs():
    X = np.random.default_rng(0).normal(size=(300, 128)).cumsum(axis=1)
    metric = TROUT().fit(X).path_.similarity.metric
    assert isinstance(metric, Metric)
    assert metric.features is not None
    distances = metric.distances(*np.indices((300, 300)).reshape(2, -1)).reshape(300, 300)
    expected, found = np.argsort(distances)[:, 1:11], find_neighbours(metric, 10).indices
    assert (found[:, :, None] == expected[:, None]).any(axis=2).mean() > 0.97


@pytest.mark.usefixtures("small_limits")
def test_a_family_that_the_even_sample_misses_is_found_in_any_order(tmp_path):
    X, classes = shapes([2500, 1500, 8])
    analysis = analyse(X)
    assert "260 representatives" in " ".join(analysis.notes)
    assert adjusted_rand_score(classes, analysis.clustering.labels) == 1
    order = np.random.default_rng(1).permutation(len(X))
    np.testing.assert_array_equal(TROUT().fit_predict(X[order]), analysis.clustering.labels[order])

    assert is_valid_linkage(analysis.path.linkage)
    assert is_monotonic(analysis.path.linkage)
    assert analysis.path.labels_at(analysis.path.lambdas[0]).max() == len(X) - 1
    save_analysis(analysis, tmp_path / "a.trout")
    cuts = [
        one.recut(Cut(n_clusters=900)) for one in (analysis, load_analysis(tmp_path / "a.trout"))
    ]
    np.testing.assert_array_equal(*(one.clustering.labels for one in cuts))
    assert cuts[0].clustering.n_clusters == 900


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize(("noise", "options"), [(0.5, {}), (0.5, {"alignment": "phase"}), (0, {})])
def test_representatives_invent_no_families(noise, options):
    X = shapes([3000], noise)[0]
    if options:
        X = X[0] + np.random.default_rng(2).normal(0, noise, X.shape)
    assert TROUT(**options).fit(X).n_clusters_ == 1


@pytest.mark.usefixtures("small_limits")
def test_other_weights_fuse_every_series():
    notes = TROUT(weights="adaptive").fit(shapes([700, 500])[0]).notes_
    assert "representatives" not in " ".join(notes)
