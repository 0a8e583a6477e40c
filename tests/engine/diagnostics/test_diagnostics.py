import numpy as np
import pytest
from planted import delayed, shifted_classes
from sklearn.metrics import silhouette_score

from trout_engine import TROUT, Signals, pairwise_distances
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters
from trout_engine.datasets import make_scenario
from trout_engine.diagnostics import (
    agreement,
    cluster_stability,
    cluster_table,
    contingency_table,
    series_table,
    silhouettes,
    suggest_alignment,
)


def two_tones(rows=slice(None)):
    t = np.arange(100) / 500
    lags = np.linspace(-2, 2, 9)
    X = np.vstack(
        [delayed(np.sin(2 * np.pi * 20 * t), lags), delayed(np.sin(2 * np.pi * 45 * t), lags[:7])]
    )
    names = np.array([f"s{i}" for i in range(16)])
    groups = np.array(["low"] * 9 + ["high"] * 7)
    signals = Signals(X[rows], tuple(names[rows]), tuple(groups[rows]), sample_rate=500.0)
    return Analysis.from_model(TROUT(2).fit(signals))


def test_tables_hold_the_planted_truth():
    analysis = two_tones()
    series, clusters = series_table(analysis), cluster_table(analysis)
    assert list(series["name"][:2]) == ["s0", "s1"]
    assert series["shift_seconds"][:9].to_numpy() == pytest.approx(np.linspace(-2, 2, 9) / 500)
    assert "phase" not in series
    assert list(clusters["size"]) == [9, 7]
    assert list(clusters["frequencies"]) == [(20.0,), (45.0,)]
    assert clusters["energy_kept"].to_numpy() == pytest.approx(1)
    assert list(contingency_table(analysis).loc["high"]) == [0, 7]
    assert agreement(analysis) == 1


def test_agreement_matches_series_by_name():
    assert agreement(two_tones(), two_tones(np.random.default_rng(0).permutation(16)[:12])) == 1


def test_the_silhouette_is_scikit_learns_on_the_aligned_distance():
    X, labels, _ = shifted_classes(0, noise=0.3)
    path = TROUT(denoise=False).fit(X).path_
    scores = silhouettes(path, choose_n_clusters(path).levels)
    assert scores.argmax() == 1
    expected = silhouette_score(pairwise_distances(X), labels, metric="precomputed")
    assert scores[1] == pytest.approx(expected)


def test_real_clusters_are_stable_and_splits_of_a_ring_are_not():
    real = TROUT(3).fit(shifted_classes(1)[0])
    tone = np.sin(2 * np.pi * np.arange(40) / 40)
    ring = TROUT(3, alignment="none").fit(delayed(tone, np.arange(40)))
    assert cluster_stability(real.path_, real.clustering_, rounds=6).min() == 1
    assert cluster_stability(ring.path_, ring.clustering_, rounds=6).mean() < 0.7


@pytest.mark.parametrize(
    ("misalignment", "used", "hinted"),
    [("phase", "shift", "phase"), ("delay", "none", "shift"), ("delay", "shift", None)],
)
def test_a_better_alignment_is_hinted(misalignment, used, hinted):
    signals = make_scenario(3, snr=10, kappa=0.1, misalignment=misalignment).signals
    hint = suggest_alignment(TROUT(3, alignment=used).fit(signals).path_.problem, 3)
    assert (hint and hint.alignment) == hinted


def test_with_open_ends_exact_copies_keep_all_their_energy_and_no_more():
    delays = np.random.default_rng(0).uniform(-20, 20, (30, 1))
    steps = np.tanh((np.arange(64) - 32 - delays) / 8)
    analysis = Analysis.from_model(TROUT(1, boundary="open").fit(steps))
    assert cluster_table(analysis)["energy_kept"][0] == pytest.approx(1, abs=0.01)
