import numpy as np
import pytest
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError
from trout_engine.datasets import make_rhythms
from trout_engine.datasets.planting import delay


def bicluster(values, n_clusters=3, **options):
    return TROUT(n_clusters, method="biclustering", **options).fit(values)


@pytest.mark.parametrize("seed", range(3))
def test_bands_and_clusters_are_recovered_where_waveforms_say_little(seed):
    planted = make_rhythms(seed=seed)
    model = bicluster(planted.signals)
    assert adjusted_rand_score(planted.labels, model.labels_) == 1
    np.testing.assert_array_equal(model.bands_.limits[1:, 0], planted.bins)
    by_waveform = TROUT(3, weights="adaptive").fit(planted.signals)
    assert adjusted_rand_score(planted.labels, by_waveform.labels_) < 0.7
    new = make_rhythms(seed=seed + 10)
    assert adjusted_rand_score(new.labels, model.predict(new.signals)) == 1


def test_filtered_gaussian_noise_gives_its_bands():
    random = np.random.default_rng(0)
    labels = np.repeat([0, 1, 2], 25)
    gains = np.repeat([[4, 1, 1, 2], [1, 4, 1, 1], [1, 1, 3, 1]], [21, 30, 40, 38], axis=1)
    values = np.fft.irfft(np.fft.rfft(random.normal(size=(75, 256))) * gains[labels])
    model = bicluster(values, None)
    assert adjusted_rand_score(labels, model.labels_) == 1
    np.testing.assert_array_equal(256 * model.bands_.limits[:, 0], [1, 21, 51, 91])


def test_white_noise_is_one_band():
    values = np.random.default_rng(0).normal(size=(40, 128))
    assert len(bicluster(values, 1).bands_.limits) == 1


def test_the_exact_solver_agrees():
    planted = make_rhythms(per_class=5)
    model = bicluster(planted.signals, solver="exact", tol=1e-4)
    assert model.path_.convergence.converged
    assert adjusted_rand_score(planted.labels, model.labels_) == 1


@pytest.mark.parametrize("n_bands", [1, 2, 7, 64])
def test_the_tree_over_bins_is_in_order_and_cut_as_asked(n_bands):
    bands = bicluster(make_rhythms().signals, n_bands=n_bands).bands_
    assert hierarchy.is_valid_linkage(bands.tree.linkage)
    np.testing.assert_array_equal(hierarchy.leaves_list(bands.tree.linkage), np.arange(64))
    expected = hierarchy.fcluster(bands.tree.linkage, bands.mu, "distance")
    assert adjusted_rand_score(expected, bands.labels) == 1
    assert bands.levels.shape == (3, n_bands)


def test_the_heat_map_is_the_amplitude_spectrum_in_the_inputs_units():
    values = 1e3 * make_rhythms().signals.values
    model = bicluster(values)
    bands, expected = model.bands_, np.abs(np.fft.rfft(values))[:, 1:] * np.sqrt(2 / 128)
    np.testing.assert_allclose(bands.amplitudes, expected, rtol=1e-8)
    block = expected[model.labels_ == 1][:, bands.labels == 2]
    assert bands.levels[1, 2] == pytest.approx(block.mean())


def test_delays_change_neither_tree():
    values = make_rhythms().signals.values
    first, second = bicluster(values), bicluster(delay(values, np.arange(60) * 1.7))
    np.testing.assert_allclose(first.path_.linkage, second.path_.linkage, rtol=1e-6)
    np.testing.assert_allclose(first.bands_.tree.linkage, second.bands_.tree.linkage, rtol=1e-6)


def test_complex_series_have_bands_of_negative_frequencies():
    random = np.random.default_rng(0)
    loud = (np.fft.fftfreq(64) < -0.25) * np.repeat([[3], [0]], 20, axis=0) + 1
    model = bicluster(np.fft.ifft(loud * np.exp(2j * np.pi * random.random((40, 64)))), 2)
    np.testing.assert_allclose(64 * model.bands_.limits, [[-31, -17], [-16, 31], [32, 32]])


def test_more_bands_than_frequencies_are_refused():
    with pytest.raises(TroutError, match=r"n_bands is 65.*only 64"):
        bicluster(make_rhythms().signals, n_bands=65)
