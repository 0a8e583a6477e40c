"""One bad moment must not spoil a recording, and a good one must not be taken for bad."""

from functools import cache, partial

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score
from spoilt import RATE, gaps, giant, glitches, record

from trout_engine import Signals, analyse, prepare
from trout_engine.preparing import find_marks, suggest_cut

KINDS = ("bursts", "beats", "spikes")
# How to record, and what then befalls the recording.
FAULTS = {
    "one sample": ({}, partial(glitches, count=1)),
    "one sample, hardly above the events": ({}, partial(glitches, count=1, size=3)),
    "a few samples": ({"channels": 2}, partial(glitches, count=5)),
    "a dozen samples": ({}, partial(glitches, count=12)),
    "short runs": ({}, partial(glitches, count=2, run=8)),
    "a long run": ({}, partial(glitches, count=1, run=60)),
    "a giant": ({}, giant),
    "NaN": ({}, partial(gaps, fill=np.nan)),
    "zeros": ({}, partial(gaps, fill=0)),
    "a held value": ({}, partial(gaps, fill=None)),
    "zeros under an offset": ({"offset": 50}, partial(gaps, fill=0)),
    "zeros in one channel": (
        {"offset": 5, "channels": 2},
        partial(gaps, fill=0, channels=slice(1)),
    ),
}


def spoil(kind, fault, seed):
    how, befall = FAULTS[fault]
    recording = record(kind, seed, **how)
    return recording, befall(recording, np.random.default_rng(seed + 100))


def events_at(recording, marks):
    """The event of each mark, which must have one of its own."""
    lead = recording.length // 6
    events = np.searchsorted(recording.starts - lead, marks, side="right") - 1
    offsets = np.asarray(marks) - recording.starts[events]
    assert ((-lead <= offsets) & (offsets < recording.length / 2)).all()
    assert len(set(events)) == len(events)
    return events


