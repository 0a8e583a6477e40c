"""Kinds differ at a glance, and variants finely. Both are cuts of one tree."""

from functools import cache

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, Signals, TroutError, analyse
from trout_engine.clustering import Cut, choose_n_clusters, cut_path
from trout_engine.diagnostics import cluster_table
from trout_engine.export import load_analysis, save_analysis
from trout_engine.signals import Annotation

TIMES = np.arange(-40, 41)


def bump(at=0.0, width=4.0, times=TIMES):
    return np.exp(-0.5 * ((times - at) / width) ** 2)


USUAL, TILTED = bump() + 0.3 * bump(20), bump() + 0.3 * bump(20) - 0.35 * bump(-10)
ODD = bump(-5, 6) - bump(8, 6)


def events(shapes, which, intervals=200, **keywords):
    """An analysis of a recording that holds ``shapes[which]``, cut at its true marks."""
    marks = 200 + np.broadcast_to(intervals, len(which)).cumsum()
    values = np.random.default_rng(0).normal(0, 0.01, marks[-1] + 400)
    for mark, one in zip(marks, which, strict=True):
        values[mark + TIMES] += shapes[one]
    notes = tuple(Annotation(0, int(mark), "event") for mark in marks)
    signals = Signals(values, ("lead",), sample_rate=200, annotations=notes)
    return analyse(signals, cut="annotations", window=200, before=80, detrend="none", **keywords)


def is_same(labels, truth):
    return adjusted_rand_score(truth, labels) == 1


@cache
def drifting():
    """Half-way through, the usual event changes a little. Five events have a shape of their own."""
    which = np.repeat([0, 1], 60)
    which[5::25] = 2
    return events([USUAL, TILTED, ODD], which), which


def test_drift_makes_variants_and_a_rare_shape_stays_a_kind():
    analysis, which = drifting()
    assert is_same(analysis.clustering.labels, which == 2)
    assert is_same(analysis.recut(Cut(detail="variants")).clustering.labels, which)
    assert cluster_table(analysis)["variants"].tolist() == [2, 1]
    assert not analysis.clustering.attached.any()


def test_kinds_and_variants_are_the_cuts_at_their_counts():
    analysis, which = drifting()
    assert is_same(cut_path(analysis.path, Cut(n_clusters=2)).labels, which == 2)
    assert is_same(cut_path(analysis.path, Cut(n_clusters=3, detail="kinds")).labels, which)
    assert is_same(analysis.split(0).clustering.labels, which)


def test_detail_is_saved(tmp_path):
    save_analysis(drifting()[0].recut(Cut(detail="variants")), tmp_path / "a.trout")
    assert load_analysis(tmp_path / "a.trout").cut == Cut(detail="variants")


@pytest.mark.parametrize("other", [TILTED, 1.6 * USUAL], ids=["shape", "size"])
def test_a_fine_difference_is_a_kind_only_where_the_two_take_turns(other):
    in_spells = np.repeat([0, 1], 50)
    in_turns = np.random.default_rng(0).permutation(in_spells)
    assert is_same(events([USUAL, other], in_turns).clustering.labels, in_turns)
    drift = events([USUAL, other], in_spells)
    assert drift.clustering.n_clusters == 1
    assert "one kind" in drift.clustering.notes[0]


def test_a_neighbour_in_the_window_makes_no_kind():
    which = (np.arange(150) % 5 == 4).astype(int)
    analysis = events([USUAL, ODD], which, intervals=np.where(which, 95, 200))
    assert choose_n_clusters(analysis.path, detail="variants").n_clusters > 2
    assert is_same(analysis.clustering.labels, which)


def test_an_event_is_not_aligned_on_a_large_neighbour():
    which = (np.arange(150) % 5 == 4).astype(int)
    shapes, intervals = [USUAL, 2.5 * bump(0, 7)], np.where(which, 95, 200)
    bounded, free = (events(shapes, which, intervals, max_shift=most) for most in (None, 100))
    assert is_same(bounded.clustering.labels, which)
    assert np.abs(bounded.clustering.shifts).max() < 3
    assert any("neighbouring event" in note for note in bounded.notes)
    assert np.abs(free.recut(Cut(n_clusters=1)).clustering.shifts).max() > 50


def test_clear_shapes_under_one_name_are_not_faint():
    random, variants = np.random.default_rng(0), np.arange(12).repeat(12)
    X = random.normal(size=(12, 128))[variants] + random.normal(0, 0.05, (144, 128))
    analysis = analyse(X, cut="none", representation="waveform")
    assert is_same(analysis.clustering.labels, variants)
    joined = analysis.merge(range(12)).clustering
    assert not joined.is_soft.any()
    assert not joined.like_noise.any()


def test_a_run_of_premature_events_is_a_kind_although_it_looks_alike():
    which = np.repeat([0, 1, 0], [50, 30, 50])
    analysis = events([USUAL, TILTED], which, intervals=np.where(which, 160, 200))
    assert adjusted_rand_score(which, analysis.clustering.labels) > 0.9


def collection(n_kinds, n_variants):
    random = np.random.default_rng(1)
    shapes = np.fft.irfft(random.normal(size=(n_kinds, 1, 9, 2)) @ [1, 1j], 64)
    shapes = shapes + 0.12 * np.fft.irfft(random.normal(size=(n_kinds, n_variants, 9)), 64)
    variants = np.arange(n_kinds * n_variants).repeat(12)
    X = shapes.reshape(-1, 64)[variants]
    return X + random.normal(0, 0.05 * X.std(), X.shape), variants


def test_fine_differences_in_a_collection_are_the_answer_only_where_they_are_all_there_is():
    X, variants = collection(1, 3)
    assert is_same(TROUT().fit_predict(X), variants)
    X, variants = collection(4, 2)
    assert is_same(TROUT(weights="adaptive").fit_predict(X), variants // 2)
    assert is_same(TROUT(weights="adaptive", detail="variants").fit_predict(X), variants)


def test_a_count_in_doubt_comes_with_its_range():
    """At a correlation near the bound, one kind and two are about as good."""
    near_bound = events([USUAL, USUAL - 0.5 * bump(-12)], np.repeat([0, 1], 40))
    assert choose_n_clusters(near_bound.path).plausible == range(1, 3)
    assert "cannot decide between 1 and 2" in near_bound.clustering.notes[0]
    assert choose_n_clusters(drifting()[0].path).plausible == range(2, 3)


def test_an_unknown_detail_is_refused():
    with pytest.raises(TroutError, match=r"detail.*variants"):
        Cut(detail="fine")
