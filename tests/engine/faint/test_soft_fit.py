"""No waveform is made of noise, and faint ones are found."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from exported import pack, unpack
from planted import same_partition
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError, analyse
from trout_engine.clustering import Cut, choose_n_clusters, cut_path
from trout_engine.datasets import delay, make_faint_responses, make_heartbeats
from trout_engine.export import load_analysis, save_analysis


@cache
def faint(seed=0):
    return make_faint_responses(snr=0.08, per_class=60, seed=seed)


@cache
def analysis():
    return analyse(faint().signals)


def one_class(seed, snr=0.1, noise="white", count=60):
    sample = make_faint_responses(snr=snr, noise=noise, per_class=count, seed=seed)
    own = sample.labels == 1
    return sample.signals.values[own], sample.templates[1], sample.shifts[own]


def laid_on(centre, shape):
    moved = delay(np.tile(shape, (400, 1)), np.linspace(-20, 20, 400))
    return moved[(moved @ centre).argmax()]


def noise_of(kind):
    if kind in ("white", "pink"):
        return make_faint_responses(snr=0, noise=kind, per_class=30).signals.values
    random = np.random.default_rng(0)
    walks = random.normal(size=(60, 3, 96)).cumsum(axis=-1)
    hum = np.sin(2 * np.pi * (30 * np.arange(96) / 96 + random.random((60, 1))))
    return {"walks": walks[:, 0], "shared": walks + 3 * walks[:, :1], "hum": walks[:, 0] + hum}[
        kind
    ]


@pytest.mark.parametrize("kind", ["white", "pink", "walks", "shared", "hum"])
def test_noise_is_one_flagged_cluster_with_its_plain_mean(kind):
    X = noise_of(kind)
    model = TROUT().fit(X)
    assert model.clustering_.like_noise.tolist() == [True]
    np.testing.assert_allclose(model.cluster_centers_[0], X.mean(axis=0), atol=1e-12)
    assert not model.shifts_.any()
    assert any("cannot be told from aligned noise" in note for note in model.notes_)
    assert cut_path(model.path_, Cut(n_clusters=4)).like_noise[0]


@pytest.mark.parametrize("model", [TROUT(1, soft_fit=False), TROUT.paper(1)], ids=["best", "paper"])
def test_without_the_soft_fit_noise_is_aligned_and_still_flagged(model):
    X = noise_of("pink")
    found = model.fit(X).clustering_
    np.testing.assert_allclose(found.centers[0], found.aligned.mean(axis=0), atol=1e-12)
    assert found.centers.std() > 2 * X.mean(axis=0).std()
    assert (found.like_noise.tolist(), found.is_soft.tolist()) == ([True], [False])


def test_strong_shapes_are_left_as_they_were():
    beats = make_heartbeats().signals
    ours, plain = (TROUT(soft_fit=wanted).fit(beats) for wanted in (True, False))
    assert ours.path_.mixture is None
    assert ours.notes_ == plain.notes_
    np.testing.assert_array_equal(ours.cluster_centers_, plain.cluster_centers_)
    assert not (ours.clustering_.like_noise | ours.clustering_.is_soft).any()


def test_only_the_family_of_noise_among_beats_is_flagged():
    beats = make_heartbeats().signals.values
    noise = 0.03 * np.random.default_rng(0).normal(size=(25, beats.shape[1]))
    found = TROUT(4).fit(np.vstack([beats, noise])).clustering_
    assert found.like_noise[found.labels].tolist() == [False] * 60 + [True] * 25


def test_two_faint_shapes_are_found_with_their_shifts():
    sample, found = faint(), analysis().clustering
    assert found.is_soft.tolist() == [True, True]
    assert not found.like_noise.any()
    assert adjusted_rand_score(sample.labels, found.labels) > 0.7
    assert any("soft fit" in note for note in analysis().notes)
    scores = (found.shifts - sample.shifts) / found.shift_errors
    assert 0.5 < np.median(np.abs(scores)) / stats.norm.ppf(0.75) < 1.6


def test_channels_add_their_evidence():
    sample = make_faint_responses(snr=0.03, per_class=60)
    clean = delay(sample.templates[sample.labels], sample.shifts)[:, None] * [[1], [-1], [1]]
    X = (clean + np.random.default_rng(0).normal(size=clean.shape)) * [[1], [1.5], [0.7]]
    model = TROUT().fit(X)
    assert adjusted_rand_score(sample.labels, model.labels_) > 0.7
    centre = model.cluster_centers_[0]
    np.testing.assert_allclose(centre @ centre[0] / (centre[0] @ centre[0]), [1, -1.5, 0.7], 0.25)


@pytest.mark.parametrize("snr", [0.1, 1.0], ids=["soft", "best shifts"])
def test_centres_beat_the_plain_mean_and_their_bands_cover_the_shape(snr):
    covered = []
    for seed in range(6):
        X, shape, _ = one_class(seed, snr)
        found = TROUT(1, weights="adaptive").fit(X).clustering_
        assert found.is_soft[0] == (snr < 1)
        gaps, plain = (np.abs(x - laid_on(x, shape)) for x in (found.centers[0], X.mean(axis=0)))
        assert np.linalg.norm(gaps) < 0.6 * np.linalg.norm(plain)
        covered.append(gaps < 1.96 * found.center_errors[0])
    assert 0.9 < np.mean(covered) < 0.99


def test_the_errors_of_best_shifts_are_their_scatter():
    X, _, shifts = one_class(0, snr=4, noise="pink", count=150)
    found = TROUT(1).fit(X).clustering_
    scatter = np.std(found.shifts - shifts)
    assert np.median(found.shift_errors) == pytest.approx(scatter, rel=0.25)


def test_shifts_keep_to_their_bound():
    found = TROUT(1, max_shift=6, weights="adaptive").fit(one_class(0)[0]).clustering_
    assert found.is_soft[0]
    assert 3 < np.abs(found.shifts).max() <= 6


def test_counts_and_lambdas_nest_and_agree_with_the_tree():
    path = analysis().path
    families = choose_n_clusters(path).families
    levels = [families.labels(k) for k in range(1, 30)]
    for coarse, fine in pairwise(levels):
        assert len(set(zip(fine, coarse, strict=True))) == coarse.max() + 2
    assert all(
        same_partition(families.labels_at(families.lam_of(k)), labels)
        for k, labels in enumerate(levels, 1)
    )
    assert same_partition(path.labels_at(path.tree.heights[-2]), analysis().clustering.labels)


def test_neither_order_nor_units_count():
    order = np.random.default_rng(0).permutation(120)
    found, first = TROUT().fit(1e-6 * faint().signals.values[order] + 1), analysis().clustering
    assert same_partition(found.labels_, first.labels[order])
    np.testing.assert_allclose(found.shifts_, first.shifts[order], atol=0.05)
    np.testing.assert_array_equal(found.predict(found._problem.signals), found.labels_)


def test_a_saved_fit_reopens_and_labels_new_series_alike(tmp_path):
    save_analysis(analysis(), tmp_path / "a.trout")
    opened, first, new = load_analysis(tmp_path / "a.trout"), analysis().clustering, faint(1)
    for again in (opened.clustering, opened.recut(Cut()).clustering):
        for name in ("labels", "centers", "center_errors", "shifts", "shift_errors", "is_soft"):
            np.testing.assert_allclose(getattr(again, name), getattr(first, name), atol=1e-9)
    labels = opened.apply(new.signals).labels
    np.testing.assert_array_equal(labels, analysis().apply(new.signals).labels)
    assert adjusted_rand_score(new.labels, labels) > 0.65
    own = opened.apply(faint().signals)
    np.testing.assert_array_equal(own.labels, first.labels)

    document, arrays = unpack((tmp_path / "a.trout").read_bytes())
    arrays["path/mixture/noise"] = 0 * arrays["path/mixture/noise"]
    (tmp_path / "b.trout").write_bytes(pack(document, arrays))
    with pytest.raises(TroutError, match="damaged"):
        load_analysis(tmp_path / "b.trout")


def test_edits_and_answers_keep_the_fit_soft():
    first, truth = analysis(), np.array(faint().signals.groups)
    moved = first.move([0], to=1 - first.clustering.labels[0]).clustering
    assert moved.is_soft.all()
    for before, after in zip(first.clustering.centers, moved.centers, strict=True):
        assert np.corrcoef(before, after)[0, 1] > 0.95
    rows = [*first.clustering.typical, *first.ask(6)]
    taught = first.answer({row: truth[row] for row in rows})
    assert np.mean(np.array(taught.cluster_names)[taught.clustering.labels] == truth) > 0.9
    assert taught.clustering.is_soft.all()


def test_one_huge_series_does_not_hide_the_shapes():
    X = faint().signals.values * np.where(np.arange(120) == 3, 1e6, 1)[:, None]
    found = TROUT().fit(X).clustering_
    assert adjusted_rand_score(faint().labels, found.labels) > 0.7
    assert np.flatnonzero(found.outliers).tolist() == [3]
    assert max(np.abs(found.centers).max(), found.center_errors.max()) < 2
