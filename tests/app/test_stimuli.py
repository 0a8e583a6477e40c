"""Responses to a stimulus, from the table that a recorder wrote to their figure."""

import re

import numpy as np
import pandas as pd
import pytest

from trout_app.components.forms import Form
from trout_app.figures.lanes import centres_chart
from trout_app.figures.look import Look
from trout_app.state import Files, Store
from trout_app.views.data import DataView
from trout_app.views.toolbar import Messages
from trout_engine.diagnostics import nearest_difference
from trout_engine.preparing import Preparation

RATE, LATENCY = 100, 0.3
STIMULI = np.arange(200, 6000, 200)


@pytest.fixture
def store(tmp_path):
    """Every other response has a second wave, twice as late."""
    times = np.arange(6200) / RATE
    pulses = np.isin(np.arange(len(times)), STIMULI).astype(int)
    voltage = np.random.default_rng(0).normal(0, 0.02, len(times))
    for turn, start in enumerate(STIMULI / RATE):
        for late, size in ((LATENCY, 1), (2 * LATENCY, -0.6 * (turn % 2))):
            voltage += size * np.exp(-(((times - start - late) / 0.04) ** 2))
    pd.DataFrame({"time": times, "Cz": voltage, "stim": pulses}).to_csv(
        tmp_path / "eeg.csv", index=False
    )
    store = Store()
    store.open_files(Files.at(tmp_path / "eeg.csv"))
    store.finish()
    yield store
    store.close()


def test_a_stimulus_column_gives_the_marks_and_time_counts_from_them(store):
    store.set_preparation(window="1 s", before="0.2 s")
    store.cut_into(2)
    store.finish()
    signals = store.analysis.signals
    assert signals.values.shape == (len(STIMULI), RATE)
    np.testing.assert_array_equal(signals.events.marks, STIMULI)

    chart = centres_chart(store.analysis, Look(members=False))
    assert (chart.x.label, chart.x.limits[0]) == ("Time from the mark (ms)", -200)
    centre = chart.layers["curves"].strokes[-1]
    assert centre.x[np.nanargmax(centre.y)] == pytest.approx(1000 * LATENCY, abs=15)
    said = nearest_difference(store.analysis, 0)
    start, stop = map(float, re.search(r"(\S+) s to (\S+) s after the mark", said).groups())
    assert start < 2 * LATENCY < stop < 3 * LATENCY


def test_times_are_asked_for_and_can_be_typed(store):
    messages, view = Messages(store, print), DataView(store)
    for one in (messages, view):
        one.set_shown(True)
    store.set_preparation(cut="times")
    store.finish()
    assert messages.layout.state["kind"] == "hint"
    assert "Times to cut at" in messages.layout.state["message"]

    form = Form(Preparation, ["at"], store.set_preparation, store.refuse)
    form.show({})
    form.__panel__()._handle_msg({"name": "at", "value": "2, 4.0, 6.5 s"})
    store.finish()
    assert store.analysis.signals.events.marks.tolist() == [200, 400, 650]
    form.__panel__()._handle_msg({"name": "at", "value": "2, soon"})
    assert str(store.problem).startswith("Times to cut at is")


def test_undoing_a_request_that_failed_returns_to_the_last_result(store):
    store.cut_into(3)
    store.finish()
    good = store.analysis
    store.set_preparation(cut="times")
    store.finish()
    store.undo()
    assert (store.analysis, store.problem) == (good, None)
    assert store.preparation.get("cut") != "times"
