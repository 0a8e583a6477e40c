"""Finding events from examples, and correcting single marks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from trout_engine import TroutError, analyse
from trout_engine.datasets import make_song, make_walk
from trout_engine.export import load_analysis, save_analysis
from trout_engine.preparing import Preparation, find_marks, keep_series, prepare
from trout_engine.preparing.events import pattern
from trout_engine.reading import blocks

WALK = make_walk()
STRIDE = [(WALK.marks[3] - 55, WALK.marks[3] + 55)]


def strides(**keywords):
    return find_marks(WALK.signals, like=STRIDE, join_channels=True, **keywords)


def test_one_stride_gives_the_others_at_their_middles():
    marks = strides()
    np.testing.assert_allclose(marks.samples[0], WALK.marks, atol=3)
    assert (marks.window, marks.before) == (110, 55)


def test_the_threshold_parts_the_candidates():
    marks = strides()
    samples, scores = marks.candidates[0]
    assert scores.min() < marks.settled["min_score"]
    np.testing.assert_array_equal(samples[scores >= marks.settled["min_score"]], marks.samples[0])
    assert strides(min_score=np.sort(scores)[-7]).count == 7
    assert find_marks(WALK.signals, window=100).candidates is None


def test_marks_are_added_and_removed_but_stay_out_of_the_recipe(tmp_path):
    found = strides().samples[0]
    edits = {"add_marks": ["1 s"], "remove_marks": [("walk", found[5] + 2)]}
    analysis = analyse(WALK.signals, like=STRIDE, **edits)
    assert analysis.signals.events.marks.tolist() == [100, *np.delete(found, 5)]
    save_analysis(analysis, tmp_path / "walk.trout")
    opened = load_analysis(tmp_path / "walk.trout")
    assert opened.source.preparation == analysis.source.preparation
    assert opened.apply(WALK.signals).table["mark"].tolist() == found.tolist()


def test_an_added_burst_lasts_as_long_as_the_median_one():
    song = make_song(syllables=12).signals
    found, more = (find_marks(song, cut="bursts", add_marks=marks) for marks in (None, [1000]))
    assert more.durations[0].tolist() == [int(np.median(found.durations[0])), *found.durations[0]]


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({"like": "12.0 s-13.1 s"}, (("12 s", "13.1 s"),)),
        ({"like": "1e-3-2e-3 s, a-b @ 5-90"}, (("0.001 s", "0.002 s"), (5, 90, "a-b"))),
        ({"like": (5, 90)}, ((5, 90),)),
        ({"like": np.array([[5, 90], [7, 80]])}, ((5, 90), (7, 80))),
        ({"add_marks": ("100", 7)}, (("100", 7),)),
        ({"add_marks": ("1 s", 7)}, ((None, "1 s"), (None, 7))),
        ({"add_marks": "1, walk @ 2.5 s"}, ((None, "1 s"), ("walk", "2.5 s"))),
    ],
)
def test_spellings(given, kept):
    (name,) = given
    options = Preparation(**given, cut="like" if name == "like" else "peaks")
    assert getattr(options, name) == kept
    assert Preparation(**{name: kept}, cut=options.cut) == options


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"like": "12 s"}, "a start and a stop"),
        ({"like": "13 s-12 s"}, "must stop at least"),
        ({"like": "12-13"}, "counts samples"),
        ({"like": "12 s-13 min"}, "within it"),
        ({"like": "run @ 12 s-13 s"}, "none of that name"),
        ({"cut": "like"}, "needs examples"),
        ({"like": STRIDE, "min_score": 1}, "best score is"),
        ({"like": STRIDE, "add_marks": "5 h"}, "within it"),
        ({"pattern": "{}", "min_score": 0.5}, "not one that a search has learnt"),
    ],
)
def test_mistakes_are_named(bad, message):
    with pytest.raises(TroutError, match=message):
        prepare(WALK.signals, **bad)


@pytest.fixture(scope="module")
def taught():
    return analyse(WALK.signals, like=STRIDE)


LATER = make_walk(strides=150, seed=1)


def test_blocks_change_no_score(monkeypatch):
    whole = strides().candidates[0]
    monkeypatch.setattr(pattern, "_BLOCK_VALUES", 1)
    in_blocks = strides().candidates[0]
    np.testing.assert_array_equal(in_blocks.samples, whole.samples)
    np.testing.assert_allclose(in_blocks.scores, whole.scores, atol=1e-3)


@pytest.mark.parametrize("how", ["in blocks", "at another rate", "in another order", "larger"])
def test_apply_searches_for_the_taught_examples(taught, how, monkeypatch):
    signals, scale = LATER.signals, 1
    if how == "in blocks":
        monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)
    elif how == "at another rate":
        values, scale = signal.resample_poly(signals.values, 2, 1, axis=1, padtype="edge"), 2
        signals = replace(signals, values=values, sample_rate=200)
    elif how == "in another order":
        signals = keep_series(signals, np.array([4, 2, 0, 5, 1, 3]))
    else:
        signals = replace(signals, values=1.1 * signals.values)
    np.testing.assert_allclose(taught.apply(signals).table["mark"] / scale, LATER.marks, atol=3)


def test_apply_keeps_the_threshold_unless_size_is_ignored(taught):
    faint = replace(LATER.signals, values=LATER.signals.values / 100)
    labelled = taught.apply(faint)
    assert labelled.table.empty
    assert "No events were found" in labelled.summary["notes"][0]
    any_size = analyse(WALK.signals, like=STRIDE, normalize=True)
    np.testing.assert_allclose(any_size.apply(faint).table["mark"], LATER.marks, atol=3)


def test_a_glitch_and_a_gap_cost_only_their_strides():
    values = WALK.signals.values.copy()
    values[0, WALK.marks[20]], values[:, WALK.marks[1] - 30 : WALK.marks[1] + 30] = 1e5, np.nan
    marks = find_marks(replace(WALK.signals, values=values), like=STRIDE, join_channels=True)
    np.testing.assert_allclose(marks.samples[0], np.delete(WALK.marks, 1), atol=3)
