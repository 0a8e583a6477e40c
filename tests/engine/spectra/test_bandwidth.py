"""Work on a long series follows its bandwidth, and nothing that tells series apart is lost."""

import numpy as np
import pytest
from scipy import signal
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, analyse
from trout_engine.export import load_analysis, save_analysis
from trout_engine.fusion.path import similarity_of
from trout_engine.spectra import compute_spectra

SAMPLES = 2048
RIPPLE = np.sin(2 * np.pi * 700 * np.arange(SAMPLES) / SAMPLES)


def smooth(n=60):
    """Three shapes of up to 20 cycles, delayed at will and finely sampled."""
    random, classes = np.random.default_rng(0), np.arange(n) % 3
    coarse = random.normal(size=(3, 40))[classes] + random.normal(0, 0.2, (n, 40))
    fine = signal.resample(coarse, SAMPLES, axis=1) + 1e-4 * random.normal(size=(n, SAMPLES))
    return np.array([np.roll(row, random.integers(SAMPLES)) for row in fine]), classes


def test_smooth_series_are_compared_on_few_frequencies_and_keep_their_detail():
    X, classes = smooth()
    X += 0.01 * RIPPLE
    model = TROUT().fit(X)
    assert model.path_.problem.rows.shape[-1] <= 128
    assert model.path_.similarity.run == 4
    assert adjusted_rand_score(classes, model.labels_) == 1
    assert np.array_equal(model.predict(X[:9]), model.labels_[:9])
    sizes = np.abs(np.fft.rfft([model.clustering_.aligned, X])[..., 700])
    np.testing.assert_allclose(*sizes)
    assert TROUT(denoise=False).fit(X).path_.problem.rows.shape[-1] == SAMPLES // 2


@pytest.mark.parametrize("case", ["one has a ripple", "one is quiet", "all differ finely"])
def test_a_high_frequency_stays_if_it_matters_to_any_series(case):
    X = smooth()[0]
    if case == "all differ finely":
        X = X[0] + 0.01 * (np.arange(60) % 2)[:, None] * RIPPLE
    else:
        X[7] = X[7] + 0.5 * RIPPLE if case == "one has a ripple" else 0.01 * RIPPLE
    assert 700 in compute_spectra(X, denoise=True).narrowed().cycles


def test_a_saved_analysis_sees_new_series_as_the_fit_did(tmp_path):
    analysis = analyse(smooth()[0], cut="none")
    save_analysis(analysis, tmp_path / "a.trout")
    refitted = similarity_of(load_analysis(tmp_path / "a.trout").path)
    assert refitted.run > 1
    np.testing.assert_allclose(refitted.metric.features, analysis.path.features, atol=1e-6)
