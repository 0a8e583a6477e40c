import numpy as np
import pytest
from planted import complex_normal, delayed

from trout_engine.spectra import Fourier, compute_spectra


@pytest.mark.parametrize("samples", [2, 3, 16, 17])
@pytest.mark.parametrize("pad", [False, True])
@pytest.mark.parametrize("kind", [np.real, np.asarray])
def test_the_transform_keeps_energy_and_can_be_undone(samples, pad, kind):
    X = kind(complex_normal(np.random.default_rng(0), 4, samples)) + 5
    fourier = Fourier.of(X, pad=pad)
    centred = X - X.mean(axis=1, keepdims=True)
    spectra = fourier.forward(X)
    assert np.linalg.norm(spectra, axis=1) == pytest.approx(np.linalg.norm(centred, axis=1))
    assert np.allclose(fourier.inverse(spectra), centred)


@pytest.mark.parametrize(("tone", "hertz"), [(np.cos, 50), (lambda t: np.exp(-1j * t), -50)])
def test_a_tone_peaks_at_its_frequency(tone, hertz):
    x = tone(2 * np.pi * 50 * np.arange(200) / 1000)
    fourier = Fourier.of(x)
    assert fourier.frequencies(1000)[np.abs(fourier.forward(x)).argmax()] == pytest.approx(hertz)


def test_white_noise_is_shrunk_by_the_wiener_gain():
    random = np.random.default_rng(0)
    tone = np.sin(2 * np.pi * 5 * np.arange(128) / 128)
    X = delayed(tone, random.uniform(0, 128, 200)) + 2 * random.normal(size=(200, 128))
    spectra = compute_spectra(X, denoise=True)
    assert list(spectra.cycles) == [5]
    assert spectra.gains[0, 0] == pytest.approx(64 / (64 + 2 * 2**2), abs=0.02)
    assert "white noise floor" in spectra.notes[0]


def clicks_on_a_tone(random):
    X = np.tile(3 * np.sin(2 * np.pi * 5 * np.arange(128) / 128), (60, 1))
    X[np.arange(60), random.integers(128, size=60)] += 4
    return X + 0.05 * random.normal(size=X.shape)


@pytest.mark.parametrize(
    "make",
    [
        lambda random: random.normal(size=(60, 128)).cumsum(axis=1),
        lambda random: random.normal(size=(60, 128)),
        lambda random: delayed(random.normal(size=127), random.uniform(0, 127, 60)),
        clicks_on_a_tone,
    ],
    ids=["coloured noise", "nothing above the floor", "one broadband shape", "clicks"],
)
def test_nothing_is_shrunk_without_a_white_floor_under_a_signal(make):
    spectra = compute_spectra(make(np.random.default_rng(1)), denoise=True)
    assert (spectra.gains == 1).all()
    assert len(spectra.kept) == len(spectra.fourier.cycles)


def test_new_series_are_transformed_like_the_first():
    X = np.sin(np.arange(64) / 3) + np.random.default_rng(2).normal(size=(40, 64))
    spectra = compute_spectra(X, denoise=True)
    assert spectra.notes
    assert np.allclose(spectra.transform(X[:3]), spectra.values[:3])
