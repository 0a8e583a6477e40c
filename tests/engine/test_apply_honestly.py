"""`apply` gives no wrong label in silence."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb
from commands import trout
from PIL import Image
from planted import shifted_classes
from recorded import write_wfdb

from trout_engine import TroutError, TroutWarning, analyse, load_signals
from trout_engine.datasets import EXAMPLES, make_ecg, make_song
from trout_engine.export import apply_to_folder, save_analysis
from trout_engine.reading import blocks

pytestmark = pytest.mark.filterwarnings("error::trout_engine.TroutWarning")

TAUGHT, LATER = make_ecg(seconds=120).signals, make_ecg(seconds=400, seed=1).signals
RATE = 250


@pytest.fixture(scope="module")
def analysis():
    return analyse(TAUGHT, cut="peaks")


def families_of(sizes, noise=0.1):
    return shifted_classes(0, sizes, noise=noise, reach=6)[:2]


@pytest.mark.parametrize("how", ["merge", "move", "coarse cut"])
def test_a_family_may_have_several_shapes(how):
    X, kinds = families_of([60, 8, 30])
    found = analyse(X)
    small, large = found.clustering.labels[[60, 0]]
    joined = {
        "merge": lambda: found.merge([small, large]),
        "move": lambda: found.move(kinds == 1, large),
        "coarse cut": lambda: analyse(X[:68], n_clusters=1),
    }[how]()
    assert joined.clustering.outliers[60:68].all()
    assert (joined.apply(X[:68]).labels == joined.clustering.labels[0]).all()


def test_a_rare_shape_is_not_lost_among_the_exemplars_of_a_common_one(monkeypatch):
    monkeypatch.setattr("trout_engine.clustering.labelling._EXEMPLARS", 30)
    X, kinds = families_of([300, 4])
    order = np.roll(np.arange(len(X)), 6)  # where an even sample passes them by
    merged = analyse(X[order], n_clusters=2).merge([0, 1])
    assert (merged.apply(X[kinds == 1]).labels == 0).all()


@pytest.mark.parametrize("key", ["heartbeats", "noisy", "steps", "gains", "calls", "vibration"])
def test_nothing_without_the_shape_fits(key):
    if key == "noisy":
        X, settings = families_of([30, 30], noise=0.8)[0], {}
    else:
        X, settings = EXAMPLES[key].make().values, EXAMPLES[key].settings
    taught = analyse(X, **settings)
    noise = np.random.default_rng(0).normal(0, X.std(), X[:20].shape)
    assert (taught.apply(X).labels >= 0).mean() > 0.9
    for shapeless in (0 * noise, 0 * noise + 3, 0.02 * noise, 0.3 * noise):
        with pytest.warns(TroutWarning, match="fits worse"):
            assert (taught.apply(shapeless).labels == -1).all()


def test_noise_fits_a_family_that_was_taught_as_noise_like():
    taught, new = np.random.default_rng(0).normal(size=(2, 30, 200))
    assert (analyse(taught).apply(new).labels == 0).mean() > 0.9


def leads_off(kind, samples):
    random, time = np.random.default_rng(0), np.arange(samples) / RATE
    noise = random.normal(size=(2, samples))
    return {
        "flicker of the last bit": 0.005 * np.round(0.2 * noise),
        "hum": np.sin(2 * np.pi * 50 * time) + 0.01 * noise,
        "wander": 0.3 * np.sin(2 * np.pi * 0.3 * time) + 0.005 * noise,
        "a faint rhythm": 0.02 * np.sin(2 * np.pi * 3 * time) + 0.002 * noise,
    }[kind]


@pytest.mark.parametrize("values_a_block", [1000, 10**6])
@pytest.mark.parametrize("kind", ["flicker of the last bit", "hum", "wander", "a faint rhythm"])
def test_leads_off_give_no_events_and_are_reported(analysis, kind, values_a_block, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", values_a_block)
    start, stop = 40 * RATE, 360 * RATE
    values = LATER.values.copy()
    values[:, start:stop] = leads_off(kind, stop - start)
    labelled = analysis.apply(replace(LATER, values=values))
    marks, whole = labelled.table["mark"], analysis.apply(LATER).table["mark"]
    assert not marks.between(start + RATE, stop - RATE).any()
    assert set(marks) >= set(whole[~whole.between(start - RATE, stop + RATE)])
    times = labelled.pauses[["start_seconds", "stop_seconds"]]
    np.testing.assert_allclose(times, [[40, 360]], atol=1.5)
    notes = labelled.summary["notes"][0]
    assert "No events were found from" in notes
    assert "missing" not in notes


def test_each_glitch_is_noted_though_the_taught_recording_had_one(monkeypatch):
    def spoilt(signals, *seconds):
        values = signals.values.copy()
        values[0, np.multiply(seconds, RATE)] = 1000
        return replace(signals, values=values)

    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 1000)
    labelled = analyse(spoilt(TAUGHT, 50), cut="peaks").apply(spoilt(LATER, 33, 333))
    assert {"33", "333"} <= set(re.findall(r"(\d+)[.\d]* s", labelled.summary["notes"][0]))


def test_events_with_a_dead_lead_get_no_family():
    weak = np.array([[1], [0.6]])
    taught, values = (
        analyse(replace(TAUGHT, values=weak * TAUGHT.values), cut="peaks"),
        weak * LATER.values[:, : 60 * RATE],
    )
    values[1, 40 * RATE :] = np.random.default_rng(0).normal(0, 0.005, 20 * RATE)
    table = taught.apply(replace(LATER, values=values)).table
    assert (table["cluster"][table["mark_seconds"] < 39] >= 0).all()
    assert set(table["cluster"][table["mark_seconds"] > 41]) == {-1}


def test_a_pause_is_found_where_only_the_new_recording_has_a_rate():
    values = LATER.values[0, : 200 * RATE].copy()
    values[50 * RATE : 150 * RATE] = leads_off("wander", 100 * RATE)[0]
    pauses = analyse(TAUGHT.values[0], cut="peaks").apply(values, sample_rate=RATE).pauses
    np.testing.assert_allclose(pauses[["start_seconds", "stop_seconds"]], [[50, 150]], atol=1.5)


def test_a_file_that_has_gone_bad_keeps_no_results(analysis, tmp_path):
    np.save(file := tmp_path / "night.npy", LATER.values[:, : 40 * RATE])
    apply_to_folder(analysis, file, out := tmp_path / "out")
    file.write_bytes(b"junk")
    apply_to_folder(analysis, file, out)
    assert pd.read_csv(out / "summary.csv")["problem"].notna().all()
    assert not list(out.glob("*/*"))
    assert "night" not in (out / "labels.csv").read_text()


def test_a_run_of_an_unknown_kind_is_no_pause(analysis):
    values = LATER.values[:, : 200 * RATE].copy()
    time = np.arange(30 * RATE) / RATE
    values[:, 100 * RATE : 130 * RATE] = 1.5 * np.sin(np.pi * 2.5 * time) ** 6
    labelled = analysis.apply(replace(LATER, values=values))
    assert labelled.table["mark_seconds"].between(100, 130).sum() > 30
    assert labelled.pauses.empty


def test_a_quieter_song_keeps_its_syllables_and_its_silence_is_reported():
    song = make_song(syllables=30).signals
    taught, length = analyse(song, cut="bursts"), song.values.shape[-1]
    hiss = np.random.default_rng(0).normal(0, song.values[0, :500].std(), (1, 2 * length))
    labelled = taught.apply(replace(song, values=np.hstack([song.values, hiss]) / 100))
    np.testing.assert_array_equal(labelled.labels, taught.apply(song).labels)
    assert labelled.pauses["stop"].tolist() == [3 * length]


def test_a_file_that_fits_worse_is_named_and_drawn(analysis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = LATER.values[:, : 60 * RATE]
    write_wfdb(tmp_path / "same", replace(LATER, values=values))
    write_wfdb(tmp_path / "other", replace(LATER, values=[[1.2, 0.5], [0.4, 1.5]] @ values))
    with pytest.warns(TroutWarning, match="other: It fits worse") as caught:
        labelled = analysis.apply(["same.hea", "other.hea"])
    assert len(caught) == 1
    assert (labelled.labels >= 0).mean() > 0.9

    save_analysis(analysis, "taught.trout")
    for _ in ("labelled", "skipped as done"):
        status, _, err = trout("apply taught.trout same.hea other.hea --out out --quiet")
        assert status == 0
        assert '"other" fit worse' in err
        notes = pd.read_csv("out/summary.csv", index_col="file")["notes"].fillna("")
        assert notes.str.contains("fits worse").to_dict() == {"same": False, "other": True}
    pictures = apply_to_folder(analysis, ["same.hea", "other.hea"], "out").pictures
    assert list(pictures) == ["other", "same"]
    red, _, blue = np.array(Image.open(pictures["other"]).convert("RGB")).T.astype(int)
    assert (blue - red > 50).sum() > 1000


def test_a_small_loose_family_does_not_vouch_for_a_whole_file():
    X, _ = families_of([100, 8])
    random = np.random.default_rng(0)
    new = X[100] + random.normal(0, 0.5, (20, 64))
    X[100:] = X[100] + random.normal(0, 0.5, (8, 64))
    with pytest.warns(TroutWarning, match="fits worse"):
        assert (analyse(X, n_clusters=2).apply(new).labels == 1).all()


def test_what_fits_no_family_is_drawn_too(analysis, tmp_path):
    path = write_wfdb(tmp_path / "night", replace(LATER, values=LATER.values[:, : 60 * RATE]))
    reds = []
    for taught in (analysis, analysis.discard(analysis.clustering.labels == 1)):
        picture = apply_to_folder(taught, path, tmp_path / "out").pictures["night"]
        red, _, blue = np.array(Image.open(picture).convert("RGB")).T.astype(int)
        reds.append((red - blue > 50).sum())
    assert reds[0] == 0
    assert reds[1] > 300


def test_an_edit_that_changes_no_label_is_still_a_change(tmp_path):
    X, _ = families_of([40, 40])
    X[0] += np.random.default_rng(0).normal(0, 1, 64)
    found = analyse(X, n_clusters=2)
    trusting = found.move([0], found.clustering.labels[0])
    np.testing.assert_array_equal(trusting.clustering.labels, found.clustering.labels)
    np.save(file := tmp_path / "series.npy", X)
    runs = []
    for analysis in (found, found, trusting):
        skipped = apply_to_folder(analysis, file, tmp_path / "out").skipped
        runs.append((skipped, pd.read_csv(tmp_path / "out" / "labels.csv")["cluster"][0] >= 0))
    assert runs == [(0, False), (1, False), (0, True)]


def test_results_on_events_that_a_file_no_longer_has_are_removed(analysis, tmp_path):
    values = LATER.values[:, : 40 * RATE]
    for gain, count in ((1, 4), (0, 0)):
        path = write_wfdb(tmp_path / "night", replace(LATER, values=gain * values))
        apply_to_folder(analysis, path, tmp_path / "out")
        assert len([*tmp_path.glob("out/events/*"), *tmp_path.glob("out/fits/*")]) == count


@pytest.mark.parametrize("spelling", ["uV", "μV", "uv", "microvolts", "[µV]", "Âµv"])
def test_a_unit_is_the_same_however_it_is_spelt(spelling):
    beats = replace(EXAMPLES["heartbeats"].make(), unit="µV")
    taught = analyse(beats)
    assert len(taught.apply(replace(beats, unit=spelling)).labels) == len(beats.names)
    for other in ("mV", "V", "uA"):
        with pytest.raises(TroutError, match=f"It is in {other}"):
            taught.apply(replace(beats, unit=other))


def test_files_whose_units_are_spelt_differently_have_one_unit(tmp_path):
    for name, unit in (("a", "µV"), ("b", "uV")):
        rows = "".join(f"{time / 100},{np.sin(time):.3f}\n" for time in range(50))
        (tmp_path / f"{name}.csv").write_text(f"time (s),lead ({unit})\n{rows}", "utf-8")
    signals = load_signals(tmp_path)
    assert signals.unit == "µV"
    assert "different units" not in " ".join(signals.notes)


def test_annotations_state_the_rate_of_their_own_recording(analysis, tmp_path):
    values = np.repeat(LATER.values[:, : 30 * RATE], 2, axis=1)
    path = write_wfdb(tmp_path / "fast", replace(LATER, values=values, sample_rate=500))
    apply_to_folder(analysis, path, tmp_path / "out")
    marks = wfdb.rdann(str(tmp_path / "out" / "events" / "fast"), "evt")
    seconds = pd.read_csv(tmp_path / "out" / "labels.csv")["mark_seconds"]
    np.testing.assert_allclose(marks.sample / marks.fs, seconds)
