"""Sound and vibration, by spectrogram and by spectrum."""

import numpy as np
import pytest
from planted import delayed, same_partition
from scipy import signal
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError
from trout_engine.datasets import EXAMPLES, make_calls
from trout_engine.spectra import Spectrogram, Spectrum


def resonances(seed, per_class=10):
    """Steady noise through three resonators."""
    noise = np.random.default_rng(seed).normal(size=(3, per_class, 2048))
    filters = [signal.iirpeak(frequency, 8) for frequency in (0.2, 0.3, 0.6)]
    X = np.vstack([signal.lfilter(*one, rows) for one, rows in zip(filters, noise, strict=True)])
    return X, np.repeat(np.arange(3), per_class)


def test_the_spectrum_is_scipys_welch():
    series = resonances(0)[0][:2, None]
    power = signal.welch(series, nperseg=256)[1][..., 1:-1]
    expected = 80 + 10 * np.log10(power / power.max(axis=-1, keepdims=True))
    np.testing.assert_allclose(Spectrum(256)(series)[..., :-1], np.maximum(expected, 0), atol=1e-6)


def test_a_spectrogram_shows_a_tone_where_and_when_it_sounds():
    times = np.arange(4000)
    series = (np.sin(2 * np.pi * 0.1 * times) * (np.abs(times - 1500) < 300))[None, None]
    spectrogram = Spectrogram(50, np.linspace(0, 0.425, 18))
    (picture,) = spectrogram(1e-6 * series)
    assert spectrogram.frequencies[picture.sum(axis=1).argmax()] == pytest.approx(0.1)
    assert picture.max() == pytest.approx(40)
    assert (50 * np.flatnonzero(picture.max(axis=0) > 30))[[0, -1]].tolist() == [1200, 1800]
    assert not picture[:, 40:].any()


def test_calls_are_grouped_and_aligned_by_their_spectrograms():
    calls = make_calls(per_class=10)
    model, X = TROUT().fit(calls.signals), calls.signals.values
    assert same_partition(model.labels_, calls.labels)
    assert "spectrograms were compared" in " ".join(model.notes_)
    by_waveform = TROUT(3, representation="waveform", weights="adaptive").fit_predict(X)
    assert adjusted_rand_score(calls.labels, by_waveform) < 0.7

    assert (model.cluster_centers_.shape, model.aligned_.shape) == ((3, 2400), X.shape)
    assert model.path_.centroids_at(model.clustering_.lam).shape == (3, 2400)
    assert model.frequencies_[-1] == 4000
    for label, typical in enumerate(model.clustering_.typical):
        members = model.labels_ == label
        assert members[typical]
        assert (model.shifts_ - calls.shifts)[members].std() < 25  # of ±400
        np.testing.assert_allclose(model.cluster_centers_[label], model.aligned_[members].mean(0))
    for series, aligned, shift in zip(X, model.aligned_, model.shifts_.astype(int), strict=True):
        np.testing.assert_array_equal(aligned[900:1500], series[900 + shift : 1500 + shift])

    new = make_calls(per_class=4, seed=5)
    both = np.append(model.labels_, model.predict(new.signals))
    assert same_partition(both, np.append(calls.labels, new.labels))


@pytest.mark.parametrize("method", ["fusion", "ward", "k-means"])
def test_steady_vibration_is_grouped_by_its_spectrum(method):
    X, labels = resonances(0)
    model = TROUT(3, method=method).fit(X)
    assert "their spectra were compared" in " ".join(model.notes_)
    assert same_partition(model.labels_, labels)
    np.testing.assert_array_equal(model.aligned_, X)
    np.testing.assert_array_equal(model.predict(resonances(1)[0]), model.labels_)


def test_channels_each_have_their_bands():
    calls = make_calls(per_class=6)
    X = np.stack([np.zeros_like(calls.signals.values), calls.signals.values], axis=1)
    model = TROUT(3, representation="spectrogram").fit(X)
    assert same_partition(model.labels_, calls.labels)
    assert model.clustering_.pictures.shape[:2] == (3, 32)


def test_what_repeats_or_is_mere_noise_stays_a_waveform():
    random, times = np.random.default_rng(0), np.arange(2048) / 2048
    noise = random.normal(size=(30, 2048))
    sweep = delayed(signal.chirp(times, 50, 1, 900), random.uniform(0, 2048, 30))
    notes = np.sin(2 * np.pi * (np.repeat([200.3, 250.7], 15)[:, None] * times + noise[:, :1]))
    for X in (noise, sweep + noise, notes + 0.1 * noise, EXAMPLES["heartbeats"].make()):
        assert TROUT(2).fit(X).path_.problem.representation is None


@pytest.mark.parametrize("representation", ["spectrogram", "spectrum"])
@pytest.mark.parametrize("samples", [2, 9, 100])
def test_short_and_silent_series_are_taken(representation, samples):
    X = np.vstack([np.random.default_rng(0).normal(size=(7, samples)), np.zeros(samples)])
    model = TROUT(representation=representation).fit(X)
    assert np.isfinite(model.aligned_).all()
    assert TROUT(representation=representation).fit(0 * X).n_clusters_ == 1


@pytest.mark.parametrize(
    "options",
    [{"alignment": "phase"}, {"selection": 0.3}, {"method": "biclustering"}, {"boundary": "open"}],
)
def test_what_needs_a_waveform_is_refused(options):
    with pytest.raises(TroutError, match="needs alignment='shift'"):
        TROUT(representation="spectrum", **options).fit(resonances(0)[0])


def test_complex_series_are_refused_by_name():
    with pytest.raises(TroutError, match="representation='spectrogram' is for real series"):
        TROUT(representation="spectrogram").fit(1j * resonances(0)[0])
