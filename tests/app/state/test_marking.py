"""Examples, the threshold and single marks, as the Data tab asks for them."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from trout_app.components.labels import in_labels
from trout_app.figures.marks import Track, envelope
from trout_app.state import Files, Store
from trout_app.state.works import holds_own_work
from trout_app.views.draft import Unsaved
from trout_app.views.scores import threshold_state
from trout_engine import Signals
from trout_engine.datasets import make_walk
from trout_engine.preparing import Suggestion

WALK = make_walk(strides=12)
STRIDE = WALK.marks[3] - 55, WALK.marks[3] + 55


def opened(signals):
    store = Store()
    store.open_signals(signals)
    store.finish()
    return store


def track_of(store, row=0):
    return Track(store.marking.found.recordings, row)


def shown(store, row=0):
    return store.marking.found.marked(track_of(store, row), store.marking.form).samples.tolist()


def clustered(store):
    store.finish()
    assert store.problem is None
    return store.analysis.signals.events.marks.tolist()


@pytest.fixture
def store():
    store = opened(WALK.signals)
    assert not holds_own_work(store.analysis)
    store.marking.add_example(track_of(store), *STRIDE)
    np.testing.assert_allclose(clustered(store), WALK.marks, atol=8)
    assert holds_own_work(store.analysis)
    yield store
    store.close()


def test_quick_edits_show_at_once_and_are_undone_one_by_one(store):
    marking, track, found = store.marking, track_of(store), shown(store)
    marking.delete(track, found[0])
    marking.move(track, found[1], found[1] + 30)
    marking.move(track, found[1] + 30, found[1] + 20)
    edited = [found[1] + 20, *found[2:]]
    assert shown(store) == edited
    assert clustered(store) == edited == shown(store)
    for expected in ([found[1] + 30, *found[2:]], found[1:], found):
        marking.undo()
        assert shown(store) == expected
        assert clustered(store) == expected


def test_examples_add_up_and_keep_the_corrections(store):
    marking, track, found = store.marking, track_of(store), shown(store)
    marking.delete(track, found[0])
    marking.add_example(track, WALK.marks[7] - 55, WALK.marks[7] + 55)
    assert (len(clustered(store)), len(store.analysis.source.preparation.like)) == (11, 2)
    marking.remove_example(1)
    assert clustered(store) == found[1:]


def test_another_cut_sets_the_marks_aside_as_a_work_of_their_own(store):
    work, found = store.work, shown(store)
    store.marking.delete(track_of(store), found[0])
    assert (clustered(store), store.work) == (found[1:], work)
    store.set_preparation(cut="windows")
    store.finish()
    assert store.analysis.source.preparation.remove_marks is None
    assert store.work != work
    assert "your examples" in store.set_aside


def test_the_examples_of_a_proposed_cut_are_not_the_users_work(store):
    stride = tuple(f"{end / 100} s" for end in STRIDE)
    keywords = {"cut": "like", "like": [stride], "window": "1 s", "before": "0.6 s"}
    store.data = replace(store.data, suggestion=Suggestion(keywords, ""))
    store.marking.choose(0)
    assert (len(clustered(store)), store.marking.proposed) == (12, 0)
    assert "your examples" in store.set_aside
    store.set_preparation(window="0.5 s")
    assert (len(clustered(store)), holds_own_work(store.analysis)) == (12, False)
    store.marking.add_example(track_of(store), *STRIDE)
    store.set_preparation(window=100, before=50)
    assert (len(clustered(store)), holds_own_work(store.analysis)) == (12, True)
    assert len(store.analysis.source.preparation.like) == 1


def test_a_threshold_that_keeps_nothing_can_be_taken_back(store):
    found, marks = shown(store), store.data.marks
    scores = np.sort(marks.candidates[0].scores)
    state = threshold_state(marks, scores[-5])
    assert [event["score"] for event in state["below"] + state["above"]] == list(scores[-8:-2])
    assert (state["kept"], sum(state["counts"])) == (5, len(scores))
    store.marking.set_min_score(1.0)
    store.finish()
    assert "“Least likeness”" in in_labels(str(store.problem))
    assert shown(store) == []
    store.undo()
    assert (store.problem, shown(store)) == (None, found)


def test_marks_that_gave_no_clusters_are_offered_to_the_next_page(store):
    found, before = shown(store), Unsaved(store)
    before.set_shown(True)
    for sample in found[1:]:
        store.marking.delete(track_of(store), sample)
    store.finish()
    assert store.problem is not None
    kept = before.layout[0].state

    reloaded = Store()
    reloaded.open_analysis(store.analysis)
    after = Unsaved(reloaded)
    after.set_shown(True)
    draft, bar = after.layout
    assert not bar.visible
    draft._handle_msg({"key": kept["key"], "form": json.dumps(kept["form"])})
    assert bar.visible
    bar._handle_msg({"action": "restore"})
    reloaded.finish()
    assert (shown(reloaded), bar.visible) == (found[:1], False)


def test_marks_stay_in_place_when_the_recording_is_resampled(store):
    found = shown(store)
    store.marking.delete(track_of(store), found[4])
    store.set_preparation(resample_rate=50)
    np.testing.assert_allclose(clustered(store), np.delete(found, 4) / 2, atol=3)
    halved = shown(store)
    store.marking.delete(track_of(store), halved[0])
    assert clustered(store) == halved[1:]


@pytest.mark.parametrize("count", [1, 3])
def test_marks_can_be_set_by_hand_where_nothing_is_found(count):
    noise = np.random.default_rng(0).normal(size=(count, 1500))
    store = opened(Signals(noise, tuple("abc"[:count]), sample_rate=100))
    store.set_preparation(cut="peaks", min_height=99)
    store.finish()
    assert store.problem is not None
    for sample in (300, 600, 900, 1200):
        store.marking.add(track_of(store, count - 1), sample, 50)
        store.finish()
    store.marking.delete(track_of(store, count - 1), 300)
    assert clustered(store) == [600, 900, 1200] == shown(store, count - 1)
    assert set(store.analysis.signals.sources) == {"abc"[count - 1]}


def test_cuts_are_proposed_anew_once_a_filter_brings_out_the_events(tmp_path):
    time = np.arange(8000)
    pulses = np.exp(-(((time % 400 - 200) / 12) ** 2))
    clicks = 50 * np.exp(-(((time % 700 - 350) / 6) ** 2)) * np.cos(2 * time)
    noise = np.random.default_rng(0).normal(0, 0.02, len(time))
    soundfile.write(tmp_path / "a.wav", pulses + clicks + noise, 1000, "FLOAT")
    store = Store()
    store.open_files(Files.at(tmp_path / "a.wav"))
    store.finish()
    unfiltered = store.marking.proposals
    store.set_preparation(max_frequency=30)
    store.finish()
    store.marking.propose()
    store.finish()
    assert store.marking.proposals != unfiltered
    store.marking.choose(0)
    np.testing.assert_allclose(np.diff(clustered(store)), 400, atol=5)


def test_examples_in_a_stretch_count_from_the_start_of_its_file():
    signals = replace(WALK.signals, sources=WALK.signals.names, starts=(5000,) * 6)
    store = opened(signals)
    store.marking.add_example(track_of(store), *STRIDE)
    np.testing.assert_allclose(clustered(store), WALK.marks + 5000, atol=8)


def test_a_long_stretch_is_drawn_with_every_peak():
    curve = np.zeros(1_000_003)
    curve[[17, 1_000_002]] = 3, -2
    places, values = envelope(curve, 0, len(curve), 500)
    assert (len(places), values.max(), values.min()) == (1000, 3, -2)


@pytest.mark.parametrize(
    ("message", "said"),
    [
        (
            "window is 3 samples. Set cut.",
            "“Length of a piece” is 3 samples. Set “Cut recordings”.",
        ),
        ('No "min_score" is like a cut. Give a window.', None),
    ],
)
def test_errors_name_the_controls(message, said):
    assert in_labels(message) == (said or message)
