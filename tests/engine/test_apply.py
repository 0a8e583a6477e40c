"""Teach once, label everything."""

import pickle
import tracemalloc
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest
import soundfile
from commands import trout
from distributed import Client
from recorded import kinds_at, write_wfdb

from trout_engine import TROUT, TroutError, TroutWarning, analyse, prepare
from trout_engine.analysis import Analysis
from trout_engine.datasets import EXAMPLES, make_ecg, make_song
from trout_engine.diagnostics import series_table
from trout_engine.export import apply_to_folder, load_analysis, save_analysis
from trout_engine.reading import blocks

TAUGHT = make_ecg(seconds=150, shares=(0.8, 0, 0.2))
LATER = make_ecg(seconds=200, seed=1)


@pytest.fixture(scope="module")
def analysis():
    found = analyse(TAUGHT.signals)
    kinds = kinds_at(found.signals.events.marks, TAUGHT, 15)
    for label, row in enumerate(found.clustering.typical):
        found = found.rename(label, kinds[row])
    return found


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    return write_wfdb(tmp_path_factory.mktemp("later") / "later", LATER.signals)


def test_known_kinds_get_their_names_and_an_unknown_one_none(analysis, later):
    table = analysis.apply(later).table
    kinds = kinds_at(table["mark"], LATER, 15)
    assert len(table) >= len(LATER.marks) - 1
    assert list(table["cluster_name"]) == list(np.where(kinds == "ventricular", "No family", kinds))
    assert ((table["cluster"] == -1) == (kinds == "ventricular")).all()
    assert list(table)[:-1] == list(series_table(analysis).drop(columns="shift_error"))
    assert (analysis.apply(later, tolerance=50).labels >= 0).all()


def test_its_own_recording_comes_back_as_it_was_analysed(analysis):
    ours, again = series_table(analysis), analysis.apply(TAUGHT.signals).table
    exact = ["name", "cluster", "start", "mark", "interval_before"]
    pd.testing.assert_frame_equal(again[exact], ours[exact])
    for column in ("shift", "gain", "distance"):
        np.testing.assert_allclose(again[column], ours[column], atol=0.02)


def test_other_rates_orders_of_leads_and_further_leads(analysis, later, tmp_path):
    expected = analysis.apply(later).table
    values = np.repeat(LATER.signals.values[[1, 0, 0]], 2, axis=1)
    other = replace(
        LATER.signals, values=values, names=("V1", "aVF", "II"), sample_rate=500, origins=None
    )
    found = analysis.apply(write_wfdb(tmp_path / "other", other, (0, 1, 2))).table
    assert list(found["cluster"]) == list(expected["cluster"])
    np.testing.assert_allclose(found["mark"], 2 * expected["mark"], atol=6)
    with pytest.raises(TroutError, match='1 channel, but the analysis has 2: "II" and "V1"'):
        analysis.apply(write_wfdb(tmp_path / "one", LATER.signals, (0,)))
    with pytest.raises(TroutError, match="It is in uV, but the analysis is in mV"):
        analysis.apply(replace(LATER.signals, unit="uV"))


def save_as(kind, folder):
    values, path = LATER.signals.values, folder / f"later.{kind}"
    if kind == "hea":
        return write_wfdb(path.with_suffix(""), LATER.signals)
    if kind == "edf":
        edfio.Edf([edfio.EdfSignal(lead, 250) for lead in values]).write(path)
    elif kind == "wav":
        soundfile.write(path, values.T, 250, "FLOAT")
    elif kind == "npy":
        np.save(path, values)
    elif kind == "csv":
        np.savetxt(path, values.T, delimiter=",", fmt="%.4f")
    return LATER.signals if kind == "memory" else path


