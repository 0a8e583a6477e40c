"""What the data chooses to be compared by. Each choice has a note, and a switch that undoes it."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError, analyse, prepare
from trout_engine.export import load_analysis, save_analysis


def says(model, words):
    return any(words in note for note in model.notes_)


def shapes(classes, times, seed=0):
    """Random shapes of up to 6 cycles, at ``times`` from 0 to 1."""
    weights = np.random.default_rng(seed).normal(size=(classes.max() + 1, 6, 2)) @ [1, 1j]
    waves = (np.exp(2j * np.pi * np.outer(np.arange(1, 7), own)) for own in times)
    return [(weights[one] @ wave).real for one, wave in zip(classes, waves, strict=True)]


def test_strokes_at_any_speed_are_stretched():
    random, classes = np.random.default_rng(0), np.arange(45) % 3
    X = shapes(classes, [np.linspace(0, 1, n) for n in random.integers(40, 200, 45)])
    X = [one + random.normal(0, 0.2, len(one)) for one in X]
    model = TROUT().fit(X)
    assert says(model, "lengths='pad'")
    assert adjusted_rand_score(classes, model.labels_) == 1
    assert model.predict(X[:6]).tolist() == model.labels_[:6].tolist()
    assert prepare(X, lengths="pad").recipe["lengths"] == "pad"


def test_series_that_only_end_at_different_times_are_padded():
    lengths = np.random.default_rng(0).integers(60, 120, 30)
    X = shapes(np.arange(30) % 3, [np.arange(n) / 120 for n in lengths])
    assert prepare(X).recipe["lengths"] == "pad"


def muscles(seed):
    random, classes = np.random.default_rng(seed), np.arange(48) % 3
    levels = (1 + 2 * np.eye(3, 4))[classes] * random.lognormal(0, 0.1, (48, 4))
    noise = random.normal(size=(48, 4, 203))
    return levels[..., None] * (noise[..., 3:] - noise[..., :-3]), classes


def test_noise_like_channels_are_compared_by_their_loudness(tmp_path):
    X, classes = muscles(0)
    analysis = analyse(X, cut="none")
    assert any("loudness='ignore'" in note for note in analysis.notes)
    assert adjusted_rand_score(classes, analysis.clustering.labels) == 1
    save_analysis(analysis, tmp_path / "a.trout")
    labelled = load_analysis(tmp_path / "a.trout").apply(muscles(1)[0]).table["cluster"]
    assert np.mean(labelled == analysis.clustering.labels) > 0.9
    assert not says(TROUT(loudness="ignore").fit(X), "how loud")
    assert not says(TROUT(representation="spectrum").fit(X), "how loud")


def test_noise_of_one_loudness_is_one_cluster():
    model = TROUT().fit(np.random.default_rng(0).normal(size=(40, 4, 200)))
    assert model.n_clusters_ == 1
    assert not says(model, "how loud")


def test_loudness_needs_the_automatic_weights():
    with pytest.raises(TroutError, match="weights='auto'"):
        TROUT(loudness="count", weights="rbf").fit(muscles(0)[0])


def test_shapes_at_all_sizes_are_compared_at_one_but_those_at_two_sizes_are_not():
    random, classes = np.random.default_rng(0), np.arange(60) % 2
    X = shapes(classes, [np.arange(64) / 64] * 60) + random.normal(0, 0.1, (60, 64))
    spread = X * np.exp(random.uniform(0, 3, (60, 1)))
    model = TROUT().fit(spread)
    assert says(model, "amplitude='keep'")
    assert adjusted_rand_score(classes, model.labels_) == 1
    assert TROUT(amplitude="keep").fit(spread).path_.problem.settings.amplitude == "keep"
    assert TROUT().fit(X * np.repeat([1, 10], 30)[:, None]).n_clusters_ == 4


def test_families_of_four_are_found_in_a_small_collection():
    classes = np.arange(16) % 4
    X = shapes(classes, [np.arange(128) / 128] * 16)
    X += np.random.default_rng(0).normal(0, 2, (16, 128))
    model = TROUT().fit(X)
    assert says(model, "n_neighbors=10")
    assert adjusted_rand_score(classes, model.labels_) == 1
    assert TROUT(n_neighbors=10).fit(X).n_clusters_ < 4


def test_a_broad_cloud_gets_more_neighbours_than_ten():
    X = np.random.default_rng(0).normal(size=(150, 32)).cumsum(axis=1)
    assert np.bincount(TROUT().fit(X).path_.graph.edges.ravel()).min() >= 15


def test_a_small_set_without_structure_keeps_its_ten_neighbours():
    for seed in range(10):
        walks = np.random.default_rng(seed).normal(size=(20, 128)).cumsum(axis=1)
        assert not says(TROUT().fit(walks), "small groups")
