"""From a raw recording to its families in one call."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soundfile
import wfdb
from recorded import kinds_at, write_wfdb
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, Signals, TroutError, analyse, load_signals, prepare
from trout_engine.datasets import make_ecg, make_song
from trout_engine.diagnostics import agreement, contingency_table, series_table
from trout_engine.export import events_zip
from trout_engine.signals import Annotation

ECG = make_ecg(seconds=120)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return write_wfdb(tmp_path_factory.mktemp("ecg") / "day", ECG.signals)


@pytest.fixture(scope="module")
def analysis(record):
    return analyse(record)


def test_two_leads_become_the_channels_of_each_beat(analysis):
    table = series_table(analysis)
    assert analysis.signals.channel_names == ("II", "V1")
    assert set(table["source"]) == {"day"}
    assert adjusted_rand_score(kinds_at(table["mark"], ECG, 15), table["cluster"]) == 1
    assert any("Joined" in note for note in analysis.notes)
    assert not any("separate series" in note for note in analysis.notes)


def test_loading_and_preparing_keep_their_shapes_and_point_to_the_remedy(record):
    leads = load_signals(record)
    pieces = prepare(leads, cut="peaks")
    assert (leads.values.ndim, pieces.values.ndim) == (2, 2)
    assert "Set channels to all" in leads.notes[-1]
    assert "Set join_channels" in pieces.notes[-1]


def test_a_source_is_no_class_unless_the_user_says_so(record):
    apart = analyse(record, cut="peaks", join_channels=False, n_clusters=2)
    assert set(apart.signals.sources) == {"II", "V1"}
    assert agreement(apart) is contingency_table(apart) is None
    told = analyse(record, cut="peaks", join_channels=False, group_by_source=True, n_clusters=2)
    assert list(contingency_table(told).index) == ["II", "V1"]


def test_columns_are_joined_if_they_share_a_clock_or_their_events(tmp_path):
    unrelated = np.stack([ECG.signals.values[0], make_ecg(seconds=120, seed=1).signals.values[0]])
    for values, channels in ((ECG.signals.values, 3), (unrelated, 2)):
        np.savetxt(tmp_path / "a.csv", values[:, :8000].T, delimiter=",", fmt="%.3f")
        for data in (tmp_path / "a.csv", values[:, :8000]):
            assert analyse(data, cut="peaks").signals.values.ndim == channels
    pd.DataFrame(unrelated[:, :8000].T, np.arange(8000) / 250, ["x", "y"]).to_csv(
        tmp_path / "b.csv", index_label="time (s)"
    )
    assert analyse(tmp_path / "b.csv", window=250).signals.channel_names == ("x", "y")


def test_the_leads_of_several_records_are_matched_by_name(record, tmp_path):
    swapped = write_wfdb(tmp_path / "other", ECG.signals, (1, 0))
    pieces = prepare(load_signals([record, swapped]), cut="peaks", join_channels=True)
    np.testing.assert_allclose(*np.split(pieces.values, 2))
    single = write_wfdb(tmp_path / "single", ECG.signals, (0,))
    with pytest.raises(TroutError, match='"day" has 2 channels and "single" has 1'):
        prepare(load_signals([record, single]), cut="peaks", join_channels=True)


def test_marks_count_in_the_source_whatever_is_skipped_resampled_or_thinned(record, analysis):
    whole = series_table(analysis).set_index("mark")
    part = series_table(
        analyse(record, cut="peaks", start="40 s", resample_rate=500, max_pieces=30)
    )
    nearest = whole.iloc[
        np.abs(part["mark"].to_numpy()[:, None] - whole.index.to_numpy()).argmin(axis=1)
    ]
    np.testing.assert_allclose(part["mark"], nearest.index, atol=3)
    np.testing.assert_allclose(part["mark_seconds"], part["mark"] / 250, atol=1 / 250)
    np.testing.assert_allclose(
        part["interval_after"][:-1].astype(float),
        nearest["interval_after"][:-1].astype(float),
        atol=4,
    )
    np.testing.assert_array_equal(whole["interval_before"][1:], np.diff(whole.index))


def test_rhythm_gives_premature_beats_of_normal_shape_a_family():
    ecg = make_ecg(shares=(0.8, 0.1, 0, 0.1))
    cut = {"cut": "peaks", "window": "0.5 s", "before": "0.2 s"}
    assert analyse(ecg.signals, rhythm=False, **cut).clustering.n_clusters == 2
    found = analyse(ecg.signals, rhythm=True, **cut)
    events = found.signals.events
    # Early means earlier than the beats around. Within a run of early beats (0.6 s apart, not
    # 0.85 s) none is, so rhythm rightly sets those apart from their kind. All others are judged.
    judged = events.usual > 0.72 * ecg.signals.sample_rate
    assert judged.mean() > 0.95
    kinds, labels = kinds_at(events.marks, ecg, 15)[judged], found.clustering.labels[judged]
    assert len(set(labels)) == 3
    assert adjusted_rand_score(kinds, labels) > 0.95
    np.testing.assert_array_equal(found.apply(ecg.signals).labels, found.clustering.labels)
    with pytest.raises(TroutError, match="rhythm needs the times"):
        TROUT(rhythm=True).fit(found.signals.values)


@pytest.mark.parametrize(
    ("labels", "kept"), [("N+V~N|", "NV"), (["T1", "BAD_blink", "boundary", "T2"], ["T1", "T2"])]
)
def test_an_annotation_cut_leaves_out_remarks(labels, kept):
    marks = tuple(Annotation(0, 100.0 + 50 * place, label) for place, label in enumerate(labels))
    signals = Signals(np.sin(np.arange(600.0)), "a", annotations=marks)
    assert set(prepare(signals, cut="annotations").groups) == set(kept)
    assert prepare(signals, annotations=[labels[1]]).groups == (labels[1],)


def test_events_open_as_wfdb_annotations_and_audacity_labels(analysis, tmp_path):
    named = analysis.rename(0, "N").rename(1, "wide\tµ")
    zipfile.ZipFile(io.BytesIO(events_zip(named))).extractall(tmp_path)
    marks, table = wfdb.rdann(str(tmp_path / "day"), "evt"), series_table(named)
    np.testing.assert_array_equal(marks.sample, table["mark"])
    assert marks.fs == named.signals.sample_rate
    np.testing.assert_array_equal(marks.num, table["cluster"] + 1)
    assert set(zip(marks.symbol, marks.aux_note, strict=True)) == {
        ("N", "N"),
        ("Q", "wide ?"),
        ("Q", "Cluster 2"),
    }

    song = make_song(syllables=12)
    soundfile.write(tmp_path / "bird.wav", song.signals.values[0], 22_050)
    bursts = analyse(tmp_path / "bird.wav", cut="bursts").rename(0, "wide\tµ")
    track = zipfile.ZipFile(io.BytesIO(events_zip(bursts))).read("bird.txt").decode()
    starts, ends, names = zip(*(line.split("\t") for line in track.splitlines()), strict=True)
    np.testing.assert_allclose(np.float64(starts), song.marks / 22_050, atol=0.005)
    assert (np.float64(ends) - np.float64(starts) > 0.05).all()
    assert "wide µ" in names


def test_predict_takes_a_second_record_whose_window_differs():
    first, second = (
        replace(make_ecg(seconds=90, seed=seed).signals, sample_rate=None) for seed in (0, 1)
    )
    pieces = prepare(first, cut="peaks", join_channels=True)
    other = prepare(second, cut="peaks", join_channels=True, window=150)
    model = TROUT().fit(pieces)
    kinds = kinds_at(other.events.marks, make_ecg(seconds=90, seed=1), 15)
    assert adjusted_rand_score(kinds, model.predict(other)) == 1


def test_keywords_are_checked_before_anything_is_read():
    with pytest.raises(TroutError, match="Did you mean n_clusters"):
        analyse("absent.csv", n_cluster=3)
    with pytest.raises(TroutError, match="sheet is for files"):
        analyse(np.eye(4), sheet="a")