@pytest.mark.parametrize("kind", ["hea", "edf", "wav", "npy", "csv", "memory"])
def test_blocks_change_nothing(analysis, kind, tmp_path, monkeypatch):
    data = save_as(kind, tmp_path)
    whole = analysis.apply(data).table
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)  # leaves four margins: three blocks
    monkeypatch.setattr(blocks, "_PROBE_SAMPLES", 5000)
    columns = ["cluster", "source", "mark", "interval_before"]
    pd.testing.assert_frame_equal(analysis.apply(data).table[columns], whole[columns])
    assert len(whole) > 200


def test_memory_does_not_grow_with_the_recording(analysis, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)
    peaks = []
    for repeats in (1, 4):
        long = replace(LATER.signals, values=np.tile(LATER.signals.values, repeats))
        path = write_wfdb(tmp_path / f"long{repeats}", long)
        tracemalloc.start()
        analysis.apply(path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_song_teaches_another_with_an_unheard_syllable():
    song, other = make_song(syllables=60), make_song(syllables=40, seed=1)
    whole = analyse(song.signals, cut="bursts")
    kinds = kinds_at(whole.signals.events.marks, song, 200)
    taught = whole.discard(kinds == "stack")
    for label in range(3):
        taught = taught.rename(label, kinds[taught.clustering.typical[label]])
    table = taught.apply(other.signals).table
    assert list(table["cluster_name"]) == list(
        np.where(other.kinds == "stack", "No family", other.kinds)
    )


@pytest.mark.parametrize(
    "key", ["steps", "gains", "rotated-sensors", "iq-bursts", "rhythms", "evoked"]
)
def test_uncut_series_of_every_kind(key):
    example = EXAMPLES[key]
    found = Analysis.from_model(TROUT(3, **example.settings).fit(example.make()))
    template = pickle.loads(pickle.dumps(found.template()))
    assert template.labeller.problem.rows.size == 0
    again = found.apply(example.make()).labels
    is_core = ~found.clustering.outliers
    np.testing.assert_array_equal(again[is_core], found.clustering.labels[is_core])


def test_many_files_a_bad_one_and_a_rerun(analysis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_analysis(analysis, "taught.trout")
    for folder, seed in (("a", 2), ("b", 3)):
        Path(folder).mkdir()
        write_wfdb(Path(folder, "night"), make_ecg(seconds=40, seed=seed).signals)
    Path("a/bad.wav").write_bytes(b"RIFF\xff\xff\x00\x00WAVEfmt ")
    status, _, err = trout("apply taught.trout a b absent.edf --out out")
    assert status == 1
    assert "bad.wav" in err
    assert "absent.edf" in err
    summary = pd.read_csv("out/summary.csv", index_col="file")
    labels = pd.read_csv("out/labels.csv")
    counts = pd.crosstab(labels["source"], labels["cluster_name"])
    assert list(counts.index) == ["a/night", "b/night"]
    assert (summary.loc[counts.index, counts.columns] == counts).all(axis=None)
    assert summary["problem"].notna().sum() == 2
    assert {path.name for path in Path("out/events").glob("a_*")} == {
        "a_night.txt",
        "a_night.selections.txt",
        "a_night.evt",
    }

    before = Path("out/labels.csv").read_bytes()
    assert "2 done before" in trout("apply taught.trout a b --out out").out
    assert Path("out/labels.csv").read_bytes() == before
    write_wfdb(Path("b/night"), make_ecg(seconds=40, seed=4).signals)
    assert apply_to_folder(analysis, ["a", "b"], "out").skipped == 1
    assert apply_to_folder(analysis.rename(0, "N"), ["a", "b"], "out").skipped == 0
    with pytest.warns(TroutWarning, match="bad.wav"):
        assert len(analysis.apply(["a", "b"]).summary) == 3
    assert trout("apply taught.trout a/bad.wav --out out").status == 2


def test_dask_gives_the_labels_that_threads_do(analysis, later, tmp_path):
    files = [later, write_wfdb(tmp_path / "b", make_ecg(seconds=40, seed=2).signals)]
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(n_workers=1, **options) as client:
        there = analysis.apply(files, executor=client.get_executor())
    pd.testing.assert_frame_equal(there.table, analysis.apply(files).table, rtol=1e-9, atol=1e-12)


def test_an_analysis_of_the_first_release_cuts_new_recordings_as_it_did():
    old = load_analysis(Path(__file__).parents[1] / "fixtures" / "version-1-peaks.trout")
    assert old.signals.events.marks.tolist() == [
        int(name.split()[-1]) for name in old.signals.names
    ]
    table = old.apply(old.source.signals).table
    assert list(table["start"]) == list(old.signals.starts)
    assert list(table["cluster_name"]) == [old.cluster_names[c] for c in old.clustering.labels]
    np.testing.assert_allclose(table["distance"], old.clustering.distances, atol=0.01)


@pytest.mark.parametrize("values_a_block", [1000, 10**6])
def test_only_the_stretch_that_was_asked_for(analysis, later, monkeypatch, values_a_block):
    whole = analysis.apply(later).table
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", values_a_block)
    part = analysis.apply(later, start="20 s", stop="190 s").table["mark_seconds"]
    assert part.between(20, 190).all()
    assert set(part) >= {time for time in whole["mark_seconds"] if 21 < time < 189}
    with pytest.raises(TroutError, match="past its end"):
        analysis.apply(later, start="1 h")


def test_a_lead_that_falls_off_costs_only_that_stretch(analysis, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)
    values = np.tile(LATER.signals.values, 2)
    values[1, 15_000:80_000] = np.nan
    found = analysis.apply(write_wfdb(tmp_path / "off", replace(LATER.signals, values=values)))
    marks = found.table["mark"]
    assert not marks.between(15_100, 79_900).any()
    assert (marks < 15_000).sum() > 50 < (marks > 80_000).sum()
    assert "gaps" in found.summary["notes"][0]


def test_a_typed_rate_and_a_single_lead_carry_over_only_as_far_as_they_hold(later, tmp_path):
    np.save(tmp_path / "bare.npy", TAUGHT.signals.values)
    fast = replace(LATER.signals, values=np.repeat(LATER.signals.values, 2, 1), sample_rate=500)
    typed = analyse(tmp_path / "bare.npy", sample_rate=250, cut="peaks")
    found = typed.apply(write_wfdb(tmp_path / "fast", fast))
    assert found.table["mark_seconds"].max() < 200
    assert "Resampled" in found.summary["notes"][0]
    one_lead = analyse(write_wfdb(tmp_path / "one", TAUGHT.signals, (0,)), cut="peaks")
    assert len(one_lead.apply(later).labels) == pytest.approx(len(LATER.marks), abs=2)


def test_stretched_bursts_keep_their_times(monkeypatch):
    song = make_song(syllables=40).signals
    taught = analyse(song, cut="bursts", lengths="resample")
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)
    table = taught.apply(replace(song, values=np.tile(song.values, 4))).table
    assert len(table) == 160
    np.testing.assert_allclose(table["mark_seconds"], table["mark"] / song.sample_rate)


def test_data_that_cannot_be_treated_alike_is_refused(analysis):
    with pytest.raises(TroutError, match="normalize=True"):
        analysis.apply(prepare(LATER.signals, cut="peaks", join_channels=True, normalize=True))
    with pytest.raises(TroutError, match="uncut series"):
        analyse(EXAMPLES["steps"].make()).apply(LATER.signals.values)


def test_a_later_run_keeps_the_results_of_another_file_of_the_same_name(analysis, tmp_path):
    for day in ("mon", "tue"):
        (tmp_path / day).mkdir()
        record = write_wfdb(tmp_path / day / "rec", make_ecg(seconds=30).signals)
        apply_to_folder(analysis, record, tmp_path)
    assert {path.stem for path in (tmp_path / "files").glob("*.csv")} == {"rec", "tue_rec"}
    assert apply_to_folder(analysis, record, tmp_path).skipped == 1
    (tmp_path / "events" / "tue_rec.txt").unlink()
    assert apply_to_folder(analysis, record, tmp_path).skipped == 0
