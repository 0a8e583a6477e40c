"""Finding events from examples, and correcting single marks."""

import numpy as np
import pytest

from trout_engine import TroutError, analyse
from trout_engine.datasets import make_song, make_walk
from trout_engine.export import load_analysis, save_analysis
from trout_engine.preparing import Preparation, find_marks, prepare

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