def untouched(recording, bad):
    """The events that lie well away from all bad stretches."""
    near = max(100, recording.length // 3)
    starts, stops = recording.starts - near, recording.starts + recording.length + near
    return np.flatnonzero(~((bad[:, :1] < stops) & (bad[:, 1:] > starts)).any(axis=0))


def screening_notes(notes):
    return [note for note in notes if "keep_faults" in note]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_fault_costs_only_the_events_that_it_touches(kind, fault):
    seed = list(FAULTS).index(fault)
    recording, bad = spoil(kind, fault, seed)
    before = recording.values.copy()
    marks = find_marks(recording.signals, cut=recording.cut)
    (samples,) = marks.samples
    assert set(events_at(recording, samples)) >= set(untouched(recording, bad))
    assert not ((bad[:, :1] <= samples) & (samples < bad[:, 1:])).any()
    assert suggest_cut(recording.signals).keywords["cut"] == recording.cut
    np.testing.assert_array_equal(recording.values, before)
    clean = find_marks(record(kind, seed, **FAULTS[fault][0]).signals, cut=recording.cut)
    assert marks.window == pytest.approx(clean.window, rel=0.25)


@cache
def taught(kind):
    recording = record(kind, 0)
    return analyse(recording.signals)


@pytest.mark.parametrize("fault", ["short runs", "NaN", "zeros under an offset"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_families_survive_in_an_analysis_and_when_it_is_applied(kind, fault):
    recording, bad = spoil(kind, fault, 1)
    analysis = analyse(recording.signals)
    table = taught(kind).apply(recording.signals).table
    for marks, labels in (
        (analysis.signals.events.marks, analysis.clustering.labels),
        (table["mark"], table["cluster"].to_numpy()),
    ):
        events = events_at(recording, marks)
        whole = np.isin(events, untouched(recording, bad))
        assert whole.sum() == len(untouched(recording, bad))
        assert adjusted_rand_score(recording.kinds[events[whole]], labels[whole]) == 1


def test_notes_say_when_it_happened_and_nothing_else_changes():
    recording = record("beats", 0, offset=3)
    recording.values[0, [0, 2500]] = 99
    recording.values[0, 6000:7000] = 0
    marks = find_marks(recording.signals, cut="peaks")
    glitch, gap = screening_notes(marks.recordings.notes)
    assert "2 glitches" in glitch
    assert "at 0.000 s, 2.500 s" in glitch
    assert "from 6.000 s to 7.000 s" in gap
    changed = np.flatnonzero(marks.recordings.values != recording.values)
    assert changed.tolist() == [0, 2500, *range(6000, 7000)]
    kept = find_marks(recording.signals, cut="peaks", keep_faults=True).recordings
    np.testing.assert_array_equal(kept.values, recording.values)


def test_faults_are_found_before_a_filter_or_a_new_rate_smears_them():
    recording, bad = spoil("beats", "zeros under an offset", 2)
    recording.values[0, 700] = 1e4
    pieces = prepare(recording.signals, cut="peaks", max_frequency=100, resample_rate=RATE / 2)
    events = events_at(recording, 2 * pieces.events.marks)
    assert set(events) >= set(untouched(recording, np.vstack([bad, [700, 701]])))
    assert np.abs(pieces.values).max() < 2


@pytest.mark.parametrize("kind", KINDS)
def test_no_mark_lies_in_a_gap_even_where_gaps_are_allowed(kind):
    recording, _ = spoil(kind, "NaN", 3)
    tips = find_marks(recording.signals, cut=recording.cut).samples[0]
    recording.values[0, tips] = np.nan
    (samples,) = find_marks(recording.signals, cut=recording.cut, max_missing=1).samples
    assert len(samples) >= len(tips)
    assert not np.isnan(recording.values[0, samples]).any()


def impulses(count, width, noise, hum=0.0):
    random = np.random.default_rng(count)
    starts = np.cumsum(random.integers(300, 900, count))
    values = random.normal(0, noise, starts[-1] + 500)
    values += hum * np.sin(0.1 * np.arange(len(values)))
    for offset in range(width):
        values[starts + offset] += np.where(np.arange(count) % 6, 1, 3)
    return values, "peaks", count


def changed(kind, change, count=30, **how):
    recording = record(kind, 4, **how)
    end = recording.starts[count] - 100 if count < 30 else None
    return change(recording.values[0, :end]), recording.cut, count


def gated(values):
    """As a noise gate leaves it: each sound with a little of the background, then nothing."""
    is_open = np.convolve(np.abs(values) > 0.3, np.ones(101), "same") > 0
    return np.where(is_open, values, 0)


def a_few_clipped(values):
    values = np.convolve(values, np.ones(40) / 10, "same")
    return np.minimum(values * np.where(np.arange(len(values)) < 1200, 4, 1), 2.5)


GOOD = {
    "events of one sample": lambda: impulses(30, 1, 0.02),
    "events of two samples over hum": lambda: impulses(30, 2, 0.002, hum=0.05),
    "a few events of one sample": lambda: impulses(6, 1, 0.02),
    "impulses without noise": lambda: impulses(30, 1, 0),
    "beats without noise": lambda: changed("beats", np.asarray, noise=0),
    "spikes without noise": lambda: changed("spikes", np.asarray, noise=0),
    "digital silence": lambda: changed("bursts", np.asarray, noise=0),
    "a few sounds in digital silence": lambda: changed("bursts", np.asarray, 4, noise=0),
    "a noise gate": lambda: changed("bursts", gated),
    "a few sounds behind a noise gate": lambda: changed("bursts", gated, 6),
    "clipped bursts": lambda: changed("bursts", lambda values: values.clip(-0.3, 0.3)),
    "a few clipped beats": lambda: changed("beats", a_few_clipped),
    "coarse beats": lambda: changed("beats", lambda values: np.rint(10 * values), noise=0.035),
    "coarse bursts": lambda: changed("bursts", lambda values: np.rint(8 * values), noise=0.04),
}


@pytest.mark.parametrize("case", GOOD)
def test_good_recordings_are_left_as_they_are(case):
    values, cut, count = GOOD[case]()
    marks = find_marks(Signals(values[None], ("good",), sample_rate=RATE), cut=cut)
    assert not screening_notes(marks.recordings.notes)
    np.testing.assert_array_equal(marks.recordings.values[0], values)
    assert marks.count == count


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(("period", "high"), [(400, 200), (400, 20), (3000, 1500)])
def test_a_square_wave_has_no_faults(period, high, noise):
    values = (np.arange(12_000) + 100) % period < high
    values = values + np.random.default_rng(0).normal(0, noise, len(values))
    marks = find_marks(values, cut="peaks")
    np.testing.assert_array_equal(marks.recordings.values[0], values)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("levels", [4, 8, 12])
def test_rounding_that_hides_the_noise_makes_no_faults(kind, levels):
    values, cut, _ = changed(kind, lambda values: np.rint(levels * values))
    np.testing.assert_array_equal(find_marks(values, cut=cut).recordings.values[0], values)


def test_a_glitch_is_found_among_events_as_short_and_in_digital_silence():
    for values, cut, count in (GOOD["events of one sample"](), GOOD["digital silence"]()):
        values[150] = 500
        marks = find_marks(values, cut=cut)
        (note,) = screening_notes(marks.recordings.notes)
        assert "at sample 150" in note
        assert marks.count == count
