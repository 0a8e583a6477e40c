import numpy as np
import pytest
from exported import differences
from hypothesis import given, strategies as st

from trout_engine import TroutError, analyse
from trout_engine.clustering import Cut
from trout_engine.datasets import EXAMPLES, make_heartbeats
from trout_engine.diagnostics import cluster_table, doubtful_members, laid_on_centre, series_table
from trout_engine.export import load_analysis, python_script, saved_bytes

BEATS = make_heartbeats()
ANALYSIS = analyse(BEATS.signals)


def partition(analysis):
    labels = analysis.clustering.labels
    return {frozenset(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)}


def members(analysis, label):
    return np.flatnonzero(analysis.clustering.labels == label)


def test_merging_keeps_order_and_names_and_leaves_the_original():
    merged = ANALYSIS.rename(0, "a").rename(2, "c").merge([2, 0])
    assert merged.cluster_names == ("a + c", "Cluster 1")
    np.testing.assert_array_equal(members(merged, 1), members(ANALYSIS, 1))
    assert (ANALYSIS.clustering.n_clusters, ANALYSIS.edits) == (3, ())
    assert partition(merged.split(0)) == partition(ANALYSIS)


def test_the_best_split_is_the_one_that_one_more_cluster_makes():
    for k in (1, 2):
        coarse, fine = (ANALYSIS.recut(Cut(n_clusters=count)) for count in (k, k + 1))
        assert partition(coarse.split(0)) == partition(fine)


def test_centres_and_alignment_follow_a_move():
    rows = members(ANALYSIS, 0)[:5]
    moved = ANALYSIS.move(rows, to=1)
    clustering = moved.clustering
    assert (clustering.labels[rows] == 1).all()
    np.testing.assert_allclose(
        clustering.centers[1], clustering.aligned[members(moved, 1)].mean(axis=0)
    )
    assert clustering.outliers[rows].all()
    assert not np.allclose(clustering.shifts[rows], ANALYSIS.clustering.shifts[rows], atol=0.5)
    doubts = doubtful_members(moved)
    assert set(doubts["row"][doubts["nearest"] == 0]) >= set(rows)
    series, centre, _ = laid_on_centre(moved, rows[0], 0)
    assert np.corrcoef(series[0], centre[0])[0, 1] > 0.95
    assert list(moved.apply(BEATS.signals).labels[rows]) == [1] * 5


def test_noise_is_one_last_cluster_whose_like_gets_no_family():
    rows = members(ANALYSIS, 0)
    edited = ANALYSIS.discard(rows[:10]).split(1).discard(rows[10:])
    assert (edited.noise, edited.cluster_names[-1]) == (3, "Noise")
    np.testing.assert_array_equal(members(edited, 3), rows)
    assert (edited.apply(BEATS.signals).labels[rows] == -1).all()
    assert edited.move(rows).noise is None
    assert edited.merge([0, 3]).noise == 2


def test_a_selection_is_clustered_afresh():
    lumped = ANALYSIS.merge([1, 2])
    assert partition(lumped.recluster(lumped.clustering.labels == 1)) == partition(ANALYSIS)
    assert lumped.recluster(members(lumped, 0), 4).clustering.n_clusters == 5


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: ANALYSIS.merge([1, 1]), "at least 2 different"),
        (lambda: ANALYSIS.merge([0, 3]), "no cluster 3. They run from 0 to 2"),
        (lambda: ANALYSIS.move([-1], to=0), "no series -1"),
        (lambda: ANALYSIS.move([], to=0), "names no series"),
        (lambda: ANALYSIS.move(["beat 01"], to=0), "whole numbers"),
        (lambda: ANALYSIS.move([0]).split(3), "only one series"),
        (lambda: ANALYSIS.recluster([4]), "at least 2 series"),
    ],
)
def test_mistakes_are_named(edit, message):
    with pytest.raises(TroutError, match=message):
        edit()


@given(
    st.lists(
        st.tuples(st.sampled_from(["merge", "split", "move", "discard"]), st.integers(0, 99)),
        max_size=5,
    )
)
def test_any_run_of_edits_leaves_a_whole_analysis(steps):
    analysis = ANALYSIS
    for verb, seed in steps:
        random, k = np.random.default_rng(seed), analysis.clustering.n_clusters
        rows = random.choice(60, random.integers(1, 60), replace=False)
        if verb == "merge" and k > 1:
            analysis = analysis.merge(random.choice(k, 2, replace=False))
        elif verb == "split":
            analysis = analysis.split(analysis.clustering.sizes.argmax())
        elif verb == "move":
            analysis = analysis.move(rows, to=random.integers(k + 1))
        else:
            analysis = analysis.discard(rows)
    assert analysis.clustering.sizes.all()
    assert len(cluster_table(analysis)) == len(analysis.cluster_names)
    assert analysis.noise in (None, analysis.clustering.n_clusters - 1)
    reopened = load_analysis(saved_bytes(analysis))
    assert not differences(reopened.clustering, analysis.clustering)
    assert (reopened.edits, reopened.noise) == (analysis.edits, analysis.noise)


@pytest.mark.parametrize("key", ["calls", "steps", "rhythms", "faint-tones", "evoked", "families"])
def test_every_method_can_be_edited_saved_and_scripted(key, tmp_path, monkeypatch):
    example = EXAMPLES[key]
    analysis = analyse(example.make(), n_clusters=3, **example.settings)
    edited = (
        analysis.merge([1, 2]).split(0).move([17, 40], to=2).discard(range(25)).rename(1, "it's")
    )
    (tmp_path / "analysis.trout").write_bytes(saved_bytes(edited))
    monkeypatch.chdir(tmp_path)
    exec(python_script(load_analysis("analysis.trout")), namespace := {})
    np.testing.assert_array_equal(namespace["labels"], edited.clustering.labels)
    assert namespace["analysis"].cluster_names == edited.cluster_names
    assert set(series_table(edited)["cluster_name"]) >= {"it's", "Noise"}
