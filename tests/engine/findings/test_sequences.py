from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from cohorts import as_events
from exported import analyse as analyse_series

from trout_engine import TroutError, analyse
from trout_engine.datasets import make_ecg
from trout_engine.diagnostics import sequences_of, transition_table
from trout_engine.export import load_analysis, saved_bytes
from trout_engine.reading import blocks
from trout_engine.signals import Stretch


def matrix(result, column="count", **keywords):
    table = transition_table(result, **keywords)
    return table.pivot_table(column, "from", "to", dropna=False).to_numpy()


def test_nothing_follows_across_recordings_and_chance_is_that_of_each():
    events = as_events({"a": [0, 1, 0, 1, 0], "b": [2, 2, 2]})
    assert matrix(events).tolist() == [[0, 2, 0], [2, 0, 0], [0, 0, 2]]
    assert matrix(events, "expected").tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 2]]
    assert matrix(events, "probability")[0].tolist() == [0, 1, 0]


def test_noise_is_passed_over_and_an_event_of_no_family_is_not():
    events = as_events({"a": [0, -1, 1, -1, 0]}, names=("A", "B", "Noise"))
    events = replace(events, noise=2, table=events.table.assign(nearest_cluster=[0, 2, 1, 1, 0]))
    assert matrix(events).tolist() == [[0, 1], [0, 0]]


def test_a_long_pause_ends_a_sequence_unless_it_is_allowed():
    events = as_events({"a": [0, 0, 0, 1, 1]}, seconds=99)
    events = replace(events, table=events.table.assign(mark_seconds=[0.0, 1, 2, 50, 51]))
    assert (matrix(events)[0, 1], matrix(events, max_gap=60)[0, 1]) == (0, 1)


@pytest.fixture(scope="module")
def broken():
    """Three seconds are missing, and for three more the leads are off."""
    signals = make_ecg(seconds=60, shares=(0.7, 0.3)).signals
    signals.values[:, 5000:5750], signals.values[:, 10000:10750] = np.nan, 0.5
    return analyse(signals, cut="peaks", n_clusters=2)


def test_nothing_follows_across_a_gap_or_a_dropout(broken):
    assert broken.signals.coverage == tuple(
        Stretch("ecg", *times) for times in ((0, 20), (23, 40), (43, 60))
    )
    parts, expected = np.digitize(broken.signals.events.marks, [5000, 10000]), np.zeros((2, 2))
    for part in range(3):
        for pair in pairwise(broken.clustering.labels[parts == part]):
            expected[pair] += 1
    np.testing.assert_array_equal(matrix(broken), expected)
    np.testing.assert_array_equal(matrix(load_analysis(saved_bytes(broken))), expected)
    labelled = broken.apply(broken.source.signals)
    assert labelled.coverage == broken.signals.coverage
    assert matrix(labelled).sum() == pytest.approx(expected.sum(), abs=2)


def test_a_silence_is_recorded_time_in_whatever_blocks_it_is_labelled(broken, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1)
    signals = make_ecg(seconds=400, shares=(0.7, 0.3), seed=1).signals
    signals.values[:, 15000:75000] = np.random.default_rng(0).normal(0, 0.02, (2, 60000))
    signals.values[:, 90000:91000] = np.nan
    labelled = broken.apply(signals)
    assert not labelled.table["mark_seconds"].between(62, 298).any()
    assert labelled.coverage == (Stretch("ecg", 0, 360), Stretch("ecg", 364, 400))


def test_nothing_follows_past_an_event_that_was_left_out():
    thinned = analyse(make_ecg(seconds=60).signals, cut="peaks", max_pieces=50, n_clusters=2)
    events = thinned.signals.events
    adjacent = np.count_nonzero(np.diff(events.marks) == events.intervals[1:, 0])
    assert matrix(thinned).sum() == adjacent < 40


def test_an_autocorrelogram_counts_every_pair_and_is_flat_by_chance():
    random, edges = np.random.default_rng(0), np.linspace(0, 40, 9)
    times = np.sort(random.uniform(0, 100, (2, 400)))
    events = as_events({"a": [0] * 400, "b": [0] * 400}, seconds=100)
    events = replace(events, table=events.table.assign(mark_seconds=times.ravel()))
    counts, chance = sequences_of(events).autocorrelogram(0, edges)
    lags = np.concatenate([np.subtract.outer(own, own)[np.tril_indices(400, -1)] for own in times])
    np.testing.assert_array_equal(counts, np.histogram(lags, edges)[0])
    np.testing.assert_allclose(counts, chance, rtol=0.06)


def test_series_that_were_not_cut_have_no_order():
    with pytest.raises(TroutError, match="no order in time"):
        transition_table(analyse_series())


def test_a_finchs_transitions_are_those_of_its_true_labels(public_data):
    files = [f"song_{number}.wav" for number in range(3)]
    analysis = analyse([public_data / "song" / file for file in files], cut="bursts")
    truth = pd.read_csv(public_data / "song_truth.csv").query("file in @files")
    signals, kinds = analysis.signals, []
    middles = signals.events.marks + signals.events.durations / 2
    for source, middle in zip(signals.sources, middles, strict=True):
        own = truth[(truth["file"] == f"{source}.wav") & (truth["onset"] <= middle)]
        kinds.append((*own["label"][own["offset"] >= middle], "")[0])
    names = pd.crosstab(analysis.clustering.labels, np.array(kinds)).idxmax(axis=1)
    table = transition_table(analysis)
    found = table.groupby([table["from"].map(names), table["to"].map(names)])["count"].sum()
    true = truth.groupby(["label", truth.groupby("file")["label"].shift(-1)]).size()
    assert sum(min(count, found.get(pair, 0)) for pair, count in true.items()) > 0.9 * true.sum()
