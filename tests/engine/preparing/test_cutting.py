from dataclasses import replace

import numpy as np
import pytest

from trout_engine import Signals, TroutError
from trout_engine.preparing import find_marks, prepare, suggest_cut
from trout_engine.signals import Annotation

# Each value is its own sample number, plus 1,000 in the second recording.
TWO = Signals(np.arange(2000.0).reshape(2, 1000), ("a", "b"), sample_rate=100, unit="V")


def test_windows_keep_their_source_and_start():
    pieces = prepare(TWO, window="4 s", overlap=0.25)
    assert pieces.starts == (0, 300, 600) * 2
    assert pieces.sources == pieces.groups == ("a",) * 3 + ("b",) * 3
    assert (pieces.names[4], pieces.sample_rate, pieces.unit) == ("b @ 3.00 s", 100, "V")
    np.testing.assert_array_equal(pieces.values[4], np.arange(1300, 1700))


def test_groups_are_inherited_and_one_recording_has_none():
    assert prepare(replace(TWO, groups=("x", "y")), window=500).groups == ("x", "x", "y", "y")
    assert prepare(np.arange(100), window=50).groups is None


def test_channels_are_cut_together():
    signals = Signals(TWO.values[None] * 1j, ("a",), channel_names=("x", "y"))
    pieces = prepare(signals, window=300)
    np.testing.assert_array_equal(pieces.values[2], signals.values[0, :, 600:900])
    assert pieces.channel_names == ("x", "y")


def test_what_is_left_out_is_said():
    notes = " ".join(prepare([np.arange(110), np.arange(20)], window=50).notes)
    assert "up to 10 samples" in notes
    assert 'No piece came from "1"' in notes


def test_annotations_become_groups():
    events = [(0, 2, "N"), (0, 500.4, "V"), (0, 200, "N"), (1, 300, "+"), (1, 700, "N")]
    signals = replace(TWO, annotations=tuple(Annotation(*event) for event in events))
    pieces = prepare(signals, annotations="N,V", window=50, before="100 ms")
    assert pieces.groups == ("N", "V", "N")
    assert pieces.values[:, 10].tolist() == [200, 500, 1700]
    assert pieces.annotations == ()
    assert "Left out 1 piece that would reach past" in pieces.notes[0]
    with pytest.raises(TroutError, match=r'"Q".*Choose from "N"'):
        prepare(signals, annotations=["Q"])


def test_marks_are_where_the_pieces_are():
    marks, pieces = find_marks(TWO, at="6, 2, 4 s"), prepare(TWO, at="6, 2, 4 s")
    assert [samples.tolist() for samples in marks.samples] == [[200, 400, 600]] * 2
    assert pieces.values.shape == (marks.count, marks.window) == (6, 180)
    assert pieces.values[:3, marks.before].tolist() == [200, 400, 600]


@pytest.mark.parametrize("rate", [100, 50])
def test_pieces_in_a_gap_are_left_out(rate):
    values = np.arange(1000.0)[None]
    values[0, 150:850] = values[0, 20] = np.nan
    pieces = prepare(Signals(values, ("a",), sample_rate=100), window="1 s", resample_rate=rate)
    assert pieces.starts == (0, 9 * rate)
    assert any("8 pieces with more than 10%" in note for note in pieces.notes)


def test_too_many_pieces_are_refused_or_thinned():
    long = np.zeros(300_000)
    with pytest.raises(TroutError, match="max_pieces"):
        prepare(np.tile(long, 4), window=4, overlap=0.75)
    with pytest.raises(TroutError, match="limit"):
        prepare(long, window=100_000, overlap=0.9999)
    assert prepare(long, window=4, overlap=0.75, max_pieces=3).starts == (0, 149_998, 299_996)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"window": 2}, "write a time with its unit"),
        ({"window": "11 s"}, "longest recording, of 1,000 samples"),
        ({"at": [5000]}, "No piece"),
        ({"at": [500], "window": 20, "before": 20}, "smaller before"),
        ({"cut": "annotations"}, "have none"),
        ({"cut": "peaks"}, "No peaks"),
        ({}, "without a cut"),
    ],
)
def test_impossible_cuts_say_why(keywords, message):
    with pytest.raises(TroutError, match=message):
        find_marks(TWO, **keywords)


def test_seconds_need_a_rate():
    with pytest.raises(TroutError, match=r"window.*sample rate is not known"):
        prepare(TWO.values, window="2 s")


def test_suggestions_follow_the_input():
    noise = np.random.default_rng(0).normal(0, 0.02, (1, 20_000))
    plain = Signals(noise, ("a",))
    spiky = Signals(noise + (np.arange(20_000) % 200 == 100), ("a",), sample_rate=200)
    marked = replace(plain, annotations=tuple(Annotation(0, 500 * n, "x") for n in range(20)))
    tone = replace(
        spiky, values=noise + np.cos(np.pi * np.arange(20_000) / 200) ** 200, sample_rate=44_100
    )
    for signals, cut in [
        (plain, "windows"),
        (spiky, "peaks"),
        (marked, "annotations"),
        (tone, "windows"),
    ]:
        keywords = suggest_cut(signals).keywords
        assert keywords["cut"] == cut
        assert len(prepare(signals, **keywords).values) > 15
    assert suggest_cut(prepare(plain, window=500)) is None
    assert suggest_cut(replace(plain, values=noise[:, :0])) is None
