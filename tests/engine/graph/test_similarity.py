"""Neighbours by local patterns and scattering, and results that owe nothing to row order."""

import numpy as np
import pytest
from planted import band_limited, delayed, same_partition, shifted_classes
from scipy.signal import lfilter
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT
from trout_engine.graph.patterns import Patterns, fourier_filters
from trout_engine.graph.scattering import scattering
from trout_engine.graph.similarity import transitivity


def textures(seed, per_class=20, channels=1):
    """Saw teeth that rise or fall, at random lengths: one spectrum, and no waveform in common."""
    random = np.random.default_rng(seed)
    labels = np.repeat([0, 1], per_class)
    teeth = [
        np.concatenate([np.linspace(-1, 1, n) for n in random.integers(8, 30, 40)])[:256]
        for _ in range(len(labels) * channels)
    ]
    X = np.reshape(teeth, (len(labels), channels, -1)) * (2 * labels - 1)[:, None, None]
    drift = lfilter([1], [1, -0.98], random.normal(size=X.shape))
    return X + 0.15 * drift, labels


def test_words_are_counted_as_by_brute_force():
    series = np.random.default_rng(0).normal(size=(3, 1, 600))
    patterns = Patterns.fit(series)
    counts = (patterns(series) ** 2).reshape(3, len(patterns.windows), -1)
    for place in (0, 13, 39, -1):
        trace, taps, dilation, thresholds, _ = patterns.windows[place]
        filters = fourier_filters(taps)
        x = series[1, 0] - trace * np.roll(series[1, 0], 1)
        windows = np.array([np.roll(x, -dilation * tap) for tap in range(filters.shape[1])])
        words = 2 ** np.arange(6, -1, -1) @ (filters @ windows > thresholds[:, None])
        np.testing.assert_allclose(counts[1, place], np.bincount(words, minlength=128), atol=1e-3)


def test_both_views_ignore_a_delay():
    series = np.random.default_rng(0).normal(size=(4, 2, 100))
    later = np.roll(series, 37, axis=-1)
    patterns = Patterns.fit(series)
    np.testing.assert_array_equal(patterns(series), patterns(later))
    np.testing.assert_allclose(scattering(series), scattering(later), atol=1e-3)


def test_scattering_tells_a_swelling_tone_from_a_steady_one():
    times = np.arange(512)
    tone = np.cos(2 * np.pi * 0.2 * times)
    steady, swelling = np.exp(
        scattering(np.array([tone, tone * (1 + np.cos(times / 13))])[:, None])
    )
    assert steady.max() == pytest.approx(0.5, abs=0.02)  # the analytic signal's half
    assert (swelling / steady).max() > 30


def test_transitivity_is_one_for_cliques_and_zero_by_chance():
    cliques = [[j for j in range(i // 6 * 6, i // 6 * 6 + 6) if j != i] for i in range(60)]
    assert transitivity(np.array(cliques)) == pytest.approx(1)
    scores = np.random.default_rng(0).random((300, 300)) + np.eye(300)
    assert abs(transitivity(scores.argsort(axis=1)[:, :10])) < 0.01


@pytest.mark.parametrize(("per_class", "channels"), [(20, 1), (20, 8), (300, 1)])
def test_patterns_find_what_no_delay_can_and_predict_agrees(per_class, channels):
    X, labels = textures(0, per_class, channels)
    model = TROUT(2).fit(X)
    assert same_partition(model.labels_, labels)
    assert "local patterns (" in " ".join(model.notes_)
    np.testing.assert_array_equal(model.predict(X[::7]), model.labels_[::7])
    new, truth = textures(1, 10, channels)
    np.testing.assert_array_equal(model.predict(new), model.labels_[[0, -1]][truth])
    if per_class == 20:
        assert adjusted_rand_score(labels, TROUT(2, weights="adaptive").fit_predict(X)) < 0.5


def test_patterns_that_see_only_noise_do_not_count():
    X, labels, _ = shifted_classes(0, (30,) * 4, samples=128, noise=1.8)
    model = TROUT(4).fit(X)
    assert "Local patterns showed only noise" in " ".join(model.notes_)
    assert adjusted_rand_score(labels, model.labels_) > 0.85


def test_among_series_in_step_a_large_delay_is_not_free():
    random = np.random.default_rng(0)
    shape = band_limited(random, 64)
    noise = 0.1 * random.normal(size=(60, 64))

    def late_links(delays):
        path = TROUT().fit(delayed(shape, delays) + noise).path_
        return path.graph.matrix()[54:, :54].sum() / path.graph.matrix()[54:].sum()

    in_step = np.append(random.normal(0, 0.3, 54), np.full(6, 20.0))
    assert late_links(in_step) < 0.05
    assert late_links(random.uniform(0, 64, 60)) > 0.7


@pytest.mark.parametrize("twin", [np.negative, np.fliplr], ids=["mirrored", "reversed"])
@pytest.mark.parametrize(
    ("n", "options"),
    [
        (40, {}),
        (260, {}),
        (40, {"weights": "adaptive"}),
        (40, {"method": "ward"}),
        (40, {"method": "k-means"}),
    ],
    ids=str,
)
def test_row_order_does_not_show_even_among_twins(twin, options, n):
    walks = np.random.default_rng(n).normal(size=(n, 48)).cumsum(axis=1)
    X, order = np.vstack([walks, twin(walks)]), np.random.default_rng(1).permutation(2 * n)
    first, second = (TROUT(5, **options).fit_predict(rows) for rows in (X, X[order]))
    assert same_partition(first[order], second)


def test_long_series_are_seen_in_runs_of_samples():
    X, labels = textures(0, 12)
    assert same_partition(TROUT(2).fit_predict(np.repeat(X, 35, axis=-1)[..., 1:]), labels)
