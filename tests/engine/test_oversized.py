"""A few series that are far larger than the rest must not spoil the others' clusters."""

from itertools import product

import numpy as np
import pytest
from planted import same_partition, shifted_classes
from scipy import signal

from trout_engine import TROUT, Signals, TroutError, analyse, frechet_mean, prepare
from trout_engine.datasets import make_ecg


def shapes(random, channels=1):
    seed = random.integers(1000)
    X, labels, _ = shifted_classes(seed, (14, 12, 10), 128, noise=0)
    X = np.stack([np.roll(X, 9 * channel, axis=1) for channel in range(channels)], axis=1)
    return X + 0.3 * random.normal(size=X.shape), labels


def many_channels(random):
    return shapes(random, channels=8)


def few_beats(random):
    """Too few to show a valley, and alike but for a small wave."""
    labels, times = np.repeat([0, 1], [5, 4]), np.arange(128) - random.uniform(50, 70, (9, 1))
    waves = np.where(labels, -0.3, 0.3)[:, None] * np.exp(-(((times - 30) / 8) ** 2))
    return np.exp(-((times / 3) ** 2)) + waves + 0.02 * random.normal(size=times.shape), labels


def heartbeats(random):
    ecg = make_ecg(seconds=50, shares=(0.5, 0.3, 0.2), seed=int(random.integers(1000)))
    pieces = prepare(
        ecg.signals, at=ecg.marks[2:-2].tolist(), window=150, join_channels=True, detrend="drift"
    )
    return pieces.values, ecg.kinds[2:-2]


def tones(random):
    """Bursts of two pitches, with silence round them."""
    labels, times = np.arange(30) % 2, np.arange(600) - random.uniform(250, 350, (30, 1))
    X = np.exp(-((times / 80) ** 2)) * np.sin(np.where(labels, 0.3, 0.45)[:, None] * times)
    return X * random.uniform(0.9, 1.1, (30, 1)) + 0.02 * random.normal(size=X.shape), labels


def hums(random):
    labels = np.arange(30) % 2
    bands = [signal.butter(2, band, "bandpass") for band in ((0.1, 0.2), (0.25, 0.4))]
    X = np.array([signal.lfilter(*bands[label], random.normal(size=2048)) for label in labels])
    return X + 0.01 * random.normal(size=X.shape), labels


def hisses(random):
    X, labels = hums(random)
    return X * np.exp(-(((np.arange(2048) - random.uniform(600, 900, (30, 1))) / 250) ** 2)), labels


def steps(random):
    labels, times = np.arange(30) % 2, np.arange(128) - random.uniform(40, 88, (30, 1))
    X = np.tanh(times / 4) + labels[:, None] * np.exp(-(((times - 10) / 5) ** 2))
    return X + 0.02 * random.normal(size=X.shape), labels


def spoil(X, fault, random):
    """The series with the ``fault``, and the rows that have it."""
    X, rows = X.copy(), random.choice(len(X), min(len(X) // 4, 3) if fault == "a few" else 1, False)
    if fault in ("full scale", "placeholder"):
        size = 300 if fault == "full scale" else 1e12
        X[rows[0]].flat[random.integers(X[0].size)] = size * X.std()
    else:
        for row, gain in zip(rows, (40, 100, 1000), strict=False):
            X[row] *= gain
    return X, rows


def clustered(X, **keywords):
    return analyse(Signals(X, [f"take {row}" for row in range(len(X))]), cut="none", **keywords)


COMPARED_AS = {hums: "Spectrum", hisses: "Spectrogram", steps: "OpenEnds"}
WAVEFORMS = [shapes, many_channels, few_beats, heartbeats, tones]


@pytest.mark.parametrize("fault", ["40 times", "a few", "full scale", "placeholder"])
@pytest.mark.parametrize("make", [*WAVEFORMS, *COMPARED_AS])
def test_the_others_keep_their_clusters_and_centres(make, fault):
    for seed in range(2):
        random = np.random.default_rng(seed)
        X, truth = make(random)
        spoilt, odd = spoil(X, fault, random)
        others = np.setdiff1d(np.arange(len(X)), odd)
        analysis = clustered(spoilt)
        found, labels = analysis.clustering, analysis.clustering.labels
        representation = type(analysis.path.problem.representation).__name__
        assert representation == COMPARED_AS.get(make, "NoneType")
        assert same_partition(labels[others], truth[others])
        for row in odd:
            assert found.outliers[row] or labels[row] not in labels[others]
            assert any(f'"take {row}"' in note for note in analysis.notes)
        assert np.abs(found.centers[labels[others]]).max() < 1.2 * np.abs(X).max()
        assert np.isin(found.typical[labels[others]], others).all()


@pytest.mark.parametrize("fault", ["40 times", "full scale"])
@pytest.mark.parametrize("make", [shapes, many_channels])
def test_the_noise_floor_and_the_views_are_those_of_the_others(make, fault):
    random = np.random.default_rng(0)
    spoilt, odd = spoil(make(random)[0], fault, random)
    path, without = clustered(spoilt).path, clustered(np.delete(spoilt, odd, axis=0)).path
    floors = [one.problem.spectra for one in (path, without)]
    np.testing.assert_allclose(*(one.widen(one.gains).real for one in floors), atol=0.05)
    assert path.similarity.notes == without.similarity.notes
    sizes = np.linalg.norm(np.delete(path.features, odd, axis=0)), np.linalg.norm(without.features)
    assert sizes[0] == pytest.approx(sizes[1], rel=0.05)


# Open ends take their unit from most series, so there the large must be the fewer.
@pytest.mark.parametrize(
    ("make", "members"), [*product([shapes, few_beats, tones], [3, 5, 40]), (steps, 3), (steps, 5)]
)
def test_a_family_of_large_series_is_found_beside_the_others(make, members):
    random = np.random.default_rng(0)
    X, truth = make(random)
    times = np.linspace(-1, 1, X.shape[-1]) + random.uniform(-0.1, 0.1, (members, 1))
    large = np.exp(-((4 * times) ** 2)) * np.sin(50 * times)
    large = 100 * X.std() * (large + 0.01 * random.normal(size=large.shape))
    found = clustered(np.concatenate([X, large.reshape(members, *X.shape[1:])])).clustering
    assert same_partition(found.labels, np.append(truth, [-1] * members))
    assert found.outliers[len(X) :].mean() < 0.25


def test_a_very_large_series_does_not_blind_the_search_among_many():
    X, truth, _ = shifted_classes(0, (400, 400, 400), noise=0.2)
    X[0] *= 1e9
    for weights in ("auto", "adaptive"):
        assert same_partition(TROUT(weights=weights).fit_predict(X)[1:], truth[1:])


def test_ordinary_sets_get_no_note_of_sizes():
    for make in [*WAVEFORMS, *COMPARED_AS]:
        assert "take" not in " ".join(clustered(make(np.random.default_rng(0))[0]).notes)


def test_a_size_beyond_single_precision_is_refused_by_name():
    X = shapes(np.random.default_rng(0))[0]
    X[7, 0, 5] = 9.9e37
    with pytest.raises(TroutError, match=r'"take 7".*mark that as missing'):
        clustered(X)


def test_the_frechet_mean_still_counts_every_series():
    X = np.outer([1, 1, 1, 1, 1, 1, 1, 41], np.sin(2 * np.pi * np.arange(32) / 32))
    np.testing.assert_allclose(frechet_mean(X), X.mean(axis=0), atol=1e-6)
