import io
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from exported import analyse, awkward_analysis, differences, holds, pack, small_signals, unpack

from trout_engine import Signals
from trout_engine.analysis import Source
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_heartbeats
from trout_engine.export import load_analysis, save_analysis
from trout_engine.export.saved import saved_bytes
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings
from trout_engine.signals import Annotation

FIXTURES = Path(__file__).parents[2] / "fixtures"
NOISE = np.random.default_rng(0).normal(size=(12, 2, 33))
# The notes of the parts are kept once, in those of the path.
MERGED = {f"analysis.path.{part}.notes" for part in ("problem.spectra", "graph", "view")} | {
    "analysis.path.similarity",  # only a fitted model's predict needs it
    "analysis.path.view.spectra.notes",
}


def recording():
    values = NOISE.reshape(2, -1).copy()
    values[0, 40] = values[1, -9:] = np.nan
    marks = tuple(Annotation(row % 2, 30.0 * row + 20, "NV"[row % 2]) for row in range(12))
    return Source(
        signals=Signals(values, ("a", "b"), rates=(100.0, 200.0), annotations=marks, unit="mV"),
        files=("a.edf", "b.edf"),
        reading=ReadOptions(columns=["a", 2], day_first=False),
        preparation=Preparation(annotations="N,V", window="0.1 s"),
    )


def uneven():
    times = np.cumsum(1 + 0.2 * np.random.default_rng(0).random((12, 32)), axis=1)
    signals = small_signals(times=times, time_unit="s", sample_rate=None)
    return Source(signals=signals, left_out=signals.names[:1])


CASES = {
    "awkward names": awkward_analysis,
    "annotated recordings": lambda: analyse(recording()),
    "uneven, one left out": lambda: analyse(uneven(), Cut()),
    "padded and bounded": lambda: analyse(NOISE, boundary="pad", max_shift=3, amplitude="adjust"),
    "rotated": lambda: analyse(NOISE, alignment="rotation+shift"),
    "complex": lambda: analyse(NOISE + 1j * NOISE[::-1], alignment="unitary"),
    "phase, at a λ": lambda: analyse(cut=Cut(lam=np.float64(0.05)), alignment="phase"),
    "exact": lambda: analyse(solver="exact", tol=1e-2, n_neighbors=np.int64(3)),
    "matrix": lambda: analyse(weights=np.ones((12, 12), dtype=int)),
    "all zero": lambda: analyse(np.zeros((2, 2)), Cut()),
    "k-means": lambda: analyse(method="k-means"),
    "ward": lambda: analyse(method="ward"),
    "spectrogram": lambda: analyse(NOISE, representation="spectrogram", max_shift=5),
    "spectrum": lambda: analyse(NOISE, representation="spectrum", method="k-means"),
    "open": lambda: analyse(NOISE, boundary="open", max_shift=5, amplitude="adjust"),
    "several views": lambda: analyse(make_heartbeats(per_class=8).signals),
    "selection": lambda: analyse(NOISE, selection=0.5),
    "bands": lambda: analyse(NOISE, method="biclustering"),
    "pooled bands": lambda: analyse(NOISE, method="biclustering", alignment="rotation"),
}


@pytest.mark.parametrize("case", CASES)
def test_everything_comes_back_and_can_be_cut_anew(case):
    analysis = CASES[case]()
    saved = saved_bytes(analysis)
    again = load_analysis(saved)
    assert set(differences(analysis, again)) <= MERGED
    assert again.notes == analysis.notes
    cut = Cut(n_clusters=min(2, analysis.clustering.n_clusters))
    assert not differences(cut_path(analysis.path, cut), cut_path(again.path, cut))


def test_paths_bytes_and_open_files(tmp_path):
    analysis = analyse()
    save_analysis(analysis, str(tmp_path / "a.trout"))
    content = (tmp_path / "a.trout").read_bytes()
    for file in (tmp_path / "a.trout", content, io.BytesIO(content)):
        assert saved_bytes(load_analysis(file)) == content


def test_every_option_is_stored_even_at_its_default():
    document, _ = unpack(saved_bytes(analyse()))
    source = document["source"]
    for kind, saved in (
        (Settings, document["settings"]),
        (Cut, document["cut"]),
        (ReadOptions, source["reading"]),
        (Preparation, source["preparation"]),
    ):
        assert list(saved) == [option.name for option in fields(kind)]


def test_the_labels_are_the_saved_ones_not_what_solving_would_give():
    analysis = analyse()
    document, arrays = unpack(saved_bytes(analysis))
    arrays["clusters/labels"] = np.arange(12) % 3
    assert not np.array_equal(arrays["clusters/labels"], analysis.clustering.labels)
    assert list(load_analysis(pack(document, arrays)).clustering.labels) == [0, 1, 2] * 4


def test_cluster_names_are_kept():
    named = replace(analyse(), cluster_names=("normal", "早", "=x"))
    assert load_analysis(saved_bytes(named)).cluster_names == ("normal", "早", "=x")


@pytest.mark.parametrize(
    "name", ["fusion", "selection", "bands", "k-means", "spectrogram", "spectrum", "open"]
)
def test_version_1_opens_whole(name):
    """These files stand for the ones that users keep. Never make them again."""
    saved = (FIXTURES / f"version-1-{name}.trout").read_bytes()
    document, arrays = unpack(saved)
    assert document.pop("version") == 1
    del document["software"]

    analysis = load_analysis(saved)
    assert np.array_equal(analysis.clustering.labels, arrays["clusters/labels"])
    named = [analysis.cluster_names[label] for label in analysis.clustering.labels]
    assert named == ["slow"] * 4 + ["fast"] * 4
    new_document, new_arrays = unpack(saved_bytes(analysis))
    assert holds(new_document, document)
    for key, array in arrays.items():
        np.testing.assert_array_equal(new_arrays[key], array, err_msg=key)
    assert cut_path(analysis.path, Cut(n_clusters=3)).n_clusters == 3


def test_the_first_releases_files_keep_its_way_of_comparing():
    settings = load_analysis(FIXTURES / "version-1-fusion.trout").path.problem.settings
    expected = {"representation": "waveform", "boundary": "circular", "weights": "adaptive"}
    expected |= {"amplitude": "keep", "loudness": "ignore", "n_neighbors": 10}
    assert settings.changes() == expected | {"soft_fit": False}


def test_a_count_that_an_earlier_release_suggested_is_that_of_the_variants(tmp_path):
    document, arrays = unpack((FIXTURES / "version-2-beats.trout").read_bytes())
    document["cut"] |= {"n_clusters": None, "lam": None}
    (tmp_path / "a.trout").write_bytes(pack(document, arrays))
    assert load_analysis(tmp_path / "a.trout").cut.detail == "variants"


@pytest.mark.parametrize("name", ["beats", "song"])
def test_version_2_opens_whole(name):
    saved = (FIXTURES / f"version-2-{name}.trout").read_bytes()
    document, arrays = unpack(saved)
    del document["software"], document["version"]
    analysis = load_analysis(saved)
    assert analysis.cluster_names[0] == "first"
    assert ([edit.verb for edit in analysis.edits], analysis.noise) == (["move", "discard"], 3)
    new_document, new_arrays = unpack(saved_bytes(analysis))
    assert holds(new_document, document)
    for key, array in arrays.items():
        np.testing.assert_array_equal(new_arrays[key], array, err_msg=key)
    again = analysis.apply(analysis.source.signals).table
    np.testing.assert_allclose(again["mark"], analysis.signals.events.marks, atol=20)
